/** The panel that shows one variable of one line as a picture over all invocations. */

import type { LineInfo, PictureInfo } from "#debugger";
import { h } from "../dom.js";
import type { Session } from "../engine/session.js";
import { TexelsView } from "../inspector/texels.js";
import { labelled } from "../inspector/text.js";
import type { Panel } from "../inspector/types.js";
import { type Answer, LiveQuery } from "./live-query.js";
import type { PanelContext } from "./ui.js";
import { WatchedTexels } from "./watched.js";
import { counted, frameText, lineText } from "./wording.js";

const PURPOSE = "Click a name in the code, or give its line here, to see its value in every invocation.";

export interface Watching extends LineInfo {
  name: string;
  z: number;
}

type Result = [Watching, PictureInfo];

export class WatchPanel implements Panel {
  readonly element: HTMLElement;
  #watching: Watching | undefined;
  #context: PanelContext;
  #liveQuery: LiveQuery<Result>;
  #name = h("input", { type: "text", spellcheck: "false", autocomplete: "off", autocapitalize: "off" });
  #line = h("input", { type: "number", min: 1, max: 999_999 });
  #z = h("input", { type: "number", min: 0, max: 999_999, value: 0 });
  #slice = labelled("z", this.#z);
  #status = h("span", { role: "status" }, PURPOSE);
  #holder = h("div");
  #summary = "";
  #shown: { answer: Answer<Result>; key: string; view: TexelsView; texels: WatchedTexels } | undefined;

  constructor(context: PanelContext) {
    this.#context = context;
    this.#liveQuery = new LiveQuery(context.host, context.onChange);
    const tools = h(
      "div",
      { class: "tools" },
      labelled("Name", this.#name),
      labelled("Line", this.#line),
      this.#slice,
      this.#status,
    );
    tools.addEventListener("change", () => {
      if (this.#name.value.trim() && this.#line.value)
        this.watch(
          { file: this.#watching?.file, line: this.#line.valueAsNumber },
          this.#name.value.trim(),
          this.#z.valueAsNumber || 0,
        );
    });
    this.element = h("div", { class: "watch" }, tools, this.#holder);
  }

  watch({ file, line }: LineInfo, name: string, z = this.#context.traced()?.invocation[2] ?? 0): void {
    this.#watching = { file, line, name, z };
    [this.#name.value, this.#line.value, this.#z.value] = [name, String(line), String(z)];
    this.#context.onChange();
  }

  forget(): void {
    this.#watching = undefined;
    this.#name.value = this.#line.value = "";
    this.close();
  }

  /** Stops the query and drops the picture of the watched value, which takes much memory. */
  close(): void {
    this.#liveQuery.stop();
    this.#take(undefined);
  }

  async refresh(session: Session): Promise<void> {
    const watching = this.#watching;
    if (watching)
      this.#liveQuery.follow([watching, session.revision], this.#context.frame(), async (checkpoint) => [
        watching,
        await checkpoint.watch(watching),
      ]);
    const { answer, problem, isBusy } = this.#liveQuery;
    const isCurrent = JSON.stringify(answer?.result[0]) === JSON.stringify(watching);
    if (answer !== this.#shown?.answer) this.#take(answer);
    const status = !watching ? PURPOSE : answer && isCurrent ? this.#summary : (!isBusy && problem) || "Running…";
    this.#liveQuery.report(this.#status, status);
    this.#slice.hidden = (answer?.result[1].depth ?? 1) === 1 && !watching?.z;
    await this.#shown?.view.show(this.#shown.texels);
  }

  /** Shows a new result. The view is reused while the same variable is watched, which keeps its zoom and range. */
  #take(answer: Answer<Result> | undefined): void {
    if (!answer) {
      this.#shown = undefined;
      this.#holder.replaceChildren();
      return;
    }
    const [{ z, ...watching }, picture] = answer.result;
    const [texels, key] = [new WatchedTexels(watching.name, picture), JSON.stringify([watching, picture.type])];
    const view =
      this.#shown?.key === key
        ? this.#shown.view
        : new TexelsView(texels.texture, {
            onChange: this.#context.onChange,
            onPick: (x, y) => this.#onPick(x, y),
            tools: {},
          });

    this.#shown = { answer, key, view, texels };
    if (this.#holder.firstChild !== view.element) {
      const [x = 0, y = 0] = this.#context.traced()?.invocation ?? [];
      this.#holder.replaceChildren(view.element);
      view.pointAt(x, y, 0);
    }
    const reached = picture.reached.reduce((sum, one) => sum + one, 0);
    this.#summary = `The last ${picture.type} on ${lineText(watching)}, in ${reached.toLocaleString("en")} of ${counted(picture.reached.length, "invocation")}. ${frameText(answer)}`;
  }

  /** Traces the invocation at (x, y), in the last dispatch that could reach the watched line. */
  #onPick(x: number, y: number): void {
    if (!this.#shown) return;
    const [watching, { entry, iteration }] = this.#shown.answer.result;
    this.#context.trace({
      by: { entry, iteration, invocation: [x, y, watching.z] },
      at: watching,
      frame: this.#context.frame(),
    });
  }
}
