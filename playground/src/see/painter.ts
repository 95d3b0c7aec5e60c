/** Draws a picture of memory: numbers from close by, and only colours from afar. */
import {
  HAS_JUST_CHANGED,
  HAS_TAPE,
  IS_WATCHED,
  NUMBERS_PER_CELL,
  type Pair,
  type Picture,
  THUMBNAIL,
} from "../core/answers";
import type { Viewport } from "./viewport";

/** Successive values are this far apart on the colour wheel, so that no two small ones look alike. */
const GOLDEN_ANGLE = 137.5;
const HUE_OF_ONE = 205;
const MIN_GRID_PIXELS = 9;
const MIN_THUMBNAIL_PIXELS = 44;
const PIXELS_PER_RULER_MARK = 44;
/** Neither ruler has marks in the corner that they share. */
const RULER_PIXELS = 22;
const MAX_LABEL_LENGTH = 9;

interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

export function paint(
  canvas: HTMLCanvasElement,
  viewport: Viewport,
  picture: Picture,
  selected: Pair | null,
): void {
  const context = canvas.getContext("2d");
  if (!context) return;
  const [width, height] = viewport.pixels;
  // Setting its size also clears it.
  canvas.width = Math.round(width * devicePixelRatio);
  canvas.height = Math.round(height * devicePixelRatio);
  context.scale(devicePixelRatio, devicePixelRatio);
  new Painter(context, getComputedStyle(canvas), viewport, picture).paint(selected);
}

class Painter {
  /** The viewport measures the page, which is too slow to do for each cell. */
  private readonly cornerPixel: Pair;
  private readonly fills = new Map<number, string>();

  constructor(
    private readonly context: CanvasRenderingContext2D,
    private readonly style: CSSStyleDeclaration,
    private readonly viewport: Viewport,
    private readonly picture: Picture,
  ) {
    this.cornerPixel = viewport.pixelOf(picture.corner);
  }

  paint(selected: Pair | null): void {
    const { picture } = this;
    this.drawGrid();
    for (let index = 0; index * NUMBERS_PER_CELL < picture.cells.length; index++) {
      const [x = 0, y = 0, value = 0, marks = 0] = picture.cells.subarray(index * NUMBERS_PER_CELL);
      this.drawCell([picture.corner[0] + x, picture.corner[1] + y], value, marks, picture.labels[index]);
    }
    this.drawWalls();
    if (selected) this.outline(selected, "--ink", 2, []);
    const isHere = picture.isPointerInPlane && picture.isProgramHere;
    this.outline(picture.pointer, "--pointer", this.viewport.isClose ? 3 : 2, isHere ? [] : [5, 3]);
    this.drawRulers();
  }

  private colour(name: string): string {
    return this.style.getPropertyValue(name);
  }

  private boxOf([x, y]: Pair, inset = 0): Box {
    const { cellPixels: width, cellHeight: height } = this.viewport;
    return {
      x: this.cornerPixel[0] + (x - this.picture.corner[0]) * width + inset,
      y: this.cornerPixel[1] - (y - this.picture.corner[1]) * height + inset,
      width: width - 2 * inset,
      height: height - 2 * inset,
    };
  }

  private fillOf(value: number): string {
    const hue = (HUE_OF_ONE + ((value - 1) % 360) * GOLDEN_ANGLE) % 360;
    let fill = this.fills.get(hue);
    if (!fill) {
      fill = `hsl(${hue} ${this.colour(this.viewport.isClose ? "--near-cell" : "--far-cell")})`;
      this.fills.set(hue, fill);
    }
    return fill;
  }

  private drawGrid(): void {
    const { context, viewport, picture } = this;
    const { size } = viewport.rectangle();
    const [width, height] = viewport.pixels;
    const first = this.boxOf(picture.corner);
    const [top, length] = viewport.isLine ? [first.y, first.height] : [0, height];
    context.fillStyle = this.colour("--grid");
    if (viewport.cellPixels >= MIN_GRID_PIXELS) {
      for (let x = 0; x <= size[0]; x++)
        context.fillRect(Math.round(first.x + x * first.width), top, 1, length);
    }
    if (viewport.cellPixels >= MIN_GRID_PIXELS || viewport.isLine) {
      for (let y = -1; y < size[1]; y++)
        context.fillRect(0, Math.round(first.y - y * first.height), width, 1);
    }
  }

