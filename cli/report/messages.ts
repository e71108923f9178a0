/** Defines the warnings and errors that the command prints about a shader, with helpers to classify and word them. */

import type { AppError, Diagnostic, Finding } from "../../www/types.js";
import { tell } from "./terminal.js";

/** A message to print: a diagnostic from loading a shader, a finding of the checker, or one from the command itself. */
export interface Message extends Omit<Diagnostic, "severity" | "code">, Pick<Finding, "other"> {
  severity: Diagnostic["severity"] | Finding["severity"];
  code: Diagnostic["code"] | "app-error" | "timeout" | "unchecked";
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
export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${count.toLocaleString("en")} ${count === 1 ? noun : plural}`;
}

/** Words something that went wrong in an app while it was recorded. */
export function sentenceFor({ kind, message }: Pick<AppError, "kind" | "message">): string {
  return {
    gpu: `WebGPU refused a call of the app's: ${message.trim()}`,
    handled: `WebGPU refused a call of the app's, which caught the error: ${message.trim()}`,
    exception: `The app threw an exception: ${message}`,
    lost: `The app lost its device. What was recorded until then is kept. ${message.trim()}`,
    destroyed: "The app destroyed a device, which is then lost. What was recorded until then is kept.",
  }[kind];
}

/** Says so if a limit ended a recording, since the app's later dispatches are then missing. */
export function tellOfEnding({ reason, limit }: { reason: string; limit?: number | undefined }): void {
  if (limit === undefined) return;
  const [singular, plural] = { dispatches: ["dispatch", "dispatches"], bytes: ["byte"] }[reason] ?? ["second"];
  const flag = reason === "dispatches" || reason === "bytes" ? reason : "timeout";
  tell(`The recording ended at its limit of ${counted(limit, singular as string, plural)}. For more, raise --${flag}.`);
}
