/** Joins a writer to its steps. They come from a second run, which a race or an atomic can make go another way. */

import type { Moment, StepsInfo, StoreInfo, ValueInfo, WriterInfo } from "#debugger";

/** A compiler may round the two runs otherwise. */
const ROUNDING = 1e-5;

export interface WriterSteps {
  steps: StepsInfo;
  /** The event that is the writer's store. There is none if the second run did not make it. */
  store: number | undefined;
}

export async function stepsOf(
  moment: Moment,
  location: unknown,
  writers: WriterInfo[],
  writer: WriterInfo,
): Promise<WriterSteps> {
  const run = async (withAllWorkgroups: boolean): Promise<WriterSteps> => {
    const steps = await moment.steps(writer.by, location, withAllWorkgroups);
    return { steps, store: storeOf(writers, writer, steps.stores) };
  };
  const alone = await run(false);
  // In a race, it read what another workgroup wrote.
  return alone.store === undefined && alone.steps.cut === 0 ? run(true) : alone;
}

function storeOf(writers: WriterInfo[], writer: WriterInfo, stores: StoreInfo[]): number | undefined {
  const by = JSON.stringify(writer.by);
  // Counted from the end, since a long list loses its middle.
  const later = writers.slice(writers.indexOf(writer) + 1).filter((other) => JSON.stringify(other.by) === by);
  const isSame = (store: StoreInfo | undefined): boolean => store !== undefined && isClose(store.value, writer.value);
  return [stores.at(-1 - later.length), ...stores].find(isSame)?.event;
}

/** Of scalars or of texels. */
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
