/** The editor of an `editable` pad. It is a chunk of its own, fetched when first used. */

import { acceptCompletion, autocompletion, closeBrackets, closeBracketsKeymap } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching, indentOnInput } from "@codemirror/language";
import { type Action, lintKeymap, setDiagnostics } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import { Annotation, Compartment, EditorState, type Transaction } from "@codemirror/state";
import { EditorView, highlightActiveLineGutter, highlightSpecialChars, keymap, lineNumbers } from "@codemirror/view";
import { adoptStyles } from "../dom.js";
import type { Place } from "../errors.js";
import type { Diagnostic, Fix } from "../types.js";
import { complete } from "./completion.js";
import { countsGutter } from "./counts.js";
import css from "./editor.css";
import { wgsl } from "./language.js";
import { showNotes, type TraceNotes, traceNotes } from "./notes.js";

const TYPING_PAUSE_MS = 250;

/** Marks a change that came from the pad, and so must not go back to it. */
const fromPad = Annotation.define<true>();
const counts = new Compartment();

/** `selectionchange` is queued, so input can arrive before the editor knows that there is a selection. */
function catchUpWithSelection(view: EditorView): void {
  // Only Chromium gives a shadow root this method, and only Chromium needs it.
  const root: DocumentOrShadowRoot & Partial<Pick<Document, "getSelection">> = view.root;
  const selection = root.getSelection?.();
  if (!selection?.anchorNode || !selection.focusNode || !view.state.selection.main.empty) return;
  const anchor = view.posAtDOM(selection.anchorNode, selection.anchorOffset);
  const head = view.posAtDOM(selection.focusNode, selection.focusOffset);
  if (anchor !== head) view.dispatch({ selection: { anchor, head } });
}

/** Typing over a selection, Chromium adds inline styles, which a content security policy reports. */
const replaceSelectionOurselves = EditorView.domEventHandlers({
  beforeinput({ inputType, data }, view): boolean {
    if (inputType !== "insertText" || data === null) return false;
    catchUpWithSelection(view);
    const { from, to } = view.state.selection.main;
    if (from === to) return false;
    const insert = (): Transaction =>
      view.state.update(view.state.replaceSelection(data), { userEvent: "input.type", scrollIntoView: true });
    if (!view.state.facet(EditorView.inputHandler).some((handle) => handle(view, from, to, data, insert)))
      view.dispatch(insert());
    return true;
  },
});

/** No other scroll has this margin. */
const ONLY_THE_EDITOR = 0.5;

/** CodeMirror would scroll the page too. It calls this once the heights of the lines are known. */
const scrollOnlyTheEditor = EditorView.scrollHandler.of((view, { from }, { yMargin }) => {
  if (yMargin !== ONLY_THE_EDITOR) return false;
  const [{ top, bottom }, { scrollTop, clientHeight }] = [view.lineBlockAt(from), view.scrollDOM];
  const isInView = top >= scrollTop && bottom + 2 * view.documentPadding.top <= scrollTop + clientHeight;
  if (!isInView) view.scrollDOM.scrollTop = (top + bottom - clientHeight) / 2;
  return true;
});

export interface EditorListener {
  onInput(text: string): void;
  /** The user has stopped typing for a moment. */
  onPause(): void;
  /** The user has chosen the fix of a diagnostic of this very text. */
  onFix(fix: Fix): void;
}

export class Editor {
  #view: EditorView;
  #listener: EditorListener | undefined;
  /** The user has put the cursor on a name, such as `p.x`. */
  onName: ((name: string, line: number) => void) | undefined;
  /** Set while there is typing that the listener has not been told has stopped. */
  #timer: ReturnType<typeof setTimeout> | undefined;

