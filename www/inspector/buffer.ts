/** A buffer as a table, a page at a time. */

import type { TablePage } from "#wasm";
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

  constructor(name: string, onChange: () => void) {
    this.#name = name;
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
    const texts = rows.map(({ label, cells }) => [
      label || "value",
      ...cells.map((numbers, index) =>
        numbers.map((number) => (columns[index]?.isFloat ? exactFloat(number) : number)).join(", "),
      ),
    ]);
    this.#rows.replaceChildren(table(this.#name, ["", ...head], texts));
  }
}
