// Runs the checker on bugs that people reported in their own shaders, and on the gallery and the lesson.

import { readdirSync, readFileSync } from "node:fs";
import { CLEAN, edited, lineOf, test } from "./support/checking.js";
import { expect, said } from "./support/fixtures.js";
import { testShader } from "./support/shaders.js";

/** For each buggy shader in tests/shaders, this lists its one finding and then the edits that mend it. */
const CASES = {
  "dispatch-rounds-down": [
    { code: "unwritten", resource: "picture", count: 856, line: 4, message: said(/856 texels .* 7 by 5 would/) },
    ["100 / 16, 70 / 16", "(100 + 15) / 16, (70 + 15) / 16"],
  ],
  "in-place-race": [
    {
      code: "race",
      entry: "slide",
      resource: "cells",
      count: 512,
      line: 12,
      invocation: [8, 0, 0],
      other: { line: 14, column: 3, invocation: [7, 0, 0] },
      message: said(/textureBarrier\(\) does not reach other workgroups.*@from\(cells\)/),
    },
    ["textureLoad(cells,", "textureLoad(before,"],
    ["// @once", "@group(0) @binding(1) var before: texture_storage_2d<r32float, read>; // @from(cells)\n// @once"],
  ],
  "load-past-edge": [
    { code: "out-of-bounds", resource: "base", count: 764, line: 15, message: said(/reads \(-1, -1\).* 64 by 64/) },
    ["vec2i(id.xy) + vec2i(k % 3, k / 3) - 1", "clamp(vec2i(id.xy) + vec2i(k % 3, k / 3) - 1, vec2(0), vec2(63))"],
  ],
  "missing-barrier": [
    {
      code: "race",
      resource: "marks",
      count: 4096,
      line: 9,
      other: { line: 11 },
      message: said(/atomicStore.*atomicOr/),
    },
    ["// BUG: a barrier belongs here", "workgroupBarrier();"],
  ],
  "nan-sticks": [
    {
      code: "undefined-math",
      frame: 5,
      count: 1,
      line: 11,
      invocation: [20, 30, 0],
      message: said(/normalize\(\).*zero/),
    },
    ["normalize(to_eye + to_lamp)", "normalize(to_eye + to_lamp + vec3(0.5, 0, 0))"],
  ],
  "store-past-end": [
    { code: "out-of-bounds", resource: "bars", count: 14, line: 9, message: said(/14 stores .* index 50.* length 50/) },
    ["bars[id.x] = f32(id.x);", "if id.x < arrayLength(&bars) { bars[id.x] = f32(id.x); }"],
  ],
  "unorm-clamps-state": [
    { code: "clamped", resource: "next", count: 3072, line: 10, message: said(/^3,072 stores are clamped/) },
    ["rgba8unorm", "rgba16float"],
  ],
};

for (const [name, [finding, ...mends]] of Object.entries(CASES)) {
  test(`${name} is found, and is clean once mended`, async ({ check }) => {
    const source = testShader(name);
    const result = await check(source, { frames: 8 });
    expect(result).toMatchObject({ findings: [{ severity: "warning", ...finding }], unchecked: [] });
    expect(await check(edited(source, ...mends), { frames: 8 })).toEqual(CLEAN);
  });
}

test("countdown-never-ends is stopped at its loop, and is clean once mended", async ({ check }) => {
  const source = testShader("countdown-never-ends");
  expect(await check(source, { size: [300, 200] })).toMatchObject({
    findings: [{ severity: "error", code: "runaway-loop", line: lineOf(source), entry: "main", frame: 0 }],
    unchecked: [{ reason: said(/Nothing was checked from main in frame 0 on/) }],
  });
  expect(await check(edited(source, ["i >= 0u", "i > 0u"], ["vec4f(sum)", "saturate(vec4f(sum))"]))).toEqual(CLEAN);
});

for (const folder of ["gallery", "lesson"]) {
  test(`the ${folder} has no warning, and writes the same with probes`, async ({ page, inPage }) => {
    test.slow();
    await page.addScriptTag({ path: "tests/pages/support/outputs.js" });
    // mirror.wgsl is the lesson's exercise. What race.wgsl writes depends on the order of its atomics.
    for (const file of readdirSync(`shaders/${folder}`).filter((name) => name !== "mirror.wgsl")) {
      for (const [width, height] of [
        [141, 67],
        [64, 128],
      ]) {
        const { findings, unchecked, differing } = await inPage(
          async ([source, size]) => checkAndCompare(await loadPad(source, size), 3).finally(() => pad.remove()),
          [readFileSync(`shaders/${folder}/${file}`, "utf8"), { width, height }],
        );
        const warnings = findings.filter(({ severity }) => severity !== "note");
        expect([warnings, unchecked, file === "race.wgsl" ? [] : differing], file).toEqual([[], [], []]);
      }
    }
  });
}
