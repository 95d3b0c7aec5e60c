import { find, make } from "../dom";
import { SHOWN_CHARACTERS } from "../limits";

/** Output is often a picture, which wrapping would spoil. */
const MAX_WHOLE_LINE = 300;

type Kind = "output" | "errors" | "typed";

/** What a run has written and been told. It may come in a flood, so only its end is shown, once a frame. */
export class Transcript {
  /** All of the output, for downloading. */
  bytes: Uint8Array<ArrayBuffer>[] = [];
  private pieces: { kind: Kind; text: string }[] = [];
  private decoder = newDecoder();
  private isDrawDue = false;
  private readonly element = find("transcript", HTMLElement);
  private readonly cutNote = find("cut-note", HTMLElement);

  clear(): void {
    this.bytes = [];
    this.pieces = [];
    this.decoder = newDecoder();
    this.cutNote.hidden = true;
    this.draw();
  }

  addOutput(bytes: Uint8Array<ArrayBuffer>): void {
    this.bytes.push(bytes);
    this.add("output", this.decoder.decode(bytes, { stream: true }));
  }

  add(kind: Kind, text: string): void {
    const last = this.pieces.at(-1);
    if (last?.kind === kind) last.text += text;
    else if (text) this.pieces.push({ kind, text });
    if (this.isDrawDue) return;
    this.isDrawDue = true;
    requestAnimationFrame(() => this.isDrawDue && this.draw());
  }

  /** Shows everything at once, with any character that was left incomplete. */
  finish(): void {
    this.add("output", this.decoder.decode());
    this.draw();
  }

  private draw(): void {
    this.isDrawDue = false;
    let excess = this.pieces.reduce((sum, piece) => sum + piece.text.length, 0) - SHOWN_CHARACTERS;
    if (excess > 0) this.cutNote.hidden = false;
    for (const piece of this.pieces) {
      if (excess <= 0) break;
      [piece.text, excess] = [piece.text.slice(excess), excess - piece.text.length];
    }
    this.pieces = this.pieces.filter((piece) => piece.text);

    const { scrollTop, scrollHeight, clientHeight } = this.element;
    const isAtEnd = scrollTop + clientHeight >= scrollHeight - 8;
    const hasLongLine = this.pieces.some(({ text }) =>
      text.split("\n").some((line) => line.length > MAX_WHOLE_LINE),
    );
    this.element.classList.toggle("wraps", hasLongLine);
    this.element.replaceChildren(...this.pieces.map(({ kind, text }) => make("span", kind, text)));
    this.element.scrollTop = isAtEnd ? this.element.scrollHeight : scrollTop;
  }
}

function newDecoder(): TextDecoder {
  return new TextDecoder("utf-8", { ignoreBOM: true });
}
