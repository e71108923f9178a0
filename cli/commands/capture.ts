/** Implements `texelpad capture`, which records an app's dispatches into a file. */

import { appOptionsOf } from "../app/options.js";
import { recordApp } from "../app/record.js";
import { isApp } from "../app/site.js";
import { Runner } from "../browser/runner.js";
import { CallError, SHADER_AT_FAULT, SUCCESS } from "../errors.js";
import { requireWritable, writeWhole } from "../files.js";
import type { Flags } from "../flags.js";
import { counted, sentenceFor, tellOfEnding } from "../report/messages.js";
import { print, tell } from "../report/terminal.js";

export async function capture(flags: Flags): Promise<number> {
  const [app, output] = [flags.file("an app"), flags.text("output")];
  if (!isApp(app)) throw new CallError(`${app} is not an app. Name an http or https URL, or an .html file.`);
  if (output === undefined) throw new CallError(`texelpad capture needs --output. ${flags.usage}`);
  requireWritable(output);

  const runner = new Runner(flags);
  const { file, dispatches, ending, errors, shortfall } = await recordApp(app, appOptionsOf(flags), runner).finally(
    () => runner.close(),
  );
  writeWhole([[output, file]]);
  for (const sentence of new Set(errors.map(sentenceFor))) for (const line of sentence.split("\n")) tell(line);
  if (shortfall) tell(["red", "error: "], shortfall);
  else tellOfEnding(ending);
  const bytes = file.reduce((sum, { length }) => sum + length, 0);
  const size = bytes < 1e6 ? `${Math.ceil(bytes / 1e3)} KB` : `${(bytes / 1e6).toFixed(1)} MB`;
  print([
    `Recorded ${counted(dispatches, "dispatch", "dispatches")} in ${output} (${size}). It holds the app's shaders and data.`,
  ]);
  return shortfall || errors.some(({ kind }) => kind === "lost") ? SHADER_AT_FAULT : SUCCESS;
}
