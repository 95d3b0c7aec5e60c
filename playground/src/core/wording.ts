/** The compiler's messages are written for its command. These changes make them true of the page. */
import { MEMORY_BYTES, inMebibytes } from "../limits";

const CHANGES: [RegExp, string][] = [
  [/--max-memory allows it/g, "this page allows more"],
  [/--max-memory allows/g, `this page's limit of ${inMebibytes(MEMORY_BYTES)}`],
  [/see `bfc run --help`/g, "Flags lists what this page takes"],
  [/give `--dialect (\w+)`/g, "choose that dialect above"],
  [/try `-O0`/g, "the bfc command may take it"],
  [/build with (`[^`]+`)/g, "set $1 under Flags"],
  [/\b(?:give|add) (`--[^`]+`)/g, "set $1 under Flags"],
];

export function forPage(message: string): string {
  return CHANGES.reduce((text, [pattern, words]) => text.replace(pattern, words), message);
}
