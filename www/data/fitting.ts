/** Converts a pad's images and data to fit its bindings: when they are given, and again when an edit changes one. */

import type { Runtime, Slot } from "#wasm";
import { configuration } from "../config.js";
import type { LoadRequest } from "../engine/loading.js";
import type { Given, Recipe } from "../engine/recipe.js";
import { folder } from "../engine/toy.js";
import { asFailure, diagnostic, failure, type Place } from "../errors.js";
import { urlOf } from "../project/urls.js";
import type { Capabilities } from "../types.js";
import { bufferSource } from "./buffers.js";
import type { Source } from "./source.js";
import { channelSource, imageSource } from "./textures.js";

const IMAGE_BASE = "https://compute.toys/";

/** How loading a shader changes the images and data that the pad's bindings have. */
export interface Changes {
  given: (readonly [string, Given])[];
  /** The names of the bindings that go back to their default contents. */
  forgotten: string[];
}

export async function give(runtime: Runtime, device: Capabilities, name: string, source: Source): Promise<Given> {
  return fit(
    source,
    runtime.slots().find((slot) => slot.name === name),
    device,
  );
}

/**
 * Fetches and converts the images and data for a shader that is about to load. `slots` describes its bindings, and
 * `kept` has the inputs that stay through an edit.
 */
export async function gather(
  slots: Slot[],
  device: Capabilities,
  request: LoadRequest,
  kept: Recipe | undefined,
  signal: AbortSignal,
): Promise<Changes> {
  const slotOf = (name: string): Slot | undefined => slots.find((slot) => slot.name === name);
  const pending = new Map<string, Promise<Given>>();
  const add = (name: string, source: Promise<Source>): unknown =>
    pending.set(
      name,
      source.then((source) => fit(source, slotOf(name), device)),
    );
  for (const [name, image] of Object.entries({ ...(kept ? {} : request.childImages), ...request.images }))
    add(name, imageSource(image, signal));
  for (const [name, data] of Object.entries(request.buffers ?? {})) add(name, bufferSource(data, signal));

  // Note the resources that get new data, so that their old data is not kept. A binding marked `@from(name)` shares the
  // resource of `name`, which is its `owner`.
  const taken = new Set([...pending.keys()].map((name) => slotOf(name)?.owner));
  const forgotten: string[] = [];
  for (const [name, given] of kept?.files ?? []) {
    const slot = slotOf(name);
    if (given.annotated !== undefined && given.annotated !== slot?.url) forgotten.push(name);
    else if (slot && !taken.has(slot.owner) && takes(slot, given.source)) {
      taken.add(slot.owner);
      if (given.fittedTo !== JSON.stringify(slot.takes)) pending.set(name, refit(given, slot, device));
    }
  }
  for (const slot of slots) {
    if ((slot.url || slot.isOptional) && !taken.has(slot.owner))
      pending.set(slot.name, fetchNamed(slot, device, request, signal));
  }
  const given = await Promise.all([...pending].map(async ([name, given]) => [name, await given] as const));
  return { given, forgotten: [...forgotten, ...given.filter(([, { upload }]) => !upload).map(([name]) => name)] };
}

function takes({ takes }: Slot, { kind }: Source): boolean {
  return takes !== undefined && "type" in takes === (kind === "buffer");
}

async function fit(source: Source, slot: Slot | undefined, device: Capabilities, place?: Place): Promise<Given> {
  if (!slot?.takes || !takes(slot, source)) {
    // No binding can take this image or data. Return a dummy upload anyway, so that the engine rejects it with the
    // exact cause: a broken shader, an unknown name, or the wrong kind of binding.
    const upload =
      source.kind === "buffer" ? { bytes: new Uint8Array() } : { descriptor: { format: "r8unorm", size: [1] } };
    return { upload, notes: [] };
  }
  const about = `${slot.name}${source.label ? `, from ${source.label}` : ""}: `;
  try {
    const { upload, notes } = await source.fit(slot.takes as never, device);
    return {
      source,
      upload,
      fittedTo: JSON.stringify(slot.takes),
      notes: notes.map(({ severity, code, message }) => diagnostic(severity, code, `${slot.name}: ${message}`)),
    };
  } catch (error) {
    throw reworded(error, about, place);
  }
}

/**
 * Converts data again after an edit changed its binding. If the user's data does not fit, it is set aside with a
 * warning, so that it neither stops the edit nor is lost.
 */
function refit(given: Given & { source: Source }, slot: Slot, device: Capabilities): Promise<Given> {
  return fit(given.source, slot, device, slot).then(
    (fitted) => ({ ...given, ...fitted }),
    (error: unknown) => {
      if (given.annotated !== undefined) throw error;
      const notes = asFailure(error).diagnostics.map(({ code, message }) =>
        diagnostic("warning", code, `The data is set aside until it fits again. ${message}`, slot),
      );
      return { ...given, upload: undefined, fittedTo: JSON.stringify(slot.takes), notes };
    },
  );
}

async function fetchNamed(slot: Slot, device: Capabilities, request: LoadRequest, signal: AbortSignal): Promise<Given> {
  const { url = "", takes } = slot;
  const fetchSource = async (): Promise<Source> => {
    if (!slot.isOptional)
      return (takes && "type" in takes ? bufferSource : imageSource)(
        new URL(url, slot.file === undefined ? request.baseUrl : urlOf(slot.file, request)),
        signal,
      );
    const [base, path] = [
      folder(request.imageBase ?? configuration.imageBase ?? IMAGE_BASE),
      url.replace(/^\/(?!\/)/, ""),
    ];
    const isBlank = !url || url.endsWith("/textures/blank.png");
    return channelSource(isBlank ? undefined : URL.canParse(path, base) ? new URL(path, base) : path, signal);
  };
  const source = await fetchSource().catch((error: unknown) => Promise.reject(reworded(error, "", slot)));
  return { ...(await fit(source, slot, device, slot)), annotated: url };
}

function reworded(error: unknown, before: string, place: Place | undefined): Error {
  const [first] = asFailure(error).diagnostics;
  return failure(first?.code ?? "other", before + first?.message, place);
}
