/** Finds a shader's project on disk: its root, and the files that it imports. */

import { existsSync } from "node:fs";
import { dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { withReader } from "../www/data/reader.js";
import { MOST_FILES } from "../www/generated/constants.js";
import type { Define } from "../www/types.js";
import { CallError } from "./errors.js";
import { filesUnder, readText } from "./files.js";
import type { Settings } from "./settings.js";

const IMPORTABLE_FILE = /\.(wgsl|wesl|wgsli)$/i;

export interface Project {
  root: string;
  /** The main file's path, relative to `root`. */
  path: string;
  /** The text of every other shader under `root`, by path. It is empty if the main file has no imports. */
  files: Record<string, string>;
  /** The paths of the files that the main file imports. If linking failed, only those reached before the error. */
  used: string[];
  isLinked: boolean;
}

/** Finds the project of each shader, and caches the files of each root folder so that they are read once. */
export class Projects {
  #defines: [string, Define][];
  #root: string | undefined;
  #texts = new Map<string, [string, string][]>();

  constructor({ root, defines }: Settings) {
    this.#root = root;
    this.#defines = Object.entries(defines);
  }

  /**
   * Finds the project that a shader belongs to. Without `--root`, the root is `start`, or else the nearest folder above
   * it that has all the imports.
   */
  async of(file: string, source: string, start = dirname(file)): Promise<Project> {
    const nearest = resolve(this.#root ?? start);
    if (!isInside(nearest, resolve(file)))
      throw new CallError(`${file} is not under --root ${this.#root}. Give a root that has it.`);
    if (!(await withReader(import("#packed/linker"), (linker) => linker.mayImport(source))))
      return { root: nearest, path: pathFrom(nearest, file), files: {}, used: [], isLinked: true };

    const [first, lacksFile] = await this.#link(nearest, file, source);
    if (!lacksFile || this.#root !== undefined) return first;
    for (const root of foldersAbove(nearest)) {
      // Try this parent folder as the project's root. If it is too large or cannot be read, stop searching upwards and
      // keep `first`, the result for the nearest folder.
      const [project, stillLacks] = await this.#link(root, file, source).catch(() => [first, false] as const);
      if (!stillLacks) return project;
    }
    return first;
  }

  async #link(root: string, file: string, source: string): Promise<[Project, boolean]> {
    const path = pathFrom(root, file);
    const files = this.#textsUnder(root).filter(([other]) => other !== path);
    const request = { source, path, files, defines: this.#defines, aboveRoot: [] };
    const { text, used, errors } = await withReader(import("#packed/linker"), (linker) => linker.link(request));
    const lacksFile = errors.some(({ code }) => code === "missing-import");
    return [{ root, path, files: Object.fromEntries(files), used, isLinked: text !== undefined }, lacksFile];
  }

  #textsUnder(root: string): [string, string][] {
    const texts = this.#texts.get(root) ?? readShaders(root);
    this.#texts.set(root, texts);
    return texts;
  }
}

function readShaders(root: string): [string, string][] {
  const texts: [string, string][] = [];
  for (const file of filesUnder(root)) {
    if (!IMPORTABLE_FILE.test(file)) continue;
    if (texts.length >= MOST_FILES)
      throw new CallError(`${root} has more than ${MOST_FILES} shaders, which is the limit. Give a smaller --root.`);
    try {
      texts.push([pathFrom(root, file), readText(file)]);
    } catch {
      // Skip an unreadable file. A shader that imports it gets an error that names it.
    }
  }
  return texts;
}

/**
 * Returns the file's path relative to `root`, with `/` separators. The path is normalised to NFC, because some file
 * systems store an accent apart from its letter, and source text does not.
 */
function pathFrom(root: string, file: string): string {
  return relative(root, file).split(sep).join("/").normalize();
}

function isInside(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way.split(sep)[0] !== ".." && !isAbsolute(way);
}

/** Lists the ancestors of `start`, nearest first, up to the top of the git repository or else the working directory. */
function foldersAbove(start: string): string[] {
  const all = [start];
  for (let folder = start; dirname(folder) !== folder; folder = dirname(folder)) all.push(dirname(folder));
  const repository = all.findIndex((folder) => existsSync(join(folder, ".git")));
  return all.slice(1, 1 + (repository >= 0 ? repository : all.indexOf(process.cwd())));
}
