/** The code that the tracer writes on: the pad's editor, or a view of its own where the pad has none. */

import { h } from "../dom.js";
import type { Editor } from "../editor/editor.js";
import type { TraceNotes } from "../editor/notes.js";
import type { InspectorHost } from "../inspector/types.js";

/** With the text that its lines are those of. */
interface For<T> {
  source: string;
  shown: T;
}

export class Code {
  /** It holds the view of its own. */
  readonly element = h("div", { part: "editor", class: "own-code", hidden: true });
  #host: InspectorHost;
  #own: Editor | undefined;
  #dock: HTMLElement;
  #notes: For<TraceNotes> | undefined;
  #counts: For<Map<number, number>> | undefined;
  #choosing: For<Editor["onName"]> | undefined;
  #isDestroyed = false;
  /** What each editor last got, so that nothing is drawn twice. */
  #drawn: unknown[] = [];

  /** `dock` goes under the code, wherever that is. */
  constructor(host: InspectorHost, dock: HTMLElement) {
    this.#host = host;
    this.#dock = dock;
  }

  /** Whether the editor has other text than this. */
  isAheadOf(source: string): boolean {
    return this.#host.editor() !== undefined && this.#host.pad.source !== source;
  }

  showTrace(notes: For<TraceNotes> | undefined): void {
    this.#notes = notes;
    this.draw();
  }

  showCounts(counts: For<Map<number, number>> | undefined): void {
    this.#counts = counts;
    this.draw();
  }

  /** While it is set, a click on a name in the code calls it. */
  letChoose(choosing: For<Editor["onName"]> | undefined): void {
    this.#choosing = choosing;
    this.draw();
  }

  scrollTo(line: number): void {
    (this.#host.editor() ?? this.#own)?.scrollTo(line);
  }

  draw(): void {
    const padsOwn = this.#host.editor();
    const source = (this.#notes ?? this.#counts ?? this.#choosing)?.source;
    const parent = padsOwn ? this.#host.view.editorPanel : this.element;
    if (!this.#isDestroyed && parent.lastElementChild !== this.#dock) parent.append(this.#dock);
    this.element.hidden = padsOwn !== undefined || (source === undefined && this.#dock.hidden);
    if (!padsOwn && !this.#own && source !== undefined) this.#fetchOwn();
    if (!padsOwn && source !== undefined) this.#own?.showText(source);

    const editor = padsOwn ?? this.#own;
    const ifCurrent = <T>(given: For<T> | undefined): T | undefined =>
      given && !this.isAheadOf(given.source) ? given.shown : undefined;
    const [notes, counts] = [ifCurrent(this.#notes), ifCurrent(this.#counts)];
    if (editor) editor.onName = this.#choosing?.shown;
    const [drawnIn, drawnNotes, drawnCounts] = this.#drawn;
    this.#drawn = [editor, notes, counts];
    if (editor !== drawnIn || notes !== drawnNotes) editor?.showTrace(notes);
    if (editor !== drawnIn || counts !== drawnCounts) editor?.showCounts(counts);
  }

  async #fetchOwn(): Promise<void> {
    // The dock still has the values, if the code cannot be had.
    const fetched = await import("../editor/editor.js").catch(() => undefined);
    if (!fetched || this.#own || this.#isDestroyed) return;
    this.#own = new fetched.Editor(this.#host.view.root, this.element, "");
    this.draw();
    if (this.#notes?.shown.current) this.scrollTo(this.#notes.shown.current);
  }

  destroy(): void {
    this.#isDestroyed = true;
    this.#notes = this.#counts = this.#choosing = undefined;
    this.draw();
    this.#dock.remove();
    this.#own?.destroy();
  }
}
