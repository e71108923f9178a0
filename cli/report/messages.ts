/** Defines the warnings and errors that the command prints about a shader, with helpers to classify and word them. */

import type { Diagnostic, Finding } from "../../www/types.js";

/** A message to print: a diagnostic from loading a shader, a finding of the checker, or one from the command itself. */
export interface Message extends Omit<Diagnostic, "severity" | "code">, Pick<Finding, "other"> {
  severity: Diagnostic["severity"] | Finding["severity"];
  code: Diagnostic["code"] | "timeout" | "unchecked";
}

/** The error codes that blame a flag, an input file or the machine, when the error has no place in the shader. */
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

/** Advice, by error code, that names the flag to use where the web page would offer a control. */
const HINTS: Partial<Record<Message["code"], string>> = {
  "missing-define": "Give it with --define NAME=VALUE.",
  "missing-import": "If the file is in a folder above, name the project's root with --root.",
};

export function isCallersFault({ severity, code, length }: Message): boolean {
  return severity === "error" && length === 0 && CALLERS_CODES.includes(code);
}

export function hintFor({ code, message }: Message): string | undefined {
  // The compiler's message about a refused extension does not say that the GPU is the cause.
  if (/^extension .* is not allowed/.test(message)) return "This adapter lacks that feature. Another GPU may have it.";
  return HINTS[code];
}

/** Rewords the browser side's messages about servers and origins for a command-line user, who has only files. */
export function inCommandsWords(message: string): string {
  return message
    .replace(/could not be fetched: the server answered 404.*/, "cannot be read. Check the path.")
    .replace(/It is cross-origin, .*/, "The command downloads nothing. Save the file, and name that.");
}

export function levelOf({ severity }: Message): Finding["severity"] {
  return severity === "info" ? "note" : severity;
}

/** Formats a count with its noun, such as "1 error" or "2 errors". */
export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}
