/** What makes a code block live, as both a page and the command read it. */

export const MARKER_LINE = /^\s*\/\/\s*texelpad(?![^\s:]):?(.*)/;
/** A block with none, and with no `src`, does not become a pad. Old compute.toys shaders have `@stage(compute)`. */
export const ENTRY_ATTRIBUTE = /@compute|@stage/;

const ATTRIBUTE = /([\w-]+)(?:\s*=\s*(?:"([^"]*)"|'([^']*)'|(\S+)))?/g;

/** As in HTML: `editable width=320 poster="a b.png"`. */
export function attributesIn(text: string): [string, string][] {
  return [...text.matchAll(ATTRIBUTE)].map(([, name = "", ...spellings]) => [name, spellings.join("")]);
}
