/** Implements `texelpad export`, which writes a shader out as a stand-alone JavaScript or Rust project. */

import { Runner } from "../browser/runner.js";
import { CallError, SHADER_AT_FAULT, SUCCESS } from "../errors.js";
import { requireNoFilesIn, writeFolder } from "../files.js";
import type { Flags } from "../flags.js";
import { counted } from "../report/messages.js";
import { print } from "../report/terminal.js";
import { settingsOf } from "../settings.js";
import { readUnit } from "../unit.js";
import { performAlone } from "./alone.js";

const NEXT_STEPS = {
  js: "Serve that folder, as with python3 -m http.server, and open its index.html.",
  rust: "In that folder, cargo run -- --frames 5 runs it.",
};

export async function exportProject(flags: Flags): Promise<number> {
  const [file, language, folder] = [flags.file(), flags.choice("to", ["js", "rust"]), flags.text("out")];
  if (!language || !folder) throw new CallError(`texelpad export needs --${language ? "out" : "to"}. ${flags.usage}`);
  requireNoFilesIn(folder);
  const [settings, runner] = [settingsOf(flags), new Runner(flags)];
  const unit = await readUnit(file, settings);
  const { result, attachments } = await performAlone(runner, settings, "export", unit, { language });
  if (!result) return SHADER_AT_FAULT;

  const files = result.files.map(([path, index]): [string, Buffer] => [path, attachments[index] ?? Buffer.of()]);
  writeFolder(folder, files);
  print([`Wrote ${counted(files.length, "file")} to ${folder}. ${NEXT_STEPS[language]}`]);
  return SUCCESS;
}
