/** Writes lines to the terminal, escaped so that a user's file or file name cannot inject terminal or CI commands. */

const STYLES = { bold: 1, red: 31, green: 32, yellow: 33, blue: 34, cyan: 36 };
const LOG_MS = 5000;
const ERASE_LINE = "\r\x1b[K";

export type Style = keyof typeof STYLES;
/** A line of output as a list of parts, each either plain text or a style with its text. */
export type Line = (string | [Style, string])[];

export const IS_ON_GITHUB: boolean = process.env.GITHUB_ACTIONS === "true";

let isProgressShown = false;

export function print(...lines: Line[]): void {
  for (const line of lines) write(process.stdout, line);
}

/** Writes a line to stderr, which carries all but the result: the adapter's name, progress and usage errors. */
export function tell(...line: Line): void {
  write(process.stderr, line);
}

/** Shows a progress line on stderr. On a terminal, the next output overwrites it. */
export function showProgress(text: string): void {
  const { stderr } = process;
  if (!stderr.isTTY) {
    tell(text);
    return;
  }
  stderr.write(ERASE_LINE + inert(text).slice(0, (stderr.columns || 80) - 1));
  isProgressShown = true;
}

/** The progress of one long task. A terminal shows every change, and a log gets a line now and then. */
export class Progress {
  #text = "";
  #loggedAt = -Infinity;

  show(text: string): void {
    if (text === this.#text || (!process.stderr.isTTY && performance.now() - this.#loggedAt < LOG_MS)) return;
    [this.#text, this.#loggedAt] = [text, performance.now()];
    showProgress(text);
  }
}

export function clearProgress(): void {
  if (isProgressShown) process.stderr.write(ERASE_LINE);
  isProgressShown = false;
}

function write(stream: NodeJS.WriteStream, line: Line): void {
  clearProgress();
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  const hasColour = !NO_COLOR && (FORCE_COLOR ? FORCE_COLOR !== "0" : stream.isTTY && TERM !== "dumb");
  const parts = line.map((part) => {
    if (typeof part === "string") return inert(part);
    return hasColour ? `\x1b[1;${STYLES[part[0]]}m${inert(part[1])}\x1b[0m` : inert(part[1]);
  });
  const text = parts.join("");
  // Defuse "::" at the start of a line and "##[" anywhere, which GitHub's runner would read as workflow commands.
  stream.write(`${IS_ON_GITHUB ? text.replace(/^(\s*):(?=:)/, "$1./:").replaceAll("##[", "#♯[") : text}\n`);
}

/** Escapes the control characters that `JSON.stringify` leaves as they are. */
export function inertJson(json: string): string {
  const escaped = (control: string): string => `\\u${control.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return json.replace(/(?!\n)[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu, escaped);
}

/** Replaces each control character with one visible character, so that a caret under the text still lines up. */
function inert(text: string): string {
  return text.replace(/(?!\t)[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu, (control) => {
    const code = control.charCodeAt(0);
    return code < 0x20 ? String.fromCharCode(0x2400 + code) : "\ufffd";
  });
}
