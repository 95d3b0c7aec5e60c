/** Steps through the program on the debugger's engine, which works in a worker for one frame at a time. */
import type { Order, Pair, Route, State } from "../core/answers";
import { Abandoned, Core, type Modules } from "../core/client";
import { forPage } from "../core/wording";
import type { Run, Source } from "../core/worker";
import { button, find, messageOf, setText } from "../dom";
import type { View } from "../work/work";
import type { Editor } from "../write/editor";
import { MemoryView } from "./memory";
import { Streams } from "./streams";
import { Watches } from "./watches";

/** How a program is best watched. */
export interface Look {
  /** This is for a canvas of `LOOK_WIDTH`. */
  cellPixels: number;
  centre: Pair;
  /** Steps a second. */
  speed: number;
  /** Whether the picture keeps to the first tape. */
  staysOnTop?: boolean;
}

export interface SeeListener {
  onView(view: View): void;
  onWatches(watches: Route[]): void;
  /** The program is to be loaded again, without what was typed. */
  onRestart(): void;
}

const LOOK_WIDTH = 640;
const USUAL_LOOK: Look = { cellPixels: 48, centre: [3, 1], speed: 20 };
/** Above this many steps a second, the editor would only flicker if it scrolled to each command. */
const MAX_SCROLLING_SPEED = 100;

/** Each order has a button with its name, and a key as in the terminal's debugger. */
const KEYS: Record<string, Order | undefined> = {
  s: "forward",
  S: "back",
  n: "over",
  o: "outOfLoop",
  O: "outOfTape",
  c: "continue",
  C: "reverse",
};

export class SeePanel {
  private readonly core: Core;
  private readonly memory = new MemoryView(
    () => this.changeView(),
    () => void this.tell(async (api) => this.watches.toggle(await api.selection(this.memory.camera()))),
  );
  private readonly watches = new Watches((routes) => {
    this.listener.onWatches(routes);
    void this.tell((api) => api.setWatches(routes));
  });
  private readonly streams = new Streams((typed) => void this.tell((api) => api.addInput(typed)));
  private readonly timeline = find("timeline", HTMLInputElement);
  private readonly speedField = find("speed", HTMLInputElement);
  private readonly status = find("see-status", HTMLElement);
  private readonly playButton = button("play", () => this.playOrPause());
  private staysOnTop = false;
  private state: State | undefined;
  private order: Order = "pause";
  /** The steps that are owed to the clock, and when that was worked out. */
  private due = { steps: 0, time: 0 };
  private isDrawing = false;
  private isStale = false;

  constructor(
    modules: Modules,
    private readonly editor: Editor,
    private readonly listener: SeeListener,
  ) {
    this.core = new Core(modules);
    for (const order of Object.values(KEYS)) if (order) button(order, () => this.aim(order));
    button("restart", () => this.aim("seek", 0));
    this.timeline.addEventListener("input", () => this.aim("seek", this.timeline.valueAsNumber));
    this.speedField.addEventListener("input", () => this.changeView());
    button("clear-typed", () => listener.onRestart());
    find("see", HTMLElement).addEventListener("keydown", (event) => this.press(event));
  }

  /** A program that has not been looked at yet has no view, but may be an example with a look of its own. */
  setView(own: View | undefined, look: Look | undefined): void {
    const width = this.memory.viewport.pixels[0] || LOOK_WIDTH;
    const { cellPixels, centre, speed, staysOnTop = false } = look ?? USUAL_LOOK;
    const view = own ?? {
      cellPixels: cellPixels * (look ? Math.min(width / LOOK_WIDTH, 1.25) : 1),
      centre,
      axes: [0, 1],
      isThroughPointer: false,
      follows: !look,
      speed,
      staysOnTop,
    };
    this.memory.lookAt(view);
    this.staysOnTop = view.staysOnTop;
    this.speedField.valueAsNumber = Math.log10(view.speed);
    this.showSpeed();
  }

  /** The program then stands at its start. */
  async load(source: Source, run: Run, watches: Route[]): Promise<void> {
    this.order = "pause";
    this.state = undefined;
    this.watches.routes = watches;
    await this.tell(async (api) => {
      // Orders that come later must find all three done.
      const [{ hasManyAxes, isGrid, hasRawInput, firstTape }] = await Promise.all([
        api.inspect(source, run),
        api.setBreakpoints(this.editor.breakpoints()),
        api.setWatches(watches),
      ]);
      this.streams.reset(hasRawInput);
      const shape = isGrid ? "grid" : hasManyAxes ? "space" : "line";
      this.memory.reset(shape, this.staysOnTop ? (firstTape ?? null) : null);
      for (const id of ["path", "outOfTape"]) find(id, HTMLElement).hidden = firstTape === undefined;
      find("see", HTMLElement).classList.remove("refused");
    });
  }

