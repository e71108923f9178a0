/** One shader to work on: what a page is sent, and the way from the page's paths back to the disk. */

import { isAbsolute, join, relative } from "node:path";
import { DATA_FILE } from "../www/data/kinds.js";
import type { Shader } from "../www/headless/protocol.js";
import { parseSettings } from "../www/media/source.js";
import { CallError } from "./errors.js";
import { readText } from "./files.js";
import { MARKDOWN } from "./markdown.js";
import { type Project, Projects } from "./project.js";
import type { Message } from "./report/messages.js";
import type { Settings } from "./settings.js";
import { locate, urlOf } from "./urls.js";

const NAMED_FILE = /@(?:image|data)\s*\(\s*"([^"\n]*)"/g;
const BEFORE_BUFFER_NAME = /(var\s*<\s*(storage|uniform|immediate)[^>]*>\s*|#storage\s+)/;

export interface Subject {
  /** As the user named it. */
  file: string;
  shader: Shader;
  /** The Markdown that its source is a block of. */
  shown?: string;
  /** Whether its size is that of a block's attributes, and not of `--size`. */
  hasOwnSize?: boolean;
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

/** An error with no place is about a flag, unless a block's attributes or a toy's settings can cause it. */
export function mayCauseItself({ shader, hasOwnSize = false }: Subject, { code }: Message): boolean {
  if (code === "bad-argument") return shader.toy !== undefined || shader.attributes.dialect !== undefined;
  return code === "device-limit" && hasOwnSize;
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

/** Where the user would look for the file with this path in the project. With none, the main file. */
export function fileOf({ file, project }: Subject, path: string | undefined): string {
  if (path === undefined) return file;
  return Object.hasOwn(project.files, path) ? likeUsers(join(project.root, path), file) : path;
}

/** An absolute path, made relative if the one that the user gave is. */
export function likeUsers(path: string, given: string): string {
  return isAbsolute(given) ? path : relative(".", path);
}

/** The files of `@image` and `@data`. */
function namedIn(owner: string, text: string, root: string): [string, string][] {
  const base = new URL(urlOf(owner), "http://local");
  return [...text.matchAll(NAMED_FILE)].flatMap(([, named = ""]): [string, string][] => {
    const url = URL.canParse(named, base.href) ? new URL(named, base) : undefined;
    return url?.origin === base.origin ? [[url.pathname, locate(named, owner, root)]] : [];
  });
}

/** Either kind of binding takes a `.npy` file. */
function isForBuffer(name: string, file: string, texts: [string, string][]): boolean {
  const word = name.replace(/.*::/, "").replace(/[^\p{ID_Continue}]/gu, "");
  const declaration = new RegExp(`${BEFORE_BUFFER_NAME.source}${word}(?!\\p{ID_Continue})`, "u");
  return texts.some(([, text]) => declaration.test(text)) || (DATA_FILE.test(file) && !/\.npy$/i.test(file));
}
