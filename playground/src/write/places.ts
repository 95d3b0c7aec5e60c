/** Converts between the editor's offsets and the core's positions. */
import type { Text } from "@codemirror/state";
import type { Position, Range } from "../core/answers";

export function positionOf(text: Text, offset: number): Position {
  const line = text.lineAt(offset);
  return { line: line.number - 1, character: offset - line.from };
}

export function offsetOf(text: Text, { line, character }: Position): number {
  if (line >= text.lines) return text.length;
  const { from, to } = text.line(line + 1);
  return Math.min(from + character, to);
}

export function spanOf(text: Text, { start, end }: Range): { from: number; to: number } {
  return { from: offsetOf(text, start), to: offsetOf(text, end) };
}

/** Where an offset of one text is in another that differs only in its white space. */
export function samePlace(offset: number, old: string, text: string): number {
  let before = old.slice(0, offset).replace(/\s/g, "").length;
  for (const { index } of text.matchAll(/\S/g)) if (before-- === 0) return index;
  return text.length;
}
