/** Makes the app's buffers and textures copyable as they are created, and hides that from the app. */

import * as Flag from "./flags.js";
import { after, around, aroundGetter, copied } from "./hooks.js";
import type { Memory } from "./schema.js";

interface Made {
  /** How many buffers and textures were made before this one. */
  serial: number;
  /** The usage that the app gave, if the recorder added to it. */
  usage?: number | undefined;
  /** Makes another as the app asked for it. */
  makeTwin?: (() => Memory) | undefined;
}

/** An external texture has no members to describe it, so this stands in for it. */
export interface External extends GPUTexture {
  external: GPUExternalTexture;
}

export const made = new WeakMap<object, Made>();
export const destroyed = new WeakSet<Memory>();
/** The texture and the descriptor of each view. */
export const views = new WeakMap<object, [GPUTexture, GPUTextureViewDescriptor?]>();
/** How many buffers and textures the app has made. */
export let madeCount = 0;

/** The usage that the app configured each canvas with, if the recorder added to it. */
const canvasUsages = new WeakMap<GPUCanvasContext, number | undefined>();

export function isBuffer(object: object): object is GPUBuffer {
  return "mapState" in object;
}

export function hookMemory(): void {
  for (const name of ["Buffer", "Texture"] as const) {
    around("Device", `create${name}`, (_, proceed, descriptor) => {
      const given = copied(descriptor);
      const usage = usageToHide(given, name);
      const create = proceed as (descriptor: object) => Memory;
      const memory = create(usage ? withCopySource(given, name) : given);
      return note(memory, usage, () => create({ ...given, mappedAtCreation: false })) as never;
    });
    after(name, "destroy", (_, memory) => destroyed.add(memory));
    aroundGetter(name, "usage", (memory, usage) => made.get(memory)?.usage ?? usage);
  }
  after("Texture", "createView", (view, texture, descriptor = {}) => views.set(view, [texture, descriptor]));
  after("Device", "importExternalTexture", (external, _, { source }) => {
    const {
      videoWidth,
      videoHeight,
      displayWidth: width = videoWidth,
      displayHeight: height = videoHeight,
    } = source as HTMLVideoElement & Partial<VideoFrame>;
    const single = { depthOrArrayLayers: 1, mipLevelCount: 1, sampleCount: 1 };
    const shape = { external, label: external.label, width, height, dimension: "2d", format: "rgba16float", ...single };
    views.set(external, [note(shape as External)]);
  });

  around("CanvasContext", "configure", (context, proceed, configuration) => {
    const usage = usageToHide(configuration, "Texture");
    proceed(usage ? withCopySource(copied(configuration), "Texture") : configuration);
    canvasUsages.set(context, usage);
  });
  after("CanvasContext", "getConfiguration", (configuration, context) => {
    if (configuration) configuration.usage = canvasUsages.get(context) ?? (configuration.usage as number);
  });
  after("CanvasContext", "getCurrentTexture", (texture, context) => note(texture, canvasUsages.get(context)));
}

const COPY_SOURCE = { Buffer: Flag.COPY_SRC, Texture: Flag.TEXTURE_COPY_SRC };

/**
 * Returns a descriptor's usage if the recorder is to add `COPY_SRC` to it, which it does for whatever a shader could
 * bind. That leaves out transient attachments, and buffers that can be mapped.
 */
function usageToHide(descriptor: { usage?: number }, kind: "Buffer" | "Texture"): number | undefined {
  const usage = Number(descriptor?.usage);
  const isBindable =
    kind === "Buffer"
      ? usage & (Flag.UNIFORM | Flag.STORAGE | Flag.INDIRECT) && !(usage & (Flag.MAP_READ | Flag.MAP_WRITE))
      : usage & (Flag.TEXTURE_BINDING | Flag.STORAGE_BINDING);
  return isBindable && !(usage & COPY_SOURCE[kind]) ? usage : undefined;
}

function withCopySource<Descriptor extends { usage?: number }>(
  descriptor: Descriptor,
  kind: "Buffer" | "Texture",
): Descriptor {
  return { ...descriptor, usage: (descriptor.usage as number) | COPY_SOURCE[kind] };
}

function note<Kind extends Memory>(memory: Kind, usage?: number, makeTwin?: () => Memory): Kind {
  if (!made.has(memory)) made.set(memory, { serial: madeCount++, usage, makeTwin: usage ? makeTwin : undefined });
  return memory;
}

/**
 * Whether the recorder can keep a resource's contents. It never keeps those of one that was made before the hooks, which
 * the app could write through a view or a bind group that the recorder knows nothing of.
 */
export function canBeCopied(memory: Memory): unknown {
  const known = made.get(memory);
  return known && (known.usage || memory.usage & COPY_SOURCE[isBuffer(memory) ? "Buffer" : "Texture"]);
}

/**
 * Returns the source to give WebGPU for a copy that the app encodes. If only the recorder made that source copyable,
 * the result has a twin with the app's own usage, so that the copy fails as it would have.
 */
export function sourceAsGiven(source: Partial<GPUTexelCopyTextureInfo & GPUTexelCopyBufferInfo> | undefined): unknown {
  const inner = source?.texture ?? source?.buffer;
  const twin = made.get(inner ?? (source as object))?.makeTwin?.();
  twin?.destroy();
  return twin && inner ? { ...source, texture: twin, buffer: twin } : (twin ?? source);
}
