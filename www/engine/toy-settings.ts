/** Warns of minor mistakes in a compute.toys shader's JSON settings. Serious ones already fail its translation. */

import { diagnostic } from "../errors.js";
import type { Diagnostic } from "../types.js";

interface Uniform {
  name: string;
  value?: number | null;
  minRange?: number | null;
  maxRange?: number | null;
}

interface Settings {
  uniforms?: Iterable<Uniform> | null;
  textures?: unknown;
  float32Enabled?: unknown;
}

/**
 * Lists the warnings about a compute.toys shader's JSON settings. Call it only after the shader has been translated,
 * which ensures that every uniform has a name.
 */
export function settingsWarnings(settings: Settings | undefined): Diagnostic[] {
  return [...mistakesIn(settings ?? {})].map((message) => diagnostic("warning", "bad-argument", message));
}

function* mistakesIn(settings: Settings): Iterable<string> {
  if (typeof settings !== "object")
    yield `The option toy has no effect: it takes the parsed JSON, and was given a ${typeof settings}.`;
  const { uniforms, textures, float32Enabled } = settings;
  if (uniforms === null) yield "toy.uniforms is null, and should be an array.";
  yield* mistakesInUniforms([...(uniforms ?? [])]);
  if (Array.isArray(textures)) {
    for (const [index, texture] of textures.entries())
      if (texture && typeof texture !== "object")
        yield `toy.textures[${index}] has no effect. Write it as { "img": URL }.`;
  } else if (textures) yield "toy.textures is not an array, so it has no effect.";
  if (float32Enabled && float32Enabled !== true)
    yield "toy.float32Enabled should be true or false, and is taken as true.";
}

/** Yields a message for each mistake in the uniforms. A missing range is no mistake: it is then from 0 to 1. */
function* mistakesInUniforms(uniforms: Uniform[]): Iterable<string> {
  for (const [index, { name, value, minRange, maxRange }] of uniforms.entries()) {
    const path = `toy.uniforms[${index}]`;
    if (value == null) yield `${path}.value is ${value === null ? "null" : "missing"}, so ${name} starts at 0.`;
    if (minRange === null) yield `${path}.minRange is null, so the slider of ${name} starts at 0.`;
    if (maxRange === null) yield `${path}.maxRange is null, so the slider of ${name} ends at 1.`;
    if (uniforms.findIndex((other) => other.name === name) < index)
      yield `${path} is named ${name}, as an earlier uniform is. Rename or remove one.`;
  }
}
