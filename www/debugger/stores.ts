/**
 * Finds the traced steps of the invocation that made a given store. The steps come from a second run, which a data race
 * or an atomic can send down another path.
 */

import type { Checkpoint, StepsInfo, StoreInfo, ValueInfo, WriterInfo } from "#debugger";

/**
 * The relative tolerance for matching a stored value with the same store in a rerun of the shader. The compiler may
 * round the two runs differently.
 */
const ROUNDING = 1e-5;

export interface WriterSteps {
  steps: StepsInfo;
  /**
   * The index in the trace's events of the store being traced. It is `undefined` if the invocation did not make that
   * store again when it was rerun to record its steps.
   */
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
  // The invocation was rerun with only its own workgroup. If it did not repeat the store being traced, and no steps
  // were cut off, the store may depend on another workgroup's writes, so rerun with all workgroups.
  return alone.store === undefined && alone.steps.cut === 0 ? run(true) : alone;
}

function storeOf(writers: WriterInfo[], writer: WriterInfo, stores: StoreInfo[]): number | undefined {
  const by = JSON.stringify(writer.by);
  // Identify the store by how many its invocation made after it. Counting from the start would fail, because a long
  // `writers` list has its middle left out.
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
