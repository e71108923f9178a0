import type { StepsInfo, WriterInfo } from "#debugger";

/**
 * The index of the event that is this writer's store. The steps come from a second run, so there is
 * none if a race or an atomic has made that go another way.
 */
export function storeOf(writers: WriterInfo[], index: number, steps: StepsInfo): number | undefined {
  const by = JSON.stringify(writers[index]?.by);
  // Counted from the end, since a long list loses its middle.
  const later = writers.slice(index + 1).filter((writer) => JSON.stringify(writer.by) === by);
  const isSame = (store: StepsInfo["stores"][number]): boolean => String(store.value) === String(writers[index]?.value);
  const expected = steps.stores.at(-1 - later.length);
  return (expected && isSame(expected) ? expected : steps.stores.find(isSame))?.event;
}