  private drawCell(cell: Pair, value: number, marks: number, label: string | undefined): void {
    const { context, viewport } = this;
    const hasTape = (marks & HAS_TAPE) !== 0;
    const gap = viewport.cellPixels < MIN_GRID_PIXELS ? 0 : Math.max(1, viewport.cellPixels / 24);
    const box = this.boxOf(cell, gap);
    context.fillStyle = value === 0 ? this.colour("--grid") : this.fillOf(value);
    if (label === undefined) {
      context.fillRect(box.x, box.y, box.width, box.height);
    } else {
      context.beginPath();
      context.roundRect(box.x, box.y, box.width, box.height, box.width / 9);
      context.fill();
      const hasThumbnail = hasTape && box.width >= MIN_THUMBNAIL_PIXELS;
      if (hasThumbnail) this.drawThumbnail(box, marks);
      const labelBox = hasThumbnail ? { ...box, height: box.height * 0.42 } : box;
      this.drawLabel(labelBox, hasTape && !hasThumbnail ? `▾${label}` : label);
    }
    if (marks & HAS_JUST_CHANGED && viewport.isClose) this.outline(cell, "--changed", 2, [], gap + 3);
    if (marks & IS_WATCHED) this.outline(cell, "--error", 2, [2, 2], gap);
  }

  private drawLabel({ x, y, width, height }: Box, label: string): void {
    const { context } = this;
    const text = label.length > MAX_LABEL_LENGTH ? `${label.slice(0, 3)}…${label.slice(-3)}` : label;
    const size = Math.min(height * 0.62, (width * 1.45) / text.length, 26);
    context.font = `600 ${size}px ${this.colour("--mono")}`;
    context.textAlign = "center";
    context.textBaseline = "middle";
    context.fillStyle = this.colour("--ink");
    context.fillText(text, x + width / 2, y + height / 2 + 1);
  }

  /** A window into the cell's tape, with a mark for each nonzero cell near its origin. */
  private drawThumbnail({ x, y, width, height }: Box, marks: number): void {
    const { context } = this;
    const { firstBit, columns, rows } = THUMBNAIL;
    const pitch = (width * 0.8) / columns;
    const [left, bottom] = [x + width * 0.1, y + height - width * 0.09];
    context.fillStyle = this.colour("--panel");
    context.beginPath();
    context.roundRect(left - 2, bottom - rows * pitch - 2, columns * pitch + 4, rows * pitch + 4, pitch / 3);
    context.fill();
    for (let bit = 0; bit < columns * rows; bit++) {
      const [column, row] = [bit % columns, Math.floor(bit / columns)];
      context.fillStyle = this.colour((marks >> (firstBit + bit)) & 1 ? "--accent" : "--grid");
      context.fillRect(left + column * pitch + 1, bottom - (row + 1) * pitch + 1, pitch - 2, pitch - 2);
    }
  }

  private outline(cell: Pair, colour: string, thickness: number, dashes: number[], inset = 0): void {
    const { context } = this;
    const { x, y, width, height } = this.boxOf(cell, this.viewport.isClose ? inset : -1);
    context.strokeStyle = this.colour(colour);
    context.lineWidth = thickness;
    context.setLineDash(this.viewport.isClose ? dashes : []);
    context.beginPath();
    context.roundRect(x, y, width, height, width / 8);
    context.stroke();
  }

  /** Shades all that lies beyond the ends of a tape, or the edges of a grid. */
  private drawWalls(): void {
    const { context, viewport, picture } = this;
    if (picture.side === null) return;
    const [width, height] = viewport.pixels;
    const [first, last] = [this.boxOf([0, 0]), this.boxOf([picture.side - 1, picture.side - 1])];
    const clamp = (pixel: number, most: number): number => Math.min(Math.max(pixel, 0), most);
    const [left, right] = [clamp(first.x, width), clamp(last.x + last.width, width)];
    const [top, bottom] = viewport.isLine
      ? [0, height]
      : [clamp(last.y, height), clamp(first.y + first.height, height)];
    context.fillStyle = this.colour("--wall");
    context.beginPath();
    context.rect(0, 0, width, height);
    context.rect(left, top, right - left, bottom - top);
    context.fill("evenodd");
  }

  private drawRulers(): void {
    const { context, viewport, picture } = this;
    const { size } = viewport.rectangle();
    const digits = String(picture.corner[0]).length;
    const interval = roundNumberFrom(Math.max(PIXELS_PER_RULER_MARK, digits * 9) / viewport.cellPixels);
    context.font = `11px ${this.colour("--mono")}`;
    context.fillStyle = this.colour("--quiet");
    context.textBaseline = "middle";
    context.textAlign = "center";
    for (let x = picture.corner[0]; x < picture.corner[0] + size[0]; x++) {
      const box = this.boxOf([x, 0]);
      const y = viewport.isLine ? box.y + box.height + 14 : viewport.pixels[1] - 9;
      if (x % interval === 0 && box.x + box.width / 2 > RULER_PIXELS)
        context.fillText(String(x), box.x + box.width / 2, y);
    }
    if (viewport.isLine) return;
    context.textAlign = "left";
    for (let y = picture.corner[1]; y < picture.corner[1] + size[1]; y++) {
      const box = this.boxOf([0, y]);
      if (y % interval === 0 && box.y + box.height / 2 < viewport.pixels[1] - RULER_PIXELS)
        context.fillText(String(y), 5, box.y + box.height / 2);
    }
  }
}

function roundNumberFrom(least: number): number {
  return [1, 2, 5, 10, 20, 50].find((number) => number >= least) ?? 100;
}
