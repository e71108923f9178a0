/** Builds the labels that show a trace's values at the ends of the source lines. */

import type { EventInfo } from "#debugger";
import { h } from "../dom.js";
import type { TraceNotes } from "../editor/notes.js";
import type { Walk } from "./walk.js";
import { brief, nameOf } from "./wording.js";

const MOST_ON_A_LINE = 6;
const NUMBERS_OF_A_VALUE = 4;

export function lineEnds(
  walk: Walk,
  cursor: number,
  file: string | undefined,
  moveTo: (index: number) => void,
): TraceNotes["ends"] {
  const lines = new Map<number, Map<string, number>>();
  for (const index of walk.inView(cursor)) {
    const event = walk.events[index];
    if (!event || event.site.at.file !== file || !isWorthShowing(walk, event)) continue;
    const { kind, at } = event.site;
    const onLine = lines.get(at.line) ?? new Map<string, number>();
    // Key reads by name and value, so that a value that is read twice on a line is shown once.
    lines.set(at.line, onLine.set(kind === "read" ? `${nameOf(event)} ${event.value}` : String(index), index));
  }
  const chip = (index: number): HTMLElement => {
    const element = h(
      "span",
      index > cursor ? { class: "ahead", title: "After the current step" } : {},
      ...text(walk, index),
    );
    element.addEventListener("click", () => moveTo(walk.stopFrom(index)));
    return element;
  };
  const end = (indices: number[]) => (): HTMLElement =>
    h(
      "span",
      { class: "line-end" },
      ...(indices.length > MOST_ON_A_LINE ? ["…"] : []),
      ...indices.slice(-MOST_ON_A_LINE).map(chip),
    );
  return new Map([...lines].map(([line, indices]) => [line, end([...indices.values()])]));
}

function isWorthShowing(walk: Walk, { site, value, parent }: EventInfo): boolean {
  const holder = parent === undefined ? undefined : walk.events[parent]?.site;
  // Hide the assignments in a `for` header: the iteration's own label already shows the loop variable's value.
  const isInHeader =
    (holder?.kind === "turn" || holder?.kind === "loop") &&
    site.kind === "assignment" &&
    holder.at.line === site.at.line;
  if (isInHeader && (holder.kind === "loop" || holder.name === site.name)) return false;
  return value !== undefined || site.kind === "turn" || site.kind === "return" || site.texture !== undefined;
}

function text(walk: Walk, index: number): (string | HTMLElement)[] {
  const event = walk.events[index];
  if (!event) return [];
  const { kind, name, texture } = event.site;
  const value = event.value === undefined ? [texture ?? ""] : brief(event.value, NUMBERS_OF_A_VALUE);
  switch (kind) {
    case "turn": {
      const { all, current } = walk.loopIterationsWith(index);
      return [`turn ${current + 1} of ${all.length}`, ...(name ? [`: ${name} = `, ...value] : [])];
    }
    case "condition":
      return value;
    case "return":
      return event.value === undefined ? ["returned"] : ["return ", ...value];
    case "read":
      return [`${nameOf(event)} is `, ...value];
    default:
      return [`${name} ${kind === "store" ? "←" : "="} `, ...value];
  }
}
