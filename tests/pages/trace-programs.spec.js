// Compares every traced step and every line count of generated programs with an evaluation on the CPU.

import { expect, test } from "./support/fixtures.js";
import { INVOCATIONS, program } from "./support/programs.js";
import { range } from "./support/reference.js";

const [BATCHES, PROGRAMS] = [4, 25];
const seedsOf = (batch) => range(PROGRAMS).map((index) => batch * PROGRAMS + index);

for (const batch of range(BATCHES)) {
  test(`the steps, stores and counts of generated programs, batch ${batch}`, async ({ inPage }) => {
    test.slow();
    for (const seed of seedsOf(batch)) {
      const { source, traces, profile, out } = program(seed);
      const found = await inPage(
        async ([source, count]) => {
          await (window.pad ?? addPad()).load(source);
          const [traces, stores] = [[], []];
          for (let x = 0; x < count; x++) {
            traces.push((await pad.trace({ entry: "main", invocation: [x, 0, 0] })).steps);
            stores.push((await pad.trace({ buffer: "out", offset: 4 * x })).writers.map(({ value }) => value));
          }
          return { out: await words(pad, "out"), traces, stores, profile: await pad.profile() };
        },
        [source, INVOCATIONS],
      );
      const stores = traces.map((steps) => steps.filter(({ name }) => name === "out[id.x]").map(({ value }) => value));
      expect(found, `seed ${seed}:\n${source}`).toEqual({ out, traces, stores, profile });
    }
  });
}

test("the generated programs run every kind of statement", () => {
  const programs = range(BATCHES).flatMap(seedsOf).map(program);
  const run = programs.flatMap(({ source, profile }) => {
    const lines = source.split("\n");
    return profile.filter(({ count }) => count > 0).map(({ line }) => lines[line - 1]);
  });
  const kinds = [
    /^for/,
    /^while/,
    /^loop/,
    /^continuing/,
    /^break if/,
    /^break;/,
    /^continue;/,
    /^switch/,
    /^return ;/,
    /^return \(/,
    /^let \w+ = &/,
    /^\*/,
    /f\d\(.*&/,
    /^var min/,
  ];
  for (const kind of kinds) expect(run.filter((line) => kind.test(line)).length, String(kind)).toBeGreaterThan(5);
  const steps = programs.flatMap(({ traces }) => traces.flat());
  console.log(`${steps.length} steps, and counts for ${programs.flatMap(({ profile }) => profile).length} lines`);
  expect(steps.some(({ depth }) => depth >= 3)).toBe(true);
});
