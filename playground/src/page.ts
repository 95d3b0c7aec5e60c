/** Joins the parts of the page: keeping programs, writing, running and seeing. */
import type { Catalogue, Dialect } from "./core/answers";
import type { Core, Modules } from "./core/client";
import type { Run, Source } from "./core/worker";
import { button, debounced, filePicker, find, messageOf, notify } from "./dom";
import { MEMORY_BYTES, OUTPUT_BYTES, inMebibytes } from "./limits";
import { connectPanes, revealRightPane } from "./panes";
import { RunPanel } from "./run/panel";
import { SeePanel } from "./see/panel";
import { Tabs } from "./tabs";
import { Current } from "./work/current";
import { dialectOf, encodingIn, inDialect, looksLikeBrainfuck, sourceOf, withDialect } from "./work/dialects";
import { copyLink, fromFragment, isLink } from "./work/link";
import { ProgramList } from "./work/list";
import { type Entry, Shelf, newEntry } from "./work/shelf";
import { type Shared, type Work, bytesOfText, inputOf, textOfBytes, workFrom } from "./work/work";
import { tooLarge } from "./write/editor";
import { WELCOME, fillGallery, lookOf, sharedOf } from "./write/gallery";
import { InputField } from "./write/input";
import { WritingPane } from "./write/pane";
import { showSettings } from "./write/settings";

const TYPING_PAUSE_MILLISECONDS = 300;

export class Page {
  private readonly shelf = new Shelf();
  private readonly current = new Current(this.shelf, workFrom(sharedOf(WELCOME)), () => this.showChange());
  private readonly writing: WritingPane;
  private readonly running: RunPanel;
  private readonly seeing: SeePanel;
  private readonly input = new InputField((changes) => this.change(changes));
  private readonly tabs = new Tabs("modes", (panel) => panel === "run" && this.seeing.aim("pause"));
  private readonly dialectField = find("dialect", HTMLSelectElement);
  private readonly offer = find("offer", HTMLElement);
  private readonly reloadSoon = debounced(TYPING_PAUSE_MILLISECONDS, () => this.isChanged && this.reload());
  /** Whether the program has changed since the debugger took it. */
  private isChanged = false;

  constructor(
    modules: Modules,
    private readonly core: Core,
    private readonly catalogue: Catalogue,
  ) {
    this.writing = new WritingPane(modules, catalogue, () => this.source(), {
      onEdit: (source, breakpoints) => this.change({ source, breakpoints }),
      onBreakpoints: (breakpoints) => {
        this.current.change({ breakpoints });
        this.seeing.updateBreakpoints();
      },
      onPaste: (source) =>
        (this.offer.hidden = this.dialect.id === "brainfuck" || !looksLikeBrainfuck(source)),
    });
    this.running = new RunPanel(modules);
    this.seeing = new SeePanel(modules, this.writing.editor, {
      onView: (view) => this.current.changeView(view),
      onWatches: (watches) => this.current.change({ watches }),
      onRestart: () => void this.reload(),
    });
    this.connectPrograms();
    this.connectLanguage();
    connectPanes();
    button("start", () => this.run());
    addEventListener("keydown", (event) => this.press(event));

    const { sourceBytes, nesting } = catalogue.limits;
    find("limits", HTMLElement).textContent =
      `Limits: ${inMebibytes(sourceBytes)} of source, ${nesting} levels of nesting, ` +
      `${inMebibytes(MEMORY_BYTES)} of memory and ${inMebibytes(OUTPUT_BYTES)} of output.`;
  }

  /** Opens the link, or else the last program. Only the page's own welcome plays by itself. */
  async start(): Promise<void> {
    if (await this.openLink()) return;
    const saved = this.shelf.lastOpened;
    await this.open(saved ?? newEntry(this.current.work));
    if (saved) return;
    this.seeing.aim(matchMedia("(prefers-reduced-motion: reduce)").matches ? "continue" : "play");
  }

  private get dialect(): Dialect {
    const { dialects } = this.catalogue;
    const dialect = dialectOf(this.current.work.name, dialects) ?? dialects[0];
    if (!dialect) throw new Error("there is no dialect");
    return dialect;
  }

  private source(): Source {
    return sourceOf(this.current.work, this.catalogue.dialects);
  }

  private given(): Run {
    return { input: inputOf(this.current.work), isInputClosed: !this.current.work.asksForMore };
  }

  private named(name: string): string {
    return withDialect(name, this.dialect, this.catalogue.dialects);
  }

  private connectPrograms(): void {
    const list = new ProgramList(this.shelf, {
      onOpen: (entry) => void this.open(entry),
      onRename: (entry, name) => this.rename(entry, name),
      onDelete: (entry) => {
        this.shelf.delete(entry.id);
        if (this.current.is(entry)) void this.open(this.shelf.lastOpened ?? newEntry(this.blank()));
      },
    });
    button("show-programs", () => {
      this.current.save();
      list.show();
    });
    button("new", () => this.add(this.blank()));
    fillGallery(this.catalogue.dialects, (example) => {
      void this.add(sharedOf(example)).then(() => example.look && this.seeing.aim("play"));
    });
    button("show-gallery", () => find("gallery", HTMLDialogElement).showModal());
    filePicker("open", "file", (file) => this.openFile(file));
    button("share", () =>
      copyLink(this.current.work).then(notify, (error: unknown) => notify(messageOf(error))),
    );
    addEventListener("hashchange", () => void this.openLink());
  }

