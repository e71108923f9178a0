/** Shows the tracer's results in the source code: in the pad's editor, or in a read-only one if the pad has none. */

import type { LineInfo } from "#debugger";
import { h } from "../dom.js";
import type { ByFile, Editor } from "../editor/editor.js";
import type { TraceNotes } from "../editor/notes.js";
import type { InspectorHost } from "../inspector/types.js";
import { areSame, type Texts } from "../project/texts.js";

/** A result to show in the code, with the source texts that its line numbers refer to. */
interface WithTexts<T> {
  texts: Texts;
  shown: T;
}

export class Code {
  /** The container of the read-only editor, which is used when the pad has no editor. */
  readonly element = h("div", { part: "editor", class: "own-code", hidden: true });
  #host: InspectorHost;
  #own: Editor | undefined;
  #dock: HTMLElement;
  #notes: WithTexts<ByFile<TraceNotes>> | undefined;
  #counts: WithTexts<ByFile<Map<number, number>>> | undefined;
  #choosing: WithTexts<Editor["onName"]> | undefined;
  #scrolledTo: LineInfo | undefined;
  #isDestroyed = false;
  /** The editor, trace notes and line counts that were last drawn, so that nothing unchanged is drawn again. */
  #drawn: unknown[] = [];

  /** `dock` is the trace panel, which is kept under whichever editor shows the code. */
  constructor(host: InspectorHost, dock: HTMLElement) {
    this.#host = host;
    this.#dock = dock;
  }

  /** Returns whether the pad has an editor whose text differs from `texts`. */
  isAheadOf(texts: Texts): boolean {
    return this.#host.editor() !== undefined && !areSame(this.#host.texts(), texts);
  }

  showTrace(notes: WithTexts<ByFile<TraceNotes>> | undefined): void {
    this.#notes = notes;
    this.draw();
  }

  showCounts(counts: WithTexts<ByFile<Map<number, number>>> | undefined): void {
    this.#counts = counts;
    this.draw();
  }

  /** Sets or clears the callback for a click on a variable's name in the code. */
  letChoose(choosing: WithTexts<Editor["onName"]> | undefined): void {
    this.#choosing = choosing;
    this.draw();
  }

  /** Opens the line's file in the editor, and scrolls to the line. */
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
    const ifCurrent = <T>(given: WithTexts<T> | undefined): T | undefined =>
      given && !this.isAheadOf(given.texts) ? given.shown : undefined;
    const [notes, counts] = [ifCurrent(this.#notes), ifCurrent(this.#counts)];
    if (editor) editor.onName = this.#choosing?.shown;
    const [drawnIn, drawnNotes, drawnCounts] = this.#drawn;
    this.#drawn = [editor, notes, counts];
    if (editor !== drawnIn || notes !== drawnNotes) editor?.showTrace(notes);
    if (editor !== drawnIn || counts !== drawnCounts) editor?.showCounts(counts);
  }

  async #fetchOwn(texts: Texts): Promise<void> {
    // Ignore a failure to fetch the editor, because the trace panel still shows the values.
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
