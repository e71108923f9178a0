/** Follows the state of a pass from call to call: its pipeline, its bind groups and its immediates. */

import { glanceAt } from "./glance.js";
import { type Call, logs } from "./logs.js";
import { isBuffer } from "./memory.js";
import { bindGroups, modules, pipelines, samplers } from "./pipelines.js";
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

export function pipelineOf(state: PassState): GPUComputePipeline {
  return argumentsOf<[GPUComputePipeline]>(state, "setPipeline")[0]?.[0] as GPUComputePipeline;
}

/** Lists what is bound to the variables that the pipeline's shader declares. */
export function bindingsOf(state: PassState): Binding[] {
  const pipeline = pipelines.get(pipelineOf(state));
  const module = modules.get(pipeline?.module as object);
  if (module) module.glance ??= glanceAt(module.code);
  return argumentsOf<[number, object, number[]?]>(state, "setBindGroup").flatMap(([group, object, offsets = []]) =>
    (bindGroups.get(object) ?? []).flatMap(({ binding, target, offset, size }): Binding | [] => {
      const [access, dynamic] = [module?.glance?.(group, binding), pipeline?.groups?.[group] ?? []];
      if (access === "none") return [];
      const common = { group, binding, mayBeWritten: access !== "read" };
      if (!isBuffer(target)) return { ...common, ...viewOf(target), sampler: samplers.get(target) };
      // A layout that the recorder never saw leaves the range in doubt.
      if (dynamic.length < offsets.length) return { ...common, regions: [bytesIn(target)], problem: "made-early" };
      const moved = offset + (offsets[dynamic.indexOf(binding)] ?? 0);
      return { ...common, regions: [bytesIn(target, moved, size ?? target.size - offset)] };
    }),
  );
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
    return /draw/i.test(method) && pipelines.get(pipelineOf(state))?.module ? writtenThrough(bindingsOf(state)) : [];
  });
}
