/** One shader to work on: what a page is sent, and the way from the page's paths back to the disk. */

import { dirname, isAbsolute, join, relative, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import type { Shader } from "../www/headless/protocol.js";
import { parseSettings } from "../www/media/source.js";
import { CallError } from "./errors.js";
import { isFile, readText } from "./files.js";
import { MARKDOWN } from "./markdown.js";
import { type Project, Projects } from "./project.js";
import type { Settings } from "./settings.js";

/** A file's URL is this, and then its whole path. */
const FILES = "/files";
const NAMED_FILE = /@(?:image|data)\s*\(\s*"([^"\n]*)"/g;
const BEFORE_BUFFER_NAME = /(var\s*<\s*(storage|uniform|immediate)[^>]*>\s*|#storage\s+)/;
const DATA_FILE = /\.(csv|tsv|json|npz|bin|raw|dat)$/i;

export interface Subject {
  /** As the user named it. */
  file: string;
  shader: Shader;
  /** The Markdown that its source is a block of. */
  shown?: string;
  project: Project;
  /** All that a page may fetch for it, by the path of its URL. A file need not exist. */
  inputs: Map<string, string>;
}

/** `start` is the folder that the user named, if the file was found in one. */
export async function subjectOf(
  file: string,
  settings: Settings,
  projects: Projects = new Projects(settings),
  start?: string,
): Promise<Subject> {
  if (MARKDOWN.test(file)) throw new CallError(`${file} is Markdown, which only texelpad check takes. Name a shader.`);
  const source = readText(file);
  const subject = subjectFrom(file, source, await projects.of(file, source, start), settings);
  subject.shader.toy = toyIn(toyFileOf(file));
  return subject;
}

export function subjectFrom(file: string, source: string, project: Project, settings: Settings): Subject {
  const { root, path, files, used } = project;
  const texts = [[file, source], ...used.map((other) => [join(root, other), files[other] ?? ""])] as [string, string][];
  const inputs = new Map(texts.flatMap(([owner, text]) => namedIn(owner, text, root)));
  const [images, buffers] = [new Map<string, string>(), new Map<string, string>()];
  for (const [name, input] of settings.inputs) {
    inputs.set(urlOf(input), input);
    (isForBuffer(name, input, texts) ? buffers : images).set(name, urlOf(input));
  }
  const shader: Shader = {
    source,
    path,
    files,
    defines: settings.defines,
    toy: undefined,
    params: settings.params,
    images: Object.fromEntries(images),
    buffers: Object.fromEntries(buffers),
    url: urlOf(file),
    attributes: { ...settings.size },
    elementSize: [512, 512],
  };
  return { file, shader, project, inputs };
}

/** A compute.toys shader has its settings beside it. */
export function toyFileOf(shader: string): string {
  return shader.replace(/(\.\w+)?$/, ".json");
}

export function toyIn(file: string): object | undefined {
  try {
    const settings = parseSettings(readText(file), file);
    return ["uniforms", "textures"].every((key) => Array.isArray(Reflect.get(settings, key))) ? settings : undefined;
  } catch {
    // It is data, or there is none.
    return undefined;
  }
}

export function urlOf(file: string): string {
  return FILES + pathToFileURL(file).pathname;
}

/** Where the user would look for the file with this path in the project. With none, the main file. */
export function fileOf({ file, project }: Subject, path: string | undefined): string {
  if (path === undefined) return file;
  return Object.hasOwn(project.files, path) ? likeUsers(join(project.root, path), file) : path;
}

/** An absolute path, made relative if the one that the user gave is. */
export function likeUsers(path: string, given: string): string {
  return isAbsolute(given) ? path : relative(".", path);
}

/** A message of the page's, with each input's path in the place of its URL. */
export function withPaths({ inputs }: Subject, message: string): string {
  const pathOf = (url: string, path: string): string => {
    const file = inputs.get(path);
    return file === undefined ? url : relative(".", file);
  };
  return message
    .replace(/http:\/\/127\.0\.0\.1:\d+(\/\S*?)(?=[:,.]?(?:\s|$))/g, pathOf)
    .replace(/could not be fetched: the server answered 404.*/, "cannot be read. Check the path.")
    .replace(/It is cross-origin, .*/, "The command downloads nothing. Save the file, and name that.");
}

/** The files of `@image` and `@data`. */
function namedIn(owner: string, text: string, root: string): [string, string][] {
  const base = new URL(urlOf(owner), "http://local");
  return [...text.matchAll(NAMED_FILE)].flatMap(([, named = ""]): [string, string][] => {
    const url = URL.canParse(named, base.href) ? new URL(named, base) : undefined;
    return url?.origin === base.origin ? [[url.pathname, locate(named, owner, root)]] : [];
  });
}

/** The file that a relative URL in `owner` stands for. `/` is the root. */
export function locate(url: string, owner: string, root: string): string {
  const from = (base: string, way: string): string => {
    try {
      return fileURLToPath(new URL(way, pathToFileURL(base)));
    } catch {
      return resolve(dirname(base), way);
    }
  };
  if (url.startsWith("/")) return from(join(root, "index"), `.${url}`);
  // Some sites give each page a folder of its own, from which a URL has to climb one more.
  const [direct, fromPage] = [from(owner, url), from(join(owner, "index"), url)];
  return MARKDOWN.test(owner) && !isFile(direct) && isFile(fromPage) ? fromPage : direct;
}

/** Either kind of binding takes a `.npy` file. */
function isForBuffer(name: string, file: string, texts: [string, string][]): boolean {
  const word = name.replace(/.*::/, "").replace(/[^\p{ID_Continue}]/gu, "");
  const declaration = new RegExp(`${BEFORE_BUFFER_NAME.source}${word}(?!\\p{ID_Continue})`, "u");
  return texts.some(([, text]) => declaration.test(text)) || DATA_FILE.test(file);
}
