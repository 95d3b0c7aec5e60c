/** The JSON that `src/page/` writes and reads. Lines count from 0, and characters in UTF-16 units. */

export interface Position {
  line: number;
  character: number;
}

export interface Range {
  start: Position;
  end: Position;
}

export interface Flag {
  name: string;
  help: string;
  takesValue: boolean;
  values: string[];
}

export interface Dialect {
  id: string;
  name: string;
  extensions: string[];
  flags: Flag[];
}

export interface Catalogue {
  dialects: Dialect[];
  limits: { sourceBytes: number; nesting: number };
}

export interface Command {
  character: string;
  colour: string;
  meaning: string;
}

export interface Diagnostic {
  range: Range;
  /** The other places where the same thing occurs. */
  repeats: Range[];
  severity: "error" | "warning";
  message: string;
  help: string;
}

export interface Decorations {
  colours: { range: Range; colour: string }[];
  hints: { position: Position; label: string }[];
  brackets: Range[];
}

export interface Hover {
  range: Range;
  sentence: string;
  code: string;
}

export type Order =
  | "forward"
  | "back"
  | "seek"
  | "over"
  | "outOfLoop"
  | "outOfTape"
  | "play"
  | "continue"
  | "reverse"
  | "pause";

export interface State {
  steps: number;
  furthest: number;
  next: Position;
  hasGoal: boolean;
  needsInput: boolean;
  note: string;
  ending: string | null;
  outputLength: number;
  watches: string[];
}

export type Pair = [number, number];

/** `src/engine/watches.rs` explains it. */
export interface Route {
  up: number;
  points: Pair[][];
}

/** A tape above the one in view, and its cell that leads down. */
export interface Ancestor {
  tape: number;
  cell: string;
  place: Pair;
  isOffOrigin: boolean;
}

/** `src/page/picture.rs` explains the fields of these two. */
export interface Camera {
  tape: number | null;
  axes: Pair;
  isThroughPointer: boolean;
  corner: Pair;
  size: Pair;
  follows: boolean;
  isClose: boolean;
  selected: Pair | null;
}

export interface Picture {
  cells: Float64Array;
  corner: Pair;
  labels: string[];
  side: number | null;
  pointer: Pair;
  isPointerInPlane: boolean;
  isProgramHere: boolean;
  pointerText: string;
  axis: number;
  path: { ancestors: Ancestor[]; hidden: number };
  selection: { text: string; inner: number | null; isWatched: boolean };
}

export const NUMBERS_PER_CELL = 4;
export const HAS_TAPE = 1;
export const HAS_JUST_CHANGED = 2;
export const IS_WATCHED = 4;
export const THUMBNAIL = { firstBit: 3, columns: 5, rows: 3 };
