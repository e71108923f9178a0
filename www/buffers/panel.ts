/** The panel that shows a buffer: its values a page at a time beside a plot, or its layout beside its bytes. */

import type { Runtime, SceneInfo, TableColumn, TablePage, TableRow } from "#wasm";
import { adoptStyles, button, h } from "../dom.js";
import type { Session } from "../engine/session.js";
import panelsCss from "../inspector/panels.css";
import { indexIn, indexInput, labelled, setMax, setOptions, table } from "../inspector/text.js";
import type { Panel } from "../inspector/types.js";
import css from "./buffers.css";
import { Plot } from "./plot.js";
import { scalarText } from "./scalars.js";

const PAGE_ROWS = 32;

export interface BufferOptions {
  root: ShadowRoot;
  onChange(): void;
  /** Traces the write to a byte offset. It is given only for a buffer that the shader writes. */
  trace?: ((offset: number) => void) | undefined;
  /** Builds the table of the memory layout, which the Layout button shows in the place of the values. */
  layout?(runtime: Runtime, first: number): Promise<HTMLElement>;
  /** Whether the panel starts by showing the layout rather than the values. */
  showsLayout?: boolean;
  isOnlyPlot?: boolean;
  /** Controls to put in the toolbar, before the panel's own. */
  tools?: HTMLElement[];
}

export class BufferPanel implements Panel {
  readonly element: HTMLElement;
  #name: string;
  #options: BufferOptions;
  #part = h("select");
  #first = indexInput(0);
  #extent = h("span");
  #rows = h("div", { class: "rows", tabindex: 0, role: "group", "aria-label": "Rows" });
  #noPlot = h("p", { class: "no-plot" }, "One row makes no plot. The inspector has its values.");
  #plot = new Plot();
  #plotTools = h("span", { class: "place" }, ...this.#plot.tools);
  #showsLayout: boolean;
  #shown = "";
  /**
   * The pad's change counter and the panel's size when the plot was last drawn, to skip a redraw if both are the same.
   */
  #plotted = "";

  constructor(name: string, options: BufferOptions) {
    for (const styles of [panelsCss, css]) adoptStyles(options.root, styles);
    this.#name = name;
    this.#options = options;
    this.#showsLayout = options.showsLayout ?? false;
    const pageButton = (label: string, pages: number): HTMLElement =>
      button(label, () => {
        const row = indexIn(this.#first) + pages * (this.#showsLayout ? 1 : PAGE_ROWS);
        this.#first.valueAsNumber = Math.max(0, Math.min(row, Number(this.#first.max)));
        options.onChange();
      });
    const layout = button(
      "Layout",
      () => {
        this.#showsLayout = !this.#showsLayout;
        layout.ariaPressed = String(this.#showsLayout);
        options.onChange();
      },
      {
        "aria-pressed": String(this.#showsLayout),
        hidden: !options.layout,
        title: "Offsets, sizes and padding, beside the bytes",
      },
    );
    const paging = [labelled("From row", this.#first), pageButton("Previous", -1), pageButton("Next", 1), this.#extent];
    const own = options.isOnlyPlot ? [] : [layout, labelled("Part", this.#part), ...paging];
    const tools = h("div", { class: "tools" }, ...(options.tools ?? []), ...own, this.#plotTools);
    tools.addEventListener("input", ({ target }) => {
      if (target === this.#part) this.#first.value = "0";
      this.#plotted = "";
      options.onChange();
    });
    this.element = h(
      "div",
      { class: "buffer" },
      tools,
      h("div", { class: "contents" }, options.isOnlyPlot ? this.#noPlot : this.#rows, this.#plot.element),
    );
  }

  refresh(session: Session): Promise<void> {
    return session.run(async (runtime) => {
      const { scene } = session;
      // An edit may have removed the buffer while this call was queued.
      if (!scene || !runtime.allocationOf(this.#name)) return;
      const page = await runtime.table(
        this.#name,
        Math.max(0, this.#part.selectedIndex),
        indexIn(this.#first),
        PAGE_ROWS,
      );
      this.#showTools(page);
      this.#plotTools.hidden = this.#showsLayout;
      if (this.#showsLayout) return this.#showLayout(runtime);
      this.#showRows(page);
      await this.#showPlot(runtime, page, scene, session.revision);
    });
  }

  #showTools({ names, length, isCut, columns }: TablePage): void {
    setOptions(this.#part, names);
    if (this.#part.parentElement) this.#part.parentElement.hidden = names.length < 2;
    setMax(this.#first, length - 1);
    this.#extent.textContent = `${length} ${length === 1 ? "row" : "rows"}${isCut ? `, and only the first ${columns.length} columns` : ""}`;
  }

  async #showLayout(runtime: Runtime): Promise<void> {
    const layout = await this.#options.layout?.(runtime, indexIn(this.#first));
    [this.#plot.element.hidden, this.#plotted] = [true, ""];
    if (layout && layout.textContent !== this.#shown) this.#rows.replaceChildren(layout);
    this.#shown = layout?.textContent ?? "";
  }

  async #showPlot(runtime: Runtime, page: TablePage, scene: SceneInfo, revision: number): Promise<void> {
    const plotted = [revision, this.element.clientWidth, this.element.clientHeight].join();
    if (plotted === this.#plotted) return;
    this.#plotted = plotted;
    await this.#plot.show(runtime, this.#name, page, scene);
  }

  #showRows({ columns, rows }: TablePage): void {
    const head = columns.map(({ name, type }) => h("span", {}, name, " ", h("i", {}, type)));
    const cellsOf = ({ label, offset, cells }: TableRow): (string | Node)[] => [
      label || "value",
      ...columns.map((column, index) => this.#cell(column, offset, cells[index] ?? [])),
    ];
    // The table is replaced only when it changes, so that a focused number keeps the focus.
    const shown = JSON.stringify([columns, rows.map(({ offset }) => offset), rows.map(({ cells }) => cells.join())]);
    if (shown !== this.#shown) this.#rows.replaceChildren(table(this.#name, ["", ...head], rows.map(cellsOf)));
    this.#shown = shown;
  }

  #cell({ scalar, offsets }: TableColumn, start: number, numbers: number[]): HTMLElement {
    const { trace } = this.#options;
    const parts = numbers.flatMap((number, index) => {
      const [text, offset] = [scalarText(number, scalar), start + (offsets[index] ?? 0)];
      const shown = trace ? button(text, () => trace(offset), { class: "link", title: `Trace byte ${offset}` }) : text;
      return index > 0 ? [", ", shown] : [shown];
    });
    return h("span", {}, ...parts);
  }
}
