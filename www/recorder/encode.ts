/** Encodes a command buffer again from its log, with snapshots between its commands. */

import type { Method } from "./hooks.js";
import type { Call, Log, Scope } from "./logs.js";
import { argumentsOf, follow, type PassState } from "./pass.js";
import type { Readback } from "./readback.js";
import type { Snapshot } from "./snapshots.js";

/** The snapshots to take just before each of some calls. */
export type Pauses = Map<Call, Snapshot[]>;

/** One of the app's passes, which becomes several if snapshots must be taken between its dispatches. */
interface Split {
  pass: GPUComputePassEncoder;
  state: PassState;
  pausesLeft: number;
}

/**
 * Returns an unfinished encoder with the log's commands. Every call is repeated as it was made, so the result is
 * invalid if the app's was, and for the same reason.
 */
export function encodeAgain(log: Log, pauses: Pauses, readback: Readback): GPUCommandEncoder {
  const [encoder, splits] = [log.device.createCommandEncoder({ label: log.label }), new Map<Scope, Split>()];
  for (const call of log.calls) {
    const [split, due] = [splits.get(call.scope), pauses.get(call)];
    if (split && due) {
      for (const _ of argumentsOf(split.state, "pushDebugGroup")) split.pass.popDebugGroup();
      split.pass.end();
    }
    if (due) readback.take(encoder, due);
    if (split && due) {
      split.pass = beginPart(encoder, call.scope.begin as Call, false, --split.pausesLeft === 0);
      for (const earlier of split.state) repeat(split.pass, earlier);
    }

    if (call.pass) {
      const pausesLeft = call.pass.calls.filter((it) => pauses.has(it)).length;
      splits.set(call.pass, { pass: beginPart(encoder, call, true, pausesLeft === 0), state: [], pausesLeft });
    } else repeat(split?.pass ?? encoder, call);
    if (split?.pausesLeft) follow(split.state, call);
  }
  return encoder;
}

function repeat(target: object, { method, args }: Pick<Call, "method" | "args">): unknown {
  return (Reflect.get(target, method) as Method).apply(target, args);
}

/** Begins a part of a pass. The first part writes the pass's first timestamp, and the last part its last. */
function beginPart(
  encoder: GPUCommandEncoder,
  { method, args }: Call,
  isFirst: boolean,
  isLast: boolean,
): GPUComputePassEncoder {
  const descriptor = args[0] as GPUComputePassDescriptor | undefined;
  const { querySet, beginningOfPassWriteIndex: first, endOfPassWriteIndex: last } = descriptor?.timestampWrites ?? {};
  // Equal indices are passed on as they are, so that WebGPU still refuses them.
  if (first !== last) {
    const [beginningOfPassWriteIndex, endOfPassWriteIndex] = [isFirst ? first : undefined, isLast ? last : undefined];
    const hasAny = (beginningOfPassWriteIndex ?? endOfPassWriteIndex) !== undefined;
    args = [
      {
        ...descriptor,
        timestampWrites: hasAny ? { querySet, beginningOfPassWriteIndex, endOfPassWriteIndex } : undefined,
      },
    ];
  }
  return repeat(encoder, { method, args }) as GPUComputePassEncoder;
}
