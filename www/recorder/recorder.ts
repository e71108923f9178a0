/** Runs one recording in one page, frame or worker: it takes over the app's submits, and reports what they ran. */

import { DEBUGGER_LABEL } from "../generated/constants.js";
import { bytesNeeded, dispatchOf, promiseContents, promiseCounts, type Settle } from "./dispatches.js";
import type { Pauses } from "./encode.js";
import { indexOn } from "./entries.js";
import type { Call, Log } from "./logs.js";
import { bindingsOf, type PassState, writtenThrough } from "./pass.js";
import type { Binding, Ending, Limits, Output, Problem, Region, Step, Write } from "./schema.js";
import { overwrite, type Snapshot, type Snapshots } from "./snapshots.js";
import { sourceOf } from "./sources.js";
import { type Submit, submitWithSnapshots } from "./submit.js";
import { walk } from "./walk.js";

/** About how many bytes a copy or a write takes in the index. They count, so that an idle recording stays bounded. */
const STEP_BYTES = 128;

export interface Recorder {
  /** Resolves once the recording has ended, and all of it has been written. */
  done: Promise<Ending>;
  ending?: Ending;
  end(reason: Ending["reason"]): void;
  add(entry: object): void;
  /** Resolves when the submits so far have been written in full. */
  settled(): Promise<unknown> | undefined;
  onHostWrite(to: Region): void;
  /** Submits the app's command buffers, or others that also take snapshots. Each has its log, if there is one. */
  onSubmit(buffers: GPUCommandBuffer[], logs: (Log | undefined)[], submit: Submit): void;
}

export function startRecorder(limits: Limits, output: Output): Recorder {
  const [index, store] = [indexOn(output), { length: 0, output }];
  const snapshots: Snapshots = { tracks: new WeakMap(), promised: [] };
  /** The writes since the last submit that was reported. */
  const writes: Step[] = [];
  /** How many dispatches have been recorded. It is negative while some are still to be skipped. */
  let count = -limits.skip;
  /** The bytes that count towards the limit besides those in the store, such as snapshots that are still on the GPU. */
  let reserved = 0;
  /** Resolves when every submit so far has been reported in full. */
  let settling: Promise<unknown> | undefined;
  let resolveDone: (ending: Ending) => void;

  async function end(reason: Ending["reason"]): Promise<void> {
    if (recorder.ending) return;
    const ending = { reason, limit: limits[reason as keyof Limits] };
    recorder.ending = ending;
    // A limit is met in the middle of a submit, which has yet to join those that are waited for.
    await undefined;
    await settling;
    index.add({ ending });
    resolveDone(ending);
  }

  /** Says whether the capture can take this many more bytes. If it cannot, the recording ends. */
  function reserve(bytes: number): boolean {
    if (store.length + reserved + bytes > limits.bytes) end("bytes");
    else reserved += bytes;
    return !recorder.ending;
  }

  /** Returns the promised snapshots that must be taken before these regions are written. */
  function dueBefore(regions: Region[]): Snapshot[] {
    // Writing to both aspects of a texture changes two sources.
    const aspects = ["depth-only", "stencil-only"] as const;
    return regions.flatMap((region) =>
      aspects.flatMap((aspect) => overwrite(snapshots, sourceOf({ ...region, aspect }))),
    );
  }

  function onSubmit(buffers: GPUCommandBuffer[], logs: (Log | undefined)[], submit: Submit): void {
    const [steps, settles, pauses] = [[] as Step[], [] as Settle[], new Map() as Pauses];
    const isWhole = logs.every((log) => log && !log.hasGap);
    const device = logs.find(Boolean)?.device as GPUDevice;
    let needed = 0;

    const pauseFor = (call: Call, regions: Region[]): void => {
      const due = dueBefore(regions);
      if (due.length > 0) pauses.set(call, due);
    };
    const admits = (bindings: Binding[]): boolean => {
      if (count < 0) {
        if (++count === 0) index.begin();
        return false;
      }
      const bytes = bytesNeeded(snapshots, device, bindings);
      if (recorder.ending || !reserve(bytes)) return false;
      needed += bytes;
      if (++count === limits.dispatches) end("dispatches");
      return true;
    };
    const onDispatch = (call: Call, state: PassState, outer: PassState): void => {
      const bindings = bindingsOf(state);
      const dispatch = admits(bindings) && dispatchOf(index, call, state, outer, bindings);
      const promise = (when: "before" | "after"): void => {
        for (const binding of dispatch && isWhole ? bindings : [])
          if (when === "before" || binding.mayBeWritten)
            settles.push(promiseContents(snapshots, device, binding, when));
      };
      if (dispatch) steps.push(dispatch);
      if (dispatch && isWhole && dispatch.isIndirect) settles.push(promiseCounts(snapshots, device, dispatch, call));
      promise("before");
      pauseFor(call, writtenThrough(bindings));
      promise("after");
    };
    const onWrites = (call: Call, all: Write[]): void => {
      for (const write of count < 0 ? [] : all) if (reserve(STEP_BYTES)) steps.push(write);
      pauseFor(
        call,
        all.map(({ to }) => to),
      );
    };
    for (const log of logs) if (log && log.label !== DEBUGGER_LABEL) walk(log, onDispatch, onWrites);

    const report = (problem: Problem, number?: number): number =>
      index.add({ steps: steps.map((step) => (step.kind === "dispatch" ? { ...step, problem } : step)) }, number);
    if (isWhole && steps.every(({ kind }) => kind === "render") && pauses.size === 0) {
      submit(buffers);
      for (const step of steps) writes.push(step);
      return;
    }
    if (writes.length > 0) index.add({ steps: writes.splice(0) });
    if (!isWhole) {
      submit(buffers);
      steps.push({ kind: "unknown" });
      snapshots.tracks = new WeakMap();
      reserved -= needed;
      if (count >= 0) report("encoded-early");
      return;
    }

    const outcomes = submitWithSnapshots(buffers, logs as Log[], pauses, snapshots.promised.splice(0), store, submit);
    const number = report("unsettled");
    settling = Promise.all([settling, ...outcomes]).then(([, outcome]) => {
      reserved -= needed;
      for (const settle of settles) settle();
      if (outcome === "lost") report("lost", number);
      else index.add({ steps: outcome === "ran" ? steps : [] }, number);
    });
  }

  const recorder: Recorder = {
    done: new Promise((resolve) => {
      resolveDone = resolve;
    }),
    end,
    add: index.add,
    settled: () => settling,
    onHostWrite(to) {
      dueBefore([to]);
      if (count >= 0 && reserve(STEP_BYTES)) writes.push({ kind: "host", to });
    },
    onSubmit,
  };
  return recorder;
}
