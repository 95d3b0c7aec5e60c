/** The debugger's marks in the editor: breakpoints, and the command that is next. */
import { invertedEffects } from "@codemirror/commands";
import { type EditorState, type Extension, MapMode, StateEffect, StateField } from "@codemirror/state";
import { Decoration, EditorView, GutterMarker, gutter, keymap } from "@codemirror/view";
import { make } from "../dom";

const toggle = StateEffect.define<{ from: number; to: number }>();
export const setBreakpoints = StateEffect.define<number[]>();
export const setNext = StateEffect.define<number | null>();

/** Their offsets, in order. Each stops the program before the first command from there on. */
export const breakpoints = StateField.define<number[]>({
  create: () => [],
  update(old, change) {
    let offsets = old;
    if (change.docChanged) {
      offsets = old.flatMap((offset) => change.changes.mapPos(offset, 1, MapMode.TrackAfter) ?? []);
    }
    for (const effect of change.effects) {
      if (effect.is(setBreakpoints)) offsets = effect.value;
      if (!effect.is(toggle)) continue;
      const { from, to } = effect.value;
      const others = offsets.filter((offset) => offset < from || offset > to);
      offsets = others.length < offsets.length ? others : [...offsets, from].sort((a, b) => a - b);
    }
    return offsets;
  },
});

const next = StateField.define<number | null>({
  create: () => null,
  update(old, change) {
    const effect = change.effects.find((effect) => effect.is(setNext));
    if (effect) return effect.value;
    return change.docChanged ? null : old;
  },
});

function marks(state: EditorState): ReturnType<typeof Decoration.set> {
  const places = state.field(breakpoints).map((offset) => ({ offset, name: "breakpoint" }));
  const offset = state.field(next);
  if (offset !== null) places.push({ offset, name: "next-command" });
  const inText = places.filter(({ offset }) => offset < state.doc.length);
  return Decoration.set(
    inText.map(({ offset, name }) => Decoration.mark({ class: name }).range(offset, offset + 1)),
    true,
  );
}

class Dot extends GutterMarker {
  override toDOM(): HTMLElement {
    return make("span", "dot");
  }
}

const DOT = new Dot();

export function toggleOnLine(view: EditorView, { from }: { from: number }): boolean {
  const line = view.state.doc.lineAt(from);
  const indentation = line.length - line.text.trimStart().length;
  const isSet = view.state.field(breakpoints).some((offset) => offset >= line.from && offset <= line.to);
  view.dispatch({ effects: toggle.of({ from: line.from + (isSet ? 0 : indentation), to: line.to }) });
  return true;
}

export function toggleAtCursor(view: EditorView): boolean {
  const cursor = view.state.selection.main.head;
  view.dispatch({ effects: toggle.of({ from: cursor, to: cursor }) });
  return true;
}

export const debuggerMarks: Extension = [
  breakpoints,
  next,
  invertedEffects.of(({ effects, startState }) =>
    effects.some((effect) => effect.is(setBreakpoints))
      ? [setBreakpoints.of(startState.field(breakpoints))]
      : [],
  ),
  EditorView.decorations.compute([breakpoints, next], marks),
  keymap.of([{ key: "F9", run: toggleAtCursor }]),
  gutter({
    class: "breakpoints",
    lineMarker: (view, { from, to }) =>
      view.state.field(breakpoints).some((offset) => offset >= from && offset <= to) ? DOT : null,
    lineMarkerChange: (update) => update.startState.field(breakpoints) !== update.state.field(breakpoints),
    domEventHandlers: { mousedown: toggleOnLine },
  }),
];
