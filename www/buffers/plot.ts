/** Draws one column of a buffer's table, as a plot against the row's index or as a picture. */

import type { Runtime, TablePage } from "#wasm";
import { h } from "../dom.js";
import { indexIn, labelled, rounded, setOptions } from "../inspector/text.js";
import { scalarAt } from "./scalars.js";

/** How many bytes of a buffer are plotted at most. They are read again several times a second. */
const MOST_BYTES = 16 << 20;
const MOST_SIDE = 4096;
const COLORS = ["#e5484d", "#30a46c", "#3e8bff", "#8d8d8d"];

interface Series {
  /** The numbers of the plotted table column: one array per component (at most four), with one number per row. */
  values: Float64Array[];
  /** The least finite value. `high` is the greatest. */
  low: number;
  high: number;
}

export class Plot {
  readonly element: HTMLElement;
  readonly tools: HTMLElement[];
  #canvas = h("canvas", { role: "img", "aria-label": "Plot" });
  #caption = h("figcaption");
  #form = h("select", {}, h("option", {}, "Plot"), h("option", {}, "Picture"));
  #column = h("select");
  #width = h("input", { type: "number", min: 1, max: MOST_SIDE });
  #rows: number | undefined;

  constructor() {
    this.tools = [labelled("As", this.#form), labelled("Of", this.#column), labelled("Row length", this.#width)];
    this.element = h("figure", { class: "plot" }, h("div", {}, this.#canvas), this.#caption);
  }

  /** Reads a buffer and draws it. A table with a row for each pixel of the `resolution` is first shown as a picture. */
  async show(
    runtime: Runtime,
    name: string,
    page: TablePage,
    resolution: { width: number; height: number },
  ): Promise<void> {
    this.#showTools(page, resolution);
    if (this.element.hidden) return;
    const rows = Math.min(page.length, Math.ceil(MOST_BYTES / page.stride));
    const start = page.offset - (page.offset % 4);
    const bytes = await runtime.readBuffer(name, start, Math.ceil((page.offset + rows * page.stride) / 4) * 4);
    const series = seriesOf(new DataView(bytes, page.offset - start), rows, page, this.#column.selectedIndex);
    const isPicture = this.#form.value === "Picture";
    this.#canvas.className = isPicture ? "coarse" : "";
    const shown = isPicture
      ? paint(this.#canvas, series, Math.max(1, indexIn(this.#width)))
      : draw(this.#canvas, series);
    const range =
      series.low > series.high
        ? "No finite value"
        : series.low === series.high
          ? `Every value is ${rounded(series.low)}`
          : `From ${rounded(series.low)} to ${rounded(series.high)}`;
    this.#caption.textContent = `${range}${shown < page.length ? `, in the first ${shown} rows` : ""}`;
    this.#canvas.ariaLabel = `${name} as a ${this.#form.value.toLowerCase()}`;
  }

  #showTools({ columns, length }: TablePage, { width, height }: { width: number; height: number }): void {
    const names = columns.map(({ name }) => name);
    setOptions(this.#column, names);
    if (length !== this.#rows) {
      const hasPixels = length === width * height && height > 1;
      this.#form.value = hasPixels ? "Picture" : "Plot";
      this.#width.valueAsNumber = Math.min(hasPixels ? width : Math.ceil(Math.sqrt(length)), MOST_SIDE);
    }
    this.#rows = length;
    this.element.hidden = length === 1;
    const isShown = [true, names.length > 1, this.#form.value === "Picture"];
    for (const [index, tool] of this.tools.entries()) tool.hidden = length === 1 || !isShown[index];
  }
}

function seriesOf(bytes: DataView, rows: number, { columns, stride }: TablePage, index: number): Series {
  const { offsets = [], scalar = "f32" } = columns[index] ?? {};
  let [low, high] = [Infinity, -Infinity];
  const values = offsets.slice(0, COLORS.length).map((offset) => {
    const numbers = new Float64Array(rows);
    for (let row = 0; row < rows; row++) {
      const number = scalarAt(bytes, row * stride + offset, scalar);
      numbers[row] = number;
      if (!Number.isFinite(number)) continue;
      low = Math.min(low, number);
      high = Math.max(high, number);
    }
    return numbers;
  });
  return { values, low, high };
}

/**
 * Draws a line plot, and returns how many rows it shows. Each column of pixels spans the least and the greatest value
 * of its rows, so no peak is lost.
 */
function draw(canvas: HTMLCanvasElement, { values, low, high }: Series): number {
  const { clientWidth = 0, clientHeight = 0 } = canvas.parentElement ?? {};
  const [width = 1, height = 1] = [clientWidth, clientHeight].map((side) =>
    Math.max(1, Math.round(side * devicePixelRatio)),
  );
  const [context, rows, margin] = [
    Object.assign(canvas, { width, height }).getContext("2d"),
    values[0]?.length ?? 0,
    3 * devicePixelRatio,
  ];
  if (!context) return rows;
  const xOf = (row: number): number => margin + (row / Math.max(1, rows - 1)) * (width - 2 * margin);
  const yOf = (value: number): number =>
    margin + (high > low ? (high - value) / (high - low) : 0.5) * (height - 2 * margin);
  const step = Math.ceil(rows / width);
  Object.assign(context, { lineWidth: 1.5 * devicePixelRatio, lineJoin: "round" });
  for (const [index, numbers] of values.entries()) {
    context.strokeStyle = (values.length > 1 && COLORS[index]) || getComputedStyle(canvas).color;
    context.beginPath();
    for (let row = 0; row < rows; row += step) {
      const finite = numbers.subarray(row, row + step).filter(Number.isFinite);
      if (finite.length === 0) continue;
      for (const pick of [Math.min, Math.max]) context.lineTo(xOf(row), yOf(finite.reduce((a, b) => pick(a, b))));
    }
    context.stroke();
  }
  return rows;
}

/**
 * Draws each row of a buffer's table as one pixel, and returns how many rows it shows. The least value is black and the
 * greatest white. NaN and infinity are magenta.
 */
function paint(canvas: HTMLCanvasElement, { values, low, high }: Series, width: number): number {
  const rows = Math.min(values[0]?.length ?? 0, width * MOST_SIDE);
  const picture = new ImageData(width, Math.max(1, Math.ceil(rows / width)));
  const channels = [0, 1, 2].map((channel) => values[values.length === 1 ? 0 : channel]);
  for (let row = 0; row < rows; row++) {
    let hasColor = true;
    for (let channel = 0; channel < 3; channel++) {
      const value = channels[channel]?.[row] ?? low;
      hasColor &&= Number.isFinite(value);
      picture.data[row * 4 + channel] = ((value - low) / (high - low)) * 255;
    }
    if (!hasColor) picture.data.set([255, 0, 255], row * 4);
    picture.data[row * 4 + 3] = 255;
  }
  Object.assign(canvas, { width, height: picture.height }).getContext("2d")?.putImageData(picture, 0, 0);
  return rows;
}
