/** Small tools for the document. Text only ever goes in as text. */
import { forPage } from "./core/wording";

export function find<T extends HTMLElement>(id: string, kind: new () => T): T {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new Error(`the page has no ${id}`);
  return found;
}

export function button(id: string, onClick: () => unknown): HTMLButtonElement {
  const found = find(id, HTMLButtonElement);
  found.addEventListener("click", onClick);
  return found;
}

export function make<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

export function action(label: string, onClick: () => unknown): HTMLButtonElement {
  const made = make("button", "", label);
  made.addEventListener("click", onClick);
  return made;
}

/** Has a button ask for a file, through a hidden field. */
export function filePicker(buttonId: string, fieldId: string, take: (file: File) => Promise<void>): void {
  const field = find(fieldId, HTMLInputElement);
  button(buttonId, () => field.click());
  field.addEventListener("change", () => {
    const [chosen] = field.files ?? [];
    if (chosen) take(chosen).catch((error: unknown) => notify(messageOf(error)));
    field.value = "";
  });
}

/** A screen reader announces every change, so the same text is not set again. */
export function setText(element: HTMLElement, text: string): void {
  if (element.textContent !== text) element.textContent = text;
}

export function download(name: string, parts: BlobPart[]): void {
  const link = make("a", "");
  link.href = URL.createObjectURL(new Blob(parts, { type: "application/octet-stream" }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

export function messageOf(error: unknown): string {
  return forPage(error instanceof Error ? error.message : String(error));
}

const NOTICE_MILLISECONDS = 8000;
let noticeTimer: number | undefined;

/** Says something that belongs to no panel. */
export function notify(text: string): void {
  const notice = find("notice", HTMLElement);
  notice.textContent = text;
  // A message of the compiler's may have carets under a line of the source.
  notice.classList.toggle("code", text.includes("\n"));
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(() => (notice.textContent = ""), NOTICE_MILLISECONDS);
}

/** Returns a function that calls `action` once it has itself not been called for a while. */
export function debounced(milliseconds: number, action: () => unknown): () => void {
  let timer: number | undefined;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(action, milliseconds);
  };
}
