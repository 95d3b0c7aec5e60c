/** The source's editor, and the two that only show text. */
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { lintKeymap } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import { EditorState, type Extension } from "@codemirror/state";
import { EditorView, highlightSpecialChars, keymap, lineNumbers } from "@codemirror/view";
import type { Position } from "../core/answers";
import { find, notify } from "../dom";
import { inMebibytes } from "../limits";
import { breakpoints, debuggerMarks, setBreakpoints, setNext, toggleOnLine } from "./marks";
import { offsetOf, positionOf, samePlace } from "./places";

export interface EditorListener {
  onEdit(source: string, breakpoints: number[]): void;
  onBreakpoints(breakpoints: number[]): void;
  /** Most of the source has just been pasted. */
  onPaste(source: string): void;
}

function basics(label: string): Extension {
  return [
    highlightSpecialChars(),
    // The page has a use for this key, wherever the focus is.
    keymap.of([{ key: "Mod-Enter", run: () => true }, ...defaultKeymap, ...searchKeymap]),
    EditorView.contentAttributes.of({ "aria-label": label, tabindex: "0" }),
  ];
}

/** Wrapping spoils code that is laid out in columns, so it is kept for a source whose lines are this long on average. */
const MIN_WRAPPED_LENGTH = 120;

/** When wrapping begins, the editor lays out whole lines, which for a longer source could take seconds. */
const MAX_WRAPPED_SOURCE = 100_000;

const wrapLongLines = EditorView.contentAttributes.compute(["doc"], ({ doc }) => {
  const hasLongLines = doc.length / Math.max(doc.lines - 1, 1) >= MIN_WRAPPED_LENGTH;
  return { class: hasLongLines && doc.length <= MAX_WRAPPED_SOURCE ? "cm-lineWrapping" : "" };
});

export function tooLarge(maxBytes: number): string {
  return `A source may have at most ${inMebibytes(maxBytes)} on this page. The bfc command takes larger ones.`;
}

export class Editor {
  readonly view: EditorView;
  private readonly extensions: Extension;

  constructor(language: Extension, maxBytes: number, listener: EditorListener) {
    const withinLimit = EditorState.changeFilter.of((change) => {
      if (change.newDoc.length > maxBytes) notify(tooLarge(maxBytes));
      return change.newDoc.length <= maxBytes;
    });
    const listen = EditorView.updateListener.of(
      ({ docChanged, state, startState, transactions, changes }) => {
        const offsets = state.field(breakpoints);
        if (docChanged) listener.onEdit(state.doc.toString(), offsets);
        else if (offsets !== startState.field(breakpoints)) listener.onBreakpoints(offsets);
        if (!transactions.some((transaction) => transaction.isUserEvent("input.paste"))) return;
        let pasted = 0;
        changes.iterChangedRanges((_from, _to, start, end) => (pasted += end - start));
        if (pasted * 2 > state.doc.length) listener.onPaste(state.doc.toString());
      },
    );
    const editing = [history(), keymap.of([...historyKeymap, ...lintKeymap]), wrapLongLines];
    const numbers = lineNumbers({ domEventHandlers: { mousedown: toggleOnLine } });
    // The listener comes before the language, which asks for the source that it has stored.
    this.extensions = [debuggerMarks, numbers, basics("Source"), editing, withinLimit, listen, language];
    this.view = new EditorView({ parent: find("source", HTMLElement), extensions: this.extensions });
  }

  /** Shows another program. Undoing stops there. */
  load(source: string, offsets: number[]): void {
    const extensions = [this.extensions, breakpoints.init(() => offsets)];
    this.view.setState(EditorState.create({ doc: source, extensions }));
  }

  /** Lays the same program out anew. This can be undone like any other change. */
  replace(source: string): void {
    const old = this.view.state.doc.toString();
    const moved = this.view.state.field(breakpoints).map((offset) => samePlace(offset, old, source));
    const changes = { from: 0, to: old.length, insert: source };
    this.view.dispatch({ changes, effects: setBreakpoints.of(moved), selection: { anchor: 0 } });
  }

  select(offset: number): void {
    this.view.dispatch({
      selection: { anchor: Math.min(offset, this.view.state.doc.length) },
      scrollIntoView: true,
    });
    this.view.focus();
  }

  breakpoints(): Position[] {
    return this.view.state.field(breakpoints).map((offset) => positionOf(this.view.state.doc, offset));
  }

  markNext(position: Position | null, shouldScroll: boolean): void {
    const offset = position && offsetOf(this.view.state.doc, position);
    this.view.dispatch({ effects: setNext.of(offset) });
    if (offset === null || !shouldScroll) return;
    // The editor's own way would scroll the page as well, which takes the buttons away on a phone.
    const { scrollDOM } = this.view;
    const place = this.view.coordsAtPos(offset);
    const top = place ? place.top - this.view.documentTop : this.view.lineBlockAt(offset).top;
    const isInView = top >= scrollDOM.scrollTop && top < scrollDOM.scrollTop + scrollDOM.clientHeight * 0.9;
    if (!isInView) scrollDOM.scrollTop = top - scrollDOM.clientHeight / 3;
    const left = (place?.left ?? 0) - this.view.contentDOM.getBoundingClientRect().left;
    scrollDOM.scrollLeft = left > scrollDOM.clientWidth * 0.85 ? left - scrollDOM.clientWidth / 2 : 0;
  }
}

export class Listing {
  private readonly view: EditorView;

  constructor(id: string, label: string) {
    const extensions = [lineNumbers(), basics(label), EditorState.readOnly.of(true)];
    this.view = new EditorView({ parent: find(id, HTMLElement), extensions });
  }

  show(text: string): void {
    this.view.dispatch({ changes: { from: 0, to: this.view.state.doc.length, insert: text } });
  }
}
