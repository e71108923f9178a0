/** Gathers what a source needs from the network, and hands it all to the engine. */

import type { NamedImage, Runtime } from "#wasm";
import { asFailure, failure } from "../errors.js";
import { decodeImage } from "../media/image.js";
import type { LoadOptions, ParamInput } from "../types.js";
import { type GivenImage, Recipe } from "./recipe.js";
import { fetchChannel, gatherToy } from "./toy.js";

/**
 * Some shaders take the browser minutes to compile, and undoing such an edit must not wait for
 * that. But the browser cannot be told to stop, so giving up at once would pile compilations up.
 */
const PATIENCE_MS = 1000;

export interface LoadRequest extends LoadOptions {
  source: string;
  /** What `@image` URLs are relative to. */
  baseUrl: string;
  /** Set before the load. One that does not fit the shader is only a warning. */
  earlyParams: Record<string, ParamInput>;
  /** From the element's children. An edit does not fetch them again. */
  childImages: Record<string, string>;
}

export async function load(
  runtime: Runtime,
  request: LoadRequest,
  previous: Recipe | undefined,
  signal: AbortSignal,
): Promise<Recipe> {
  const { source } = request;
  const kept = request.keep ? previous : undefined;
  const toy = await gatherToy(source, request, kept?.toy, signal);
  const named = runtime.imagesNamedBy({ source, toy });
  const isStillNamed = (name: string, url: string): boolean =>
    named.some((image) => image.name === name && image.url === url);
  const forgotten = (kept?.images ?? [])
    .filter(([name, { annotated }]) => annotated !== undefined && !isStillNamed(name, annotated))
    .map(([name]) => name);

  const pending = new Map<string, Promise<GivenImage>>();
  for (const [name, input] of Object.entries({ ...(kept ? {} : request.childImages), ...request.images })) {
    pending.set(
      name,
      decodeImage(input, signal).then((decoded) => ({ decoded })),
    );
  }
  for (const image of named) {
    // An image that was given through a binding marked `@from` has taken the annotation's place too.
    const isFor = (name: string): boolean => name === image.name || runtime.allocationOf(name)?.resource === image.name;
    const isKept = kept?.images.some(([name]) => isFor(name) && !forgotten.includes(name));
    if ((image.url || image.isOptional) && !isKept && !pending.has(image.name))
      pending.set(image.name, fetchNamed(image, request, signal));
  }
  const images = await Promise.all([...pending].map(async ([name, image]) => [name, await image] as const));
  signal.throwIfAborted();

  const watch = setInterval(() => signal.aborted && runtime.abandonBuild(), PATIENCE_MS);
  const loading = runtime.load({
    source,
    toy,
    keep: kept !== undefined,
    draw: request.draw,
    guard: request.guard,
    earlyParams: Object.entries(request.earlyParams),
    params: Object.entries(request.params ?? {}),
    images: images.map(([name, { decoded }]) => [name, decoded]),
    forgotten,
  });
  const losses = await loading.finally(() => clearInterval(watch));

  const recipe = kept ?? new Recipe();
  Object.assign(recipe, { source, toy, guard: request.guard });
  for (const [index, [name, image]] of images.entries())
    recipe.give(name, { ...image, loss: image.decoded.loss ?? losses[index] });
  return recipe;
}

async function fetchNamed(image: NamedImage, request: LoadRequest, signal: AbortSignal): Promise<GivenImage> {
  if (image.isOptional) return { decoded: await fetchChannel(image.url, request, signal), annotated: image.url };
  try {
    return { decoded: await decodeImage(new URL(image.url, request.baseUrl), signal), annotated: image.url };
  } catch (error) {
    const { message, diagnostics } = asFailure(error);
    throw failure(diagnostics[0]?.code ?? "other", message, image);
  }
}
