/** Highlights and indents WGSL in CodeMirror. A tokeniser is enough, since the browser finds the errors. */

import { HighlightStyle, StreamLanguage, type StringStream, syntaxHighlighting } from "@codemirror/language";
import type { Extension } from "@codemirror/state";
import { tags } from "@lezer/highlight";
import { ANNOTATIONS } from "../generated/annotations.js";
import { STORAGE_FORMATS } from "../generated/formats.js";
import { FUNCTIONS, KEYWORDS, TYPES } from "../generated/vocabulary.js";

const words = new Map<string, string>([
  ...KEYWORDS.map((word) => [word, "keyword"] as const),
  ...[...TYPES, ...STORAGE_FORMATS].map((word) => [word, "typeName"] as const),
  ...FUNCTIONS.map((word) => [word, "builtin"] as const),
]);

interface State {
  commentDepth: number;
  inLineComment: boolean;
  depth: number;
}

function token(stream: StringStream, state: State): string | null {
  if (stream.sol()) state.inLineComment = false;
  if (state.inLineComment) return lineComment(stream);
  if (state.commentDepth > 0 || stream.match("/*", false)) return blockComment(stream, state);
  if (stream.eatSpace()) return null;
  if (stream.match("//")) {
    state.inLineComment = true;
    return "comment";
  }
  if (stream.match(/^(?:[@#]\w+|#\{\w+\})/)) return "meta";
  if (stream.match(/^(0x[\da-f.]+(p[+-]?\d+)?|(\d+\.?\d*|\.\d+)(e[+-]?\d+)?)[iufh]?/i)) return "number";
  if (stream.match(/^[\p{XID_Start}_]\p{XID_Continue}*/u)) return words.get(stream.current()) ?? "variableName";
  const symbol = stream.next() ?? "";
  state.depth = Math.max(0, state.depth + Number("{(".includes(symbol)) - Number("})".includes(symbol)));
  return null;
}

function lineComment(stream: StringStream): string {
  if (stream.match(/^@\w+/)) {
    if (!Object.hasOwn(ANNOTATIONS, stream.current().slice(1))) return "comment";
    stream.match(/^\([^@]*\)/);
    return "labelName";
  }
  stream.next();
  stream.eatWhile(/[^@]/);
  return "comment";
}

function blockComment(stream: StringStream, state: State): string {
  do {
    if (stream.match("/*")) state.commentDepth++;
    else if (stream.match("*/")) state.commentDepth--;
    else stream.next();
  } while (state.commentDepth > 0 && !stream.eol());
  return "comment";
}

const language = StreamLanguage.define<State>({
  name: "wgsl",
  startState: () => ({ commentDepth: 0, inLineComment: false, depth: 0 }),
  token,
  indent: (state, after, { unit }) => (state.depth - Number(/^[})]/.test(after))) * unit,
  languageData: { commentTokens: { line: "//", block: { open: "/*", close: "*/" } }, indentOnInput: /^\s*[})]$/ },
});

const colors = HighlightStyle.define([
  { tag: tags.keyword, color: "light-dark(#9326b5, #d7a0ff)" },
  { tag: tags.typeName, color: "light-dark(#0b6e75, #6fd3d9)" },
  { tag: tags.standard(tags.variableName), color: "light-dark(#1f55c4, #8ab8ff)" },
  { tag: tags.number, color: "light-dark(#a24a06, #f5b47a)" },
  { tag: tags.meta, color: "light-dark(#775c00, #dcc77a)" },
  { tag: tags.comment, color: "var(--_muted)" },
  { tag: tags.labelName, color: "light-dark(#17702f, #86dc9b)", fontWeight: "600" },
]);

export const wgsl: Extension = [language, syntaxHighlighting(colors)];
