/** Works out how large a terminal some output needs. */

/** A longer line is meant to be wrapped. */
const MAX_COLUMNS = 260;
/** A taller picture is meant to be scrolled. */
const MAX_ROWS = 64;
/** So many lines of one length, one after another, are a picture. Prose is not so regular, and short lines always fit. */
const MIN_PICTURE = { rows: 8, columns: 40 };
/** A program that places the cursor expects at least this screen. */
const CLASSIC_SCREEN = { rows: 25, columns: 80 };

const SEQUENCE = /\x1b\[[0-?]*[ -/]*[@-~]/g;
const PLACING = /\x1b\[(\d+);(\d+)[Hf]/g;

export class Shape {
  columns = 1;
  rows = 1;
  /** Whether wrapping would spoil it. */
  isPicture = false;
  isMidLine = false;
  private line = "";
  private placesCursor = false;
  private alike = { length: 0, count: 0 };

  add(text: string): void {
    if (text) this.isMidLine = !text.endsWith("\n");
    for (const [, row, column] of text.matchAll(PLACING)) {
      this.placesCursor = true;
      this.include(CLASSIC_SCREEN.rows, CLASSIC_SCREEN.columns);
      this.include(Number(row), Number(column));
    }
    if (this.placesCursor) return;
    const lines = (this.line + text).split("\n");
    this.line = (lines.pop() ?? "").slice(-100 * MAX_COLUMNS);
    for (const line of lines) this.addLine(line.replace(SEQUENCE, "").replace(/\r$/, "").length);
  }

  private addLine(length: number): void {
    if (length > MAX_COLUMNS) return;
    this.columns = Math.max(this.columns, length);
    const count = length === this.alike.length ? this.alike.count + 1 : 1;
    this.alike = { length, count };
    if (count >= MIN_PICTURE.rows && length >= MIN_PICTURE.columns) this.include(count + 1, length);
  }

  private include(rows: number, columns: number): void {
    this.isPicture = true;
    if (columns <= MAX_COLUMNS) this.columns = Math.max(this.columns, columns);
    if (rows <= MAX_ROWS) this.rows = Math.max(this.rows, rows);
    else if (!this.placesCursor) this.rows = 1;
  }
}
