/**
 * The programs that this browser keeps. Each has a key of its own, and a stamp that changes with every save. A tab that
 * finds a stamp other than the one it last saw would overwrite another tab's work, so it saves a copy instead.
 */
import { type Work, parseShared, sharedJson, workFrom } from "./work";

const PREFIX = "bfc-playground.v2.";
const FIRST_VERSION_KEY = "bfc-playground.v1";

export interface Entry {
  id: string;
  stamp: string;
  /** When it was last saved, in milliseconds since 1970. */
  changed: number;
  work: Work;
}

function randomName(): string {
  return crypto.getRandomValues(new BigUint64Array(1)).join();
}

export function newEntry(work: Work): Entry {
  return { id: randomName(), stamp: "", changed: Date.now(), work };
}

/** A browser may keep nothing, or have no more room. */
function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

export class Shelf {
  /** Those that the browser has refused. They last as long as the page. */
  private readonly unsaved = new Map<string, Entry>();

  constructor() {
    attempt(() => this.migrate());
  }

  get hasUnsavedWork(): boolean {
    return this.unsaved.size > 0;
  }

  isUnsaved(id: string): boolean {
    return this.unsaved.has(id);
  }

  /** The latest comes first. */
  list(): Entry[] {
    const keys = attempt(() => Object.keys(localStorage)) ?? [];
    const stored = keys.filter((key) => key.startsWith(PREFIX)).map((key) => key.slice(PREFIX.length));
    const ids = new Set([...stored, ...this.unsaved.keys()]);
    return [...ids].flatMap((id) => this.get(id) ?? []).sort((a, b) => b.changed - a.changed);
  }

  get(id: string): Entry | undefined {
    return this.unsaved.get(id) ?? this.stored(id);
  }

  /** Opening one thing twice should not fill the list. */
  findSame(work: Work): Entry | undefined {
    const json = sharedJson(work);
    return this.list().find((entry) => entry.work.name === work.name && sharedJson(entry.work) === json);
  }

  /** Whether another tab has saved the program since this entry was read or saved. */
  isStale({ id, stamp }: Entry): boolean {
    const stored = this.stored(id);
    return stored !== undefined && stored.stamp !== stamp;
  }

  /** Returns the entry as it now is. The stamp stays if only the view has changed, as that is not worth a copy. */
  save(entry: Entry, isEdited = true): Entry {
    const saved = isEdited ? { ...entry, stamp: randomName(), changed: Date.now() } : entry;
    const { stamp, changed, work } = saved;
    try {
      localStorage.setItem(PREFIX + entry.id, JSON.stringify({ ...work, stamp, changed }));
      this.unsaved.delete(entry.id);
      return saved;
    } catch {
      const kept = { ...saved, stamp: entry.stamp };
      this.unsaved.set(entry.id, kept);
      return kept;
    }
  }

  delete(id: string): void {
    this.unsaved.delete(id);
    attempt(() => localStorage.removeItem(PREFIX + id));
  }

  /** Each tab comes back to its own program. */
  get lastOpened(): Entry | undefined {
    return this.get(attempt(() => sessionStorage.getItem(PREFIX)) ?? "") ?? this.list()[0];
  }

  noteOpened(id: string): void {
    attempt(() => sessionStorage.setItem(PREFIX, id));
  }

  private stored(id: string): Entry | undefined {
    return attempt(() => {
      const json = localStorage.getItem(PREFIX + id) ?? "";
      const { stamp, changed, breakpoints, watches, view, extensions } = JSON.parse(json) as Work & Entry;
      return { id, stamp, changed, work: { ...parseShared(json), breakpoints, watches, view, extensions } };
    });
  }

  /** There may not be room for both forms, so the old one goes first, and comes back if the new one is refused. */
  private migrate(): void {
    const old = localStorage.getItem(FIRST_VERSION_KEY);
    if (old === null) return;
    const entry = newEntry(workFrom(parseShared(old)));
    localStorage.removeItem(FIRST_VERSION_KEY);
    this.save(entry);
    if (this.isUnsaved(entry.id)) localStorage.setItem(FIRST_VERSION_KEY, old);
  }
}
