/** Holds the work, and joins the three parts of the page: writing, running and seeing. */
import type { Catalogue, Dialect } from "./core/answers";
import { Core, type Modules, loadModules } from "./core/client";
import { button, debounced, find, messageOf, notify } from "./dom";
import { MEMORY_BYTES, OUTPUT_BYTES, inMebibytes } from "./limits";
import { RunPanel } from "./run/panel";
import { SeePanel } from "./see/panel";
import { Tabs } from "./tabs";
import { type Work, fromFragment, isLink, loadSaved, save, toFragment } from "./work";
import { tooLarge } from "./write/editor";
import { EXAMPLES, type Example, WELCOME, dialectOf, fillGallery, workOf } from "./write/gallery";
import { WritingPane } from "./write/pane";
import { flagsFor, showSettings } from "./write/settings";

const SETTLING_MILLISECONDS = 300;

class Page {
  private work = workOf(WELCOME);
  private readonly writing: WritingPane;
  private readonly running: RunPanel;
  private readonly seeing: SeePanel;
  private readonly tabs = new Tabs("modes", (panel) => panel === "run" && this.seeing.aim("pause"));
  private readonly dialectField = find("dialect", HTMLSelectElement);
  private readonly inputField = find("input", HTMLTextAreaElement);
  private readonly asksField = find("asks", HTMLInputElement);
  private readonly settleSoon = debounced(SETTLING_MILLISECONDS, () => this.settle());
  /** Whether the work has changed since it was stored, and since the debugger took it. */
  private isUnsettled = false;
  private isOpening = false;
  private couldSave = true;

  constructor(
    modules: Modules,
    private readonly core: Core,
    private readonly catalogue: Catalogue,
  ) {
    this.writing = new WritingPane(modules, catalogue, () => this.work, {
      onEdit: (source) => this.change({ source }),
      onBreakpoints: () => this.seeing.updateBreakpoints(),
    });
    this.running = new RunPanel(modules);
    this.seeing = new SeePanel(modules, this.writing.editor);
    this.connectHeader();
    this.inputField.addEventListener("input", () => this.change({ input: this.inputField.value }));
    this.asksField.addEventListener("change", () => this.change({ asksForMore: this.asksField.checked }));
    button("start", () => this.run());
    addEventListener("keydown", (event) => {
      if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) this.run();
      if (event.key === "Escape") this.running.stop();
    });
    addEventListener("hashchange", () => void this.openLink());
    addEventListener("pagehide", () => this.isUnsettled && save(this.work));

