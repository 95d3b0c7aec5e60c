/** The limits that the page sets itself. Those on a source are the compiler's. */

export const MEBIBYTE = 1 << 20;

/** Storage is copied as it grows, and a browser may refuse a module more than 2 GiB. */
export const MEMORY_BYTES = 512 * MEBIBYTE;
export const OUTPUT_BYTES = 16 * MEBIBYTE;
export const INPUT_BYTES = 16 * MEBIBYTE;
/** Drawing more than these would hold up the page. */
export const SHOWN_BYTES = MEBIBYTE / 2;
export const SHOWN_LINES = 10_000;
export const HEX_BYTES = 64 << 10;
/** Browsers refuse much longer addresses. */
export const LINK_CHARACTERS = 1_000_000;
/** What a link may unpack to. */
export const LINK_CONTENT_BYTES = 32 * MEBIBYTE;

export function inMebibytes(bytes: number): string {
  return `${bytes / MEBIBYTE} MiB`;
}
