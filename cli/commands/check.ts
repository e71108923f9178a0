/** Implements `texelpad check`, which looks for faults in apps, captures, shader files and the live blocks of Markdown. */

import type { Unchecked } from "../../www/types.js";
import { Allowances } from "../allowances.js";
import { appOptionsOf } from "../app/options.js";
import { isApp, isCapture } from "../app/site.js";
import { Runner } from "../browser/runner.js";
import { CallError, SHADER_AT_FAULT, SUCCESS } from "../errors.js";
import type { Flags } from "../flags.js";
import { printMessage } from "../report/compiler.js";
import { annotate } from "../report/github.js";
import { counted, levelOf, type Message } from "../report/messages.js";
import { clearProgress, IS_ON_GITHUB, inertJson, print, showProgress } from "../report/terminal.js";
import { type Settings, settingsOf } from "../settings.js";
import { type Part, targetsOf } from "../targets.js";
import { fileOf } from "../unit.js";
import { UnusedFlags } from "../unused.js";
import { RECORDING } from "../usage.js";
import { checkCapture } from "./check-capture.js";

const NAMED_LIBRARIES = 5;
const SHADER_FLAGS = ["size", "frames", "set", "input", "define"];

interface Verdict {
  findings: Message[];
  unchecked: Unchecked[];
}

type Entry = { file: string } & Verdict;

export async function check(flags: Flags): Promise<number> {
  if (flags.operands.length === 0)
    throw new CallError(`texelpad check needs a file or a folder, or the URL of an app. ${flags.usage}`);
  const recordings = flags.operands.filter((it) => isApp(it) || isCapture(it));
  const paths = flags.operands.filter((it) => !recordings.includes(it));
  if (!recordings.some(isApp)) flags.refuse(Object.keys(RECORDING), "says how an app is recorded, and no app is named");
  if (paths.length === 0) flags.refuse(SHADER_FLAGS, "is for shaders in files. An app's are checked on its own inputs");
  const [settings, appOptions, allowances] = [settingsOf(flags), appOptionsOf(flags), new Allowances(flags)];
  const [runner, isJson] = [new Runner(flags), flags.has("json")];
  const { targets, libraries } = await targetsOf(paths, settings);
  if (targets.length + recordings.length === 0) {
    const advice = "It looks for .wgsl and .wesl files with a @compute entry, and for live blocks in Markdown.";
    throw new CallError(`There is nothing to check in ${flags.operands.join(", ")}. ${advice}`);
  }

  const [entries, unused] = [[] as Entry[], new UnusedFlags(settings)];
  const counts = { shaders: 0, dispatches: 0 };
  try {
    for (const [index, { file, parts }] of targets.entries()) {
      if (targets.length > 1) showProgress(`[${index + 1}/${targets.length}] ${file}`);
      const entry: Entry = { file, findings: [], unchecked: [] };
      for (const part of await parts()) {
        const verdict = await checkPart(part, runner, settings, unused);
        verdict.findings = verdict.findings.filter((finding) => !allowances.covers(finding));
        report(part, verdict, isJson);
        addTo(entry, part, verdict);
        if (!part.obstacle) counts.shaders++;
      }
      entries.push(entry);
    }
    for (const recording of recordings) {
      const entry = await checkCapture(recording, appOptions, allowances, runner, isJson);
      counts.dispatches += entry.dispatches.length;
      entries.push(entry);
    }
  } finally {
    runner.close();
    clearProgress();
  }
  unused.report();

  // Escape "##[", because GitHub's runner would read it as a workflow command even inside JSON.
  if (isJson) console.log(inertJson(JSON.stringify(entries, null, 2)).replaceAll("##[", "##\\u005b"));
  else {
    const checked = [
      ...(targets.length > 0 ? [counted(counts.shaders, "shader")] : []),
      ...(recordings.length > 0 ? [counted(counts.dispatches, "dispatch", "dispatches")] : []),
    ];
    summarise(entries, checked.join(" and "), libraries);
  }
  const isAtFault = entries.some(({ findings }) => findings.some((it) => levelOf(it) !== "note"));
  return isAtFault ? SHADER_AT_FAULT : SUCCESS;
}

async function checkPart(part: Part, runner: Runner, settings: Settings, unused: UnusedFlags): Promise<Verdict> {
  const { unit, line, obstacle } = part;
  if (obstacle?.code === "unchecked") return { findings: [], unchecked: [{ line, reason: obstacle.message }] };
  if (obstacle) return { findings: [{ ...obstacle, line, column: 1, length: 0 }], unchecked: [] };

  const outcome = await runner.perform("check", unit, { frames: settings.frames });
  const { findings = [], unchecked = [] } = outcome.result ?? {};
  unused.note(unit, outcome.result && outcome.unknownNames);
  const placed = <Item extends { file?: string; line: number }>(item: Item): Item =>
    item.file === undefined ? { ...item, line: Math.max(item.line, line) } : item;
  return { findings: [...outcome.diagnostics, ...findings].map(placed), unchecked: unchecked.map(placed) };
}

function report({ unit }: Part, { findings, unchecked }: Verdict, isJson: boolean): void {
  const asNote = ({ reason, ...place }: Unchecked): Message => {
    return { ...place, severity: "note", code: "unchecked", message: reason, column: 1, length: 0 };
  };
  for (const message of [...findings, ...unchecked.map(asNote)]) {
    if (!isJson) printMessage(unit, message);
    if (IS_ON_GITHUB) annotate(isJson ? process.stderr : process.stdout, fileOf(unit, message.file), message);
  }
}

/**
 * Adds one shader's results to its file's entry in the JSON report. A result in another file, such as an import, gets
 * that file's path on disk as its `file`.
 */
function addTo(entry: Entry, { unit }: Part, { findings, unchecked }: Verdict): void {
  const onDisk = <Place extends { file?: string }>(place: Place): Place => {
    const file = fileOf(unit, place.file);
    return file === entry.file ? place : { ...place, file };
  };
  for (const { fix, other, ...finding } of findings) {
    // Drop a fix that came from a Markdown block, because its offsets do not apply to the Markdown file.
    const hasFix = fix && unit.shown === undefined && unit.file === entry.file;
    const more = { ...(hasFix && { fix }), ...(other && { other: onDisk(other) }) };
    entry.findings.push({ ...onDisk(finding), severity: levelOf(finding), ...more });
  }
  entry.unchecked.push(...unchecked.map(onDisk));
}

function summarise(entries: Entry[], checked: string, libraries: string[]): void {
  const levels = entries.flatMap(({ findings }) => findings.map(levelOf));
  const counts = ["error", "warning", "note"].flatMap((level) => {
    const { length } = levels.filter((it) => it === level);
    return length > 0 ? [counted(length, level)] : [];
  });
  const unchecked = entries.flatMap((entry) => entry.unchecked).length;
  if (unchecked > 0) counts.push(`${counted(unchecked, "place")} not checked`);
  const colour = levels.includes("error") ? "red" : levels.includes("warning") ? "yellow" : "green";
  const named = [...libraries.slice(0, NAMED_LIBRARIES), ...(libraries.length > NAMED_LIBRARIES ? ["…"] : [])];
  if (named.length > 0) print([`Passed over ${counted(libraries.length, "file")} with no entry: ${named.join(", ")}`]);
  print([`Checked ${checked}: `, [colour, counts.join(", ") || "no findings"], "."]);
}
