/** The code that the tracer writes on: the pad's editor, or a view of its own where the pad has none. */

import type { LineInfo } from "#debugger";
import { h } from "../dom.js";
import type { ByFile, Editor } from "../editor/editor.js";
import type { TraceNotes } from "../editor/notes.js";
import type { InspectorHost } from "../inspector/types.js";
import { areSame, type Texts } from "../project/texts.js";

/** With the texts that its lines are those of. */
interface For<T> {
  texts: Texts;
  shown: T;
}

export class Code {
  /** It holds the view of its own. */
  readonly element = h("div", { part: "editor", class: "own-code", hidden: true });
  #host: InspectorHost;
  #own: Editor | undefined;
  #dock: HTMLElement;
  #notes: For<ByFile<TraceNotes>> | undefined;
  #counts: For<ByFile<Map<number, number>>> | undefined;
  #choosing: For<Editor["onName"]> | undefined;
  #scrolledTo: LineInfo | undefined;
  #isDestroyed = false;
  /** What each editor last got, so that nothing is drawn twice. */
  #drawn: unknown[] = [];

  /** `dock` goes under the code, wherever that is. */
  constructor(host: InspectorHost, dock: HTMLElement) {
    this.#host = host;
    this.#dock = dock;
  }

  /** Whether the editor has other text than this. */
  isAheadOf(texts: Texts): boolean {
    return this.#host.editor() !== undefined && !areSame(this.#host.texts(), texts);
  }

  showTrace(notes: For<ByFile<TraceNotes>> | undefined): void {
    this.#notes = notes;
    this.draw();
  }

  showCounts(counts: For<ByFile<Map<number, number>>> | undefined): void {
    this.#counts = counts;
    this.draw();
  }

  /** While it is set, a click on a name in the code calls it. */
  letChoose(choosing: For<Editor["onName"]> | undefined): void {
    this.#choosing = choosing;
    this.draw();
  }

  /** It brings the file of that line to the front. */
  scrollTo(at: LineInfo): void {
    this.#scrolledTo = at;
    (this.#host.editor() ?? this.#own)?.scrollTo(at);
  }

  draw(): void {
    const padsOwn = this.#host.editor();
    const texts = (this.#notes ?? this.#counts ?? this.#choosing)?.texts;
    const parent = padsOwn ? this.#host.view.editorPanel : this.element;
    if (!this.#isDestroyed && parent.lastElementChild !== this.#dock) parent.append(this.#dock);
    this.element.hidden = padsOwn !== undefined || (!texts && this.#dock.hidden);
    if (!padsOwn && !this.#own && texts) this.#fetchOwn(texts);
    if (!padsOwn && texts) this.#own?.show(texts);

    const editor = padsOwn ?? this.#own;
    const ifCurrent = <T>(given: For<T> | undefined): T | undefined =>
      given && !this.isAheadOf(given.texts) ? given.shown : undefined;
    const [notes, counts] = [ifCurrent(this.#notes), ifCurrent(this.#counts)];
    if (editor) editor.onName = this.#choosing?.shown;
    const [drawnIn, drawnNotes, drawnCounts] = this.#drawn;
    this.#drawn = [editor, notes, counts];
    if (editor !== drawnIn || notes !== drawnNotes) editor?.showTrace(notes);
    if (editor !== drawnIn || counts !== drawnCounts) editor?.showCounts(counts);
  }

  async #fetchOwn(texts: Texts): Promise<void> {
    // The dock still has the values, if the code cannot be had.
    const fetched = await import("../editor/editor.js").catch(() => undefined);
    if (!fetched || this.#own || this.#isDestroyed) return;
    this.#own = new fetched.Editor(this.#host.view.root, this.element, texts);
    this.draw();
    if (this.#scrolledTo) this.scrollTo(this.#scrolledTo);
  }

  destroy(): void {
    this.#isDestroyed = true;
    this.#notes = this.#counts = this.#choosing = undefined;
    this.draw();
    this.#dock.remove();
    this.#own?.destroy();
  }
}