  /** With no listener, the text cannot be changed. */
  constructor(root: ShadowRoot, parent: HTMLElement, text: string, listener?: EditorListener) {
    adoptStyles(root, css);
    this.#listener = listener;
    // Tab is left alone, so that the keyboard can always leave the editor.
    const keys = [
      { key: "Tab", run: acceptCompletion },
      ...closeBracketsKeymap,
      ...defaultKeymap,
      ...historyKeymap,
      ...searchKeymap,
      ...lintKeymap,
    ];
    const onUpdate = EditorView.updateListener.of(({ docChanged, transactions, state }) => {
      if (transactions.some((transaction) => transaction.isUserEvent("select"))) this.#tellOfName(state);
      if (!docChanged || transactions.some((transaction) => transaction.annotation(fromPad))) return;
      clearTimeout(this.#timer);
      this.#timer = setTimeout(() => this.finishTyping(), TYPING_PAUSE_MS);
      listener?.onInput(state.doc.toString());
    });
    this.#view = new EditorView({
      root,
      parent,
      doc: text,
      extensions: [
        wgsl,
        lineNumbers(),
        counts.of([]),
        traceNotes,
        EditorState.readOnly.of(!listener),
        highlightActiveLineGutter(),
        highlightSpecialChars(),
        EditorView.lineWrapping,
        history(),
        indentOnInput(),
        bracketMatching(),
        closeBrackets(),
        autocompletion({ override: [complete], icons: false }),
        keymap.of(keys),
        EditorView.contentAttributes.of({ "aria-label": "WGSL source", tabindex: "0" }),
        replaceSelectionOurselves,
        scrollOnlyTheEditor,
        onUpdate,
      ],
    });
  }

  #tellOfName({ doc, selection }: EditorState): void {
    const { text, from, number } = doc.lineAt(selection.main.from);
    const at = selection.main.from - from;
    const before = text.slice(Math.max(0, at - 200), at).match(/[\p{XID_Continue}.]*$/u)?.[0] ?? "";
    const name = before + (text.slice(at).match(/^\p{XID_Continue}*/u)?.[0] ?? "");
    if (/^[\p{XID_Start}_].*(?<!\.)$/u.test(name)) this.onName?.(name, number);
  }

  /** Takes the typing to have stopped, if any is under way. */
  finishTyping(): void {
    if (this.#timer === undefined) return;
    this.#forgetTyping();
    this.#listener?.onPause();
  }

  #forgetTyping(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
  }

  /** The change can be undone, so the text before it is not lost. */
  showText(text: string): void {
    this.#forgetTyping();
    const { state } = this.#view;
    if (state.doc.eq(state.toText(text))) return;
    this.#view.dispatch({
      changes: { from: 0, to: state.doc.length, insert: text },
      selection: { anchor: 0 },
      scrollIntoView: this.#view.hasFocus,
      annotations: fromPad.of(true),
    });
    this.#view.scrollDOM.scrollTo(0, 0);
  }

  /** Changes the text as typing would, with the least change that does it, and takes the typing to have stopped. */
  edit(text: string): void {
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
    const { state } = this.#view;
    const placed = diagnostics.filter(({ file, length }) => file === undefined && length > 0);
    const offer = (fix: Fix): Action => ({
      name: fix.label,
      apply: (view) => view.state.doc.eq(state.doc) && this.#listener?.onFix(fix),
    });
    const marks = placed.map(({ severity, message, fix, ...place }) => ({
      severity,
      message,
      actions: fix && this.#listener ? [offer(fix)] : [],
      ...this.#rangeOf(place),
    }));
    this.#view.dispatch(setDiagnostics(state, marks));
  }

  showTrace(notes: TraceNotes | undefined): void {
    this.#view.dispatch({ effects: showNotes.of(notes) });
  }

  showCounts(byLine: Map<number, number> | undefined): void {
    this.#view.dispatch({ effects: counts.reconfigure(byLine ? countsGutter(byLine) : []) });
  }

  /** It scrolls the editor alone, and leaves the page, the cursor and the focus where they are. */
  scrollTo(line: number): void {
    const { from } = this.#rangeOf({ line, column: 1, length: 0 });
    this.#view.dispatch({ effects: EditorView.scrollIntoView(from, { yMargin: ONLY_THE_EDITOR }) });
  }

  /** Puts the cursor at a place, and takes the focus. */
  reveal(place: Place): void {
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
    this.#view.destroy();
  }
}
