/** Gathers what a compute.toys shader needs from the network: its includes. */

import { includesIn, isToy } from "#wasm";
import { configuration } from "../config.js";
import { asFailure, failure } from "../errors.js";
import { fetchSource, MAX_SOURCE_FILE_BYTES } from "../media/source.js";
import type { LoadRequest } from "./loading.js";

const INCLUDE_BASE = "https://compute-toys.github.io/include/";

const MOST_INCLUDES = 64;

/** As `crates/web/src/toy.rs` reads it. */
export interface Toy {
  settings: object | undefined;
  /** By path: the text, or why it could not be had. */
  includes: Map<string, string | { message: string }>;
}

/** Resolves to nothing for plain WGSL. An edit does not fetch again what `kept` has. */
export async function gatherToy(
  request: LoadRequest,
  kept: Toy | undefined,
  signal: AbortSignal,
): Promise<Toy | undefined> {
  const { source, dialect, toy } = request;
  if (dialect && dialect !== "wgsl" && dialect !== "compute.toys")
    throw failure("bad-argument", `There is no dialect "${dialect}". Choose from: wgsl, compute.toys.`);
  // The engine refuses a source that is too long, and must not be handed one before that.
  if (source.length > MAX_SOURCE_FILE_BYTES) return undefined;
  if (!(dialect ? dialect === "compute.toys" : toy || (isToy(source) && !includesOwnFile(request)))) return undefined;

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
      await Promise.all(includesIn(text).map(follow));
    } catch (error) {
      // It matters only if no condition skips it.
      includes.set(path, { message: asFailure(error).message });
    }
  };
  await Promise.all(includesIn(source).map(follow));
  return { settings: structuredClone((toy as { body?: object } | undefined)?.body ?? toy), includes };
}

/** The `screen` that makes it look like a toy may come from there. */
function includesOwnFile({ source, project }: LoadRequest): boolean {
  const paths = Object.keys(project.files ?? {});
  return includesIn(source).some((included) => paths.some((path) => path.endsWith(included)));
}

export function folder(url: string): URL {
  return new URL(String(url).replace(/\/?$/, "/"), document.baseURI);
}
