/** Gives the editor the language server's answers. */
import { type Diagnostic, setDiagnostics } from "@codemirror/lint";
import { type Extension, StateEffect, StateField, type Text } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, WidgetType, hoverTooltip } from "@codemirror/view";
import type { Decorations } from "../core/answers";
import { Abandoned, Core, type Modules } from "../core/client";
import { forPage } from "../core/wording";
import type { Source } from "../core/worker";
import { make, messageOf } from "../dom";
import { offsetOf, positionOf, spanOf } from "./places";

class Hint extends WidgetType {
  constructor(readonly label: string) {
    super();
  }

  override eq(other: Hint): boolean {
    return other.label === this.label;
  }

  toDOM(): HTMLElement {
    return make("span", "hint", this.label);
  }
}

const setDecorations = StateEffect.define<DecorationSet>();

/** The old ones move with the text until new ones come. */
const decorations = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update: (old, change) =>
    change.effects.find((effect) => effect.is(setDecorations))?.value ?? old.map(change.changes),
  provide: (field) => EditorView.decorations.from(field),
});

function decorationSet(text: Text, { colours, hints, brackets }: Decorations): DecorationSet {
  const marks = [...colours, ...brackets.map((range) => ({ range, colour: "partner" }))];
  const ranges = [];
  for (const { range, colour } of marks) {
    const { from, to } = spanOf(text, range);
    if (from < to) ranges.push(Decoration.mark({ class: `colour-${colour}` }).range(from, to));
  }
  for (const { position, label } of hints) {
    ranges.push(Decoration.widget({ widget: new Hint(label), side: 1 }).range(offsetOf(text, position)));
  }
  return Decoration.set(ranges, true);
}

export class LanguageService {
  /** Colours must not wait for the optimiser, so each has a worker. */
  readonly quick: Core;
  readonly slow: Core;
  private isDecorating = false;
  private isStale = false;

  constructor(
    modules: Modules,
    private readonly source: () => Source,
  ) {
    this.quick = new Core(modules);
    this.slow = new Core(modules);
  }

  extension(): Extension {
    const redecorate = EditorView.updateListener.of((update) => {
      if (update.docChanged || update.viewportChanged || update.selectionSet) void this.decorate(update.view);
    });
    const hover = hoverTooltip(async (view, offset) => {
      const text = view.state.doc;
      const asked = this.slow.call((api) => api.hover(this.source(), positionOf(text, offset)));
      const found = await asked.catch(() => null);
      if (!found) return null;
      const dom = make("div", "hover", found.sentence + (found.code ? ":" : "."));
      if (found.code) dom.append(make("pre", "", found.code));
      return { pos: offset, end: Math.min(offset + 1, text.length), create: () => ({ dom }) };
    });
    return [decorations, redecorate, hover];
  }

  /** Only one request is under way at a time, and the last one always follows the last change. */
  async decorate(view: EditorView): Promise<void> {
    this.isStale = true;
    if (this.isDecorating) return;
    this.isDecorating = true;
    while (this.isStale) {
      this.isStale = false;
      const text = view.state.doc;
      const ranges = view.visibleRanges.map(({ from, to }) => ({
        start: positionOf(text, from),
        end: positionOf(text, to),
      }));
      const cursor = positionOf(text, view.state.selection.main.head);
      const asked = this.quick.call((api) => api.decorations(this.source(), ranges, cursor));
      const found = await asked.catch(() => ({ colours: [], hints: [], brackets: [] }));
      if (view.state.doc === text) view.dispatch({ effects: setDecorations.of(decorationSet(text, found)) });
    }
    this.isDecorating = false;
  }

  /** Marks every place of each error and warning and returns the first of each, unless the text has changed since. */
  async check(view: EditorView): Promise<Diagnostic[] | undefined> {
    const text = view.state.doc;
    const found: Diagnostic[] = [];
    const repeated: Diagnostic[] = [];
    try {
      const answers = await this.slow.call((api) => api.diagnostics(this.source()));
      for (const { range, repeats, severity, message, help } of answers) {
        const words = { severity, message: help ? `${message}\nhelp: ${forPage(help)}` : message };
        found.push({ ...spanOf(text, range), ...words });
        repeated.push(...repeats.map((repeat) => ({ ...spanOf(text, repeat), ...words })));
      }
    } catch (error) {
      if (error instanceof Abandoned) return undefined;
      found.push({ from: 0, to: 0, severity: "error", message: messageOf(error).replace(/^error: /, "") });
    }
    if (view.state.doc !== text) return undefined;
    view.dispatch(setDiagnostics(view.state, [...found, ...repeated]));
    return found;
  }
}
