/** Gathers what a source needs from the network, and hands it all to the engine. */

import type { Changes } from "../data/fitting.js";
import { diagnostic } from "../errors.js";
import type { Diagnostic, LoadOptions, ParamInput } from "../types.js";
import type { Link } from "./link.js";
import { Recipe, uploadsOf } from "./recipe.js";
import { gatherToy } from "./toy.js";

/**
 * Some shaders take the browser minutes to compile, and undoing such an edit must not wait for
 * that. But the browser cannot be told to stop, so giving up at once would pile compilations up.
 */
const PATIENCE_MS = 1000;

export interface LoadRequest extends LoadOptions {
  source: string;
  /** Those that the caller gave. */
  optionNames: string[];
  /** What the URLs of `@image` and `@data` are relative to. */
  baseUrl: string;
  /** Set before the load. One that does not fit the shader is only a warning. */
  earlyParams: Record<string, ParamInput>;
  /** From the element's children. An edit does not fetch them again. */
  childImages: Record<string, string>;
}

const OPTIONS: (keyof LoadOptions)[] = [
  "params",
  "images",
  "buffers",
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
  { runtime, connection }: Link,
  request: LoadRequest,
  previous: Recipe | undefined,
  signal: AbortSignal,
): Promise<Recipe> {
  const { source, draw, guard } = request;
  const kept = request.keep ? previous : undefined;
  const toy = await gatherToy(source, request, kept?.toy, signal);
  const [earlyParams, params] = [request.earlyParams, request.params].map((params) => Object.entries(params ?? {}));
  const bare = { source, toy, keep: kept !== undefined, draw, guard, earlyParams, params, uploads: [], forgotten: [] };

  let changes: Changes = { given: [], forgotten: [] };
  const isGivenAny = Object.keys({ ...request.childImages, ...request.images, ...request.buffers }).length > 0;
  // A source with errors has no slots, and the load then says why.
  const slots = (isGivenAny || toy || kept?.given.size || /@(image|data)/.test(source)) && runtime.slotsOf(bare);
  if (slots) {
    const { gather } = await import("../data/index.js");
    changes = await gather(slots, connection.device.capabilities(), request, kept, signal);
  }
  signal.throwIfAborted();

  const watch = setInterval(() => signal.aborted && runtime.abandonBuild(), PATIENCE_MS);
  await runtime
    .load({ ...bare, uploads: uploadsOf(changes.given), forgotten: changes.forgotten })
    .finally(() => clearInterval(watch));

  const recipe = Object.assign(kept ?? new Recipe(), { source, toy, guard, warnings: unknownOptions(request) });
  for (const [name, given] of changes.given) recipe.given.set(name, given);
  return recipe;
}

function unknownOptions({ optionNames }: LoadRequest): Diagnostic[] {
  const warn = (name: string): Diagnostic =>
    diagnostic("warning", "bad-argument", `load has no option "${name}". It has ${OPTIONS.join(", ")}.`);
  return optionNames.filter((name) => !OPTIONS.some((known) => known === name)).map(warn);
}
