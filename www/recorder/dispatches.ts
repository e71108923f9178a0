/** Describes one dispatch for the capture, and promises the snapshots that it needs. */

import type { Index } from "./entries.js";
import { type Call, stackOf } from "./logs.js";
import { argumentsOf, type PassState, pipelineOf } from "./pass.js";
import { bindGroups, modules, pipelines } from "./pipelines.js";
import { bytesIn, whole } from "./regions.js";
import type { Binding, Dispatch, Triple } from "./schema.js";
import { bytesOf, contentsOf, knownOf, type Snapshots } from "./snapshots.js";
import { type Source, sourceOf } from "./sources.js";
import { extentsOf, piecesOf } from "./store.js";

const COUNTS_BYTES = 12;
/** An offset past this is past any device's limit, and makes its pass invalid. */
const MOST_IMMEDIATE_BYTES = 65_536;

/** Fills in what had to be read back. It is called once the snapshots are stored. */
export type Settle = () => void;

/** Returns what a dispatch's call and the state of its pass say of it. `outer` has the encoder's debug groups. */
export function dispatchOf(
  index: Index,
  call: Call,
  state: PassState,
  outer: PassState,
  bindings: Binding[],
): Dispatch {
  const pipeline = pipelineOf(state);
  const { module, entryPoint, constants = {} } = pipelines.get(pipeline) ?? {};
  const [code, [x, y = 1, z = 1]] = [modules.get(module as object)?.code, call.args as Triple];
  const [isIndirect, immediates] = [call.method.endsWith("Indirect"), [] as number[]];
  for (const [offset, bytes] of argumentsOf<[number, Uint8Array]>(state, "setImmediates"))
    for (const [index, byte] of bytes.entries()) immediates[(offset + index) % MOST_IMMEDIATE_BYTES] = byte;
  const isKnown = argumentsOf<[number, object]>(state, "setBindGroup").every(([, it]) => !it || bindGroups.has(it));
  return {
    kind: "dispatch",
    shader: index.textOf(code ?? ""),
    stack: index.textOf(stackOf(call)),
    entry: entryPoint,
    constants: Object.fromEntries(Object.entries(constants).map(([key, value]) => [key, Number(value)])),
    labels: [pipeline, call.scope.begin?.args[0], module].map((it) => `${(it as GPUObjectBase)?.label ?? ""}`),
    startsPass: call === call.scope.calls.find(({ method }) => method.startsWith("dispatch")),
    debugGroups: argumentsOf([...outer, ...state], "pushDebugGroup").map(String),
    workgroups: isIndirect ? [0, 0, 0] : ([x, y, z].map(whole) as Triple),
    isIndirect,
    immediates: Array.from(immediates, (byte = 0) => byte),
    bindings,
    problem: code && isKnown ? undefined : "made-early",
  };
}

/** Returns the sources of a binding. If one cannot be read, there are none, and the binding says why. */
function sourcesOf(device: GPUDevice, binding: Binding): Source[] {
  const sources = binding.regions.map((region) => sourceOf(region, device));
  binding.problem ??= sources.find(({ problem }) => problem)?.problem;
  return binding.problem ? [] : sources;
}

/** Returns the most bytes that recording a dispatch with these bindings can add to the capture. */
export function bytesNeeded(snapshots: Snapshots, device: GPUDevice, bindings: Binding[]): number {
  let bytes = 0;
  for (const binding of bindings) {
    for (const source of sourcesOf(device, binding)) {
      bytes += bytesOf(source, source) * (binding.mayBeWritten ? 2 : 1);
      for (const known of knownOf(snapshots, source)) bytes -= bytesOf(source, known);
    }
  }
  return bytes;
}

export function promiseContents(
  snapshots: Snapshots,
  device: GPUDevice,
  binding: Binding,
  when: "before" | "after",
): Settle {
  const contents = sourcesOf(device, binding).flatMap((source) => contentsOf(snapshots, source));
  return () => {
    binding[when] = extentsOf(contents);
    if (!binding[when]) binding.problem = "unreadable";
  };
}

export function promiseCounts(snapshots: Snapshots, device: GPUDevice, dispatch: Dispatch, { args }: Call): Settle {
  const source = sourceOf(bytesIn(args[0] as GPUBuffer, args[1] as number, COUNTS_BYTES));
  const contents = source.problem ? [] : contentsOf(snapshots, source);
  return () => {
    const bytes = Uint8Array.from(piecesOf(contents)?.flatMap(([, bytes]) => [...bytes]) ?? []);
    const counts = [...new Uint32Array(bytes.buffer)] as Triple;
    if (counts.length < 3) dispatch.problem = source.problem ?? "unreadable";
    // WebGPU skips an indirect dispatch whose counts are past the limit.
    else if (Math.max(...counts) <= device.limits.maxComputeWorkgroupsPerDimension) dispatch.workgroups = counts;
  };
}