  private connectLanguage(): void {
    const { dialects } = this.catalogue;
    const choose = (id: string): void => {
      const dialect = dialects.find((other) => other.id === id);
      if (dialect) this.change(inDialect(this.current.work, dialect, dialects));
      this.offer.hidden = true;
    };
    this.dialectField.append(...dialects.map(({ name, id }) => new Option(name, id)));
    this.dialectField.addEventListener("change", () => choose(this.dialectField.value));
    button("accept-offer", () => choose("brainfuck"));
    button("decline-offer", () => (this.offer.hidden = true));
    button("show-settings", () =>
      showSettings(this.dialect, this.current.work.flags, (flags) => void this.setFlags(flags)),
    );
  }

  /** A key that a dialog, the editor's search or the prompt has a use for is not also for the run. */
  private press(event: KeyboardEvent): void {
    if (document.querySelector("dialog[open]")) return;
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) this.run();
    if (event.key === "Escape" && !event.defaultPrevented) this.running.stop();
  }

  private blank(): Work {
    return workFrom({ name: this.named("untitled"), source: "", flags: [], input: "", asksForMore: true });
  }

  private async open(entry: Entry): Promise<void> {
    this.current.open(entry);
    const { work } = entry;
    this.offer.hidden = true;
    this.writing.editor.load(work.source, work.breakpoints);
    this.input.show(work);
    this.running.clear();
    this.writing.showSource();
    this.tabs.show("see");
    this.showChange();
    this.seeing.setView(work.view, lookOf(work.source));
    await this.reload();
  }

  /** Opens something as a program of its own, and keeps it. */
  private async add(shared: Shared, keepsLink = false): Promise<void> {
    const { sourceBytes } = this.catalogue.limits;
    if (shared.source.length > sourceBytes) throw new Error(tooLarge(sourceBytes));
    if (!keepsLink) forgetLink();
    this.current.save();
    const work = workFrom({ ...shared, name: this.named(shared.name) });
    await this.open(this.shelf.findSame(work) ?? this.shelf.save(newEntry(work)));
    this.current.save();
  }

  private rename(entry: Entry, wanted: string): void {
    const { dialects } = this.catalogue;
    const name = withDialect(wanted, dialectOf(entry.work.name, dialects) ?? this.dialect, dialects);
    if (this.current.is(entry)) this.change({ name });
    else this.shelf.save({ ...entry, work: { ...entry.work, name } });
    this.current.save();
  }

  private change(changes: Partial<Work>): void {
    this.current.change(changes);
    this.isChanged = true;
    forgetLink();
    this.showChange();
    this.reloadSoon();
  }

  private showChange(): void {
    this.dialectField.value = this.dialect.id;
    find("name", HTMLElement).textContent = this.current.work.name;
    find("given-flags", HTMLElement).textContent = this.source().flags.join(" ");
    this.writing.refresh();
  }

  private reload(): Promise<void> {
    this.isChanged = false;
    return this.seeing.load(this.source(), this.given(), this.current.work.watches);
  }

  private run(): void {
    this.tabs.show("run");
    revealRightPane();
    this.running.start(this.source(), this.given());
  }

  /** Another encoding reads the file again, unless that would undo edits. */
  private async setFlags(flags: string[]): Promise<void> {
    const old = this.current.work;
    this.change({ flags });
    if (old.file === undefined || encodingIn(flags) === encodingIn(old.flags)) return;
    const bytes = bytesOfText(old.file);
    const textUnder = async (words: string[]): Promise<string> =>
      (await this.core.call((api) => api.decode(bytes, encodingIn(words)))).text;
    const [before, after] = [await textUnder(old.flags), await textUnder(flags)];
    if (this.current.work.source === before) this.writing.editor.replace(after);
    else notify("The source has been edited, so it is not read again in that encoding.");
  }

  private async openFile(file: File): Promise<void> {
    const { sourceBytes } = this.catalogue.limits;
    if (file.size > sourceBytes) throw new Error(tooLarge(sourceBytes));
    const bytes = new Uint8Array(await file.arrayBuffer());
    const { text: source, encoding } = await this.core.call((api) => api.decode(bytes, undefined));
    const saved = textOfBytes(bytes);
    await this.add({
      ...this.blank(),
      name: file.name,
      source,
      flags: encoding === null ? [] : [`--encoding=${encoding}`],
      file: saved === textOfBytes(new TextEncoder().encode(source)) ? undefined : saved,
    });
  }

  /** Returns whether the address has a link that could be opened. */
  private async openLink(): Promise<boolean> {
    if (!isLink(location.hash)) return false;
    try {
      await this.add(await fromFragment(location.hash), true);
      return true;
    } catch (error) {
      notify(messageOf(error));
      return false;
    }
  }
}

/** A reload would otherwise bring back the link's program. */
function forgetLink(): void {
  if (location.hash) history.replaceState(null, "", location.pathname + location.search);
}
