/** The output and the typed input of a program that is being stepped through. */
import type { State } from "../core/answers";
import { find } from "../dom";
import { Terminal } from "../output/terminal";
import { Prompt } from "../run/prompt";

/** A program that is playing may ask again at once, so the prompt stays this long after an answer. */
const LINGERING_MILLISECONDS = 800;

export class Streams {
  private readonly terminal = new Terminal("see-output", false);
  private readonly prompt = new Prompt("see-prompt", find("picture", HTMLElement));
  private hasRawInput = false;
  private shownLength = 0;
  private typed = "";
  private answeredAt = 0;

  /** `send` gets null at the end of input. */
  constructor(private readonly send: (typed: Uint8Array | null) => void) {}

  reset(hasRawInput: boolean): void {
    [this.hasRawInput, this.shownLength] = [hasRawInput, 0];
    this.terminal.clear();
    this.prompt.close();
    this.showTyped("");
  }

  /** `end` is the last part of the output. */
  show({ outputLength, needsInput, hasGoal }: State, end: Uint8Array): void {
    const added = outputLength - this.shownLength;
    const followsOn = added >= 0 && added <= end.length;
    if (!followsOn) this.terminal.clear();
    if (added !== 0) this.terminal.write(followsOn ? end.subarray(end.length - added) : end);
    this.shownLength = outputLength;

    const hasMovedOn = performance.now() - this.answeredAt > LINGERING_MILLISECONDS && this.prompt.isEmpty;
    if (needsInput) this.prompt.ask(this.hasRawInput, (typed) => this.answer(typed));
    else if (!hasGoal || hasMovedOn) this.prompt.putAway();
  }

  private answer(typed: string | null): void {
    this.answeredAt = performance.now();
    this.showTyped(this.typed + (typed === null ? "(end)" : JSON.stringify(typed).slice(1, -1)));
    this.send(typed === null ? null : new TextEncoder().encode(typed));
  }

  private showTyped(text: string): void {
    this.typed = text;
    find("typed", HTMLElement).textContent = text;
    find("typed-row", HTMLElement).hidden = text === "";
  }
}
