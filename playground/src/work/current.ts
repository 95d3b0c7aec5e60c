/** The program that is open, which is saved soon after every change. */
import { debounced, find, notify } from "../dom";
import { withStem } from "./dialects";
import { type Entry, type Shelf, newEntry } from "./shelf";
import type { View, Work } from "./work";

const SAVING_PAUSE_MILLISECONDS = 300;

export class Current {
  private entry: Entry;
  private unsaved: "nothing" | "view" | "edits" = "nothing";
  private readonly saveSoon = debounced(SAVING_PAUSE_MILLISECONDS, () => this.save());

  /** `onCopy` is called when the work has gone on under another name. */
  constructor(
    private readonly shelf: Shelf,
    work: Work,
    private readonly onCopy: () => void,
  ) {
    this.entry = newEntry(work);
    addEventListener("pagehide", () => this.save());
    document.addEventListener("visibilitychange", () => this.save());
    addEventListener("beforeunload", (event) => {
      this.save();
      if (shelf.hasUnsavedWork) event.preventDefault();
    });
  }

  get work(): Work {
    return this.entry.work;
  }

  is({ id }: Entry): boolean {
    return id === this.entry.id;
  }

  /** A new entry joins the list only when it is changed, if only by nothing. */
  open(entry: Entry): void {
    this.save();
    this.entry = entry;
    this.shelf.noteOpened(entry.id);
  }

  change(changes: Partial<Work>): void {
    this.entry = { ...this.entry, work: { ...this.work, ...changes } };
    this.unsaved = "edits";
    this.saveSoon();
  }

  changeView(view: View): void {
    this.entry = { ...this.entry, work: { ...this.work, view } };
    if (this.unsaved === "nothing") this.unsaved = "view";
    this.saveSoon();
  }

  save(): void {
    const { shelf, unsaved } = this;
    this.unsaved = "nothing";
    if (unsaved === "view" && shelf.get(this.entry.id) && !shelf.isStale(this.entry)) {
      this.entry = shelf.save(this.entry, false);
    } else if (unsaved === "edits") {
      if (shelf.isStale(this.entry)) this.goOnAsCopy();
      this.entry = shelf.save(this.entry);
      shelf.noteOpened(this.entry.id);
    }
    find("unsaved", HTMLElement).hidden = !shelf.hasUnsavedWork;
  }

  private goOnAsCopy(): void {
    const { name } = this.work;
    this.entry = newEntry({ ...this.work, name: withStem(name, (stem) => `${stem} copy`) });
    notify(`Another tab has changed ${name}, so this one goes on as ${this.work.name}. Programs has both.`);
    this.onCopy();
  }
}
