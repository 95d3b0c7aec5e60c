/** Compiles and runs the program at full speed, and says how that ended. */
import { Abandoned, Core, type Modules } from "../core/client";
import { forPage } from "../core/wording";
import type { Run, RunEvent, Source } from "../core/worker";
import { button, find, messageOf } from "../dom";
import { Transcript } from "../output/transcript";
import { Prompt } from "./prompt";

/** It reads, so most of the compiler has to work on it. */
const WARM_UP = { name: "warm.inuck", source: "++++[->+++<]>.,[.;+:>,]", flags: [] };

function duration(milliseconds: number): string {
  return milliseconds < 1000 ? `${Math.ceil(milliseconds)} ms` : `${(milliseconds / 1000).toFixed(2)} s`;
}

export class RunPanel {
  private readonly core: Core;
  private readonly transcript = new Transcript();
  private readonly prompt = new Prompt("run-prompt", find("start", HTMLElement));
  private readonly status = find("run-status", HTMLElement);
  private readonly stopButton = button("stop", () => this.stop());
  /** The latest run, which settles once it has said how it ended. */
  private finished: Promise<void> = Promise.resolve();
  private isRunning = false;
  private hasRawInput = false;
  /** The runtime sends a message in pieces, so it is shown when the run is over. */
  private errors = "";

  constructor(modules: Modules) {
    this.core = new Core(modules);
    this.warmUp();
  }

  /** A browser compiles each function of the compiler when it is first called, which should not be after Run. */
  private warmUp(): void {
    this.core
      .run(WARM_UP, { input: new Uint8Array(), isInputClosed: true }, () => undefined)
      .catch(() => undefined);
  }

  stop(): void {
    if (!this.isRunning) return;
    this.core.restart();
    this.warmUp();
  }

  start(source: Source, run: Run): void {
    this.stop();
    this.finished = this.finished.then(() => this.run(source, run));
  }

  /** Another program has been opened. */
  clear(): void {
    this.stop();
    this.finished = this.finished.then(() => {
      this.transcript.clear();
      this.say("stopped", "Run compiles the program to WebAssembly.");
    });
  }

  private async run(source: Source, run: Run): Promise<void> {
    const start = performance.now();
    this.transcript.clear();
    this.errors = "";
    this.say("running", "Compiling…");
    let ending: Parameters<RunPanel["say"]>;
    try {
      const { status, milliseconds } = await this.core.run(source, run, this.listen.bind(this));
      const outcome = status === 0 ? "ended" : "failed";
      ending = [outcome, `The program ${outcome} after running for ${duration(milliseconds)}.`];
    } catch (error) {
      const time = `after ${duration(performance.now() - start)}`;
      const isStopped = error instanceof Abandoned;
      if (!isStopped) this.errors += messageOf(error);
      ending = isStopped ? ["stopped", `You stopped it ${time}.`] : ["failed", `It could not go on ${time}.`];
    }
    this.prompt.close();
    if (this.errors) this.transcript.terminal.say("errors", forPage(this.errors));
    await this.transcript.finish(this.errors !== "");
    this.say(...ending);
  }

  private listen(event: RunEvent, answer: (typed: Uint8Array | null) => void): void {
    if (event.kind === "started") {
      this.hasRawInput = event.hasRawInput;
      this.say("running", "Running…");
    } else if (event.kind === "output") {
      this.transcript.addOutput(event.bytes);
    } else if (event.kind === "errors") {
      this.errors += new TextDecoder().decode(event.bytes);
    } else if (event.kind === "asks") {
      this.say("running", "Waiting for input.");
      this.transcript.terminal.showEnd();
      this.prompt.ask(this.hasRawInput, (typed) => {
        if (typed !== null && !this.hasRawInput) this.transcript.terminal.say("typed", typed);
        this.say("running", "Running…");
        answer(typed === null ? null : new TextEncoder().encode(typed));
      });
    }
  }

  private say(state: "running" | "ended" | "failed" | "stopped", text: string): void {
    this.isRunning = state === "running";
    this.stopButton.disabled = !this.isRunning;
    this.status.dataset.state = state;
    this.status.textContent = text;
  }
}
