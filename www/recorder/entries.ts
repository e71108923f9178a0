/** Writes the entries of a capture's index, and numbers the texts and the resources that they mention. */

import { isBuffer, made, madeCount } from "./memory.js";
import type { Memory, Output } from "./schema.js";

const SAMPLER_KEYS = /^addressMode|Filter$|^lodM|^compare$|^maxAnisotropy$/;

export interface Index {
  /** Adds an entry, or replaces the one with this number. Returns the entry's number. */
  add(entry: object, number?: number): number;
  /** Returns the number of the entry that holds a text. */
  textOf(text: string): number;
  /** Starts the history of resources: one that is made from now on is new. */
  begin(): void;
}

export function indexOn(output: Output): Index {
  const [texts, resources] = [new Map<string, number>(), new WeakMap<Memory, number>()];
  let [count, firstNew] = [0, madeCount];

  const describe = (memory: Memory): object => {
    const common = { label: memory.label, isNew: (made.get(memory)?.serial ?? -1) >= firstNew };
    if (isBuffer(memory)) return { buffer: { ...common, size: memory.size } };
    const { format, dimension, width, height, depthOrArrayLayers, mipLevelCount, sampleCount } = memory;
    const [extent, isExternal] = [[width, height, depthOrArrayLayers], "external" in memory];
    return { texture: { ...common, format, dimension, extent, mipLevelCount, sampleCount, isExternal } };
  };
  const replacer = (key: string, value: unknown): unknown => {
    // Other languages' strings cannot hold a lone surrogate.
    if (typeof value === "string") return value.replace(/\p{Cs}/gu, "\ufffd");
    if (key === "sampler" && typeof value === "object")
      return Object.fromEntries(Object.entries(value as object).filter(([key]) => SAMPLER_KEYS.test(key)));
    if (key !== "resource" || typeof value !== "object") return value;
    if (!resources.has(value as Memory)) resources.set(value as Memory, add(describe(value as Memory)));
    return resources.get(value as Memory);
  };
  const add = (entry: object, number = count++): number => {
    output.entry(number, JSON.stringify({ id: number, ...entry }, replacer));
    return number;
  };
  return {
    add,
    textOf(text) {
      if (!texts.has(text)) texts.set(text, add({ text }));
      return texts.get(text) as number;
    },
    begin() {
      firstNew = madeCount;
    },
  };
}
