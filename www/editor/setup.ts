/** Configures CodeMirror for every file: WGSL support, key bindings, and workarounds for typing and scrolling. */

import { acceptCompletion, autocompletion, closeBrackets, closeBracketsKeymap } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching, indentOnInput } from "@codemirror/language";
import { lintKeymap } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import type { Extension, Transaction } from "@codemirror/state";
import { EditorView, highlightActiveLineGutter, highlightSpecialChars, keymap, lineNumbers } from "@codemirror/view";
import { complete } from "./completion.js";
import { wgsl } from "./language.js";

/** Copies the DOM's selection into the editor, because input can arrive before the queued `selectionchange` event. */
function catchUpWithSelection(view: EditorView): void {
  // Only Chromium has `getSelection` on a shadow root, and only Chromium needs this workaround.
  const root: DocumentOrShadowRoot & Partial<Pick<Document, "getSelection">> = view.root;
  const selection = root.getSelection?.();
  if (!selection?.anchorNode || !selection.focusNode || !view.state.selection.main.empty) return;
  const anchor = view.posAtDOM(selection.anchorNode, selection.anchorOffset);
  const head = view.posAtDOM(selection.focusNode, selection.focusOffset);
  if (anchor !== head) view.dispatch({ selection: { anchor, head } });
}

/**
 * Handles typing over a selection, for which Chromium would add inline styles that a content security policy reports.
 */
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

/** A sentinel `yMargin` for `scrollIntoView`, which means: scroll the editor, but not the page around it. */
export const ONLY_THE_EDITOR = 0.5;

/** Handles scrolls tagged `ONLY_THE_EDITOR` by moving only the editor, where CodeMirror would scroll the page too. */
const scrollOnlyTheEditor = EditorView.scrollHandler.of((view, { from }, { yMargin }) => {
  if (yMargin !== ONLY_THE_EDITOR) return false;
  const [{ top, bottom }, { scrollTop, clientHeight }] = [view.lineBlockAt(from), view.scrollDOM];
  const isInView = top >= scrollTop && bottom + 2 * view.documentPadding.top <= scrollTop + clientHeight;
  if (!isInView) view.scrollDOM.scrollTop = (top + bottom - clientHeight) / 2;
  return true;
});

// Tab accepts a completion but never indents, so that keyboard users can always leave the editor.
const keys = [
  { key: "Tab", run: acceptCompletion },
  ...closeBracketsKeymap,
  ...defaultKeymap,
  ...historyKeymap,
  ...searchKeymap,
  ...lintKeymap,
];

export const setup: Extension = [
  wgsl,
  lineNumbers(),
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
];
