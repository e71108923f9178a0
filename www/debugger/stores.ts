/**
 * Finds the traced steps of the invocation that made a given store. The steps come from a second run, which a data race
 * or an atomic can send down another path.
 */

import type { Checkpoint, StepsInfo, StoreInfo, ValueInfo, WriterInfo } from "#debugger";

/** The relative tolerance between two runs' values, since the compiler may round each run differently. */
const ROUNDING = 1e-5;

export interface WriterSteps {
  steps: StepsInfo;
  /** The index of the event that is the wanted store, or `undefined` if the second run did not make that store. */
  store: number | undefined;
}

export async function stepsOf(
  checkpoint: Checkpoint,
  location: unknown,
  writers: WriterInfo[],
  writer: WriterInfo,
): Promise<WriterSteps> {
  const run = async (withAllWorkgroups: boolean): Promise<WriterSteps> => {
    const steps = await checkpoint.steps(writer.by, location, withAllWorkgroups);
    return { steps, store: storeOf(writers, writer, steps.stores) };
  };
  const alone = await run(false);
  // If the store did not recur, it may depend on another workgroup's writes, so run again with all workgroups.
  return alone.store === undefined && alone.steps.cut === 0 ? run(true) : alone;
}

function storeOf(writers: WriterInfo[], writer: WriterInfo, stores: StoreInfo[]): number | undefined {
  const by = JSON.stringify(writer.by);
  // Count the invocation's stores from the end, because a long list is truncated in the middle.
  const later = writers.slice(writers.indexOf(writer) + 1).filter((other) => JSON.stringify(other.by) === by);
  const isSame = (store: StoreInfo | undefined): boolean => store !== undefined && isClose(store.value, writer.value);
  return [stores.at(-1 - later.length), ...stores].find(isSame)?.event;
}

/** Returns whether two scalars or texels are equal: exactly for integers, and within `ROUNDING` for floats. */
function isClose(one: ValueInfo, other: ValueInfo): boolean {
  const [ones, others] = [Array.isArray(one) ? one : [one], Array.isArray(other) ? other : [other]];
  return ones.every((given, index) => {
    const [a, b] = [Number(given), Number(others[index])];
    const areWhole = Number.isInteger(a) && Number.isInteger(b);
    return (
      Object.is(a, b) || Math.abs(a - b) <= (areWhole ? 0 : ROUNDING * Math.max(1, Math.min(Math.abs(a), Math.abs(b))))
    );
  });
}
