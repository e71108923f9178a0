/** A buffer as a table, a page at a time. */

import type { TableColumn, TablePage, TableRow } from "#wasm";
import { button, h } from "../dom.js";
import type { Session } from "../engine/session.js";
import { exactFloat, indexIn, indexInput, labelled, setMax, table } from "./text.js";
import type { Panel } from "./types.js";

const PAGE_ROWS = 32;

export class BufferPanel implements Panel {
  readonly element: HTMLElement;
  #name: string;
  #part = h("select");
  #first = indexInput(0);
  #extent = h("span");
  #rows = h("div", { class: "rows", tabindex: 0, role: "group", "aria-label": "Rows" });

  #trace: ((offset: number) => void) | undefined;
  #shown = "";

  /** `trace` is for a buffer that the shader writes. */
  constructor(name: string, trace: ((offset: number) => void) | undefined, onChange: () => void) {
    this.#name = name;
    this.#trace = trace;
    const turn = (label: string, rows: number): HTMLElement =>
      button(label, () => {
        this.#first.valueAsNumber = Math.max(0, Math.min(indexIn(this.#first) + rows, Number(this.#first.max)));
        onChange();
      });
    const tools = h(
      "div",
      { class: "tools" },
      labelled("Part", this.#part),
      labelled("From row", this.#first),
      turn("Previous", -PAGE_ROWS),
      turn("Next", PAGE_ROWS),
      this.#extent,
    );
    tools.addEventListener("input", ({ target }) => {
      if (target === this.#part) this.#first.value = "0";
      onChange();
    });
    this.element = h("div", { class: "buffer" }, tools, this.#rows);
  }

  async refresh(session: Session): Promise<void> {
    const [part, first] = [Math.max(0, this.#part.selectedIndex), indexIn(this.#first)];
    const { names, length, isCut, columns, rows }: TablePage = await session.run((runtime) =>
      runtime.table(this.#name, part, first, PAGE_ROWS),
    );
    if (names.join() !== [...this.#part.options].map(({ text }) => text).join())
      this.#part.replaceChildren(...names.map((name) => h("option", {}, name)));
    setMax(this.#first, length - 1);
    this.#extent.textContent = `${length} ${length === 1 ? "row" : "rows"}${isCut ? `, and only the first ${columns.length} columns` : ""}`;
    const head = columns.map(({ name, type }) => h("span", {}, name, " ", h("i", {}, type)));
    const cellsOf = ({ label, offset, cells }: TableRow): (string | Node)[] => [
      label || "value",
      ...columns.map((column, index) => this.#cell(column, offset, cells[index] ?? [])),
    ];
    // A number that has the focus keeps it for as long as nothing changes.
    const shown = JSON.stringify([columns, rows.map(({ offset }) => offset), rows.map(({ cells }) => cells.join())]);
    if (shown !== this.#shown) this.#rows.replaceChildren(table(this.#name, ["", ...head], rows.map(cellsOf)));
    this.#shown = shown;
  }

  #cell({ isFloat, offsets }: TableColumn, start: number, numbers: number[]): HTMLElement {
    const parts = numbers.flatMap((number, index) => {
      const [text, offset] = [isFloat ? exactFloat(number) : String(number), start + (offsets[index] ?? 0)];
      const shown = this.#trace
        ? button(text, () => this.#trace?.(offset), { class: "link", title: `Trace byte ${offset}` })
        : text;
      return index > 0 ? [", ", shown] : [shown];
    });
    return h("span", {}, ...parts);
  }
}
