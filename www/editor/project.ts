/** The bar above the editor, with a project's file tabs, its defines, and any missing file or define. */

import { button, h } from "../dom.js";
import type { Place } from "../errors.js";
import type { GivenProject, Texts } from "../project/texts.js";
import type { Diagnostic } from "../types.js";
import { Defines } from "./defines.js";
import { Missing } from "./missing.js";
import { type FileKey, Tabs } from "./tabs.js";

export interface ProjectActions {
  choose(file: FileKey): void;
  reveal(place: Place): void;
  /** Called with the edited project, and the path of a new file to open. A read-only editor leaves it out. */
  change?: ((project: GivenProject, added?: string) => void) | undefined;
}

export class ProjectBar {
  readonly element: HTMLElement;
  #tabs: Tabs;
  #elsewhere = h("div", { class: "elsewhere", hidden: true });
  #reveal: (place: Place) => void;
  #defines: Defines;
  #missing: Missing;
  #project: GivenProject = {};
  #paths: string[] = [];
  #errorShown: Diagnostic | undefined;

  constructor({ choose, reveal, change }: ProjectActions) {
    this.#reveal = reveal;
    this.#tabs = new Tabs(choose);
    this.#defines = new Defines((name, value) => {
      const others = Object.entries(this.#project.defines ?? {}).filter(([other]) => other !== name);
      const defines = Object.fromEntries(value === undefined ? others : [...others, [name, value]]);
      change?.({ ...this.#project, defines });
    });
    this.#missing = new Missing({
      addFile: (path, text) => change?.(withFile(this.#project, path, text), text ? undefined : path),
      askFor: (name) => this.#defines.focus(name),
    });
    const controls = change ? [this.#defines.element, this.#missing.element] : [];
    this.element = h("div", { class: "project" }, this.#tabs.element, ...controls, this.#elsewhere);
  }

  show(texts: Texts, paths: string[]): void {
    this.#project = texts.project;
    this.#paths = paths;
    this.#tabs.list(texts.project.path ?? "", paths);
    this.#defines.show(texts);
    this.#missing.show(texts.linked);
  }

  /** Highlights the open file's tab. If the first error is in another file, also shows a button that jumps to it. */
  showFront(front: FileKey, diagnostics: Diagnostic[]): void {
    const placed = diagnostics.filter(({ length }) => length > 0);
    this.#tabs.show(
      front,
      placed.map(({ file }) => file),
    );
    const first = placed.find(({ severity }) => severity === "error");
    const error =
      first?.file !== front && (first?.file === undefined || this.#paths.includes(first.file)) ? first : undefined;
    if (error === this.#errorShown) return;
    this.#errorShown = error;
    this.#elsewhere.hidden = !error;
    if (!error) return;
    const label = `Go to the error, on line ${error.line} of ${error.file ?? (this.#project.path || "the main file")}`;
    this.#elsewhere.replaceChildren(button(label, () => this.#reveal(error)));
  }
}

export function withFile(project: GivenProject, path: string, text: string): GivenProject {
  return { ...project, files: { ...project.files, [path]: text } };
}
