/** Prints a message as a compiler does: the place, the line of source, and a caret. */

import { fileOf, type ShaderUnit } from "../unit.js";
import { annotate } from "./github.js";
import { hintFor, levelOf, type Message } from "./messages.js";
import { IS_ON_GITHUB, type Line, print, type Style, tell } from "./terminal.js";

const COLOURS = { error: "red", warning: "yellow", note: "cyan" } as const;
/** How many characters of a long source line are shown on each side of the marked span. */
const CONTEXT = 200;
/** `WIDE` matches characters that take two terminal columns, and `MARKS` the combining marks that take none. */
const WIDE = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{Emoji_Presentation}\uff01-\uff60]/gu;
const MARKS = /\p{M}/gu;

type Place = Pick<Message, "file" | "line" | "column" | "length">;

/** What a message is about. A `file` is a path in a project, and is absent for the main text. */
export interface Subject {
  nameOf(file: string | undefined): string;
  textOf(file: string | undefined): string | undefined;
  /** Whether a message's line and column mean anything. */
  hasPlaces: boolean;
}

function subjectOf(unit: ShaderUnit): Subject {
  const { shader, shown } = unit;
  return {
    nameOf: (file) => fileOf(unit, file),
    textOf: (file) => (file === undefined ? (shown ?? shader.source) : shader.files[file]),
    hasPlaces: true,
  };
}

/** Prints a shader's warnings and errors to stderr, for the commands whose stdout carries another result. */
export function tellOf(unit: ShaderUnit, messages: Message[]): void {
  for (const message of messages) {
    for (const line of linesOf(subjectOf(unit), message)) tell(...line);
    if (IS_ON_GITHUB) annotate(process.stderr, fileOf(unit, message.file), message);
  }
}

export function printMessage(unit: ShaderUnit, message: Message): void {
  printAbout(subjectOf(unit), message);
}

export function printAbout(subject: Subject, message: Message): void {
  print(...linesOf(subject, message), []);
}

function linesOf(subject: Subject, message: Message): Line[] {
  const [level, { code, other }, hint] = [levelOf(message), message, hintFor(message)];
  const [first = "", ...rest] = message.message.trim().split("\n");
  const heading = (place: Place, level: keyof typeof COLOURS, text: string): Line => [
    ["bold", `${subject.nameOf(place.file)}${subject.hasPlaces ? `:${place.line}:${place.column}` : ""}: `],
    [COLOURS[level], `${level}: `],
    text,
  ];
  const lines = [
    heading(message, level, `${first} [${code}]`),
    ...excerpt(subject, message, COLOURS[level]),
    ...[...rest, hint ?? ""].filter((text) => text.trim()).map((text): Line => [["blue", "      = "], text]),
  ];
  if (!other) return lines;
  const place = { ...other, length: 1 };
  const text = `The other access is here, in invocation (${other.invocation.join(", ")}).`;
  return [...lines, heading(place, "note", text), ...excerpt(subject, place, COLOURS.note)];
}

function excerpt(subject: Subject, { file, line, column, length }: Place, colour: Style): Line[] {
  const text = subject.textOf(file)?.split(/\r\n?|\n/)[line - 1];
  if (!text?.trim() || length === 0) return [];
  const [start, end] = [column - 1, column - 1 + Math.min(length, CONTEXT)];
  const before = (start > CONTEXT ? "…" : "") + text.slice(Math.max(0, start - CONTEXT), start);
  const after = text.slice(end, end + CONTEXT) + (text.length > end + CONTEXT ? "…" : "");
  const blank = (part: string): string => part.replace(MARKS, "").replace(WIDE, "  ").replace(/[^\t]/gu, " ");
  const gutter = `${String(line).padStart(5)} | `;
  return [
    [["blue", gutter], before + text.slice(start, end) + after],
    [
      ["blue", "| ".padStart(gutter.length)],
      blank(before),
      [colour, "^".padEnd(blank(text.slice(start, end)).length, "~")],
    ],
  ];
}
