/** The console panel, which lists the output of `@print` and `debugPrintf` in one frame. */

import type { PrintInfo, PrintsInfo } from "#debugger";
import { button, h } from "../dom.js";
import type { Session } from "../engine/session.js";
import { labelled } from "../inspector/text.js";
import type { Panel } from "../inspector/types.js";
import { type Answer, LiveQuery } from "./live-query.js";
import type { PanelContext } from "./ui.js";
import { counted, frameText, invocationText, lineText } from "./wording.js";

const HOW = "Put // @print(a, b) on a line of a function, or call wgpu's debugPrintf.";
const PAGE_ROWS = 200;

export class ConsolePanel implements Panel {
  readonly element: HTMLElement;
  #context: PanelContext;
  #liveQuery: LiveQuery<PrintsInfo>;
  #only = h("input", { type: "text", placeholder: "all, or x, y, z", autocomplete: "off" });
  #traced: HTMLButtonElement;
  #status = h("span", { role: "status" });
  #list = h("ul", { "aria-label": "Prints", tabindex: 0 });
  #shown: Answer<PrintsInfo> | undefined;

  constructor(context: PanelContext) {
    this.#context = context;
    this.#liveQuery = new LiveQuery(context.host, context.onChange);
    this.#only.addEventListener("input", context.onChange);
    this.#traced = button("The traced one", () => {
      this.#only.value = context.traced()?.invocation.join(", ") ?? "";
      context.onChange();
    });
    const tools = h("div", { class: "tools" }, labelled("Invocation", this.#only), this.#traced, this.#status);
    this.element = h("div", { class: "console" }, tools, this.#list);
  }

  close(): void {
    this.#liveQuery.stop();
  }

  async refresh(session: Session): Promise<void> {
    const only = this.#only.value.match(/-?\d+/g)?.map(Number);
    this.#traced.hidden = !this.#context.traced();
    this.#liveQuery.follow([only, session.revision], this.#context.frame(), (checkpoint) => checkpoint.prints(only));
    const { answer, problem } = this.#liveQuery;
    const status = answer ? summary(answer) : problem || "Running…";
    this.#liveQuery.report(this.#status, status);
    if (answer === this.#shown) return;
    this.#shown = answer;
    const { list = [], mistakes = [] } = answer?.result ?? {};
    const failures = mistakes.map(({ place, reason }) =>
      h("li", { class: "failed" }, `On ${lineText(place)}: ${reason}`),
    );
    const isSilent = answer && list.length + mistakes.length === 0;
    this.#list.replaceChildren(...(isSilent ? [h("li", {}, HOW)] : [...failures, ...this.#page(list)]));
  }

  #page(prints: PrintInfo[]): HTMLElement[] {
    const rows = prints.slice(0, PAGE_ROWS).map((print) => this.#row(print));
    const rest = prints.slice(PAGE_ROWS);
    const more = h("li");
    more.append(
      button("Show more", () => {
        this.#list.focus({ preventScroll: true });
        more.replaceWith(...this.#page(rest));
      }),
    );
    return rest.length > 0 ? [...rows, more] : rows;
  }

  #row({ by, at, text }: PrintInfo): HTMLElement {
    const trace = (): void => this.#context.trace({ by, at, frame: this.#context.frame() });
    const link = button(`${invocationText(by)}, ${lineText(at)}`, trace, {
      class: "link",
      title: "Trace this invocation",
    });
    const parts = text
      .split(/(-?\b(?:NaN|nan|inf)\b)/)
      .map((part, index) => (index % 2 ? h("b", { class: "odd" }, part) : part));
    return h("li", {}, link, " ", h("code", {}, ...parts));
  }
}

function summary({ result: { list, cut }, ...about }: Answer<PrintsInfo>): string {
  const count =
    cut > 0
      ? `The first ${list.length.toLocaleString("en")} of ${counted(list.length + cut, "print")}`
      : counted(list.length, "print");
  return `${count}. ${frameText(about)}`;
}
