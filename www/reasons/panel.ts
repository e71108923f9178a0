/** The panel over the bottom of the picture that lists the reasons for a blank output, each with its fix. */

import { adoptStyles, button, h } from "../dom.js";
import { textOf } from "../project/files.js";
import { areSame, type Texts } from "../project/texts.js";
import type { Diagnostic } from "../types.js";
import css from "./reasons.css";
import type { ReasonsHost } from "./reasons.js";

export class ReasonsPanel {
  #host: ReasonsHost;
  #element = h("div", { class: "reasons", role: "group", "aria-label": "About the output", hidden: true });
  #list = h("ul", { tabindex: 0, "aria-label": "Reasons", "aria-live": "polite" });
  /** The source that the listed causes of a blank output refer to. A fix applies only while the editor still has it. */
  #texts: Texts | undefined;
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

  keepOnlyFor(texts: Texts | undefined): void {
    if (!areSame(texts, this.#texts)) this.show([], undefined);
  }

  show(reasons: Diagnostic[], texts: Texts | undefined): void {
    const shown = reasons.filter((reason) => !this.#dismissed.has(keyOf(reason)));
    if (JSON.stringify(shown) !== JSON.stringify(this.#shown))
      this.#list.replaceChildren(...shown.map((reason) => this.#row(reason)));
    [this.#shown, this.#texts] = [shown, texts];
    this.#element.hidden = shown.length === 0;
  }

  #row(reason: Diagnostic): HTMLElement {
    const { message, line, file, fix } = reason;
    const text = file ? `Line ${line} of ${file}` : `Line ${line}`;
    const canReveal = this.#texts && textOf(this.#texts, file) !== undefined;
    const place = canReveal ? button(text, () => this.#host.reveal(reason)) : h("span", {}, text);
    const apply = (): unknown => fix && areSame(this.#host.editorTexts(), this.#texts) && this.#host.apply(fix);
    return h("li", {}, h("p", {}, message), place, ...(fix ? [button(fix.label, apply, { class: "fix" })] : []));
  }
}

/**
 * Returns the key by which an explanation that the user dismissed is remembered: its message without the numbers, which
 * a resize changes.
 */
function keyOf({ message }: Diagnostic): string {
  return message.replace(/[\d,]+/g, "");
}
