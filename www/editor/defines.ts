/** Shows a checkbox or a text field for each preprocessor define that the shader tests or was given. */

import { h } from "../dom.js";
import type { Texts } from "../project/texts.js";
import type { Define } from "../types.js";

export class Defines {
  #summary = h("summary");
  #list = h("div");
  readonly element = h("details", { class: "defines", open: true, hidden: true }, this.#summary, this.#list);
  /** The input of each define, by name. Inputs are reused between updates, so that the focus is not lost. */
  #inputs = new Map<string, HTMLInputElement>();
  #set: (name: string, value: Define | undefined) => void;

  constructor(set: (name: string, value: Define | undefined) => void) {
    this.#set = set;
  }

  show({ project, linked }: Texts): void {
    const given = new Map(linked ? Object.entries(project.defines ?? {}) : []);
    const areFlags = new Map((linked?.asked ?? []).map(({ name, isFlag }) => [name, isFlag]));
    for (const [name, value] of given) areFlags.set(name, typeof value === "boolean" && (areFlags.get(name) ?? true));

    for (const [name, input] of this.#inputs) {
      if (areFlags.get(name) === (input.type === "checkbox")) continue;
      input.parentElement?.remove();
      this.#inputs.delete(name);
    }
    for (const [name, isFlag] of areFlags) {
      const input = this.#inputs.get(name) ?? this.#add(name, isFlag);
      if (isFlag) input.checked = given.get(name) === true;
      else if (!input.matches(":focus")) input.value = String(given.get(name) ?? "");
      input.ariaInvalid = String(name === linked?.missingDefine);
    }
    const count = [...given.values()].filter((value) => value !== false).length;
    this.#summary.textContent = `Defines: ${count} of ${areFlags.size} set`;
    this.element.hidden = areFlags.size === 0;
  }

  focus(name: string): void {
    this.element.open = true;
    this.#inputs.get(name)?.focus();
  }

  #add(name: string, isFlag: boolean): HTMLInputElement {
    const input = h(
      "input",
      isFlag
        ? { type: "checkbox" }
        : { type: "text", placeholder: "not set", spellcheck: "false", autocomplete: "off" },
    );
    input.addEventListener("change", () => this.#set(name, isFlag ? input.checked || undefined : read(input.value)));
    const next = [...this.#inputs.keys()].sort().find((other) => other > name);
    const label = isFlag ? h("label", {}, input, name) : h("label", {}, name, input);
    this.#list.insertBefore(label, this.#inputs.get(next ?? "")?.parentElement ?? null);
    this.#inputs.set(name, input);
    return input;
  }
}

/** Parses a typed define into a boolean, a number or text. `1.0` stays text, since as a number it would become `1`. */
function read(typed: string): Define | undefined {
  const text = typed.trim();
  if (text === "true" || text === "false") return text === "true";
  return Number.isFinite(Number(text)) && String(Number(text)) === text ? Number(text) : text || undefined;
}
