/** Which part of a plane the canvas shows, and the gestures that change that. Coordinates grow rightward and upward. */
import type { Pair } from "../core/answers";

const MIN_CELL_PIXELS = 2;
const MAX_CELL_PIXELS = 160;
/** From this size on, a cell has room for its number. */
const CLOSE_PIXELS = 22;
/** A line stays this thick from afar. */
const LINE_PIXELS = 56;
/** A pointer that moves less than this has clicked. */
const DRAG_PIXELS = 5;

interface Listener {
  onMove(isPan: boolean): void;
  onClick(cell: Pair): void;
  onDoubleClick(): void;
}

export class Viewport {
  /** The point in the middle of the canvas. Cell (x, y) reaches half a unit each way from there. */
  centre: Pair = [0, 0];
  cellPixels = 48;
  isLine = false;
  private readonly touches = new Map<number, Pair>();
  private dragged = 0;

  constructor(
    private readonly canvas: HTMLCanvasElement,
    private readonly listener: Listener,
  ) {
    canvas.addEventListener("pointerdown", (event) => {
      canvas.setPointerCapture(event.pointerId);
      if (this.touches.size === 0) this.dragged = 0;
      this.touches.set(event.pointerId, [event.offsetX, event.offsetY]);
    });
    canvas.addEventListener("pointermove", (event) => this.drag(event));
    canvas.addEventListener("pointercancel", (event) => this.touches.delete(event.pointerId));
    canvas.addEventListener("pointerup", (event) => {
      this.touches.delete(event.pointerId);
      const [x, y] = this.pointAt([event.offsetX, event.offsetY]);
      if (this.dragged < DRAG_PIXELS) listener.onClick([Math.round(x), this.isLine ? 0 : Math.round(y)]);
    });
    canvas.addEventListener("dblclick", () => listener.onDoubleClick());
    const onWheel = (event: WheelEvent): void => {
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
      this.zoom(Math.exp(-pixels / 400), [event.offsetX, event.offsetY]);
    };
    canvas.addEventListener("wheel", onWheel, { passive: false });
    new ResizeObserver(() => listener.onMove(false)).observe(canvas);
  }

  get pixels(): Pair {
    return [this.canvas.clientWidth, this.canvas.clientHeight];
  }

  get isClose(): boolean {
    return this.cellPixels >= CLOSE_PIXELS;
  }

  get cellHeight(): number {
    return this.isLine ? Math.max(this.cellPixels, LINE_PIXELS) : this.cellPixels;
  }

  /** The cells that are at least partly in view. */
  rectangle(): { corner: Pair; size: Pair } {
    const [width, height] = this.pixels;
    const [left, bottom] = this.pointAt([0, height]);
    const count = (pixels: number): number => Math.ceil(pixels / this.cellPixels) + 1;
    if (this.isLine) return { corner: [Math.round(left), 0], size: [count(width), 1] };
    return { corner: [Math.round(left), Math.round(bottom)], size: [count(width), count(height)] };
  }

  /** The top left of a cell, on the canvas. */
  pixelOf([x, y]: Pair): Pair {
    const [width, height] = this.pixels;
    const rise = y + 0.5 - (this.isLine ? 0 : this.centre[1]);
    return [width / 2 + (x - 0.5 - this.centre[0]) * this.cellPixels, height / 2 - rise * this.cellHeight];
  }

  private pointAt([x, y]: Pair): Pair {
    const [width, height] = this.pixels;
    return [
      this.centre[0] + (x - width / 2) / this.cellPixels,
      this.centre[1] - (y - height / 2) / this.cellPixels,
    ];
  }

  shift([right, up]: Pair): void {
    this.centre = [this.centre[0] + right, this.centre[1] + up];
  }

  /** Moves as little as it must for a cell to be wholly in view. */
  reveal(cell: Pair): void {
    const nearest = (side: 0 | 1): number => {
      const reach = Math.max(0, this.pixels[side] / this.cellPixels / 2 - 1);
      return Math.min(Math.max(this.centre[side], cell[side] - reach), cell[side] + reach);
    };
    this.centre = [nearest(0), nearest(1)];
  }

  /** What is at the pixel `fixed` stays there. */
  zoom(factor: number, fixed: Pair = [this.pixels[0] / 2, this.pixels[1] / 2]): void {
    const before = this.pointAt(fixed);
    this.cellPixels = Math.min(Math.max(this.cellPixels * factor, MIN_CELL_PIXELS), MAX_CELL_PIXELS);
    const after = this.pointAt(fixed);
    this.shift([before[0] - after[0], before[1] - after[1]]);
    this.listener.onMove(false);
  }

  /** One finger pans, and two pinch. */
  private drag(event: PointerEvent): void {
    const from = this.touches.get(event.pointerId);
    if (!from) return;
    const to: Pair = [event.offsetX, event.offsetY];
    const other = [...this.touches].find(([id]) => id !== event.pointerId)?.[1];
    this.touches.set(event.pointerId, to);
    this.dragged += distance(from, to);
    if (other) {
      this.zoom(distance(to, other) / Math.max(distance(from, other), 1), other);
    } else if (this.dragged >= DRAG_PIXELS) {
      this.shift([(from[0] - to[0]) / this.cellPixels, (to[1] - from[1]) / this.cellPixels]);
      this.listener.onMove(true);
    }
  }
}

function distance(a: Pair, b: Pair): number {
  return Math.hypot(a[0] - b[0], a[1] - b[1]);
}
