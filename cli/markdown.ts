/**
 * Finds the live blocks of a Markdown file: the fenced code blocks that are marked to run. The file is scanned line by
 * line, because a CommonMark parser would miss the fences inside MkDocs' indented notes and tabs.
 */

import { ReflectingElement } from "../www/element/reflecting.js";
import { attributesIn, ENTRY_ATTRIBUTE, MARKER_LINE } from "../www/markers.js";
import { numberIn } from "./flags.js";

export const MARKDOWN: RegExp = /\.(md|mdx|markdown)$/i;

/** Matches a line that opens a code fence. The groups are any quote or list prefix, the fence, and the info string. */
const OPENING = /^((?:[ \t>]|[-+*] |\d+[.)] )*)(`{3,}(?=[^`]*$)|~{3,})(.*)$/;
const MARKER_CLASS = /(^|[\s,.{])live($|[\s,}])/;
const NUMERIC_ATTRIBUTES = ["width", "height", "pixel-ratio"];

export interface Block {
  /** The block's code, padded so that each character has the same line and column as in the Markdown file. */
  source: string;
  /** The line of the Markdown file on which the block's code starts, counted from 1. */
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
    const isShader = [info, ...code].some((text) => /w[ge]sl/i.test(text) || ENTRY_ATTRIBUTE.test(text));
    if (marker || (MARKER_CLASS.test(info) && isShader)) {
      const attributes = attributesIn(marker?.[1] ?? "").filter(([, value]) => value !== "false");
      const source = "\n".repeat(index + 1) + code.join("\n");
      blocks.push({ source, line: index + 2, attributes: Object.fromEntries(attributes) });
    }
    index += code.length + 1;
  }
  return blocks;
}

/** Returns a warning for each unknown or malformed attribute of a block, which a page would silently tolerate. */
export function mistakesIn({ attributes }: Block): string[] {
  const known = ReflectingElement.observedAttributes;
  return Object.entries(attributes).flatMap(([name, text]) => {
    if (!known.includes(name)) return `A pad has no attribute "${name}". It has ${known.join(", ")}.`;
    const isValid = !NUMERIC_ATTRIBUTES.includes(name) || (numberIn(text.replace(/px$/, "")) ?? 0) > 0;
    return isValid ? [] : `${name} takes a number above 0, and was given "${text}".`;
  });
}

/**
 * Returns the lines of a fenced block, up to its closing fence or the end of the enclosing block quote. The quote's `>`
 * marks become spaces, so that columns are kept.
 */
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
