/** Implements `texelpad run`, which runs a shader, then writes its outputs or compares them with references. */

import { basename, dirname, extname, join, resolve } from "node:path";
import type { Read, Reading } from "../../www/headless/protocol.js";
import { Runner } from "../browser/runner.js";
import { CallError, SHADER_AT_FAULT, SUCCESS } from "../errors.js";
import { makeFolder, readBytes, removeFile, requireWritable, writeWhole } from "../files.js";
import type { Flags } from "../flags.js";
import { counted } from "../report/messages.js";
import { print } from "../report/terminal.js";
import { settingsOf } from "../settings.js";
import { readUnit } from "../unit.js";
import { urlOf } from "../urls.js";
import { compare } from "../values/compare.js";
import { asPng } from "../values/pictures.js";
import { type Written, writtenOf } from "../values/written.js";
import { performAlone } from "./alone.js";

const FORMS = ["png", "npy", "bin"] as const;

interface Named extends Read {
  file: string;
}

export async function run(flags: Flags): Promise<number> {
  const [file, settings, runner] = [flags.file(), settingsOf(flags), new Runner(flags)];
  const [outputs, expected] = [flags.all("output").map(namedIn), flags.all("expect").map(namedIn)];
  const tolerance = flags.number("tolerance", "a number from 0 up", (value) => value >= 0) ?? 0;
  if (flags.has("tolerance") && expected.length === 0) throw new CallError("--tolerance needs an --expect.");
  const unit = await readUnit(file, settings);
  for (const { file } of outputs) requireWritable(file);
  const twice = outputs.find(
    ({ file }, index) => outputs.findIndex((it) => resolve(it.file) === resolve(file)) < index,
  );
  if (twice) throw new CallError(`Two outputs go to ${twice.file}. Give each a file of its own.`);
  const references = expected.map(({ file }) => readBytes(file));
  for (const raw of expected.filter(({ form }) => form === "bin")) {
    raw.rawReference = urlOf(raw.file);
    unit.inputs.set(raw.rawReference, raw.file);
  }

  const options = { frames: settings.frames ?? 1, hasGuard: !flags.has("no-guard"), reads: [...outputs, ...expected] };
  const { result, attachments } = await performAlone(runner, settings, "run", unit, options);
  if (!result) return SHADER_AT_FAULT;
  const written = (index: number): Written => writtenOf(result.readings[index] as Reading, attachments, result.width);

  const files: [string, Uint8Array][] = [];
  for (const [index, { file, form }] of outputs.entries()) {
    const it = written(index);
    files.push([file, form === "png" ? await asPng(it) : form === "npy" ? it.npy : it.raw]);
  }
  writeWhole(files);
  for (const [file] of files) print([`Wrote ${file}.`]);
  if (options.reads.length === 0)
    print([`Ran ${counted(options.frames, "frame")}. To see the picture, add --output picture.png.`]);

  // Delete the diff pictures of earlier runs, which would be mistaken for this run's. Files named on the command line
  // are never deleted.
  const named = [...options.reads.map(({ file }) => file), ...unit.inputs.values()].map((file) => resolve(file));
  for (const old of expected.map(({ file }) => diffFile(file, flags)))
    if (!named.includes(resolve(old))) removeFile(old);

  let code = SUCCESS;
  for (const [index, { file, form }] of expected.entries()) {
    const reference = { file, form, bytes: references[index] as Buffer };
    const { isSame, text, picture } = await compare(written(outputs.length + index), reference, tolerance);
    print([isSame ? ["green", "match: "] : ["red", "mismatch: "], text]);
    if (!isSame) code = SHADER_AT_FAULT;
    if (!picture) continue;
    makeFolder(dirname(diffFile(file, flags)));
    writeWhole([[diffFile(file, flags), picture]]);
    print([`Wrote ${diffFile(file, flags)}, in which the differences are red.`]);
  }
  return code;
}

/** Parses the value of `--output` or `--expect`: `NAME=FILE`, or `FILE`. A file with `=` in its name needs `./`. */
function namedIn(text: string): Named {
  const [, name, file = text] = /^([\p{ID_Continue}:]+)=(.+)$/su.exec(text) ?? [];
  const form = FORMS.find((form) => extname(file).toLowerCase() === `.${form}`);
  if (!form) throw new CallError(`${file} has to end in .png, .npy or .bin.`);
  return { name, file, form };
}

function diffFile(reference: string, flags: Flags): string {
  return join(flags.text("diff") ?? dirname(reference), `${basename(reference, extname(reference))}.diff.png`);
}
