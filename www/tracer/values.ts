/** Lists the latest values in the function call at the trace's cursor. A value expands into its exact components. */

import type { EventInfo, LineInfo, ValueInfo } from "#debugger";
import { button, h } from "../dom.js";
import type { Walk } from "./walk.js";
import { brief, lineText, nameOf } from "./wording.js";

const MOST_ROWS = 200;
/** The most scalars that a value may have to be shown inline, or to be drawn as the four channels of a picture. */
const FEW = 4;

export interface ValueActions {
  watch(at: LineInfo, name: string): void;
  /** Traces the invocation that wrote one scalar of the value that the event at index `read` loaded. */
  follow(read: number, scalar: number): void;
}

/** One row of the list: a traced value, or a member or an element of one. */
interface Part {
  label: string;
  /** The accessors that lead from the variable's name to this part, such as `.origin[0]`. */
  path: string;
  value: ValueInfo;
  firstScalar: number;
}

function scalarsIn(value: ValueInfo): number {
  return typeof value === "object" ? Object.values(value).reduce((sum: number, part) => sum + scalarsIn(part), 0) : 1;
}

export class Values {
  readonly element = h("ul", { class: "values", "aria-label": "Values", tabindex: 0 });
  #actions: ValueActions;
  /** The expanded rows, by variable name and path, so that they stay expanded from step to step. */
  #open = new Set<string>();

  constructor(actions: ValueActions) {
    this.#actions = actions;
  }

  show(walk: Walk | undefined, cursor: number): void {
    const rows = walk
      ?.latestValues(cursor)
      .slice(0, MOST_ROWS)
      .flatMap((index) => {
        const event = walk.events[index];
        if (!event) return [];
        const label = nameOf(event);
        if (event.value === undefined)
          return [h("li", {}, h("div", {}, h("code", {}, `${label} = ${event.site.texture}`)))];
        return [this.#row(event, index, { label, path: "", value: event.value, firstScalar: 0 })];
      });
    this.element.replaceChildren(...(rows ?? []));
  }

  #row(event: EventInfo, index: number, part: Part): HTMLElement {
    const { kind, name, at, type, isCut } = event.site;
    const sign = part.path ? "=" : (({ read: "is", store: "←" } as Record<string, string>)[kind] ?? "=");
    const text = h(
      "code",
      { title: part.path ? undefined : type },
      `${part.label} ${sign} `,
      ...brief(part.value, FEW, typeof part.value !== "object"),
    );
    const where = part.path ? [] : [h("span", {}, `${isCut ? "cut short, " : ""}${lineText(at)}`)];
    const tools = h("div", {}, ...this.#buttons(event, index, part), ...where);
    if (typeof part.value !== "object") return h("li", {}, h("div", {}, text), tools);

    const [key, list] = [name + part.path, h("ul")];
    const details = h("details", { open: this.#open.has(key) }, h("summary", {}, text), list);
    const fill = (): void => {
      this.#open[details.open ? "add" : "delete"](key);
      if (details.open && !list.firstChild)
        list.append(...partsOf(part).map((inner) => this.#row(event, index, inner)));
    };
    details.addEventListener("toggle", fill);
    if (details.open) fill();
    return h("li", {}, details, tools);
  }

  #buttons({ site, from }: EventInfo, index: number, { label, path, value, firstScalar }: Part): HTMLElement[] {
    const action = (text: string, title: string, act: () => void): HTMLElement =>
      button(text, act, { class: "link", title, "aria-label": `${text} of ${label}` });
    // Decide whether to offer the button that traces who wrote this value. It is offered for a whole texel, but only
    // for a small part of a buffer's value, because the button follows a single scalar.
    const canFollow = from && (site.touch?.isBuffer ? scalarsIn(value) <= FEW : !path);
    return [
      ...(canFollow
        ? [action("Writer", "Go on to the invocation that wrote this", () => this.#actions.follow(index, firstScalar))]
        : []),
      ...(site.isStep && scalarsIn(value) <= FEW
        ? [action("Picture", "See this over all invocations", () => this.#actions.watch(site.at, site.name + path))]
        : []),
    ];
  }
}

function partsOf({ path, value, firstScalar }: Part): Part[] {
  let next = firstScalar;
  return Object.entries(value).map(([key, inner]: [string, ValueInfo]) => {
    const label = Array.isArray(value) ? `[${key}]` : `.${key}`;
    const part = { label, path: path + label, value: inner, firstScalar: next };
    next += scalarsIn(inner);
    return part;
  });
}
