/** Writes lines for people. What comes from a user's file or its name cannot act on a terminal or on CI. */

const STYLES = { bold: 1, red: 31, green: 32, yellow: 33, blue: 34, cyan: 36 };
const ERASE_LINE = "\r\x1b[K";

export type Style = keyof typeof STYLES;
/** A line's text, part by part. */
export type Line = (string | [Style, string])[];

export const IS_ON_GITHUB: boolean = process.env.GITHUB_ACTIONS === "true";

let isProgressShown = false;

export function print(...lines: Line[]): void {
  for (const line of lines) write(process.stdout, line);
}

/** For what is not the result: the adapter, progress, and what is wrong with the call. */
export function tell(...line: Line): void {
  write(process.stderr, line);
}

/** On a terminal it is one line, which the next output takes the place of. */
export function showProgress(text: string): void {
  const { stderr } = process;
  if (!stderr.isTTY) {
    tell(text);
    return;
  }
  stderr.write(ERASE_LINE + inert(text).slice(0, (stderr.columns || 80) - 1));
  isProgressShown = true;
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
  // GitHub's runner obeys a line that starts with "::", and "##[" anywhere in one.
  stream.write(`${IS_ON_GITHUB ? text.replace(/^(\s*):(?=:)/, "$1./:").replaceAll("##[", "#♯[") : text}\n`);
}

/** Each control character becomes one visible character, so that a caret still lines up. */
function inert(text: string): string {
  return text.replace(/(?!\t)[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu, (control) => {
    const code = control.charCodeAt(0);
    return code < 0x20 ? String.fromCharCode(0x2400 + code) : "\ufffd";
  });
}
