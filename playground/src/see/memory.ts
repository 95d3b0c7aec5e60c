/** The picture of memory with its controls: which tape, which plane of it, and which cell is selected. */
import type { Ancestor, Camera, Pair, Picture } from "../core/answers";
import { button, find, make, setText } from "../dom";
import type { View } from "../work/work";
import { paint } from "./painter";
import { Viewport } from "./viewport";

const ZOOM_STEP = 1.5;
const ARROWS: Record<string, Pair | undefined> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, 1],
  ArrowDown: [0, -1],
};
/** Far beyond any axis that a run can reach, and exact as a number. */
const MAX_AXIS = 2 ** 40;

export class MemoryView {
  readonly viewport: Viewport;
  private readonly canvas = find("picture", HTMLCanvasElement);
  private readonly axisFields = [find("across", HTMLInputElement), find("upward", HTMLInputElement)] as const;
  private readonly slice = find("slice", HTMLSelectElement);
  private readonly follows = find("follows", HTMLInputElement);
  private readonly openButton = button("open-cell", () => this.openCell());
  private readonly watchButton: HTMLButtonElement;
  private axes: Pair = [0, 1];
  /** Null is whichever the program is in. */
  private tape: number | null = null;
  private selected: Pair | null = null;
  private picture: Picture | undefined;
  private shownPath = "";

  /** `redraw` is called whenever the view changes. */
  constructor(
    private readonly redraw: () => void,
    toggleWatch: () => void,
  ) {
    this.viewport = new Viewport(this.canvas, {
      onMove: (isPan) => {
        if (isPan) this.follows.checked = false;
        redraw();
      },
      onClick: (cell) => this.select(cell),
      onDoubleClick: () => this.openCell(),
    });
    this.watchButton = button("watch", toggleWatch);
    button("zoom-in", () => this.viewport.zoom(ZOOM_STEP));
    button("zoom-out", () => this.viewport.zoom(1 / ZOOM_STEP));
    this.axisFields[0].addEventListener("change", () => this.pickAxis(0));
    this.axisFields[1].addEventListener("change", () => this.pickAxis(1));
    this.slice.addEventListener("change", redraw);
    this.follows.addEventListener("change", () => {
      if (this.follows.checked) [this.tape, this.selected] = [null, null];
      redraw();
    });
    this.canvas.addEventListener("keydown", (event) => {
      if (!event.ctrlKey && !event.metaKey && !event.altKey && this.press(event.key)) event.preventDefault();
    });
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", redraw);
  }

  /** A new program has other tapes. */
  reset(shape: "line" | "grid" | "space", tape: number | null): void {
    [this.tape, this.selected] = [tape, null];
    this.viewport.isLine = shape === "line";
    find("plane", HTMLElement).hidden = shape !== "space";
    if (shape !== "space") this.setAxes([0, 1]);
  }

  get view(): Omit<View, "speed" | "staysOnTop"> {
    const { centre, cellPixels } = this.viewport;
    const { axes, isThroughPointer, follows } = this.camera();
    return { centre, cellPixels, axes, isThroughPointer, follows };
  }

  lookAt({ centre, cellPixels, axes, isThroughPointer, follows }: View): void {
    Object.assign(this.viewport, { centre, cellPixels });
    this.follows.checked = follows;
    this.slice.value = isThroughPointer ? "pointer" : "origin";
    this.setAxes(axes);
  }

  camera(): Camera {
    return {
      ...this.viewport.rectangle(),
      tape: this.tape,
      axes: this.axes,
      isThroughPointer: this.slice.value === "pointer",
      follows: this.follows.checked,
      isClose: this.viewport.isClose,
      selected: this.selected,
    };
  }

  /** `camera` is the one that the picture was taken with. */
  show(picture: Picture, camera: Camera): void {
    this.picture = picture;
    if (this.follows.checked) {
      this.viewport.shift([picture.corner[0] - camera.corner[0], picture.corner[1] - camera.corner[1]]);
    }
    paint(this.canvas, this.viewport, picture, this.selected);
    setText(find("selection", HTMLElement), picture.selection.text);
    const facing = this.viewport.isLine || picture.side !== null ? "" : `, on axis ${picture.axis}`;
    setText(find("pointer", HTMLElement), `pointer at ${picture.pointerText}${facing}`);
    this.openButton.hidden = picture.selection.inner === null;
    this.watchButton.setAttribute("aria-pressed", String(picture.selection.isWatched));
    this.showPath(picture.path);
  }

  private showPath(path: Picture["path"]): void {
    // Buttons that were made anew for each frame could not be clicked.
    if (JSON.stringify(path) === this.shownPath) return;
    this.shownPath = JSON.stringify(path);
    const steps: HTMLElement[] = path.ancestors.map((ancestor) => {
      const step = make("button", "", ancestor.cell.replace(/ = count .*/, ""));
      step.title = "Look at the tape that has this cell";
      step.addEventListener("click", () => this.goUpTo(ancestor));
      return step;
    });
    if (path.hidden > 0) steps.unshift(make("span", "", `${path.hidden.toLocaleString("en")} more`));
    const here = make("span", "", steps.length > 0 ? "this tape" : "top tape");
    find("path", HTMLElement).replaceChildren(...steps, here);
  }

  private select(cell: Pair): void {
    this.selected = cell;
    this.redraw();
  }

  private openCell(): void {
    const inner = this.picture?.selection.inner ?? null;
    if (inner !== null) this.lookInto(inner);
  }

  private goUpTo({ tape, place, isOffOrigin }: Ancestor): void {
    // The cell may not be under that tape's pointer any more, but it is while the program is inside it.
    if (isOffOrigin) this.slice.value = "pointer";
    this.lookInto(tape, place);
  }

  private lookInto(tape: number, selected: Pair | null = null): void {
    [this.tape, this.selected] = [tape, selected];
    this.follows.checked = false;
    this.viewport.reveal(selected ?? [0, 0]);
    this.canvas.focus({ preventScroll: true });
    this.redraw();
  }

  /** The two axes must differ, so choosing the other's swaps them. */
  private pickAxis(side: 0 | 1): void {
    const wanted = Math.round(this.axisFields[side].valueAsNumber);
    const axes: Pair = [...this.axes];
    if (axes.includes(wanted) && axes[side] !== wanted) axes.reverse();
    else if (Math.abs(wanted) <= MAX_AXIS) axes[side] = wanted;
    this.setAxes(axes);
    this.selected = null;
    this.redraw();
  }

  private setAxes(axes: Pair): void {
    this.axes = axes;
    this.axisFields[0].valueAsNumber = axes[0];
    this.axisFields[1].valueAsNumber = axes[1];
  }

  /** Returns whether the key means something here. */
  private press(key: string): boolean {
    const arrow = ARROWS[key];
    const parent = this.picture?.path.ancestors.at(-1);
    if (arrow && this.picture) {
      const [x, y] = this.selected ?? this.picture.pointer;
      const cell: Pair = [x + arrow[0], this.viewport.isLine ? 0 : y + arrow[1]];
      this.follows.checked = false;
      this.viewport.reveal(cell);
      this.select(cell);
    } else if (key === "+" || key === "=") this.viewport.zoom(ZOOM_STEP);
    else if (key === "-") this.viewport.zoom(1 / ZOOM_STEP);
    else if (key === "Enter") this.openCell();
    else if (key === "Backspace" && parent) this.goUpTo(parent);
    else if (key === "w") this.watchButton.click();
    else if (key === "f") this.follows.click();
    else return false;
    return true;
  }
}
