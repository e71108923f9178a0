/** The first line of a live code block, as both a page and the command read it. */

export const MARKER_LINE = /^\s*\/\/\s*texelpad(?![^\s:]):?(.*)/;

const ATTRIBUTE = /([\w-]+)(?:\s*=\s*(?:"([^"]*)"|'([^']*)'|(\S+)))?/g;

/** As in HTML: `editable width=320 poster="a b.png"`. */
export function attributesIn(text: string): [string, string][] {
  return [...text.matchAll(ATTRIBUTE)].map(([, name = "", ...spellings]) => [name, spellings.join("")]);
}
