/**
 * Finds the live blocks of a Markdown file. It goes by lines and not by CommonMark's tree, in which the
 * fences inside MkDocs' indented notes and tabs would be no fences.
 */

import { attributesIn, MARKER_LINE } from "../www/markers.js";

export const MARKDOWN: RegExp = /\.(md|mdx|markdown)$/i;

/** What quotes and lists put before a fence, the fence, and its info string. */
const OPENING = /^((?:[ \t>]|[-+*] |\d+[.)] )*)(`{3,}(?=[^`]*$)|~{3,})(.*)$/;
const MARKER_CLASS = /(^|[\s,.{])live($|[\s,}])/;

export interface Block {
  /** Each character has the line and the column that it has in the Markdown. */
  source: string;
  /** Of its first line of code. */
  line: number;
  attributes: Record<string, string>;
}

export function liveBlocks(markdown: string): Block[] {
  const [lines, blocks] = [markdown.split(/\r\n?|\n/), [] as Block[]];
  let isInComment = false;
  for (let index = 0; index < lines.length; index++) {
    const line = lines[index] ?? "";
    isInComment ||= /^\s*<!--/.test(line);
    const [, prefix = "", fence, info = ""] = (isInComment ? undefined : OPENING.exec(line)) ?? [];
    isInComment &&= !line.includes("-->");
    if (!fence) continue;

    const code = codeAfter(lines, index, prefix, fence);
    const marker = MARKER_LINE.exec(code.join("\n"));
    if (marker || (MARKER_CLASS.test(info) && /w[ge]sl|@compute|@stage/i.test([info, ...code].join()))) {
      const attributes = attributesIn(marker?.[1] ?? "").filter(([, value]) => value !== "false");
      const source = "\n".repeat(index + 1) + code.join("\n");
      blocks.push({ source, line: index + 2, attributes: Object.fromEntries(attributes) });
    }
    index += code.length + 1;
  }
  return blocks;
}

/** Up to the closing fence, or to the end of the quote that it is in. The marks of quotes become spaces. */
function codeAfter(lines: string[], opening: number, prefix: string, fence: string): string[] {
  const quotes = new RegExp(`^([ \\t]*>){${prefix.split(">").length - 1}}`);
  const closing = new RegExp(`^[ \\t]{0,${prefix.length + 3}}${fence}+[ \\t]*$`);
  const code: string[] = [];
  for (let index = opening + 1; quotes.test(lines[index] ?? "") && index < lines.length; index++) {
    const line = (lines[index] ?? "").replace(quotes, (marks) => marks.replaceAll(">", " "));
    if (closing.test(line)) break;
    code.push(line);
  }
  return code;
}
