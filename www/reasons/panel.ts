/** Lies over the foot of the stage, with each reason and its fix. */

import { adoptStyles, button, h } from "../dom.js";
import type { Diagnostic } from "../types.js";
import css from "./reasons.css";
import type { ReasonsHost } from "./reasons.js";

export class ReasonsPanel {
  #host: ReasonsHost;
  #element = h("div", { class: "reasons", role: "group", "aria-label": "About the output", hidden: true });
  #list = h("ul", { tabindex: 0, "aria-label": "Reasons", "aria-live": "polite" });
  /** The text that the fixes are for. */
  #source: string | undefined;
  #shown: Diagnostic[] = [];
  #dismissed = new Set<string>();

  constructor(host: ReasonsHost) {
    this.#host = host;
    adoptStyles(host.view.root, css);
    const dismiss = (): void => {
      for (const reason of this.#shown) this.#dismissed.add(keyOf(reason));
      this.show([], undefined);
    };
    this.#element.append(this.#list, button("×", dismiss, { "aria-label": "Dismiss these reasons", title: "Dismiss" }));
    host.view.stage.element.append(this.#element);
  }

  keepOnlyFor(source: string | undefined): void {
    if (source !== this.#source) this.show([], undefined);
  }

  show(reasons: Diagnostic[], source: string | undefined): void {
    const shown = reasons.filter((reason) => !this.#dismissed.has(keyOf(reason)));
    if (JSON.stringify(shown) !== JSON.stringify(this.#shown))
      this.#list.replaceChildren(...shown.map((reason) => this.#row(reason)));
    [this.#shown, this.#source] = [shown, source];
    this.#element.hidden = shown.length === 0;
  }

  #row(reason: Diagnostic): HTMLElement {
    const { message, line, file, fix } = reason;
    const place = file
      ? h("span", {}, `Line ${line} of ${file}`)
      : button(`Line ${line}`, () => this.#host.reveal(reason));
    const apply = (): unknown => fix && this.#host.editorText() === this.#source && this.#host.apply(fix);
    return h("li", {}, h("p", {}, message), place, ...(fix ? [button(fix.label, apply, { class: "fix" })] : []));
  }
}

/** Its numbers change with the size of the window. */
function keyOf({ message }: Diagnostic): string {
  return message.replace(/[\d,]+/g, "");
}
