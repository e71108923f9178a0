/** Recognises a compute.toys shader, and fetches what it needs: the translator's wasm, and its includes. */

import type { ToyOutcome } from "#translator";
import { isToy } from "#wasm";
import { configuration } from "../config.js";
import { asFailure, failure } from "../errors.js";
import { fetchSource, MAX_SOURCE_FILE_BYTES } from "../media/source.js";
import type { LoadRequest } from "./loading.js";

const INCLUDE_BASE = "https://compute-toys.github.io/include/";

const MOST_INCLUDES = 64;

type Translator = typeof import("#translator");

/** A compute.toys shader with all that it needs. The engine calls its `translate`, in `crates/web/src/toy.rs`. */
export interface Toy {
  /** The JSON that compute.toys saves beside a shader, with its uniforms and textures. */
  settings: object | undefined;
  /** The text of each include by its path, or why it could not be fetched. */
  includes: Map<string, string | { message: string }>;
  /** Translates the shader into WGSL. Its text may depend on the resolution, so a resize translates it again. */
  translate(width: number, height: number): ToyOutcome;
}

/**
 * Fetches the includes of a compute.toys shader and the wasm that translates it, or resolves to `undefined` for plain
 * WGSL. `kept` is an earlier result, whose includes are not fetched again.
 */
export async function gatherToy(
  request: LoadRequest,
  kept: Toy | undefined,
  signal: AbortSignal,
): Promise<Toy | undefined> {
  const { source, dialect, toy, project } = request;
  if (dialect && dialect !== "wgsl" && dialect !== "compute.toys")
    throw failure("bad-argument", `There is no dialect "${dialect}". Choose from: wgsl, compute.toys.`);
  // Do not pass an oversized source to the wasm to detect its dialect. The load rejects it later, with an error.
  if (source.length > MAX_SOURCE_FILE_BYTES) return undefined;
  if (!(dialect ? dialect === "compute.toys" : toy || isToy(source))) return undefined;

  const settings = structuredClone((toy as { body?: object } | undefined)?.body ?? toy);
  const translator = await sharedTranslator();
  const included = translator.includesIn(source);
  // A shader that includes one of its project's files is taken for plain WGSL. It may look like a compute.toys shader
  // by using `screen` without declaring it, but the included file may declare that.
  const isOwnFile = (path: string): boolean => Object.keys(project.files ?? {}).some((own) => own.endsWith(path));
  if (!dialect && !toy && included.some(isOwnFile)) return undefined;

  const base = folder(request.includeBase ?? configuration.includeBase ?? INCLUDE_BASE);
  const includes: Toy["includes"] = new Map();
  const follow = async (path: string): Promise<void> => {
    if (includes.has(path)) return;
    includes.set(path, { message: `The shader has more than ${MOST_INCLUDES} includes, which is the limit.` });
    if (includes.size > MOST_INCLUDES) return;
    try {
      const known = kept?.includes.get(path);
      const text = typeof known === "string" ? known : (await fetchSource(new URL(path, base), signal)).source;
      includes.set(path, text);
      await Promise.all(translator.includesIn(text).map(follow));
    } catch (error) {
      // Only record the failed fetch. An `#if` may skip this include, which is known only once the shader is
      // translated.
      includes.set(path, { message: asFailure(error).message });
    }
  };
  await Promise.all(included.map(follow));
  const translate: Toy["translate"] = (width, height) =>
    translator.translate(source, { settings, includes }, width, height);
  return { settings, includes, translate };
}

let instantiating: Promise<Translator> | undefined;

/**
 * Gives the wasm that translates compute.toys shaders to WGSL, which all pads share. A failed fetch is tried again on
 * the next call.
 */
function sharedTranslator(): Promise<Translator> {
  instantiating ??= import("#packed/translator")
    .then(({ instantiate }) => instantiate())
    .catch(() => {
      instantiating = undefined;
      throw failure("fetch", "The translator, which a compute.toys shader needs, could not be fetched.");
    });
  return instantiating;
}

/**
 * Translates a compute.toys shader to WGSL at one fixed size, for the debugger or the exporter. `includedAt` is cleared
 * so that they report included code at its own file and line, rather than at the `#include` as a pad does.
 */
export function translatedOnce(toy: Toy, width: number, height: number): Pick<Toy, "translate"> {
  const outcome = toy.translate(width, height);
  if (outcome.translated) outcome.translated.source.includedAt = [];
  return { translate: () => outcome };
}

/** Resolves a URL against the page, with a slash at its end so that paths resolve inside it. */
export function folder(url: string): URL {
  return new URL(String(url).replace(/\/?$/, "/"), document.baseURI);
}
