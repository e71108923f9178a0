/** Fetches what a shader needs (imports, includes, images and data), and loads it all into the wasm engine. */

import { needsLinking } from "#wasm";
import type { Changes } from "../data/fitting.js";
import { diagnostic, failure } from "../errors.js";
import { MAX_SOURCE_FILE_BYTES } from "../media/source.js";
import type { Linked, Texts } from "../project/texts.js";
import type { Diagnostic, LoadOptions, ParamInput } from "../types.js";
import type { Lease } from "./lease.js";
import { Recipe, uploadsOf } from "./recipe.js";
import { gatherToy } from "./toy.js";
import { settingsWarnings } from "./toy-settings.js";

/**
 * How long a load that has been superseded may go on compiling. Some shaders take the browser minutes, and undoing such
 * an edit must not wait. But the browser cannot be told to stop, so giving up at once would pile compilations up.
 */
const PATIENCE_MS = 1000;

export interface LoadRequest extends LoadOptions, Texts {
  fetchesImports?: boolean | undefined;
  onLinked(linked: Linked | undefined): void;
  /** The names of the options that the caller gave, to warn of unknown ones. */
  optionNames: string[];
  /** The base against which relative URLs in the shader's `@image` and `@data` annotations are resolved. */
  baseUrl: string;
  /** The parameters that were set before the load. One that does not fit the shader is only a warning. */
  earlyParams: Record<string, ParamInput>;
  /** The URLs of images that the element's children give, by binding. An edit does not fetch them again. */
  childImages: Record<string, string>;
}

const OPTIONS: (keyof LoadOptions)[] = [
  "params",
  "images",
  "buffers",
  "files",
  "path",
  "defines",
  "baseUrl",
  "keep",
  "draw",
  "guard",
  "dialect",
  "toy",
  "includeBase",
  "imageBase",
];

export async function load(
  { runtime, connection }: Lease,
  request: LoadRequest,
  previous: Recipe | undefined,
  signal: AbortSignal,
): Promise<Recipe> {
  const { source, project, draw, guard } = request;
  const kept = request.keep ? previous : undefined;
  const toy = await gatherToy(request, kept?.toy, signal);
  const linked = toy ? undefined : await link(request, signal);
  request.onLinked(linked);
  const [earlyParams, params] = [request.earlyParams, request.params].map((params) => Object.entries(params ?? {}));
  const bare = {
    source,
    toy,
    linked,
    keep: kept !== undefined,
    draw,
    guard,
    earlyParams,
    params,
    uploads: [],
    forgotten: [],
  };

  let changes: Changes = { given: [], forgotten: [] };
  const isGivenAny = Object.keys({ ...request.childImages, ...request.images, ...request.buffers }).length > 0;
  // Slots are the bindings that take an image or data. A source with errors has none, and the load then says why.
  const slots =
    (isGivenAny || toy || kept?.given.size || /@(image|data)/.test(linked?.wgsl ?? source)) && runtime.slotsOf(bare);
  if (slots) {
    const { gather } = await import("../data/index.js");
    changes = await gather(slots, connection.device.capabilities(), request, kept, signal);
  }
  signal.throwIfAborted();

  const watch = setInterval(() => signal.aborted && runtime.abandonBuild(), PATIENCE_MS);
  await runtime
    .load({ ...bare, uploads: uploadsOf(changes.given), forgotten: changes.forgotten })
    .finally(() => clearInterval(watch));

  const warnings = [...unknownOptions(request), ...settingsWarnings(toy?.settings), ...(linked?.warnings ?? [])];
  const recipe = Object.assign(kept ?? new Recipe(), {
    source,
    project,
    linked,
    toy,
    guard,
    warnings,
  });
  for (const [name, given] of changes.given) recipe.given.set(name, given);
  return recipe;
}

/** Links a source that has imports or directives. For plain WGSL it gives nothing, and fetches no linker. */
async function link(request: LoadRequest, signal: AbortSignal): Promise<Linked | undefined> {
  if (request.source.length > MAX_SOURCE_FILE_BYTES || !needsLinking(request.source)) return undefined;
  const { linkProject } = await import("../project/link.js").catch(() =>
    Promise.reject(failure("fetch", "The linker, which a shader with imports needs, could not be fetched.")),
  );
  return linkProject(request, signal);
}

function unknownOptions({ optionNames }: LoadRequest): Diagnostic[] {
  const warn = (name: string): Diagnostic =>
    diagnostic("warning", "bad-argument", `load has no option "${name}". It has ${OPTIONS.join(", ")}.`);
  return optionNames.filter((name) => !OPTIONS.some((known) => known === name)).map(warn);
}
