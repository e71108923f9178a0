/**
 * Finds the live blocks of a Markdown file. It goes by lines and not by CommonMark's tree, in which the
 * fences inside MkDocs' indented notes and tabs would be no fences.
 */

import { ReflectingElement } from "../www/element/reflecting.js";
import { attributesIn, ENTRY_ATTRIBUTE, MARKER_LINE } from "../www/markers.js";
import { numberIn } from "./flags.js";

export const MARKDOWN: RegExp = /\.(md|mdx|markdown)$/i;

/** What quotes and lists put before a fence, the fence, and its info string. */
const OPENING = /^((?:[ \t>]|[-+*] |\d+[.)] )*)(`{3,}(?=[^`]*$)|~{3,})(.*)$/;
const MARKER_CLASS = /(^|[\s,.{])live($|[\s,}])/;
const NUMERIC_ATTRIBUTES = ["width", "height", "pixel-ratio"];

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

/** A page would pass over these attributes, or read only a part of them, and show its reader no error. */
export function mistakesIn({ attributes }: Block): string[] {
  const known = ReflectingElement.observedAttributes;
  return Object.entries(attributes).flatMap(([name, text]) => {
    if (!known.includes(name)) return `A pad has no attribute "${name}". It has ${known.join(", ")}.`;
    const isValid = !NUMERIC_ATTRIBUTES.includes(name) || (numberIn(text.replace(/px$/, "")) ?? 0) > 0;
    return isValid ? [] : `${name} takes a number above 0, and was given "${text}".`;
  });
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
