/** Decorates the editor with a trace: values at the ends of lines, the current line, and code that did not run. */

import { type Range, StateEffect, StateField, type Text } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, WidgetType } from "@codemirror/view";
import type { PointInfo, StretchInfo } from "#debugger";

export interface TraceNotes {
  /** By line number, a function that makes the element for that line's end. It runs when the line scrolls into view. */
  ends: Map<number, () => HTMLElement>;
  idle: StretchInfo[];
  current: number | undefined;
}

export const showNotes = StateEffect.define<TraceNotes | undefined>();

export const traceNotes = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update(shown, { effects, changes, newDoc }): DecorationSet {
    const latest = effects.findLast((effect) => effect.is(showNotes));
    if (!latest) return shown.map(changes);
    return latest.value ? decorate(latest.value, newDoc) : Decoration.none;
  },
  provide: (field) => EditorView.decorations.from(field),
});

class LineEnd extends WidgetType {
  #make: () => HTMLElement;

  constructor(make: () => HTMLElement) {
    super();
    this.#make = make;
  }

  /**
   * Makes the widget. A click on it puts the cursor at its line's end, and not at the file's top as the browser would.
   */
  override toDOM(view: EditorView): HTMLElement {
    const element = this.#make();
    element.addEventListener("mousedown", (event) => {
      event.preventDefault();
      view.dispatch({ selection: { anchor: view.posAtDOM(element) } });
      view.focus();
    });
    return element;
  }
}

function decorate({ ends, idle, current }: TraceNotes, doc: Text): DecorationSet {
  const lineAt = (number: number): { from: number; to: number } => doc.line(Math.min(number, doc.lines));
  const offsetOf = ({ line, column }: PointInfo): number => Math.min(lineAt(line).from + column - 1, lineAt(line).to);
  const all: Range<Decoration>[] = [];
  for (const [line, make] of ends)
    all.push(Decoration.widget({ widget: new LineEnd(make), side: 1 }).range(lineAt(line).to));
  for (const stretch of idle) {
    const [from, to] = [offsetOf(stretch.from), offsetOf(stretch.to)];
    const withSemicolon = doc.sliceString(to, to + 1) === ";" ? to + 1 : to;
    if (from < to)
      all.push(Decoration.mark({ class: "idle", attributes: { title: "Did not run" } }).range(from, withSemicolon));
  }
  if (current) all.push(Decoration.line({ class: "current" }).range(lineAt(current).from));
  return Decoration.set(all, true);
}
