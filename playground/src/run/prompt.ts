import { action, find, make } from "../dom";

/** What a terminal sends for the keys that type nothing. Esc is left out, since it stops the run. */
const RAW_KEYS: Record<string, string | undefined> = {
  Enter: "\n",
  Backspace: "\x7f",
  Tab: "\t",
  ArrowUp: "\x1b[A",
  ArrowDown: "\x1b[B",
  ArrowRight: "\x1b[C",
  ArrowLeft: "\x1b[D",
  Home: "\x1b[H",
  End: "\x1b[F",
  Delete: "\x1b[3~",
  PageUp: "\x1b[5~",
  PageDown: "\x1b[6~",
};

/** Where a person types, when a program asks for input. */
export class Prompt {
  private readonly form: HTMLElement;
  private readonly field = make("textarea", "");
  private answer: ((typed: string | null) => void) | undefined;
  private isRaw = false;
  private typedAhead: (string | null)[] = [];

  /** `home` gets the focus back, if the prompt has it when it closes. */
  constructor(
    id: string,
    private readonly home: HTMLElement,
  ) {
    const end = action("End input", () => this.endInput());
    end.title = "Ctrl-D";
    this.field.setAttribute("aria-label", "Input for the program");
    Object.assign(this.field, { rows: 1, autocapitalize: "off", spellcheck: false });
    this.form = find(id, HTMLElement);
    this.form.append(
      this.field,
      action("Send", () => this.sendLines(this.field.value + "\n")),
      end,
    );
    this.field.addEventListener("input", () => this.sendLines(this.field.value));
    this.field.addEventListener("keydown", (event) => {
      if (event.isComposing || !this.press(event)) return;
      event.preventDefault();
      event.stopPropagation();
    });
  }

  /** Whether nothing that has been typed is still to be sent. */
  get isEmpty(): boolean {
    return this.field.value === "" && this.typedAhead.length === 0;
  }

  /** `answer` gets text, or null for the end of input. The form stays until `close`, so no key is lost. */
  ask(isRaw: boolean, answer: (typed: string | null) => void): void {
    this.answer = answer;
    this.isRaw = isRaw;
    this.field.placeholder = isRaw ? "Press a key" : "Type a line";
    if (this.form.hidden && this.typedAhead.length === 0) {
      this.form.hidden = false;
      const isTypingElsewhere = document.activeElement?.matches(".cm-editor *, #input, dialog *");
      if (!isTypingElsewhere) this.field.focus();
    }
    this.passOn();
  }

  /** What has been typed ahead is kept for the next question. */
  putAway(): void {
    this.hide();
    this.answer = undefined;
  }

  close(): void {
    this.putAway();
    this.typedAhead = [];
    this.field.value = "";
  }

  private hide(): void {
    if (this.form.contains(document.activeElement)) this.home.focus({ preventScroll: true });
    this.form.hidden = true;
  }

  /** Returns whether the key means something here. Shift-Tab never does, so there is always a way out. */
  private press({ key, ctrlKey, shiftKey }: KeyboardEvent): boolean {
    const raw = this.isRaw && !shiftKey ? RAW_KEYS[key] : undefined;
    if (raw) this.send(raw);
    else if (key === "Enter") this.sendLines(this.field.value + "\n");
    else if (key === "d" && ctrlKey) this.endInput();
    else return false;
    return true;
  }

  /** Sends each whole line by itself, and leaves the rest in the field. Raw input is all sent. */
  private sendLines(text: string): void {
    const pieces = this.isRaw ? [text, ""] : [...(text.match(/.*\n/g) ?? []), text.replace(/.*\n/g, "")];
    const rest = pieces.pop() ?? "";
    if (rest !== this.field.value) this.field.value = rest;
    for (const piece of pieces) this.send(piece);
  }

  private endInput(): void {
    if (this.field.value) this.send(this.field.value);
    this.field.value = "";
    this.send(null);
    this.hide();
  }

  private send(typed: string | null): void {
    this.typedAhead.push(typed);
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
