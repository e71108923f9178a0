/** The code editor of a `<texel-pad editable>`, built on CodeMirror. This chunk is fetched when first used. */

import { type Action, setDiagnostics } from "@codemirror/lint";
import { Annotation, Compartment, EditorState, type Extension, type StateEffect } from "@codemirror/state";
import { EditorView, type ViewUpdate } from "@codemirror/view";
import type { LineInfo } from "#debugger";
import { adoptStyles } from "../dom.js";
import type { Place } from "../errors.js";
import { textOf } from "../project/files.js";
import type { GivenProject, Texts } from "../project/texts.js";
import type { Diagnostic, Fix } from "../types.js";
import { countsGutter } from "./counts.js";
import css from "./editor.css";
import { showNotes, type TraceNotes, traceNotes } from "./notes.js";
import { ProjectBar, withFile } from "./project.js";
import { ONLY_THE_EDITOR, setup } from "./setup.js";
import { markSwitchedOff, switchedOff } from "./switched-off.js";
import type { FileKey } from "./tabs.js";

const TYPING_PAUSE_MS = 250;

/** Tags a text change made by the program rather than the user, so that it is not reported back as an edit. */
const fromPad = Annotation.define<true>();
const counts = new Compartment();

/** A function that gives the decorations for one file. The editor calls it with the file that is open. */
export type ByFile<T> = (file: FileKey) => T;

export interface EditorListener {
  onInput(texts: Texts): void;
  /** Called when the user has stopped typing for a moment. */
  onPause(): void;
  /** Called when the user picks a diagnostic's quick fix, provided that the text has not changed since. */
  onFix(fix: Fix): void;
}

export class Editor {
  /** Called when the user puts the cursor on a name in the code, such as `p.x`. */
  onName: ((name: string, at: LineInfo) => void) | undefined;
  #view: EditorView;
  #bar: ProjectBar;
  #extensions: Extension;
  #listener: EditorListener | undefined;
  #texts: Texts;
  #file: FileKey;
  /** The saved editor state (with undo history) and scroll position of each file that was open earlier. */
  #behind = new Map<FileKey, [EditorState, StateEffect<unknown>]>();
  #diagnostics: Diagnostic[] = [];
  #notes: ByFile<TraceNotes> | undefined;
  #counts: ByFile<Map<number, number>> | undefined;
  /** The debounce timer for `onPause`. It is set only while there is typing that has not been reported. */
  #timer: ReturnType<typeof setTimeout> | undefined;

