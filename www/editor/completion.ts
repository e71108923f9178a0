/** Offers the editor's completions: annotations, attributes, WGSL's own names and the words of the file. */

import {
  type Completion,
  type CompletionContext,
  type CompletionResult,
  completeAnyWord,
  snippetCompletion,
} from "@codemirror/autocomplete";
import { ANNOTATIONS } from "../generated/annotations.js";
import { STORAGE_FORMATS } from "../generated/formats.js";
import { ATTRIBUTES, BUILTIN_VALUES, FUNCTIONS, KEYWORDS, TYPES } from "../generated/vocabulary.js";

const options = (labels: string[], type: string): Completion[] => labels.map((label) => ({ label, type }));

const annotations = Object.entries(ANNOTATIONS).map(([label, [example, detail]]) => {
  let place = 0;
  const fields = example.replace(/[\w.]+/g, (text) => `#{${++place}:${text}}`);
  return snippetCompletion(fields ? `${label}(${fields})` : label, { label, detail });
});
const attributes = options(ATTRIBUTES, "property");
const builtins = [
  ...options(FUNCTIONS, "function"),
  ...options([...TYPES, ...STORAGE_FORMATS], "type"),
  ...options(KEYWORDS, "keyword"),
  ...options(BUILTIN_VALUES, "constant"),
];
const known = new Set(builtins.map(({ label }) => label));

/** Completes an annotation after `@` in a comment, an attribute after `@` in code, and otherwise any name. */
export async function complete(context: CompletionContext): Promise<CompletionResult | null> {
  const word = context.matchBefore(/@?\w*/);
  if (!word) return null;
  const inComment = context.matchBefore(/\/\/.*/) !== null;
  const validFor = /^\w*$/;
  if (word.text.startsWith("@"))
    return { from: word.from + 1, options: inComment ? annotations : attributes, validFor };
  const isSwizzleOrNumber = context.matchBefore(/(\.|\b\d)\w*/) !== null;
  if (inComment || (!context.explicit && (word.text.length < 2 || isSwizzleOrNumber))) return null;
  const own =
    (await completeAnyWord(context))?.options.filter(({ label }) => !known.has(label) && !/^\d/.test(label)) ?? [];
  return { from: word.from, options: [...builtins, ...own], validFor };
}
