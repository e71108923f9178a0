/** Formats numbers, and builds the tables and inputs that the inspector's panels share. */

import { shortestF32 } from "#wasm";
import { h } from "../dom.js";

/** Formats a 32-bit float with the fewest digits that parse back to the same value. */
export function exactFloat(value: number): string {
  if (Object.is(value, -0)) return "-0";
  // Going by way of a number gives JavaScript's notation: `1e+21` for `1e21`.
  return String(Number.isFinite(Math.fround(value)) ? Number(shortestF32(value)) : value);
}

export function rounded(value: number): string {
  return String(Number.isInteger(value) && Math.abs(value) <= 2 ** 32 ? value : Number(value.toPrecision(4)));
}

export function memory(bytes: number): string {
  const power = Math.min(Math.floor(Math.log2(bytes || 1) / 10), 2);
  return `${Number((bytes / 1024 ** power).toFixed(1))} ${["B", "KiB", "MiB"][power]}`;
}

/** Builds a table in which the first cell of each row is that row's heading. */
export function table(label: string, head: (string | Node)[], rows: (string | Node)[][]): HTMLTableElement {
  const cell = (text: string | Node, index: number): HTMLElement =>
    index === 0 ? h("th", { scope: "row" }, text) : h("td", {}, text);
  return h(
    "table",
    { "aria-label": label },
    h("thead", {}, h("tr", {}, ...head.map((title) => (title ? h("th", { scope: "col" }, title) : h("td"))))),
    h("tbody", {}, ...rows.map((row) => h("tr", {}, ...row.map(cell)))),
  );
}

export function labelled(label: string, input: HTMLElement): HTMLLabelElement {
  input.setAttribute("aria-label", label);
  return h("label", {}, label, input);
}

/** Makes a number input for an integer from 0 to `max`. */
export function indexInput(max: number, value = 0): HTMLInputElement {
  return h("input", { type: "number", min: 0, max, value });
}

export function indexIn(input: HTMLInputElement): number {
  return Math.max(0, Math.min(Math.floor(input.valueAsNumber) || 0, Number(input.max)));
}

/** Sets a number input's maximum, and lowers its value to fit, so that the input matches what is shown. */
export function setMax(input: HTMLInputElement, max: number): void {
  if (input.max === String(max)) return;
  input.max = String(max);
  if (input.valueAsNumber > max) input.valueAsNumber = max;
}

/** Sets the options of a `<select>`. If the names are unchanged it is left alone, which keeps the user's choice. */
export function setOptions(select: HTMLSelectElement, names: string[], chosen?: string): void {
  if (JSON.stringify(names) !== JSON.stringify([...select.options].map(({ text }) => text)))
    select.replaceChildren(...names.map((name) => h("option", { selected: name === chosen }, name)));
}
