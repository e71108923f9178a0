/** Tells which code blocks are live, for a page and for the command. A page must know before it fetches any wasm. */

/** Matches the `// texelpad` first line that marks a code block as live, and captures the attributes after it. */
export const MARKER_LINE = /^\s*\/\/\s*texelpad(?![^\s:]):?(.*)/;
/** Matches a compute entry point, which a live block needs unless it has `src`. `@stage` is the old spelling. */
export const ENTRY_ATTRIBUTE = /@compute|@stage/;

const ATTRIBUTE = /([\w-]+)(?:\s*=\s*(?:"([^"]*)"|'([^']*)'|(\S+)))?/g;

/** Parses HTML-style attributes, such as `editable width=320 poster="a b.png"`, into names and values. */
export function attributesIn(text: string): [string, string][] {
  return [...text.matchAll(ATTRIBUTE)].map(([, name = "", ...spellings]) => [name, spellings.join("")]);
}
