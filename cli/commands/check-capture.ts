/** Checks one app or one capture for `texelpad check`, and prints what is found. */

import { unescape as unescaped } from "node:querystring";
import type { AppError, CaptureCheckResult, CapturedDispatch, StackFrame } from "../../www/types.js";
import type { Allowances } from "../allowances.js";
import type { AppOptions } from "../app/options.js";
import { recordApp } from "../app/record.js";
import { isApp } from "../app/site.js";
import type { Runner } from "../browser/runner.js";
import { CallError } from "../errors.js";
import { isFile, requireFile } from "../files.js";
import { printAbout } from "../report/compiler.js";
import { annotate } from "../report/github.js";
import { counted, type Message, sentenceFor, tellOfEnding } from "../report/messages.js";
import { IS_ON_GITHUB, tell } from "../report/terminal.js";

const NOWHERE = { line: 1, column: 1, length: 0 };
/** The most calls of a stack that are printed. */
const FRAMES_SHOWN = 4;
/** The most characters of a label that are printed. Some libraries put a whole shader in one. */
const LABEL_SHOWN = 200;

/** A finding of the checker, or something that went wrong in the app itself, which has no dispatch. */
type AppMessage = Message & { dispatch?: number; dispatches?: number; stack?: StackFrame[] };

export interface CaptureEntry {
  file: string;
  findings: AppMessage[];
  unchecked: CaptureCheckResult["unchecked"];
  dispatches: CapturedDispatch[];
  hints: never[];
}

export async function checkCapture(
  file: string,
  options: AppOptions,
  allowances: Allowances,
  runner: Runner,
  isJson: boolean,
): Promise<CaptureEntry> {
  if (!isApp(file)) requireFile(file);
  const recorded = isApp(file) ? await recordApp(file, options, runner) : undefined;
  const { result, diagnostics } = await runner.checkCapture(file, recorded?.file, allowances.forCaptures);
  const { dispatches = [], errors = [], findings = [], unchecked = [], ending } = result ?? {};
  if (result && dispatches.length === 0)
    throw new CallError(`${file} has no dispatches, so there is nothing to check.`);

  const shortfall: AppMessage[] = recorded?.shortfall
    ? [{ severity: "error", code: "timeout", message: recorded.shortfall, ...NOWHERE }]
    : [];
  const own = [...diagnostics, ...shortfall, ...errors.flatMap(messageFor)].filter((it) => !allowances.covers(it));
  const notes = unchecked.map(
    ({ reason, ...rest }): AppMessage => ({
      ...NOWHERE,
      ...rest,
      severity: "note",
      code: "unchecked",
      message: reason,
    }),
  );
  for (const message of [...own, ...findings, ...notes]) report(file, message, dispatches, isJson);
  if (ending && shortfall.length === 0) tellOfEnding(ending);
  const destroyed = errors.find(({ kind }) => kind === "destroyed");
  if (destroyed) tell(sentenceFor(destroyed));
  return { file, findings: [...own, ...findings], unchecked, dispatches, hints: [] };
}

function messageFor(error: AppError): AppMessage[] {
  const { kind, stack } = error;
  if (kind === "destroyed") return [];
  const code = kind === "lost" ? "device-lost" : "app-error";
  return [{ severity: kind === "handled" ? "note" : "error", code, message: sentenceFor(error), ...NOWHERE, stack }];
}

function report(file: string, message: AppMessage, all: CapturedDispatch[], isJson: boolean): void {
  const [dispatch, frames] = [all[message.dispatch ?? -1], framesToShow(message.stack ?? [])];
  const notes = frames.map(({ name, url, line, column }, index) => {
    const verb = index > 0 ? "called from" : dispatch ? "encoded at" : "thrown at";
    return `${verb} ${url}:${line}:${column}${name && `, in ${name}`}`;
  });
  if (dispatch) notes.unshift(describe(dispatch, message.dispatches ?? 1));
  const name = dispatch ? `dispatch ${dispatch.index}` : file;
  const whole = { ...message, message: [message.message.trim(), ...notes].join("\n") };
  if (!isJson)
    printAbout({ nameOf: () => name, textOf: () => dispatch?.source, hasPlaces: dispatch !== undefined }, whole);
  if (!IS_ON_GITHUB) return;
  // The shader has no file, so the annotation goes on the app's own line that led to the dispatch.
  const own = frames.map((frame) => ({ ...frame, url: pathOf(frame.url) })).find(({ url }) => isOwnFile(url));
  const { url = file, line = 1, column = 1 } = own ?? {};
  const text = dispatch ? `Line ${message.line} of the shader: ${whole.message}` : whole.message;
  annotate(isJson ? process.stderr : process.stdout, url, { ...message, message: text, line, column, length: 0 });
}

/** Returns the file that a script's URL would name if, as a dev server does, its server served the current folder. */
function pathOf(url: string): string {
  return /^https?:/.test(url) && URL.canParse(url) ? unescaped(new URL(url).pathname.slice(1)) : url;
}

function isOwnFile(path: string): boolean {
  return isFile(path) && !path.includes("node_modules");
}

function describe({ index, label, entry, workgroups }: CapturedDispatch, count: number): string {
  const shown = label.slice(0, LABEL_SHOWN).replace(/\s+/g, " ") + (label.length > LABEL_SHOWN ? "…" : "");
  const what = `dispatch ${index}${label && ` "${shown}"`} runs ${entry || "its shader"} on ${workgroups.join("×")} workgroups`;
  return count > 1 ? `${what}, and is the first of ${counted(count, "dispatch", "dispatches")} with this` : what;
}

/**
 * Picks the calls to print. A library's own calls say little of the app that uses it, so the first call in each script
 * goes before any other, and the outer scripts before the inner ones.
 */
function framesToShow(stack: StackFrame[]): StackFrame[] {
  const firsts = stack.filter(({ url }, index) => stack.findIndex((other) => other.url === url) === index);
  const fromOutside = stack.filter(({ url }) => url === firsts.at(-1)?.url);
  const chosen = [...new Set([stack[0], ...firsts.toReversed(), ...fromOutside])].slice(0, FRAMES_SHOWN);
  return stack.filter((frame) => chosen.includes(frame));
}
