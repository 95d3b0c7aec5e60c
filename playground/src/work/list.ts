/** The dialog in which programs are opened, named and deleted. */
import { action, find, make } from "../dom";
import type { Entry, Shelf } from "./shelf";

export interface ListListener {
  onOpen(entry: Entry): void;
  onRename(entry: Entry, name: string): void;
  onDelete(entry: Entry): void;
}

const EXCERPT_LENGTH = 60;

export class ProgramList {
  private readonly dialog = find("programs", HTMLDialogElement);

  constructor(
    private readonly shelf: Shelf,
    private readonly listener: ListListener,
  ) {}

  show(): void {
    const rows = this.shelf.list().map((entry) => this.rowFor(entry));
    find("program-rows", HTMLElement).replaceChildren(...rows);
    this.dialog.showModal();
  }

  /** Each action reads the program again, since it may have been renamed here or changed in another tab. */
  private rowFor(listed: Entry): HTMLElement {
    const latest = (): Entry => this.shelf.get(listed.id) ?? listed;
    const name = make("input", "");
    name.value = listed.work.name;
    name.setAttribute("aria-label", "Name");
    name.addEventListener("change", () => {
      if (name.value.trim()) this.listener.onRename(latest(), name.value.trim());
      name.value = latest().work.name;
    });
    const open = action("Open", () => {
      this.dialog.close();
      this.listener.onOpen(latest());
    });
    const remove = action("Delete", () => {
      if (!confirm(`Delete ${latest().work.name}? This cannot be undone.`)) return;
      this.listener.onDelete(latest());
      row.remove();
    });
    const when = this.shelf.isUnsaved(listed.id) ? "not saved" : new Date(listed.changed).toLocaleString();
    const about = make(
      "small",
      "",
      `${when} · `,
      make("code", "", listed.work.source.slice(0, EXCERPT_LENGTH)),
    );
    const row = make("li", "", name, open, remove, about);
    return row;
  }
}
