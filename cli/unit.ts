/** Gathers a shader and its files from disk for the browser, and maps the browser's paths back to the disk. */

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

export interface ShaderUnit {
  /** The path of the shader's file, as the user gave it. */
  file: string;
  shader: Shader;
  /** The whole text of the Markdown file, if the shader is one of its code blocks. Messages quote from it. */
  shown?: string;
  /** Whether the resolution comes from a Markdown block's attributes, rather than from `--size`. */
  hasOwnSize?: boolean;
  project: Project;
  /** The files that the browser may fetch for this shader, from URL path to disk path. They need not exist. */
  inputs: Map<string, string>;
}

/** Reads a shader file with its project. `start` is the folder that the user named, if the file was found in one. */
export async function readUnit(
  file: string,
  settings: Settings,
  projects: Projects = new Projects(settings),
  start?: string,
): Promise<ShaderUnit> {
  if (MARKDOWN.test(file)) throw new CallError(`${file} is Markdown, which only texelpad check takes. Name a shader.`);
  const source = readText(file);
  const unit = unitFrom(file, source, await projects.of(file, source, start), settings);
  unit.shader.toy = toyIn(toyFileOf(file));
  return unit;
}

export function unitFrom(file: string, source: string, project: Project, settings: Settings): ShaderUnit {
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

/**
 * Returns whether the shader's own settings (a Markdown block's attributes, or compute.toys JSON) could have caused an
 * error that has no place in the source. Otherwise such an error is blamed on a flag.
 */
export function mayCauseItself({ shader, hasOwnSize = false }: ShaderUnit, { code }: Message): boolean {
  if (code === "bad-argument") return shader.toy !== undefined || shader.attributes.dialect !== undefined;
  return code === "device-limit" && hasOwnSize;
}

/** Returns the path of the JSON file beside a shader, in which a compute.toys shader keeps its settings. */
export function toyFileOf(shader: string): string {
  return shader.replace(/(\.\w+)?$/, ".json");
}

export function toyIn(file: string): object | undefined {
  try {
    const settings = parseSettings(readText(file), file);
    return ["uniforms", "textures"].every((key) => Array.isArray(Reflect.get(settings, key))) ? settings : undefined;
  } catch {
    // The file is missing, or is not compute.toys settings.
    return undefined;
  }
}

/** Turns a path within the project into the path to show the user. With no `path`, returns the main file's. */
export function fileOf({ file, project }: ShaderUnit, path: string | undefined): string {
  if (path === undefined) return file;
  return Object.hasOwn(project.files, path) ? likeUsers(join(project.root, path), file) : path;
}

/** Returns the absolute `path`, made relative to the working directory if the user's path `given` is relative. */
export function likeUsers(path: string, given: string): string {
  return isAbsolute(given) ? path : relative(".", path);
}

/** Lists the local files that a shader names in `@image` and `@data`, as pairs of a URL path and a disk path. */
function namedIn(owner: string, text: string, root: string): [string, string][] {
  const base = new URL(urlOf(owner), "http://local");
  return [...text.matchAll(NAMED_FILE)].flatMap(([, named = ""]): [string, string][] => {
    const url = URL.canParse(named, base.href) ? new URL(named, base) : undefined;
    return url?.origin === base.origin ? [[url.pathname, locate(named, owner, root)]] : [];
  });
}

/** Returns whether an `--input` is for a buffer rather than a texture. A `.npy` extension could mean either. */
function isForBuffer(name: string, file: string, texts: [string, string][]): boolean {
  const word = name.replace(/.*::/, "").replace(/[^\p{ID_Continue}]/gu, "");
  const declaration = new RegExp(`${BEFORE_BUFFER_NAME.source}${word}(?!\\p{ID_Continue})`, "u");
  return texts.some(([, text]) => declaration.test(text)) || (DATA_FILE.test(file) && !/\.npy$/i.test(file));
}
