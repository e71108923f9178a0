/** Generates the sliders, checkboxes, menus and colour pickers for a shader's parameters. */

import type { ParamInfo } from "#wasm";
import { h } from "../dom.js";

/**
 * The most parameters that get a control, since a large array would fill the page. `setParam` still reaches the rest.
 */
const MOST_CONTROLS = 48;

interface Widget {
  element: HTMLElement;
  show(numbers: number[]): void;
}

/** A callback that sets one or more consecutive components of a parameter, starting at `index`. */
type Edit = (index: number, ...numbers: number[]) => void;

export class Controls {
  readonly element = h("div", { part: "controls", role: "group", "aria-label": "Parameters", hidden: true });
  #set: (path: string, numbers: number[]) => void;
  #shape = "";
  #widgets: Widget[][] = [];
  #values: number[][] = [];

  constructor(set: (path: string, numbers: number[]) => void) {
    this.#set = set;
  }

  /**
   * Shows the parameters' values. The controls are rebuilt only if the parameters differ, so drags and focus survive.
   */
  show(all: ParamInfo[]): void {
    const used = all.filter((param) => param.isUsed);
    const params = used.slice(0, MOST_CONTROLS);
    const shape = JSON.stringify([used.length, params.map(({ value, isSet, ...rest }) => rest)]);
    if (shape !== this.#shape) {
      this.#shape = shape;
      this.#widgets = params.map((param, index) =>
        widgets(param, (at, ...numbers) => this.#edit(param, index, at, numbers)),
      );
      const rows = params.map((param, index) => row(param, this.#widgets[index] ?? []));
      const more =
        used.length > params.length ? [h("p", {}, `${used.length - params.length} more have no control.`)] : [];
      this.element.replaceChildren(...rows, ...more);
      this.element.hidden = params.length === 0;
    }
    this.#values = params.map(({ value }) => [value].flat().map(Number));
    this.#values.forEach((numbers, index) => {
      for (const widget of this.#widgets[index] ?? []) widget.show(numbers);
    });
  }

  #edit(param: ParamInfo, index: number, at: number, numbers: number[]): void {
    const value = [...(this.#values[index] ?? [])];
    value.splice(at, numbers.length, ...numbers);
    this.#set(param.path, value);
  }
}

function row(param: ParamInfo, widgets: Widget[]): HTMLElement {
  const inputs = h(
    "div",
    { class: param.initial.length > param.rows ? "matrix" : "inputs" },
    ...widgets.map(({ element }) => element),
  );
  inputs.style.setProperty("--rows", String(param.rows));
  return h("div", { part: "control" }, h("span", { part: "label", title: param.path }, param.name), inputs);
}

function widgets(param: ParamInfo, edit: Edit): Widget[] {
  const { control, name, initial, rows } = param;
  switch (control.kind) {
    case "toggle":
      return [toggle(name, edit)];
    case "choice":
      return [choice(name, control.labels, edit)];
    case "color":
      return [color(name, edit), ...(rows === 4 ? [numeric(param, 3, `${name} alpha`, edit)] : [])];
    default:
      return initial.map((_, index) => {
        const suffix =
          initial.length > rows
            ? `[${Math.floor(index / rows)}][${index % rows}]`
            : rows > 1
              ? `.${"xyzw"[index]}`
              : "";
        return numeric(param, index, name + suffix, edit);
      });
  }
}

function toggle(label: string, edit: Edit): Widget {
  const element = h("input", { type: "checkbox", "aria-label": label });
  element.addEventListener("change", () => edit(0, Number(element.checked)));
  return { element, show: ([value]) => (element.checked = value !== 0) };
}

function choice(label: string, labels: string[], edit: Edit): Widget {
  const element = h("select", { "aria-label": label }, ...labels.map((text) => h("option", {}, text)));
  element.addEventListener("change", () => edit(0, element.selectedIndex));
  return { element, show: ([value = 0]) => (element.selectedIndex = value) };
}

function color(label: string, edit: Edit): Widget {
  const element = h("input", { type: "color", "aria-label": label });
  const hex = (channel: number): string =>
    Math.round(Math.min(Math.max(channel, 0), 1) * 255)
      .toString(16)
      .padStart(2, "0");
  element.addEventListener("input", () =>
    edit(0, ...[1, 3, 5].map((at) => Number.parseInt(element.value.slice(at, at + 2), 16) / 255)),
  );
  return { element, show: (numbers) => (element.value = `#${numbers.slice(0, 3).map(hex).join("")}`) };
}

/** Makes a slider and a number box for one component. The box accepts values out of range. A matrix gets no slider. */
function numeric(param: ParamInfo, index: number, label: string, edit: Edit): Widget {
  const isWhole = param.scalar === "i32" || param.scalar === "u32";
  const { min, max, step = isWhole ? 1 : undefined } = rangeOf(param, index);
  const fineStep = 10 ** Math.floor(Math.log10((max - min) / 100));
  const slider = h("input", { type: "range", min, max, step: step ?? "any", "aria-label": label });
  const box = h("input", {
    type: "number",
    step: isWhole ? 1 : "any",
    min: param.scalar === "u32" ? 0 : undefined,
    "aria-label": `${label} value`,
  });
  const tidy = (value: number): number =>
    Number(((Math.round((value / fineStep) * 10) * fineStep) / 10).toPrecision(7));
  slider.addEventListener("input", () => edit(index, step ? slider.valueAsNumber : tidy(slider.valueAsNumber)));
  box.addEventListener("input", () => {
    if (box.value !== "" && box.validity.valid) edit(index, box.valueAsNumber);
  });
  const show = (numbers: number[]): void => {
    const value = numbers[index] ?? 0;
    slider.value = String(value);
    // Leave the box alone if it already has this value: rewriting "1." as "1" would fight the user's typing.
    if (box.valueAsNumber !== value) box.value = String(isWhole ? value : Number(value.toPrecision(7)));
  };
  return { element: h("div", { class: "numeric" }, ...(param.initial.length > param.rows ? [] : [slider]), box), show };
}

function rangeOf(
  { control, initial }: ParamInfo,
  index: number,
): { min: number; max: number; step?: number | undefined } {
  if (control.kind === "range") return control;
  const start = initial[index] ?? 1;
  return control.kind === "color" ? { min: 0, max: 1 } : { min: Math.min(0, 2 * start), max: Math.max(10, 2 * start) };
}
