/** Shows output as a terminal does. The output can draw in it, and do nothing else. */
import { Terminal as Emulator } from "@xterm/xterm";
import { find } from "../dom";
import { SHOWN_BYTES, SHOWN_LINES } from "../limits";
import { Shape } from "./shape";

const USUAL_FONT_PIXELS = 13;
/** Text is wrapped before it gets smaller than this. A picture may get as small as it must. */
const LEAST_TEXT_PIXELS = 6;
const LEAST_PICTURE_PIXELS = 2;
const SCROLLBAR_PIXELS = 14;
/** The commands that set a title or colours, make a link, or reach the clipboard. */
const REFUSED_COMMANDS = [0, 1, 2, 4, 8, 10, 11, 12, 52];
/** The first character abandons any sequence that has been begun. */
const RESET = "\x18\x1bc";

export class Terminal {
  private readonly element: HTMLElement;
  private readonly emulator = new Emulator({
    convertEol: true,
    // Its answers to queries must not become input.
    disableStdin: true,
    cursorInactiveStyle: "none",
    // It would complain of each byte that it has no use for.
    logLevel: "off",
    screenReaderMode: true,
    scrollback: SHOWN_LINES,
    fontSize: USUAL_FONT_PIXELS,
  });
  private shape = new Shape();
  private decoder = newDecoder();
  /** What the emulator has not been given yet, as it is still drawing. */
  private waiting = "";
  /** All that has been sent, until that is too much to draw again. */
  private sent: string | undefined = "";
  private isBusy = false;
  private hasDropped = false;
  private onDrawn: (() => void)[] = [];

  /** If it `fits`, the type gets smaller for output that is wide or tall. */
  constructor(
    id: string,
    private readonly fits: boolean,
  ) {
    this.element = find(id, HTMLElement);
    for (const command of REFUSED_COMMANDS) this.emulator.parser.registerOscHandler(command, () => true);
    // Keys keep the meanings that they have elsewhere on the page.
    this.emulator.attachCustomKeyEventHandler(() => false);
    this.takeStyle();
    this.emulator.open(this.element);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.takeStyle());
    new ResizeObserver(() => requestAnimationFrame(() => this.draw())).observe(this.element);
  }

  /** Whether the start of the output is no longer there to scroll to. */
  get isCut(): boolean {
    return this.hasDropped || this.emulator.buffer.normal.baseY >= SHOWN_LINES;
  }

  clear(): void {
    [this.shape, this.decoder, this.hasDropped] = [new Shape(), newDecoder(), false];
    this.emulator.clearSelection();
    [this.waiting, this.sent] = [RESET, ""];
    this.draw();
  }

  write(bytes: Uint8Array): void {
    const text = this.decoder.decode(bytes, { stream: true });
    if (this.fits) this.shape.add(text.slice(-SHOWN_BYTES));
    this.send(text);
  }

  /** The page's own words, which the output's colours do not reach. */
  say(kind: "typed" | "errors", text: string): void {
    const plain = text.replace(/[^\n\t\P{Cc}]/gu, "\ufffd");
    const start = kind === "typed" ? "\x1b[0;35m" : `${this.shape.isMidLine ? "\n" : ""}\x1b[0;31m`;
    this.shape.isMidLine = !plain.endsWith("\n");
    this.send(`${this.decoder.decode()}\x18${start}${plain}\x1b[0m`);
  }

  /** Resolves when all has been drawn, with any character that was left incomplete. */
  finish(): Promise<void> {
    this.send(this.decoder.decode());
    return new Promise((resolve) => (this.isBusy ? this.onDrawn.push(resolve) : resolve()));
  }

  showEnd(): void {
    this.emulator.scrollToBottom();
  }

  /** Of a flood, only the end is drawn. */
  private send(text: string): void {
    this.waiting += text;
    if (this.sent !== undefined) this.sent = this.sent.length < SHOWN_BYTES ? this.sent + text : undefined;
    if (this.waiting.length > 2 * SHOWN_BYTES) {
      this.waiting = RESET + this.waiting.slice(-SHOWN_BYTES);
      this.hasDropped = true;
    }
    this.draw();
  }

  private draw(): void {
    if (this.isBusy) return;
    this.resize();
    if (!this.waiting) {
      for (const resolve of this.onDrawn.splice(0)) resolve();
      return;
    }
    this.isBusy = true;
    this.emulator.write(this.waiting, () => {
      this.isBusy = false;
      this.draw();
    });
    this.waiting = "";
  }

  private takeStyle(): void {
    const style = getComputedStyle(this.element);
    const colour = (name: string): string => style.getPropertyValue(name).trim();
    this.emulator.options.fontFamily = colour("--mono");
    this.emulator.options.minimumContrastRatio = 3;
    this.emulator.options.theme = {
      background: colour("--sunken"),
      foreground: colour("--ink"),
      cursor: colour("--ink"),
      red: colour("--error"),
      magenta: colour("--accent"),
      selectionBackground: `${colour("--accent")}55`,
    };
  }

  /** The width and the height of a character, for each pixel of the type's size. */
  private proportions(): [number, number] {
    const context = document.createElement("canvas").getContext("2d");
    if (!context) return [0.6, 1.2];
    context.font = `100px ${this.emulator.options.fontFamily ?? ""}`;
    const { width, fontBoundingBoxAscent, fontBoundingBoxDescent } = context.measureText("W");
    return [width / 100, (fontBoundingBoxAscent + fontBoundingBoxDescent) / 100 || 1.2];
  }

  private resize(): void {
    const [width, height] = [this.element.clientWidth - SCROLLBAR_PIXELS, this.element.clientHeight];
    if (width <= 0 || height <= 0) return;
    const [across, down] = this.proportions();
    const { columns, rows, isPicture } = this.shape;
    // A row is a whole number of pixels high.
    const fitting = Math.min(width / (columns + 1) / across, (Math.floor(height / rows) - 0.5) / down);
    const least = isPicture ? LEAST_PICTURE_PIXELS : LEAST_TEXT_PIXELS;
    const pixels = Math.min(USUAL_FONT_PIXELS, Math.floor(fitting * 4) / 4);
    const size = pixels >= least || isPicture ? Math.max(pixels, least) : USUAL_FONT_PIXELS;
    if (this.emulator.options.fontSize !== size) this.emulator.options.fontSize = size;

    const drawn = this.element.querySelector(".xterm-screen")?.clientHeight ?? 0;
    const rowPixels = drawn / this.emulator.rows || Math.ceil(size * down);
    const newColumns = Math.max(Math.floor(width / (size * across)), isPicture ? columns : 2);
    // What was drawn at another width may have been wrapped or clipped, which the emulator cannot wholly undo.
    if (newColumns !== this.emulator.cols && this.sent) this.waiting = RESET + this.sent;
    this.emulator.resize(newColumns, Math.max(Math.floor(height / rowPixels), rows));
  }
}

function newDecoder(): TextDecoder {
  return new TextDecoder("utf-8", { ignoreBOM: true });
}
