/** What is said about a place in a shader, whichever part of texelpad says it. */

import type { Diagnostic, Finding } from "../../www/types.js";

/** A diagnostic of a load, a finding of a check, or the command's own. */
export interface Message extends Omit<Diagnostic, "severity" | "code">, Pick<Finding, "other"> {
  severity: Diagnostic["severity"] | Finding["severity"];
  code: Diagnostic["code"] | "timeout" | "unchecked";
}

/** With no place in the source, these are about a flag, a file that one names, or the machine. */
const CALLERS_CODES: Message["code"][] = [
  "unknown-name",
  "bad-value",
  "bad-argument",
  "wrong-resource",
  "texture-rule",
  "bad-file",
  "bad-data",
  "fetch",
  "unsupported",
  "device-limit",
  "no-webgpu",
  "out-of-memory",
];

/** The flags that take the place of the page's controls. */
const HINTS: Partial<Record<Message["code"], string>> = {
  "missing-define": "Give it with --define NAME=VALUE.",
  "missing-import": "If the file is in a folder above, name the project's root with --root.",
};

export function isCallersFault({ severity, code, length }: Message): boolean {
  return severity === "error" && length === 0 && CALLERS_CODES.includes(code);
}

export function hintFor({ code, message }: Message): string | undefined {
  // The compiler's own words do not say whose fault it is.
  if (/^extension .* is not allowed/.test(message)) return "This adapter lacks that feature. Another GPU may have it.";
  return HINTS[code];
}

/** A page speaks of servers, and the command's user has only files. */
export function inCommandsWords(message: string): string {
  return message
    .replace(/could not be fetched: the server answered 404.*/, "cannot be read. Check the path.")
    .replace(/It is cross-origin, .*/, "The command downloads nothing. Save the file, and name that.");
}

export function levelOf({ severity }: Message): Finding["severity"] {
  return severity === "info" ? "note" : severity;
}

/** Such as "1 error" and "2 errors". */
export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}
