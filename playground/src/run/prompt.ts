import { find, make } from "../dom";

/** Where a person types, when a program asks for input. */
export class Prompt {
  private readonly form: HTMLFormElement;
  private readonly field = make("input", "");
  private answer: ((typed: string | null) => void) | undefined;
  private isRaw = false;
  private typedAhead: (string | null)[] = [];

  constructor(id: string) {
    const send = make("button", "", "Send");
    const end = make("button", "", "End input");
    end.type = "button";
    end.title = "Ctrl-D";
    this.field.setAttribute("aria-label", "Input for the program");
    this.field.autocomplete = "off";
    this.field.autocapitalize = "off";
    this.form = find(id, HTMLFormElement);
    this.form.append(this.field, send, end);

    this.form.addEventListener("submit", (event) => {
      event.preventDefault();
      this.send(this.field.value + "\n");
    });
    end.addEventListener("click", () => this.endInput());
    this.field.addEventListener("input", () => {
      if (this.isRaw) this.send(this.field.value);
    });
    this.field.addEventListener("keydown", (event) => {
      if (event.key !== "d" || !event.ctrlKey) return;
      event.preventDefault();
      this.endInput();
    });
  }

  /** `answer` gets text, or null for the end of input. The form stays until `close`, so no key is lost. */
  ask(isRaw: boolean, answer: (typed: string | null) => void): void {
    this.answer = answer;
    this.isRaw = isRaw;
    this.field.placeholder = isRaw ? "The program is waiting for a key" : "The program is waiting for a line";
    if (this.form.hidden) {
      this.form.hidden = false;
      this.field.focus();
    }
    this.passOn();
  }

  close(): void {
    this.form.hidden = true;
    this.answer = undefined;
    this.typedAhead = [];
    this.field.value = "";
  }

  private endInput(): void {
    if (this.field.value) this.send(this.field.value);
    this.send(null);
    this.form.hidden = true;
  }

  private send(typed: string | null): void {
    this.typedAhead.push(typed);
    this.field.value = "";
    this.passOn();
  }

  private passOn(): void {
    const answer = this.answer;
    if (!answer || this.typedAhead.length === 0) return;
    this.answer = undefined;
    this.field.placeholder = "";
    answer(this.typedAhead.shift() ?? null);
  }
}