    const { sourceBytes, nesting } = catalogue.limits;
    find("limits", HTMLElement).textContent =
      `Limits: ${inMebibytes(sourceBytes)} of source, ${nesting} levels of nesting, ` +
      `${inMebibytes(MEMORY_BYTES)} of memory and ${inMebibytes(OUTPUT_BYTES)} of output.`;
  }

  private connectHeader(): void {
    const { dialects } = this.catalogue;
    this.dialectField.append(...dialects.map(({ name, id }) => new Option(name, id)));
    this.dialectField.addEventListener("change", () => {
      const dialect = this.chosenDialect();
      this.change({ name: this.nameIn(dialect, this.work.name), flags: flagsFor(dialect, this.work.flags) });
    });
    fillGallery(dialects, (example) => void this.chooseExample(example));
    button("show-gallery", () => find("gallery", HTMLDialogElement).showModal());
    button("show-settings", () =>
      showSettings(this.chosenDialect(), this.work.flags, (flags) => this.change({ flags })),
    );
    button("share", () => this.share().catch((error: unknown) => notify(messageOf(error))));
    const file = find("file", HTMLInputElement);
    button("open", () => file.click());
    file.addEventListener("change", () => {
      const [chosen] = file.files ?? [];
      if (chosen) this.openFile(chosen).catch((error: unknown) => notify(messageOf(error)));
      file.value = "";
    });
  }

  /** Opens the link, or else the saved work. Only the page's own welcome plays by itself. */
  async start(): Promise<void> {
    if (await this.openLink()) return;
    const saved = loadSaved();
    const example = saved ? EXAMPLES.find(({ source }) => source === saved.source) : WELCOME;
    await this.open(saved ?? workOf(WELCOME), example);
    if (saved) return;
    this.seeing.aim(matchMedia("(prefers-reduced-motion: reduce)").matches ? "continue" : "play");
  }

  private chosenDialect(): Dialect {
    const dialect = this.catalogue.dialects[this.dialectField.selectedIndex];
    if (!dialect) throw new Error("no dialect is chosen");
    return dialect;
  }

  private nameIn(dialect: Dialect, name: string): string {
    return `${name.replace(/\.[^.]*$/, "")}.${dialect.extensions[0] ?? ""}`;
  }

  /** Shows some work. It replaces what is saved only once it is changed or kept. */
  private async open(work: Work, example?: Example): Promise<void> {
    const { dialects, limits } = this.catalogue;
    if (work.source.length > limits.sourceBytes) throw new Error(tooLarge(limits.sourceBytes));
    const dialect = dialectOf(work.name, dialects);
    if (dialect) this.dialectField.value = dialect.id;
    this.work = dialect ? work : { ...work, name: this.nameIn(this.chosenDialect(), work.name) };
    this.isUnsettled = false;
    this.isOpening = true;
    this.writing.editor.replace(work.source);
    this.isOpening = false;
    this.inputField.value = work.input;
    this.asksField.checked = work.asksForMore;
    this.running.stop();
    this.writing.showSource();
    this.tabs.show("see");
    this.showChange();
    this.seeing.setLook(example?.look);
    await this.seeing.load(this.work);
  }

  private change(changes: Partial<Work>): void {
    this.work = { ...this.work, ...changes };
    if (this.isOpening) return;
    this.isUnsettled = true;
    this.forgetLink();
    this.showChange();
    this.settleSoon();
  }

  private showChange(): void {
    find("name", HTMLElement).textContent = this.work.name;
    find("given-flags", HTMLElement).textContent = this.work.flags.join(" ");
    this.writing.refresh();
  }

  private settle(): void {
    if (!this.isUnsettled) return;
    this.isUnsettled = false;
    this.keep();
    void this.seeing.load(this.work);
  }

  private keep(): void {
    const isSaved = save(this.work);
    if (this.couldSave && !isSaved)
      notify("This browser will not keep this work. Download it before you leave.");
    this.couldSave = isSaved;
    this.forgetLink();
  }

  /** A reload would otherwise bring back the link's work. */
  private forgetLink(): void {
    if (location.hash) history.replaceState(null, "", location.pathname + location.search);
  }

  private run(): void {
    this.tabs.show("run");
    this.running.start(this.work);
  }

  private async chooseExample(example: Example): Promise<void> {
    await this.open(workOf(example), example);
    this.keep();
    if (example.look) this.seeing.aim("play");
  }

  private async openFile(file: File): Promise<void> {
    const { dialects, limits } = this.catalogue;
    if (file.size > limits.sourceBytes) throw new Error(tooLarge(limits.sourceBytes));
    const known = dialectOf(file.name, dialects);
    const name = known ? file.name : this.nameIn(this.chosenDialect(), file.name);
    const flags = flagsFor(known ?? this.chosenDialect(), this.work.flags);
    const bytes = new Uint8Array(await file.arrayBuffer());
    const source = await this.core.call((api) => api.decoded({ name, source: bytes, flags }));
    await this.open({ ...this.work, name, source, flags });
    this.keep();
  }

  /** Returns whether the address has a link that could be opened. */
  private async openLink(): Promise<boolean> {
    if (!isLink(location.hash)) return false;
    try {
      const work = await fromFragment(location.hash);
      await this.open(
        work,
        EXAMPLES.find(({ source }) => source === work.source),
      );
      return true;
    } catch (error) {
      notify(messageOf(error));
      return false;
    }
  }

  private async share(): Promise<void> {
    history.replaceState(null, "", await toFragment(this.work));
    try {
      await navigator.clipboard.writeText(location.href);
      notify("The link is copied. It holds the source, the flags and the input.");
    } catch {
      notify("The link is in the address bar. It holds the source, the flags and the input.");
    }
  }
}

try {
  const modules = await loadModules();
  const core = new Core(modules);
  await new Page(modules, core, await core.call((api) => api.catalogue())).start();
  document.body.classList.remove("loading");
} catch (error) {
  find("loading", HTMLElement).textContent = `The playground could not start: ${messageOf(error)}`;
}
