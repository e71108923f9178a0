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
  /** The JSON that the site saves beside a shader, with its uniforms and textures. */
  settings: object | undefined;
  /** The text of each include by its path, or why it could not be fetched. */
  includes: Map<string, string | { message: string }>;
  /** Translates the shader into WGSL. Its text may depend on the resolution, so a resize translates it again. */
  translate(width: number, height: number): ToyOutcome;
}

/** Gathers a compute.toys shader, or resolves to nothing for plain WGSL. The includes of `kept` are reused. */
export async function gatherToy(
  request: LoadRequest,
  kept: Toy | undefined,
  signal: AbortSignal,
): Promise<Toy | undefined> {
  const { source, dialect, toy, project } = request;
  if (dialect && dialect !== "wgsl" && dialect !== "compute.toys")
    throw failure("bad-argument", `There is no dialect "${dialect}". Choose from: wgsl, compute.toys.`);
  // The engine refuses a source that is too long, and must not be handed one before that.
  if (source.length > MAX_SOURCE_FILE_BYTES) return undefined;
  if (!(dialect ? dialect === "compute.toys" : toy || isToy(source))) return undefined;

  const settings = structuredClone((toy as { body?: object } | undefined)?.body ?? toy);
  const translator = await sharedTranslator();
  const included = translator.includesIn(source);
  // A shader that includes a file of its project is no toy: its `screen` may come from that file.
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
      // A missing include is an error only if no #if skips it, which the translator decides.
      includes.set(path, { message: asFailure(error).message });
    }
  };
  await Promise.all(included.map(follow));
  const translate: Toy["translate"] = (width, height) =>
    translator.translate(source, { settings, includes }, width, height);
  return { settings, includes, translate };
}

let instantiating: Promise<Translator> | undefined;

/** Gives the one instance of the translator's wasm that all pads share. After a failure, the next call tries again. */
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
 * Translates a toy once, for the debugger or the exporter. They name a line of an include by its own file, where a pad
 * shows the `#include` that led to it.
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
