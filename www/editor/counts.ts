/** Adds an editor gutter that shows how often each line ran, as a heat map. */

import { type Extension, RangeSet, StateField, type Text } from "@codemirror/state";
import { GutterMarker, gutter } from "@codemirror/view";
import { h } from "../dom.js";

class Count extends GutterMarker {
  #count: number;
  /** The strength of the marker's colour, from 0 to 1. */
  #heat: number;

  constructor(count: number, heat: number) {
    super();
    this.#count = count;
    this.#heat = heat;
  }

  override toDOM(): Node {
    const short = this.#count.toLocaleString("en", {
      notation: this.#count < 1e4 ? "standard" : "compact",
      maximumSignificantDigits: this.#count < 1e4 ? 4 : 3,
    });
    const element = h(
      "div",
      { class: "count", title: `Ran ${this.#count.toLocaleString("en")} times. This is a count, not a time.` },
      short,
    );
    element.style.setProperty("--_heat", String(this.#heat));
    return element;
  }
}

function markers(counts: Map<number, number>, doc: Text): RangeSet<GutterMarker> {
  const most = [...counts.values()].reduce((a, b) => Math.max(a, b), 1);
  // The square root keeps the colour of a rarely run line visible beside that of a hot inner loop.
  const marker = ([line, count]: [number, number]) =>
    new Count(count, Math.sqrt(count / most)).range(doc.line(line).from);
  return RangeSet.of([...counts].filter(([line]) => line <= doc.lines).map(marker), true);
}

export function countsGutter(counts: Map<number, number>): Extension {
  const field = StateField.define<RangeSet<GutterMarker>>({
    create: ({ doc }) => markers(counts, doc),
    update: (shown, { changes }) => shown.map(changes),
  });
  return [field, gutter({ markers: (view) => view.state.field(field) })];
}
