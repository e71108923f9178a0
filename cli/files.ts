/** Reads the user's files, and writes each output file either whole or not at all. */

import * as fs from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { decodeText, MAX_SOURCE_FILE_BYTES } from "../www/media/source.js";
import { isPassedOver } from "../www/project/kinds.js";
import { CallError, orCallError } from "./errors.js";

export function isFile(path: string): boolean {
  try {
    return fs.statSync(path).isFile();
  } catch {
    return false;
  }
}

export function statOf(path: string): fs.Stats {
  return orCallError(`${path} cannot be read`, () => fs.statSync(path), "Check the path.");
}

export function requireFile(path: string): void {
  if (!statOf(path).isFile()) throw new CallError(`${path} is not a file. Name one file.`);
}

export function readBytes(path: string): Buffer {
  requireFile(path);
  return orCallError(`${path} cannot be read`, () => fs.readFileSync(path));
}

/** Reads a text file in UTF-8 or UTF-16, as the web page does. Throws if the file is binary or too long. */
export function readText(path: string, mostBytes = MAX_SOURCE_FILE_BYTES): string {
  if (statOf(path).size > mostBytes) throw new CallError(`${path} is too long: the limit for a source is 1 MiB.`);
  const text = decodeText(readBytes(path));
  if (text.includes("\0")) throw new CallError(`${path} is not text. Name a WGSL file.`);
  return text;
}

/** Yields the files under a folder, recursively. Symbolic links are followed, but no folder is entered twice. */
export function* filesUnder(folder: string, seen = new Set<string>()): Generator<string> {
  const real = orCallError(`${folder} cannot be read`, () => fs.realpathSync(folder));
  if (seen.has(real)) return;
  seen.add(real);
  for (const name of orCallError(`${folder} cannot be read`, () => fs.readdirSync(folder)).sort()) {
    if (isPassedOver(name)) continue;
    const path = join(folder, name);
    // A broken symbolic link is yielded too, so that the code which reads it reports the error.
    if (isFile(path) || !fs.existsSync(path)) yield path;
    else if (statOf(path).isDirectory()) yield* filesUnder(path, seen);
  }
}

/** Throws if a file could not be written at `path`. Call it early, so that a long run does not fail at its end. */
export function requireWritable(path: string): void {
  if (fs.existsSync(path) && !isFile(path)) throw new CallError(`${path} cannot be written: it is not a file.`);
  const check = (): void => fs.accessSync(join(dirname(path), "./"), fs.constants.W_OK);
  orCallError(`${path} cannot be written`, check, "Make its folder first, or choose another.");
}

/** Writes each file under a temporary name, and renames them into place only once all have been written. */
export function writeWhole(files: [string, Uint8Array | Uint8Array[]][]): void {
  const moves = files.map(([path, bytes], index) => {
    const place = isFile(path) ? fs.realpathSync(path) : path;
    return { path, place, bytes, draft: join(dirname(place), `.texelpad-${process.pid}-${index}`) };
  });
  try {
    for (const { path, draft, bytes } of moves)
      orCallError(`${path} cannot be written`, () => writePieces(draft, Array.isArray(bytes) ? bytes : [bytes]));
    for (const { path, draft, place } of moves)
      orCallError(`${path} cannot be written`, () => fs.renameSync(draft, place));
  } finally {
    for (const { draft } of moves) fs.rmSync(draft, { force: true });
  }
}

function writePieces(path: string, pieces: Uint8Array[]): void {
  const file = fs.openSync(path, "w");
  try {
    for (const piece of pieces) fs.writeFileSync(file, piece);
  } finally {
    fs.closeSync(file);
  }
}

export function removeFile(path: string): void {
  if (isFile(path)) orCallError(`${path} cannot be removed`, () => fs.rmSync(path));
}

export function makeFolder(folder: string): void {
  orCallError(`${folder} cannot be made`, () => fs.mkdirSync(folder, { recursive: true }));
}

export function requireNoFilesIn(folder: string): void {
  if (isFile(folder)) throw new CallError(`${folder} is a file. Give --out a new or an empty folder.`);
  if (fs.existsSync(folder) && orCallError(`${folder} cannot be read`, () => fs.readdirSync(folder)).length > 0)
    throw new CallError(`${folder} has files, and none is overwritten. Give --out a new or an empty folder.`);
}

/** Writes files into a new or empty folder, all or none of them. Their paths are relative to the folder. */
export function writeFolder(folder: string, files: [string, Uint8Array][]): void {
  requireNoFilesIn(folder);
  // An existing folder is filled rather than replaced, because it may be someone's working directory.
  const [place, isThere] = [resolve(folder), fs.existsSync(folder)];
  const draft = join(isThere ? place : dirname(place), `.${basename(place)}-${process.pid}`);
  orCallError(`${folder} cannot be written`, () => {
    try {
      for (const [path, bytes] of files) {
        fs.mkdirSync(dirname(join(draft, path)), { recursive: true });
        fs.writeFileSync(join(draft, path), bytes);
      }
      if (!isThere) fs.renameSync(draft, place);
      else for (const name of fs.readdirSync(draft)) fs.renameSync(join(draft, name), join(place, name));
    } finally {
      if (fs.existsSync(draft)) fs.rmSync(draft, { recursive: true });
    }
  });
}
