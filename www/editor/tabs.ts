/** Shows a tab for each file of a project. A file's key is its path, or `undefined` for the main file. */

import { button, h } from "../dom.js";

export type FileKey = string | undefined;

export class Tabs {
  readonly element = h("div", { class: "tabs", role: "group", "aria-label": "Files", hidden: true });
  #buttons = new Map<FileKey, HTMLElement>();
  #choose: (file: FileKey) => void;
  #listed = "";

  constructor(choose: (file: FileKey) => void) {
    this.#choose = choose;
  }

  list(mainPath: string, others: string[]): void {
    const paths = [mainPath || "main", ...others];
    if (JSON.stringify(paths) === this.#listed) return;
    this.#listed = JSON.stringify(paths);
    const tab = (path: string, index: number): [FileKey, HTMLElement] => {
      const file = index > 0 ? path : undefined;
      return [file, button(shortest(path, paths), () => this.#choose(file), { title: path })];
    };
    this.#buttons = new Map(paths.map(tab));
    this.element.replaceChildren(...this.#buttons.values());
    this.element.hidden = others.length === 0;
  }

  /** Highlights the tab of `current`, and puts a dot on the tabs of the `marked` files, which have diagnostics. */
  show(current: FileKey, marked: FileKey[]): void {
    for (const [file, tab] of this.#buttons) {
      const isNew = file === current && tab.ariaPressed !== "true";
      tab.ariaPressed = String(file === current);
      tab.classList.toggle("marked", marked.includes(file));
      tab.ariaDescription = marked.includes(file) ? "Has diagnostics" : null;
      // Centre the tab by hand, because `scrollIntoView` would scroll the page too.
      if (isNew) this.element.scrollLeft = tab.offsetLeft + (tab.offsetWidth - this.element.clientWidth) / 2;
    }
  }
}

/** Returns the shortest trailing part of `path` that tells it apart from the other paths in `all`. */
function shortest(path: string, all: string[]): string {
  const endOf = (whole: string, parts: number): string => whole.split(/[/\\]/).slice(-parts).join("/");
  const ends = path.split(/[/\\]/).map((_, index) => endOf(path, index + 1));
  return ends.find((end, index) => all.every((other) => other === path || endOf(other, index + 1) !== end)) ?? path;
}
