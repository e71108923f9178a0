/** Logs the calls that go into each command buffer, so that a recording can encode them again at the submit. */

import { after, around, type ClassName, copied, copiedWhole, withPrototype } from "./hooks.js";
import { sourceAsGiven } from "./memory.js";

/** An encoder or a pass, with the calls that were made on it. */
export interface Scope {
  log: Log;
  calls: Call[];
  /** The call that began this pass. */
  begin?: Call;
}

export interface Call {
  scope: Scope;
  method: string;
  args: unknown[];
  /** The pass that the call began, if it began one. */
  pass?: Scope;
  /** Where in the app a dispatch was encoded, if a recording was under way. */
  origin?: Error;
}

export interface Log {
  device: GPUDevice;
  label: string;
  /** The calls on the encoder and on its passes, in order. */
  calls: Call[];
  /** Whether a render pass was begun outside a recording, so that its calls are missing. */
  hasGap?: boolean;
  /** The command buffer that was submitted for this log. Submitting it again fails, as the app would expect. */
  submitted?: GPUCommandBuffer;
}

/** The logs of command buffers, and of render bundles. */
export const logs = new WeakMap<object, Log>();

const STACK_DEPTH = 32;
const scopes = new WeakMap<object, Scope>();
/** It is undefined until the first recording. */
let isRecording: boolean | undefined;

export function hookEncoders(): void {
  for (const name of ["CommandEncoder", "RenderBundleEncoder"] as const) {
    after("Device", `create${name}`, (encoder, device, ..._) => {
      scopes.set(encoder, { log: { device, label: encoder.label, calls: [] }, calls: [] });
    });
    logCallsOf(name);
  }
  logCallsOf("ComputePassEncoder");
}

/** Switches the costly logging on or off: an app may draw thousands of times a frame, and a stack is slow to take. */
export function setRecording(is: boolean): void {
  if (isRecording === undefined) logCallsOf("RenderPassEncoder");
  isRecording = is;
}

/** Logs every method of a class, so that one which WebGPU gains later is encoded again too. */
function logCallsOf(name: ClassName): void {
  withPrototype(name, (prototype) => {
    for (const method of Object.keys(prototype))
      if (Object.getOwnPropertyDescriptor(prototype, method)?.value)
        around(name, method as never, logger(method) as never);
  });
}

function logger(
  method: string,
): (self: object, proceed: (...args: unknown[]) => object, ...args: unknown[]) => unknown {
  const [isCopy, isDispatch, isBegin] = ["copy", "dispatch", "begin"].map((verb) => method.startsWith(verb));
  return (self, proceed, ...given) => {
    const scope = scopes.get(self);
    if (!scope) return proceed(...given);
    const { log } = scope;
    const args = given.map(copied);
    if (isCopy) args[0] = sourceAsGiven(args[0] as never);
    const result = proceed(...args);
    if (method === "finish") {
      scopes.delete(self);
      logs.set(result, log);
      return result;
    }

    const call: Call = { scope, method, args: withoutSharedBytes(method, args) };
    if (isDispatch && isRecording) call.origin = deepError();
    if (isBegin && result) {
      call.pass = { log, calls: [], begin: call };
      if (isRecording || method === "beginComputePass") scopes.set(result, call.pass);
      else log.hasGap = true;
    }
    scope.calls.push(call);
    log.calls.push(call);
    return result;
  };
}

/** Replaces each typed array by a copy of the part that the call read. It may be the whole memory of a wasm. */
function withoutSharedBytes(method: string, args: unknown[]): unknown[] {
  if (method === "setImmediates") return [args[0], bytesGiven(...(args.slice(1) as [BufferSource])).slice()];
  if (method !== "setBindGroup" || args.length < 5) return args.some(ArrayBuffer.isView) ? args.map(copiedWhole) : args;
  const [index, group, offsets, start, count] = args as [number, GPUBindGroup, Uint32Array, number, number];
  return [index, group, [...offsets.subarray(start, start + count)]];
}

/** Returns the bytes that `writeBuffer` or `setImmediates` takes from its last three arguments. */
export function bytesGiven(data: AllowSharedBufferSource, start = 0, count?: number): Uint8Array {
  const { buffer = data, byteOffset = 0, byteLength, BYTES_PER_ELEMENT: unit = 1 } = data as Partial<Uint8Array>;
  const length = count === undefined ? (byteLength as number) - start * unit : count * unit;
  return new Uint8Array(buffer as ArrayBuffer, byteOffset + start * unit, length);
}

/** Makes an error whose stack reaches past a library's own calls, to the app that called it. */
function deepError(): Error {
  const errors = Error as { stackTraceLimit?: number | undefined };
  const limit = errors.stackTraceLimit;
  errors.stackTraceLimit = STACK_DEPTH;
  const error = new Error();
  errors.stackTraceLimit = limit;
  return error;
}

/** Returns the app's frames of a dispatch's stack, one to a line, with the innermost first. */
export function stackOf({ origin }: Call): string {
  // The first three frames are `deepError`, the logger and the hook.
  return origin?.stack?.replace(/^(Error.*\n)?(.*\n){3}/, "") ?? "";
}
