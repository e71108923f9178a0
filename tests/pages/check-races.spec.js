import { lowerLimit } from "./support/adapters.js";
import { CLEAN, edited, kernel, lineOf, outline, test } from "./support/checking.js";
import { expect } from "./support/fixtures.js";
import { kernelMaker, racesOf } from "./support/races.js";
import { range } from "./support/reference.js";
import { testShader } from "./support/shaders.js";

function expectRaces(result, generated) {
  const races = racesOf(generated);
  const counts = Object.entries(races).map(([name, { locations }]) => ["race", name, locations.size]);
  const findings = result.findings.filter(({ code }) => code !== "unwritten");
  const found = findings.map(({ code, resource, count }) => [code, resource, count]);
  expect([found.sort(), result.unchecked], generated.source).toEqual([counts.sort(), []]);
  for (const { resource, line, invocation, other } of findings)
    expect(races[resource].pairs, generated.source).toContain(String([line, invocation, other.line, other.invocation]));
}

for (const seed of range(5)) {
  test(`100 generated kernels have the races that the CPU finds: seed ${seed}`, async ({ check }) => {
    test.slow();
    const make = kernelMaker(seed);
    const hasRace = (generated, heedsBarriers) => Object.keys(racesOf(generated, heedsBarriers)).length > 0;
    for (const index of range(100)) {
      // Half of the kernels have no race, and most of those owe that to their barriers.
      const isWanted = (generated) =>
        index % 2 ? hasRace(generated) : !hasRace(generated) && (index % 10 === 0 || hasRace(generated, false));
      let generated = make();
      while (!isWanted(generated)) generated = make();
      expectRaces(await check(generated.source), generated);
    }
  });
}

for (const name of ["reduction", "prefix-sum", "bitonic-sort", "tiled-transpose"]) {
  test(`${name} is clean, and is caught without any one of its barriers`, async ({ check }) => {
    const source = testShader(name);
    expect(await check(source, { frames: 2 })).toEqual(CLEAN);
    const barriers = [...source.matchAll(/\w+Barrier\(\);/g)];
    expect(barriers.length).toBeGreaterThan(0);
    for (const { 0: text, index } of barriers) {
      const { findings } = await check(source.slice(0, index) + source.slice(index + text.length));
      expect(findings).toMatchObject([{ code: "race", message: expect.stringContaining(text.slice(0, -1)) }]);
    }
  });
}

const WORDS = "@group(0) @binding(0) var<storage, read_write> words: array<u32, 64>;";
const FLAG = "var<workgroup> flag: u32;";
const SPOT = "@group(0) @binding(0) var spot: texture_storage_2d<r32float, write>; // @size(2, 1)";

test("racing writes are said to store the same value only if all of them do", async ({ check }) => {
  for (const [isSame, ...source] of [
    [true, "words[i / 4] = i / 4;", WORDS, 2],
    [true, "textureStore(spot, vec2(i % 2, 0), vec4f(0.5));", SPOT, 3],
    [true, "if i == 0 { flag = 7; } workgroupBarrier(); if i > 2 { flag = 1; }", FLAG],
    [true, "if i < 4 { words[0] = 1; } words[8 + i] = 1; words[8 + i] = 2;", WORDS],
    [false, "words[i / 4] = u32(i == 15);", WORDS, 2],
    [false, "textureStore(spot, vec2(i % 2, 0), vec4f(f32(i / 8)));", SPOT, 2],
    [false, "flag = 1; workgroupBarrier(); flag = i;", FLAG],
    [false, "words[0] = i * frame;", `${WORDS} @group(0) @binding(1) var<uniform> frame: u32;`],
    [false, "words[0] = 1; words[1 + i] = words[0];", WORDS],
  ]) {
    const { findings } = await check(kernel(...source), { frames: 2 });
    expect(
      findings.map(({ code, message }) => [code, message.includes("same value")]),
      source[0],
    ).toEqual([["race", isSame]]);
  }
});

test("each kind of race gets its own advice", async ({ check }) => {
  const PAIR = "@group(0) @binding(0) var<storage, read_write> pair: vec2u;";
  for (const [message, ...source] of [
    [
      /^1 scalar of words races: words\[3\] is updated on line 6 by one invocation .* atomicAdd/,
      "words[3] += 1;",
      WORDS,
    ],
    [
      /workgroupBarrier\(\) orders only workgroup memory\. Put storageBarrier\(\)/,
      "words[i] = 1; workgroupBarrier(); _ = words[7 - i];",
      WORDS,
    ],
    [
      /storageBarrier\(\) does not reach other workgroups.*@from\(words\)/,
      "words[i] = 1; storageBarrier(); _ = words[15 - i];",
      WORDS,
      2,
    ],
    [/^2 scalars of pair race.*may write the whole vector/, "if i < 2 { pair[i] = 1; }", PAIR],
  ]) {
    expect((await check(kernel(...source))).findings).toMatchObject([{ message: expect.stringMatching(message) }]);
  }
});

test("a barrier within an assignment's right side comes before its store", async ({ check }) => {
  const source = kernel("let before = tile[7 - i]; tile[i] = waited(before);", "var<workgroup> tile: array<u32, 8>;");
  expect(await check(`${source} fn waited(x: u32) -> u32 { workgroupBarrier(); return x; }`)).toEqual(CLEAN);
  expect(outline(await check(`${source} fn waited(x: u32) -> u32 { return x; }`))).toEqual([["race", 6, 8]]);
});

test("a race has the count of the first dispatch in which it happens", async ({ check }) => {
  const declarations = `${WORDS} struct Clock { frame: u32, iteration: u32 } @group(0) @binding(1) var<uniform> clock: Clock;`;
  const body = "if clock.frame >= 2 && clock.iteration > 0 { words[i % (clock.frame + clock.iteration)] = i; }";
  const source = edited(kernel(body, declarations, 2), ["// @dispatch", "// @repeat(3) @dispatch"]);
  expect(await check(source, { frames: 2 })).toEqual(CLEAN);
  expect((await check(source, { frames: 5 })).findings).toMatchObject([{ frame: 2, count: 3 }]);
});

test("shadows that do not fit one binding are checked in several runs, up to a stated limit", async ({
  page,
  check,
  open,
}) => {
  await page.addInitScript(lowerLimit, ["maxStorageBufferBindingSize", 1 << 16]);
  await open();
  const body = "words[i * 2] = i; if i % 5 == 0 { _ = words[(i * 2 + 16) % 16000]; } // BUG";
  const source = kernel(body, WORDS.replace("64>", "16000>"), 1000);
  const { findings, unchecked } = await check(source);
  expect([findings, unchecked]).toMatchObject([
    [{ count: 1600, line: lineOf(source), other: { line: lineOf(source) } }],
    [],
  ]);

  const tooLarge = kernel("tile[i] = 1;", "var<workgroup> tile: array<u32, 4096>;", 100);
  expect(outline(await check(tooLarge))).toEqual([["unchecked", 4, expect.stringMatching(/tile .* memory limit/)]]);
});
