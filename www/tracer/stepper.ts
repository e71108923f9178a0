/** The buttons, slider and loop iteration field that step through a trace. */

import { button, h } from "../dom.js";
import type { Walk } from "./walk.js";
import { isAllFinite, lineText } from "./wording.js";

type Move = (walk: Walk, cursor: number) => number | undefined;

const MOVES: [label: string, title: string, move: Move][] = [
  ["◂ Into", "Step back, into any call", (walk, cursor) => walk.step(cursor, -1, Infinity)],
  ["◂ Over", "Step back, over any call", (walk, cursor) => walk.step(cursor, -1, 0)],
  ["Over ▸", "Step on, over any call", (walk, cursor) => walk.step(cursor, 1, 0)],
  ["Into ▸", "Step on, into any call", (walk, cursor) => walk.step(cursor, 1, Infinity)],
  ["Out", "Step out of this call", (walk, cursor) => walk.step(cursor, 1, -1)],
];

export class Stepper {
  readonly element: HTMLElement;
  #walk: Walk | undefined;
  #cursor = 0;
  #buttons: [HTMLButtonElement, Move][];
  #slider = h("input", { type: "range", min: 0, "aria-label": "Step" });
  #loopIteration = h("input", { type: "number", min: 1, "aria-label": "Turn of the loop" });
  #loopIterationCount = h("span");
  #loopIterations = h("label", { class: "turns" }, "Turn", this.#loopIteration, this.#loopIterationCount);
  #toOdd: HTMLButtonElement;
  #firstOdd = -1;

  constructor(moveTo: (index: number) => void) {
    const go = (move: Move) => (): void => {
      const index = this.#walk && move(this.#walk, this.#cursor);
      if (index !== undefined) moveTo(index);
    };
    this.#buttons = MOVES.map(([label, title, move]) => [button(label, go(move), { title }), move]);
    this.#toOdd = button(
      "First NaN",
      go((walk) => walk.stopFrom(this.#firstOdd)),
      { title: "Go to the first value that is NaN or infinite" },
    );
    this.#slider.addEventListener(
      "input",
      go((walk) => walk.stops[this.#slider.valueAsNumber]),
    );
    const toLoopIteration: Move = (walk, cursor) => {
      const loopIteration = walk.loopIterations(cursor)?.all[this.#loopIteration.valueAsNumber - 1];
      return loopIteration === undefined ? undefined : walk.inLoopIteration(cursor, loopIteration);
    };
    this.#loopIteration.addEventListener("input", go(toLoopIteration));
    const buttons = this.#buttons.map(([element]) => element);
    this.element = h("div", { class: "stepper" }, ...buttons, this.#toOdd, this.#slider, this.#loopIterations);
  }

  show(walk: Walk | undefined, cursor: number): void {
    if (walk !== this.#walk) {
      this.#firstOdd = walk?.events.findIndex(({ value }) => !isAllFinite(value)) ?? -1;
      this.#loopIterations.hidden = !walk?.events.some(({ site }) => site.kind === "turn");
    }
    [this.#walk, this.#cursor] = [walk, cursor];
    this.element.hidden = !walk;
    const event = walk?.events[cursor];
    if (!walk || !event) return;
    // Use `aria-disabled`, because a button that is really disabled would lose the focus at the end of the trace.
    for (const [element, move] of this.#buttons) element.ariaDisabled = String(move(walk, cursor) === undefined);
    this.#toOdd.hidden = this.#firstOdd < 0;
    const position = walk.stops.indexOf(cursor);
    this.#slider.max = String(walk.stops.length - 1);
    this.#slider.valueAsNumber = position;
    this.#slider.ariaValueText = `${position + 1} of ${walk.stops.length}, ${lineText(event.site.at)}`;
    const loopIterations = walk.loopIterations(cursor);
    // Outside a loop the iteration field is invisible but keeps its space, so the slider does not resize in a drag.
    this.#loopIterations.classList.toggle("outside", !loopIterations);
    if (!loopIterations) return;
    this.#loopIteration.max = String(loopIterations.all.length);
    if (this.#loopIteration.valueAsNumber !== loopIterations.current + 1)
      this.#loopIteration.valueAsNumber = loopIterations.current + 1;
    this.#loopIterationCount.textContent = `of ${loopIterations.all.length}`;
  }
}
