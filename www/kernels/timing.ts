/** Helpers to time shaders fairly on a machine whose speed drifts, and to compare their pictures. */

/** Returns the median milliseconds of each run. The runs are interleaved, in an order that reverses every round. */
export async function medians(runs: (() => Promise<unknown>)[], rounds: number): Promise<number[]> {
  const entrants = runs.map((run) => ({ run, times: [] as number[] }));
  for (let round = -1; round < rounds; round++) {
    for (const { run, times } of round % 2 ? entrants.toReversed() : entrants) {
      const start = performance.now();
      await run();
      // Round -1 is a warm-up, and is not recorded.
      if (round >= 0) times.push(performance.now() - start);
    }
  }
  return entrants.map(({ times }) => times.sort((a, b) => a - b)[rounds >> 1] ?? Number.NaN);
}

/** Throws unless two pictures are within `tolerance` levels of each other, and are not blank. */
export function requireSamePixels(a: ArrayLike<number>, b: ArrayLike<number>, tolerance = 0): void {
  let [worst, isFlat] = [a.length === b.length ? 0 : 255, true];
  for (let index = 0; index < a.length; index++) {
    worst = Math.max(worst, Math.abs((a[index] ?? 0) - (b[index] ?? 0)));
    isFlat &&= a[index] === a[index % 4];
  }
  if (isFlat || worst > tolerance)
    throw new Error(isFlat ? "The picture is blank." : `The pictures differ by ${worst} levels.`);
}
