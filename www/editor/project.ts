/** What stands above the code of a project: its tabs, its defines, and what it lacks. */

import { h } from "../dom.js";
import type { GivenProject, Texts } from "../project/texts.js";
import { Defines } from "./defines.js";
import { Missing } from "./missing.js";
import { type FileKey, Tabs } from "./tabs.js";

export interface ProjectActions {
  choose(file: FileKey): void;
  /** It is left out where nothing can be changed. A file that was added comes with its path. */
  change?: ((project: GivenProject, added?: string) => void) | undefined;
}

export class ProjectBar {
  readonly element: HTMLElement;
  readonly tabs: Tabs;
  #defines: Defines;
  #missing: Missing;
  #project: GivenProject = {};

  constructor({ choose, change }: ProjectActions) {
    this.tabs = new Tabs(choose);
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
    this.element = h("div", { class: "project" }, this.tabs.element, ...controls);
  }

  show(texts: Texts, paths: string[]): void {
    this.#project = texts.project;
    this.tabs.list(texts.project.path ?? "", paths);
    this.#defines.show(texts);
    this.#missing.show(texts.linked);
  }
}

export function withFile(project: GivenProject, path: string, text: string): GivenProject {
  return { ...project, files: { ...project.files, [path]: text } };
}