  private changeView(): void {
    this.showSpeed();
    this.listener.onView({ ...this.memory.view, speed: this.speed, staysOnTop: this.staysOnTop });
    this.redraw();
  }

  updateBreakpoints(): void {
    void this.tell((api) => api.setBreakpoints(this.editor.breakpoints()));
  }

  aim(order: Order, step = 0): void {
    this.order = order;
    this.due = { steps: 1, time: performance.now() };
    void this.tell((api) => api.aim(order, step));
  }

  private playOrPause(): void {
    this.aim(this.state?.hasGoal ? "pause" : "play");
  }

  private press(event: KeyboardEvent): void {
    const isTyping =
      event.target instanceof Element && event.target.matches(".prompt *, select, [type=number]");
    if (isTyping || event.ctrlKey || event.metaKey || event.altKey) return;
    const order = KEYS[event.key];
    if (order) this.aim(order);
    else if (event.key === "p") this.playOrPause();
    else if (event.key === "r") this.aim("seek", 0);
  }

  private get speed(): number {
    return Number((10 ** this.speedField.valueAsNumber).toPrecision(1));
  }

  private showSpeed(): void {
    const text = `${this.speed.toLocaleString("en", { notation: "compact" })} steps/s`;
    find("speed-text", HTMLElement).textContent = text;
    this.speedField.setAttribute("aria-valuetext", text);
  }

  /** Has the engine do something, and shows what comes of it. */
  private async tell(job: Parameters<Core["call"]>[0]): Promise<void> {
    try {
      await this.core.call(job);
      this.redraw();
    } catch (error) {
      this.showRefusal(error);
    }
  }

  private showRefusal(error: unknown): void {
    if (error instanceof Abandoned) return;
    find("see", HTMLElement).classList.add("refused");
    this.status.dataset.state = "failed";
    this.status.textContent = messageOf(error).split("\n", 1)[0] ?? "";
  }

  private redraw(): void {
    this.isStale = true;
    if (this.isDrawing) return;
    this.isDrawing = true;
    this.drawFrames()
      .catch((error: unknown) => this.showRefusal(error))
      .finally(() => (this.isDrawing = false));
  }

  private async drawFrames(): Promise<void> {
    while (this.isStale) {
      this.isStale = false;
      const camera = this.memory.camera();
      const nextFrame = new Promise(requestAnimationFrame);
      const frame = await this.core.call((api) => api.frame(this.stepsForFrame(), camera));
      if (frame) {
        this.memory.show(frame.picture, camera);
        this.show(frame.state);
        this.watches.show(frame.state.watches);
        this.streams.show(frame.state, frame.output);
        this.isStale ||= frame.state.hasGoal && !frame.state.needsInput;
      }
      await nextFrame;
    }
  }

  private stepsForFrame(): number {
    if (this.order !== "play") return Infinity;
    const time = performance.now();
    // After a stall, it goes on from where it was.
    const owed = this.due.steps + (Math.min(time - this.due.time, 100) / 1000) * this.speed;
    this.due = { steps: owed % 1, time };
    return Math.floor(owed);
  }

  private show(state: State): void {
    const previous = this.state;
    this.state = state;
    if (state.steps !== previous?.steps) {
      const isCalm = !state.hasGoal || (this.order === "play" && this.speed <= MAX_SCROLLING_SPEED);
      const isOver = state.ending !== null && !state.ending.startsWith("error");
      this.editor.markNext(isOver ? null : state.next, isCalm && previous !== undefined);
    }
    this.timeline.max = String(state.furthest);
    if (this.order !== "seek" || !state.hasGoal) this.timeline.valueAsNumber = state.steps;
    setText(find("steps", HTMLElement), `step ${state.steps.toLocaleString("en")}`);
    setText(this.playButton, state.hasGoal ? "Pause" : "Play");

    const reason = state.needsInput ? "waiting for input" : state.note || forPage(state.ending ?? "");
    this.status.dataset.state = reason.startsWith("error") ? "failed" : "";
    setText(this.status, reason);
  }
}
