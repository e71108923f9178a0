/** Follows the state of a pass from call to call: its pipeline, its bind groups and its immediates. */

import { STORAGE, STORAGE_BINDING } from "./flags.js";
import { glanceAt } from "./glance.js";
import { type Call, logs } from "./logs.js";
import { isBuffer } from "./memory.js";
import { bindGroups, modules, samplers, stages } from "./pipelines.js";
import { bytesIn, viewOf } from "./regions.js";
import type { Binding, Region } from "./schema.js";

/** The calls that would bring a new pass to the same state: the open debug groups, and the latest of each setter. */
export type PassState = Call[];

export function follow(state: PassState, call: Call): void {
  const { method, args } = call;
  const isReplaced = (earlier: Call): boolean => {
    if (method === "popDebugGroup") return earlier.method === "pushDebugGroup";
    const isSameSlot = earlier.args[0] === args[0] && (earlier.args[1] as [])?.length === (args[1] as [])?.length;
    return method.startsWith("set") && earlier.method === method && (method === "setPipeline" || isSameSlot);
  };
  const index = state.findLastIndex(isReplaced);
  if (index >= 0) state.splice(index, 1);
  if (/^(set|push)/.test(method)) state.push(call);
}

/** Returns the arguments of the state's calls of one method. */
export function argumentsOf<Arguments>(state: PassState, method: string): Arguments[] {
  return state.filter((call) => call.method === method).map(({ args }) => args as Arguments);
}

export function pipelineOf(state: PassState): GPUComputePipeline | undefined {
  return argumentsOf<[GPUComputePipeline]>(state, "setPipeline")[0]?.[0];
}

/** Lists what is bound to the variables that the pipeline's shader declares. */
export function bindingsOf(state: PassState): Binding[] {
  const module = modules.get(stages.get(pipelineOf(state) as object)?.module as object);
  if (module) module.glance ??= glanceAt(module.code);
  return argumentsOf<[number, object, number[]?]>(state, "setBindGroup").flatMap(([group, object, offsets]) => {
    const [entries = [], dynamic = []] = bindGroups.get(object) ?? [];
    return entries.flatMap(({ binding, target, offset, size }) => {
      const access = module?.glance?.(group, binding);
      const bound = isBuffer(target)
        ? {
            regions: [
              bytesIn(target, offset + (offsets?.[dynamic.indexOf(binding)] ?? 0), size ?? target.size - offset),
            ],
          }
        : viewOf(target);
      const isStorage = (bound.regions[0]?.resource.usage ?? 0) & (isBuffer(target) ? STORAGE : STORAGE_BINDING);
      const mayBeWritten = access !== "read" && isStorage > 0;
      return access === "none" ? [] : { group, binding, ...bound, sampler: samplers.get(target), mayBeWritten };
    });
  });
}

export function writtenThrough(bindings: Binding[]): Region[] {
  return bindings.flatMap(({ mayBeWritten, regions }) => (mayBeWritten ? regions : []));
}

/** Lists the storage that the draws among these calls may write, with that of the bundles that they execute. */
export function storageDrawnTo(calls: Call[] = []): Region[] {
  const state: PassState = [];
  return calls.flatMap((call) => {
    const { method, args } = call;
    if (method === "setPipeline" || method === "setBindGroup") follow(state, call);
    if (method === "executeBundles") return (args[0] as object[]).flatMap((it) => storageDrawnTo(logs.get(it)?.calls));
    return /draw/i.test(method) && stages.get(pipelineOf(state) as object) ? writtenThrough(bindingsOf(state)) : [];
  });
}
