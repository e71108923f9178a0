/** Shows a bar that offers to add the missing file or define that stops a project from linking. */

import { button, h } from "../dom.js";
import { asFailure } from "../errors.js";
import { readSource } from "../media/source.js";
import type { Linked } from "../project/texts.js";

export interface MissingActions {
  addFile(path: string, text: string): void;
  askFor(define: string): void;
}

export class Missing {
  readonly element = h("div", { class: "missing", role: "group", "aria-label": "Missing", hidden: true });
  #actions: MissingActions;
  #shown = "";

  constructor(actions: MissingActions) {
    this.#actions = actions;
  }

  show(linked: Linked | undefined): void {
    const { missingFile: path, missingDefine: name } = linked ?? {};
    if (JSON.stringify([path, name]) === this.#shown) return;
    this.#shown = JSON.stringify([path, name]);
    this.element.hidden = !path && !name;
    if (path) {
      const said = h("span", {}, `${path} is missing.`);
      const choose = button("Choose the file", () => this.#choose(path, said));
      this.element.replaceChildren(
        said,
        choose,
        button("Write it", () => this.#actions.addFile(path, "")),
      );
    } else if (name) {
      this.element.replaceChildren(
        h("span", {}, `${name} needs a value.`),
        button("Set it", () => this.#actions.askFor(name)),
      );
    }
  }

  #choose(path: string, said: HTMLElement): void {
    const picker = h("input", { type: "file" });
    picker.addEventListener("change", async () => {
      try {
        const [file] = picker.files ?? [];
        if (file) this.#actions.addFile(path, await readSource(file));
      } catch (error) {
        said.textContent = asFailure(error).message;
      }
    });
    picker.click();
  }
}
