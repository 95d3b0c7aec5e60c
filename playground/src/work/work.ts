/** A program with all that belongs to it. `docs/playground.md` describes the forms that it is kept in. */
import type { Pair, Route } from "../core/answers";

/** What a link holds. Bytes are kept as text with one character for each. */
export interface Shared {
  /** A file's name, whose extension gives the dialect. */
  name: string;
  source: string;
  /** Each is one word for the command, such as `--cell-bits=16`. Those of another dialect are kept, and not used. */
  flags: string[];
  input: string;
  /** Whether the program may ask for more, once it has read that. */
  asksForMore: boolean;
  /** These bytes stand in for `input`. */
  inputFile?: { name: string; bytes: string };
  /** The bytes that the source was opened from, if they are not just its UTF-8. */
  file?: string;
}

/** How a program is being watched. */
export interface View {
  cellPixels: number;
  centre: Pair;
  axes: Pair;
  isThroughPointer: boolean;
  follows: boolean;
  /** Steps a second. */
  speed: number;
  /** Whether the picture starts on the first tape, and keeps to it. */
  staysOnTop: boolean;
}

export interface Work extends Shared {
  /** Offsets in the source. */
  breakpoints: number[];
  watches: Route[];
  view?: View;
  /** The extension that the name last had in each dialect. */
  extensions: Record<string, string>;
}

export function workFrom(shared: Shared): Work {
  return { ...shared, breakpoints: [], watches: [], extensions: {} };
}

/** Takes the fields of either version, and no others. */
export function parseShared(json: string): Shared {
  const { name, source, flags, input, asksForMore, inputFile, file } = JSON.parse(json) as Shared;
  const texts: unknown[] = [name, source, input, file ?? "", ...flags];
  if (inputFile) texts.push(inputFile.name, inputFile.bytes);
  const isWhole = Array.isArray(flags) && typeof asksForMore === "boolean";
  if (!isWhole || texts.some((text) => typeof text !== "string")) throw new TypeError("a field is missing");
  return { name, source, flags, input, asksForMore, inputFile, file };
}

export function sharedJson({ name, source, flags, input, asksForMore, inputFile, file }: Shared): string {
  return JSON.stringify({ name, source, flags, input, asksForMore, inputFile, file });
}

export function textOfBytes(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => String.fromCharCode(byte)).join("");
}

export function bytesOfText(text: string): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

export function inputOf({ input, inputFile }: Shared): Uint8Array {
  return inputFile ? bytesOfText(inputFile.bytes) : new TextEncoder().encode(input);
}
