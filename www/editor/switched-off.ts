/** Greys out the code that a preprocessor condition has excluded, which would otherwise look as if it ran. */

import { type EditorState, type Range, StateEffect, StateField } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView } from "@codemirror/view";
import type { Linked } from "../project/texts.js";
import type { FileKey } from "./tabs.js";

const MARK = Decoration.mark({ class: "switched-off", attributes: { title: "Left out by a condition" } });

const show = StateEffect.define<DecorationSet>();

export const switchedOff = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update: (shown, { effects, changes }) => effects.find((effect) => effect.is(show))?.value ?? shown.map(changes),
  provide: (field) => EditorView.decorations.from(field),
});

/**
 * Returns the effects that grey out a file's excluded code. If the text has changed since it was linked, there are
 * none, and the existing marks move with the edits.
 */
export function markSwitchedOff(state: EditorState, file: FileKey, linked: Linked | undefined): StateEffect<unknown>[] {
  const stretches = linked?.switchedOff.stretches.filter((stretch) => stretch.file === file) ?? [];
  if (stretches.length === 0) return [show.of(Decoration.none)];
  const text = file === undefined ? linked?.switchedOff.source : linked?.files.find(([path]) => path === file)?.[1];
  if (text === undefined || !state.doc.eq(state.toText(text))) return [];

  const [bytes, decoder] = [new TextEncoder().encode(text), new TextDecoder("utf-8", { ignoreBOM: true })];
  let [byte, position] = [0, 0];
  const advanceTo = (next: number): number => {
    // CodeMirror counts "\r\n" as one character.
    if (next > byte) position += decoder.decode(bytes.subarray(byte, next)).replaceAll("\r\n", "\n").length;
    byte = Math.max(byte, next);
    return Math.min(position, state.doc.length);
  };
  const ranges = stretches
    .toSorted((a, b) => a.start - b.start)
    .flatMap(({ start, end }): Range<Decoration>[] => {
      const [from, to] = [advanceTo(start), advanceTo(end)];
      return from < to ? [MARK.range(from, to)] : [];
    });
  return [show.of(Decoration.set(ranges))];
}
