/** Compiles and runs the program at full speed, and says how that ended. */
import { Abandoned, Core, type Modules } from "../core/client";
import type { Run, RunEvent } from "../core/worker";
import { button, download, find, messageOf } from "../dom";
import { MEMORY_BYTES, inMebibytes } from "../limits";
import type { Work } from "../work";
import { Prompt } from "./prompt";
import { Transcript } from "./transcript";

/** It reads, so most of the compiler has to work on it. */
const WARM_UP = { name: "warm.inuck", source: "++++[->+++<]>.,[.;+:>,]", flags: [] };

export function runOf({ input, asksForMore }: Work): Run {
  return { input: new TextEncoder().encode(input), isInputClosed: !asksForMore };
}

function duration(milliseconds: number): string {
  return milliseconds < 1000 ? `${Math.ceil(milliseconds)} ms` : `${(milliseconds / 1000).toFixed(2)} s`;
}

export class RunPanel {
  private readonly core: Core;
  private readonly transcript = new Transcript();
  private readonly prompt = new Prompt("run-prompt");
  private readonly status = find("run-status", HTMLElement);
  private readonly stopButton = button("stop", () => this.stop());
  /** The latest run, which settles once it has said how it ended. */
  private finished: Promise<void> = Promise.resolve();
  private isRunning = false;
  private hasRawInput = false;
  private errors = "";

  constructor(modules: Modules) {
    this.core = new Core(modules);
    this.warmUp();
    button("download-output", () => download("output.txt", this.transcript.bytes));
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

  start(work: Work): void {
    this.stop();
    this.finished = this.finished.then(() => this.run(work));
  }

  private async run(work: Work): Promise<void> {
    const start = performance.now();
    this.transcript.clear();
    this.errors = "";
    this.say("running", "Compiling…");
    try {
      const { status, milliseconds } = await this.core.run(work, runOf(work), this.listen.bind(this));
      const time = `after running for ${duration(milliseconds)}`;
      if (status === 0) this.say("ended", `The program ended ${time}.`);
      else this.say("failed", `The program failed ${time}.${this.adviceOnMemory()}`);
    } catch (error) {
      const time = `after ${duration(performance.now() - start)}`;
      if (error instanceof Abandoned) {
        this.say("stopped", `You stopped it ${time}.`);
      } else {
        this.transcript.add("errors", messageOf(error));
        this.say("failed", `It could not go on ${time}.`);
      }
    }
    this.prompt.close();
    this.transcript.finish();
  }

  private adviceOnMemory(): string {
    const isOutOfMemory = this.errors.startsWith("error: out of memory");
    return isOutOfMemory ? ` This page allows it ${inMebibytes(MEMORY_BYTES)} of memory.` : "";
  }

  private listen(event: RunEvent, answer: (typed: Uint8Array | null) => void): void {
    if (event.kind === "started") {
      this.hasRawInput = event.hasRawInput;
      this.say("running", "Running…");
    } else if (event.kind === "output") {
      this.transcript.addOutput(event.bytes);
    } else if (event.kind === "errors") {
      const text = new TextDecoder().decode(event.bytes);
      this.errors += text;
      this.transcript.add("errors", text);
    } else if (event.kind === "asks") {
      this.say("running", "Waiting for input.");
      this.prompt.ask(this.hasRawInput, (typed) => {
        if (typed !== null && !this.hasRawInput) this.transcript.add("typed", typed);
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
