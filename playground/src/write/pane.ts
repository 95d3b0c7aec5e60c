/** The left half of the page: the source, what the compiler makes of it, and the guide to its commands. */
import type { Catalogue } from "../core/answers";
import { Abandoned, type Modules } from "../core/client";
import type { Source } from "../core/worker";
import { button, debounced, download, find, make, messageOf, notify } from "../dom";
import { Tabs } from "../tabs";
import { dialectOf } from "../work/dialects";
import { Editor, type EditorListener, Listing } from "./editor";
import { LanguageService } from "./language";
import { toggleAtCursor } from "./marks";

const TYPING_PAUSE_MILLISECONDS = 200;

export class WritingPane {
  readonly editor: Editor;
  private readonly language: LanguageService;
  private readonly listings = { ir: new Listing("ir", "Optimised IR"), c: new Listing("c", "C") };
  private readonly tabs = new Tabs("forms", () => void this.showListing());
  private readonly analyseSoon = debounced(TYPING_PAUSE_MILLISECONDS, () => this.analyse());

  constructor(
    modules: Modules,
    private readonly catalogue: Catalogue,
    private readonly work: () => Source,
    listener: EditorListener,
  ) {
    this.language = new LanguageService(modules, work);
    this.editor = new Editor(this.language.extension(), catalogue.limits.sourceBytes, listener);
    // On a phone it would push the picture out of sight.
    find("guide", HTMLDetailsElement).open = matchMedia("(min-width: 861px)").matches;
    button("format", () => this.format());
    button("breakpoint", () => toggleAtCursor(this.editor.view));
    button("download-source", () => this.downloadSource());
    button("download-c", () => this.downloadC());
  }

  /** The source, the dialect or a flag has changed. */
  refresh(): void {
    void this.language.decorate(this.editor.view);
    this.analyseSoon();
  }

  showSource(): void {
    this.tabs.show("source");
  }

  private async analyse(): Promise<void> {
    if (this.language.slow.isBusy) this.language.slow.restart();
    await Promise.all([this.showGuide(), this.showProblems(), this.showListing()]);
  }

  private async showProblems(): Promise<void> {
    const problems = await this.language.check(this.editor.view);
    if (!problems) return;
    const rows = problems.map(({ from, severity, message }) => {
      const line = this.editor.view.state.doc.lineAt(from);
      const place = `${line.number}:${from - line.from + 1}`;
      const row = make("button", severity, make("b", "", `${place} ${severity}: `), message);
      row.addEventListener("click", () => {
        this.showSource();
        this.editor.select(from);
      });
      return row;
    });
    find("problems", HTMLElement).replaceChildren(...rows);
  }

  private async showGuide(): Promise<void> {
    const work = this.work();
    const guide = await this.language.quick.call((api) => api.guide(work)).catch(() => undefined);
    if (!guide) return;
    const dialect = this.catalogue.dialects.find(({ id }) => id === guide.dialect);
    const isOverruled = dialect !== dialectOf(work.name, this.catalogue.dialects);
    const title = `The commands of ${dialect?.name ?? ""}${isOverruled ? ", which the #! line asks for" : ""}`;
    find("guide-title", HTMLElement).textContent = title;
    const rows = guide.commands.map(({ character, colour, meaning }) =>
      make("li", "", make("kbd", `colour-${colour}`, character), meaning),
    );
    find("commands", HTMLElement).replaceChildren(...rows);
  }

  private async showListing(): Promise<void> {
    const form = this.tabs.shown;
    if (form !== "ir" && form !== "c") return;
    this.listings[form].show("Compiling…");
    try {
      this.listings[form].show(await this.language.slow.call((api) => api.listing(this.work(), form)));
    } catch (error) {
      if (!(error instanceof Abandoned)) this.listings[form].show(messageOf(error));
    }
  }

  private async format(): Promise<void> {
    const work = this.work();
    try {
      const formatted = await this.language.quick.call((api) => api.formatted(work));
      if (this.work().source === work.source && formatted !== work.source) this.editor.replace(formatted);
      this.showSource();
    } catch (error) {
      notify(messageOf(error));
    }
  }

  /** A source that the compiler refuses is saved too. */
  private async downloadSource(): Promise<void> {
    const work = this.work();
    const bytes = await this.language.quick.call((api) => api.bytes(work)).catch(() => work.source);
    download(work.name, [bytes as BlobPart]);
  }

  private async downloadC(): Promise<void> {
    const work = this.work();
    try {
      const code = await this.language.slow.call((api) => api.listing(work, "c"));
      download(work.name.replace(/\.[^.]*$/, ".c"), [code]);
    } catch (error) {
      notify(error instanceof Abandoned ? "The source changed before its C was ready." : messageOf(error));
    }
  }
}
