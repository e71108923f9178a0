/**
 * Recognises the code blocks in documentation that are marked to be run, for web pages and for `texelpad check`. This
 * is not done in Rust, because a page must know before it fetches any wasm.
 */

/** Matches the `// texelpad` first line that marks a code block as live, and captures the attributes after it. */
export const MARKER_LINE = /^\s*\/\/\s*texelpad(?![^\s:]):?(.*)/;
/**
 * Matches the attribute of a compute entry point, whose old spelling is `@stage`. A documentation code block is run
 * only if it has one, or names a shader file with `src`.
 */
export const ENTRY_ATTRIBUTE = /@compute|@stage/;

const ATTRIBUTE = /([\w-]+)(?:\s*=\s*(?:"([^"]*)"|'([^']*)'|(\S+)))?/g;

/** Parses HTML-style attributes, such as `editable width=320 poster="a b.png"`, into names and values. */
export function attributesIn(text: string): [string, string][] {
  return [...text.matchAll(ATTRIBUTE)].map(([, name = "", ...spellings]) => [name, spellings.join("")]);
}