  /** Creates the editor inside `parent`. Without a `listener`, the editor is read-only. */
  constructor(root: ShadowRoot, parent: HTMLElement, texts: Texts, listener?: EditorListener) {
    adoptStyles(root, css);
    this.#listener = listener;
    this.#texts = texts;
    this.#bar = new ProjectBar({
      choose: (file) => this.#open(file),
      reveal: (place) => this.reveal(place),
      change: listener && ((project, added) => this.#changeProject(project, added)),
    });
    parent.append(this.#bar.element);
    const onUpdate = EditorView.updateListener.of((update) => this.#onUpdate(update));
    this.#extensions = [setup, counts.of([]), traceNotes, switchedOff, EditorState.readOnly.of(!listener), onUpdate];
    this.#view = new EditorView({ root, parent, doc: texts.source, extensions: this.#extensions });
    this.showLinked(texts.linked);
  }

  #onUpdate({ docChanged, transactions, state }: ViewUpdate): void {
    if (transactions.some((transaction) => transaction.isUserEvent("select"))) this.#tellOfName(state);
    if (!docChanged || transactions.some((transaction) => transaction.annotation(fromPad))) return;
    const [file, text] = [this.#file, state.doc.toString()];
    this.#change(file === undefined ? { source: text } : { project: withFile(this.#texts.project, file, text) });
  }

  #change(changes: Partial<Texts>): void {
    this.#texts = { ...this.#texts, ...changes };
    this.#showBar();
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.finishTyping(), TYPING_PAUSE_MS);
    this.#listener?.onInput(this.#texts);
  }

  #changeProject(project: GivenProject, added: string | undefined): void {
    this.#change({ project });
    this.finishTyping();
    if (added) this.reveal({ file: added, line: 1, column: 1, length: 0 });
  }

  #tellOfName({ doc, selection }: EditorState): void {
    const { text, from, number } = doc.lineAt(selection.main.from);
    const at = selection.main.from - from;
    const before = text.slice(Math.max(0, at - 200), at).match(/[\p{XID_Continue}.]*$/u)?.[0] ?? "";
    const name = before + (text.slice(at).match(/^\p{XID_Continue}*/u)?.[0] ?? "");
    if (/^[\p{XID_Start}_].*(?<!\.)$/u.test(name)) this.onName?.(name, { file: this.#file, line: number });
  }

  /** Reports any pending typing to the listener at once, without waiting for the debounce timer. */
  finishTyping(): void {
    if (this.#timer === undefined) return;
    this.#forgetTyping();
    this.#listener?.onPause();
  }

  #forgetTyping(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
  }

  /** Replaces the editor's texts, and drops any pending typing. The undo history is kept only if `isEdit`. */
  show(texts: Texts, isEdit = true): void {
    this.#forgetTyping();
    const isOtherMain = texts.project.path !== this.#texts.project.path;
    this.#texts = texts;
    if (isOtherMain || textOf(texts, this.#file) === undefined) this.#open(undefined);
    this.#showText();
    if (isOtherMain || !isEdit) this.#forgetHistory();
    this.showLinked(texts.linked);
  }

  /** Clears every file's undo history, so that undo cannot bring back the text of another shader. */
  #forgetHistory(): void {
    const { doc, selection } = this.#view.state;
    this.#behind.clear();
    this.#view.setState(EditorState.create({ doc, selection, extensions: this.#extensions }));
    this.#redraw();
  }

  /** Shows the linker's result (the files, defines and inactive code) without disturbing any typing. */
  showLinked(linked: Texts["linked"]): void {
    this.#texts = { ...this.#texts, linked };
    this.#view.dispatch({ effects: markSwitchedOff(this.#view.state, this.#file, linked) });
    this.#showBar();
  }

  #showText(): void {
    const [{ state }, text] = [this.#view, textOf(this.#texts, this.#file) ?? ""];
    if (state.doc.eq(state.toText(text))) return;
    this.#view.dispatch({
      changes: { from: 0, to: state.doc.length, insert: text },
      selection: { anchor: 0 },
      scrollIntoView: this.#view.hasFocus,
      annotations: fromPad.of(true),
    });
    this.#view.scrollDOM.scrollTo(0, 0);
  }

  #showBar(): void {
    const used = this.#texts.linked?.files.map(([path]) => path) ?? [];
    // The open file keeps its tab, even if the shader has stopped importing it.
    this.#bar.show(this.#texts, [...new Set(this.#file === undefined ? used : [...used, this.#file])]);
    this.#bar.showFront(this.#file, this.#diagnostics);
  }

  /** Switches the editor to a file. Returns false if the file is not the user's, such as a compute.toys include. */
  #open(file: FileKey): boolean {
    const doc = textOf(this.#texts, file);
    if (doc === undefined || file === this.#file) return doc !== undefined;
    this.#behind.set(this.#file, [this.#view.state, this.#view.scrollSnapshot()]);
    this.#file = file;
    const [state, scroll] = this.#behind.get(file) ?? [];
    this.#view.setState(state ?? EditorState.create({ doc, extensions: this.#extensions }));
    this.#view.dispatch({ effects: scroll ?? EditorView.scrollIntoView(0, { yMargin: ONLY_THE_EDITOR }) });
    this.#showText();
    this.showLinked(this.#texts.linked);
    this.#redraw();
    return true;
  }

  #redraw(): void {
    this.showDiagnostics(this.#diagnostics);
    this.showTrace(this.#notes);
    this.showCounts(this.#counts);
  }

  /** Changes the main file to `text` with the smallest undoable edit, and reports that edit at once. */
  edit(text: string): void {
    this.#open(undefined);
    const { state } = this.#view;
    const [old, next] = [state.doc.toString(), state.toText(text).toString()];
    let [from, kept] = [0, 0];
    while (from < old.length && old[from] === next[from]) from++;
    while (kept < Math.min(old.length, next.length) - from && old.at(-1 - kept) === next.at(-1 - kept)) kept++;
    this.#view.dispatch({
      changes: { from, to: old.length - kept, insert: next.slice(from, next.length - kept) },
      effects: EditorView.scrollIntoView(from, { yMargin: ONLY_THE_EDITOR }),
    });
    this.finishTyping();
  }

  showDiagnostics(diagnostics: Diagnostic[]): void {
    this.#diagnostics = diagnostics;
    const { state } = this.#view;
    const placed = diagnostics.filter(({ file, length }) => file === this.#file && length > 0);
    const offer = (fix: Fix): Action => ({
      name: fix.label,
      apply: (view) => view.state.doc.eq(state.doc) && this.#listener?.onFix(fix),
    });
    const marks = placed.map(({ severity, message, fix, ...place }) => ({
      severity,
      message,
      actions: fix && this.#listener && this.#file === undefined ? [offer(fix)] : [],
      ...this.#rangeOf(place),
    }));
    this.#view.dispatch(setDiagnostics(state, marks));
    this.#showBar();
  }

  showTrace(notes: ByFile<TraceNotes> | undefined): void {
    this.#notes = notes;
    this.#view.dispatch({ effects: showNotes.of(notes?.(this.#file)) });
  }

  showCounts(byLine: ByFile<Map<number, number>> | undefined): void {
    this.#counts = byLine;
    this.#view.dispatch({ effects: counts.reconfigure(byLine ? countsGutter(byLine(this.#file)) : []) });
  }

  /** Opens a file and scrolls the editor to a line, without moving the page, the cursor or the focus. */
  scrollTo({ file, line }: LineInfo): void {
    if (!this.#open(file)) return;
    const { from } = this.#rangeOf({ line, column: 1, length: 0 });
    this.#view.dispatch({ effects: EditorView.scrollIntoView(from, { yMargin: ONLY_THE_EDITOR }) });
  }

  /** Opens a file, puts the cursor at the given place, and focuses the editor. */
  reveal(place: Place): void {
    if (!this.#open(place.file)) return;
    const { from } = this.#rangeOf(place);
    this.#view.dispatch({
      selection: { anchor: from },
      effects: EditorView.scrollIntoView(from, { y: "center" }),
    });
    this.#view.focus();
  }

  #rangeOf({ line, column, length }: Place): { from: number; to: number } {
    const { doc } = this.#view.state;
    const { from, to } = doc.line(Math.min(line, doc.lines));
    const start = Math.min(from + column - 1, to);
    return { from: start, to: Math.min(start + length, doc.length) };
  }

  destroy(): void {
    clearTimeout(this.#timer);
    this.#bar.element.remove();
    this.#view.destroy();
  }
}
