// Tests the loop guard on loops that never end, and loops that only look as if they might not.

import { lineOf } from "./support/checking.js";
import { editorIn, expect, expectOnScreen, test as padTest, TIMED } from "./support/fixtures.js";
import { give, linkTo, test } from "./support/playground.js";
import { COUNTER, GREEN, MAIN, OUT, testShader } from "./support/shaders.js";

const COUNTDOWN = testShader("countdown-never-ends");
const N = "@group(0) @binding(1) var<uniform> n: u32;";
const WIDE_MAIN = MAIN.replace("8, 8", "16, 16");
/** Wraps `body` in a shader that draws `sum`. A body marks the loop that the guard should blame with `// BUG`. */
const drawing = (body, declarations = "", main = MAIN) =>
  `${OUT}\n${N}\n${declarations}\n${main} {\nvar sum = 0.0;\n${body}\ntextureStore(out, id.xy, vec4f(sum));\n}`;
const FOREVER = "for (var i = 8u; i >= 0u; i--) { // BUG";
const WORK = "sum += sin(f32(i + id.x));";
/** This statement in a loop keeps the guard from counting the loop's iterations ahead. */
const NEVER_BREAK = "if n == 0u { break; }";
const REDUCE = `var<workgroup> tile: array<f32, 64>;
fn reduce(index: u32) -> f32 {
  for (var s = 32u * n; s > 0; s /= 2) { if index < s { tile[index] += tile[index + s]; } workgroupBarrier(); }
  return tile[0];
}`;

const RUNAWAYS = {
  "a countdown": COUNTDOWN,
  "a called function": drawing(
    "for (var k = 0u; k < 4 * n; k++) { sum += spin(id); }",
    `fn spin(id: vec3u) -> f32 {\nvar sum = 0.0;\nloop { // BUG\nsum += sin(sum + f32(id.x)); if sum > 1e9 { return sum; } }\n}`,
  ),
  "the inner of nested loops": drawing(`for (var k = 0u; k < 100 * n; k++) {\n${FOREVER}\n${WORK} } }`),
  "the outer of nested loops": drawing(`${FOREVER}\nfor (var k = 0u; k < 5000 * n; k++) {\n${WORK} } }`),
  "a loop around short ones": drawing(
    `${FOREVER}\nfor (var k = 0; k < 50; k++) { for (var m = 0; m < 50; m++) {\nsum += sin(sum + f32(i)); } } }`,
  ),
  "a loop around a barrier": drawing(`${FOREVER}\n${WORK} workgroupBarrier(); }`, "", WIDE_MAIN),
  "a loop from a uniform, around several barriers": drawing(
    `for (var i = n; i != 0u; i += 2u) { // BUG\n${`${WORK} workgroupBarrier(); `.repeat(4)}}`,
    "",
    WIDE_MAIN,
  ),
  "a loop around a barrier that may break": drawing(`${FOREVER}\n${WORK} workgroupBarrier(); ${NEVER_BREAK} }`),
  "a loop around a reduction that may break": drawing(`${FOREVER}\nsum += reduce(id.x % 64); ${NEVER_BREAK} }`, REDUCE),
  "a loop around a reduction": drawing(`${FOREVER}\nsum += reduce(id.x % 64); }`, REDUCE),
  "a loop over tiles": drawing(
    `${FOREVER}\ntile[id.x % 64] = sum; workgroupBarrier();\nfor (var k = 0; k < 64; k++) { sum += tile[k]; }\nworkgroupBarrier(); }`,
    REDUCE,
  ),
  "a loop between barriers": drawing(
    `sum = reduce(id.x % 64);\n${FOREVER}\n${WORK} }\nworkgroupBarrier();`,
    REDUCE,
    WIDE_MAIN,
  ),
  "a loop that decides on a barrier": drawing(
    "var size = 0u;\nwhile size < n { // BUG\nsize *= 2; }\nif size > 1 { workgroupBarrier(); }",
  ),
  "a @once entry": `${GREEN}\n// @once\n${MAIN.replace("main", "seed")} {\n${FOREVER}\n} }`,
  "a single far invocation": drawing(`if all(id.xy == textureDimensions(out) - 1) {\n${FOREVER}\n${WORK} } }`),
};

for (const [where, source] of Object.entries(RUNAWAYS)) {
  test(
    `typed in the playground, a runaway in ${where} is an error within 3 seconds`,
    TIMED,
    async ({ page, playground }) => {
      await playground.open(linkTo({ source: GREEN }));
      await playground.pad.evaluate((pad) => {
        window.seen = { longestGap: 0 };
        let last = performance.now();
        const beat = (now) => {
          [seen.longestGap, last] = [Math.max(seen.longestGap, now - last), now];
          setTimeout(() => beat(performance.now()), 10);
        };
        beat(last);
        pad.addEventListener("edit", () => (seen.typedAt = performance.now()));
        pad.addEventListener("error", ({ detail }) =>
          Object.assign(seen, { ...detail, waited: performance.now() - seen.typedAt }),
        );
      });
      await playground.editor.fill(source);
      await expect(playground.button("Run anyway")).toBeVisible();
      const { diagnostics, waited, longestGap } = await page.evaluate(() => seen);
      const { width, height } = await playground.pad.evaluate((pad) => pad.resources[0]);
      console.log(
        `${Math.round(waited)} ms at ${width}x${height}, and the page paused for at most ${Math.round(longestGap)} ms`,
      );
      expect(diagnostics).toMatchObject([{ severity: "error", code: "runaway-loop", line: lineOf(source) }]);
      expect(waited).toBeLessThan(3000);
      expect(longestGap).toBeLessThan(1000);
      expect(await playground.pixel()).toEqual([0, 255, 0, 255]);
    },
  );
}

test("what is dropped, linked to or reopened is guarded too, and the text is kept", async ({ page, playground }) => {
  const expectRefusal = async (source) => {
    await expect(
      page.getByRole("alert").filter({ hasText: `${lineOf(source)}:3: This loop was stopped` }),
    ).toBeVisible();
    expect(await playground.source()).toBe(source);
  };
  await page.goto(playground.url + linkTo({ source: COUNTDOWN }));
  await expectRefusal(COUNTDOWN);
  await give(playground.editor, "drop", "again.wgsl", `\n${COUNTDOWN}`);
  await expectRefusal(`\n${COUNTDOWN}`);
  await page.reload();
  await expectRefusal(`\n${COUNTDOWN}`);
});

const TALLY = "@group(0) @binding(0) var<storage, read_write> total: u32;";
/** Wraps `body` in a shader of one workgroup, which leaves in `total` what `body` adds to `sum`. */
const tallying = (body, declarations = "", size = 1) =>
  `${TALLY}\n${N}\n${declarations}\n// @dispatch(1)\n@compute @workgroup_size(${size}) fn main(@builtin(local_invocation_index) index: u32) {\nvar sum = 0u;\n${body}\nif index == 0 { total = sum; }\n}`;
const COUNT_TO_N = "for (var i = 0u; i < n; i++) { // BUG\nsum++; }";

padTest("a loop within the budget gives what it gives with no guard", async ({ inPage }) => {
  for (const [source, n, expected] of [
    [tallying(COUNT_TO_N), 2 ** 20, 2 ** 20],
    [tallying("for (var i = 0u; i < n; i++) { sum += 2; workgroupBarrier(); }", "", 4), 104_858, 209_716],
    [tallying("while sum < n { sum++; workgroupBarrier(); }", "", 4), 104_858, 104_858],
    [tallying("for (var i = 8u; i >= 0u; i--) { sum++; workgroupBarrier(); if sum == n { break; } }"), 20, 20],
    [tallying("for (var i = 0u; i < n; i++) { for (var k = 0u; k < 9; k++) { sum += k; } }"), 100_000, 3_600_000],
    [tallying("loop { sum += 3; if sum % 2 == 0 { continue; } continuing { break if sum >= n; } }"), 100, 102],
    [
      tallying(
        "sum = root(); for (var i = 0u; i < sum; i++) { workgroupBarrier(); }",
        "fn root() -> u32 { var r = 0u; loop { if r * r >= n { return r; } r++; } }",
        4,
      ),
      170,
      14,
    ],
    [
      tallying("for (var i = 0u; i < n; i++) { sum += subgroupMax(i); }", "", 4).replace(/^/, "enable subgroups;"),
      5,
      10,
    ],
  ]) {
    const found = await inPage(
      async ([source, n]) => [
        await words(await loadPad(source, {}, { guard: true, params: { n } }), "total"),
        pad.diagnostics,
      ],
      [source, n],
    );
    expect(found, source).toEqual([[expected], []]);
  }
});

padTest("one turn more is refused, and never cut short in silence", async ({ inPage }) => {
  for (const [body, budget] of [
    [COUNT_TO_N, 2 ** 20],
    [COUNT_TO_N.replace("sum++;", "workgroupBarrier();"), 104_858],
    ["while sum < n { sum++; workgroupBarrier(); }", 104_858],
    [`${COUNT_TO_N} if sum > 0 { workgroupBarrier(); }`, 2 ** 20],
  ]) {
    const { diagnostics } = await inPage(
      ([source, n]) => refusal(() => loadPad(source, {}, { guard: true, params: { n } })),
      [tallying(body), budget + 1],
    );
    expect(diagnostics).toMatchObject([{ code: "runaway-loop", message: expect.stringContaining(`${budget} turns`) }]);
  }
});

padTest("the guard costs nothing where it is not asked for or not needed, and shows nowhere", async ({ inPage }) => {
  const [short, long] = [tallying(COUNT_TO_N.replace("< n", "< 900")), tallying(COUNT_TO_N)];
  await inPage(() => texelpad.capabilities());
  const load = (source, options) =>
    inPage(
      async ([source, options]) => ({
        calls: await countCalls(() => loadPad(source, {}, options).then((pad) => pad.step())),
        resources: pad.resources,
        portability: pad.portability,
      }),
      [source, options],
    );
  expect(await load(short, { guard: true })).toEqual(await load(short, {}));
  const [plain, guarded] = [await load(long, {}), await load(long, { guard: true })];
  expect(plain.calls).toMatchObject({ createShaderModule: 1, createBuffer: 2, dispatchWorkgroups: 2 });
  expect({ ...guarded, calls: null }).toEqual({ ...plain, calls: null });
});

padTest("a header that is run ahead is checked, counted and traced once", async ({ inPage }) => {
  const source = tallying(
    "for (var i = 0u; i < n + given[i + 1]; i++) { // BUG\nsum++; workgroupBarrier(); }",
    "const given = array(0u, 0u);",
  );
  const [findings, counts, steps] = await inPage(
    async ([source, line]) => {
      const pad = await loadPad(source, {}, { guard: true, params: { n: 2 } });
      const { findings } = await pad.check({ frames: 1 });
      const { steps } = await pad.trace({ entry: "main", invocation: [0, 0, 0] });
      const onLine = (list) => list.filter((it) => it.line === line);
      return [findings, onLine(await pad.profile()), onLine(steps).map(({ value }) => value)];
    },
    [source, lineOf(source)],
  );
  expect(findings).toMatchObject([{ code: "out-of-bounds", line: lineOf(source), count: 2 }]);
  expect(counts).toMatchObject([{ count: 1 }]);
  expect(steps).toEqual([0, 1, 2]);
});

padTest("a trial leaves a simulation as it was, whether it passes or fails", async ({ inPage }) => {
  const withLoop = (step) =>
    `${N.replace("(1)", "(2)")} ${COUNTER.replace("count++;", `for (var i = 0u; i < n; i += ${step}) { count++; }`)}`;
  const counts = await inPage(
    async ([good, bad]) => {
      const pad = await loadPad(good, {}, { guard: true });
      const counts = [];
      for (const call of [
        () => pad.step({ frames: 2 }),
        () => pad.load(`${good} `, { keep: true, guard: true }),
        () => refusal(() => pad.load(bad, { keep: true, guard: true })),
        () => pad.step(),
      ]) {
        await call();
        counts.push(...(await words(pad, "count")));
      }
      return counts;
    },
    [withLoop(1), withLoop(0)],
  );
  expect(counts).toEqual([3, 3, 3, 4]);
});

padTest("an error in a guarded shader is the browser's, at the user's place", async ({ inPage }) => {
  const source = tallying(COUNT_TO_N.replace("sum++", "oops++"));
  const [plain, guarded] = await inPage(
    (source) => Promise.all([false, true].map((guard) => refusal(() => loadPad(source, {}, { guard })))),
    source,
  );
  expect(guarded).toEqual(plain);
  expect(plain.diagnostics).toMatchObject([{ code: "compiler", line: lineOf(source) + 1, column: 1 }]);
});

padTest("a shader that uses every storage buffer and bind group, and the canvas, is guarded", async ({ inPage }) => {
  const limit = await inPage(async () => (await texelpad.capabilities()).limits.maxStorageBuffersPerShaderStage);
  const indices = [...Array(limit).keys()];
  const source = drawing(
    `for (var i = 0u; i < 3; i += n${indices.map((index) => ` + b${index}`).join("")}) { // BUG\nsum += 0.2; }`,
    indices.map((index) => `@group(${index % 4}) @binding(${2 + index}) var<storage> b${index}: u32;`).join(""),
  ).replace(";", "; // @canvas");
  const { pixel, diagnostics } = await inPage(async (source) => {
    const pixel = await firstPixel(await loadPad(source, {}, { guard: true }));
    return { pixel, ...(await refusal(() => pad.load(source, { guard: true, params: { n: 0 } }))) };
  }, source);
  expect(pixel).toEqual([153, 153, 153, 255]);
  expect(diagnostics).toMatchObject([{ code: "runaway-loop", line: lineOf(source) }]);
});

for (const declaration of [N, "override n = 1u;"]) {
  padTest(`a control that makes a loop run away is taken back: ${declaration}`, async ({ page, inPage }) => {
    const source = tallying(COUNT_TO_N).replace(N, declaration);
    await inPage(async (source) => {
      await loadPad(source, { width: 400, height: 200 }, { guard: true });
      pad.addEventListener("paramchange", ({ detail }) => (window.announced = detail.value));
    }, source);
    const state = () => inPage(async () => [...(await words(pad, "total")), pad.params.n, announced]);
    await page.getByLabel("n value").fill("7");
    await expect.poll(state).toEqual([7, 7, 7]);
    await page.getByLabel("n value").fill("3000000");
    await expect(page.getByRole("alert")).toContainText(`${lineOf(source)}:1: This loop was stopped`);
    expect(await state()).toEqual([7, 7, 7]);
    await expect(page.getByLabel("n value")).toHaveValue("7");
    await page.getByRole("button", { name: "Run anyway" }).click();
    await expect.poll(state).toEqual([3_000_000, 3_000_000, 3_000_000]);
    await expect(page.getByRole("alert")).toBeHidden();
  });
}

padTest("a size that is refused does not hold up a guarded parameter", async ({ inPage }) => {
  const total = await inPage(async (source) => {
    const pad = await loadPad(source, {}, { guard: true });
    pad.width = 1e6;
    await nextEvent(pad, "error");
    pad.setParam("n", 5);
    return words(pad, "total");
  }, tallying(COUNT_TO_N));
  expect(total).toEqual([5]);
});

padTest(
  "in an editable pad, Run anyway runs the text once, and the next edit is guarded again",
  async ({ page, inPage }) => {
    const long = (turns) => tallying(COUNT_TO_N.replace("< n", `< ${turns}`));
    await inPage(
      (source) => loadPad(source, { editable: "", width: 400, height: 200 }).then(() => {}),
      long(2_000_000),
    );
    const total = () => inPage(() => words(pad, "total"));
    for (const [before, turns] of [
      [2_000_000, 3_000_000],
      [3_000_000, 4_000_000],
    ]) {
      await editorIn(page).fill(long(turns));
      await expect(page.getByRole("alert")).toContainText("This loop was stopped");
      expect(await total()).toEqual([before]);
      await page.getByRole("button", { name: "Run anyway" }).click();
      await expect.poll(total).toEqual([turns]);
    }
  },
);

const RUNS_AWAY_LATER = drawing(
  "for (var i = 0u; i < 1; i += u32(frame < 3)) { // BUG\nsum = 1; }",
  "@group(0) @binding(2) var<uniform> frame: u32;",
);

padTest("a loop that runs away in a later frame halts the pad, until an edit", async ({ page, inPage }) => {
  const { diagnostics, calls } = await inPage(async (source) => {
    const { detail } = await nextEvent(
      await loadPad(source, { paused: null, width: 400, height: 300, editable: "" }, { guard: true }),
      "error",
    );
    await pad.readTexture("out");
    await animationFrames(3);
    return { ...detail, calls: await countCalls(() => animationFrames(10)) };
  }, RUNS_AWAY_LATER);
  expect(diagnostics).toMatchObject([{ code: "runaway-loop", line: lineOf(RUNS_AWAY_LATER) }]);
  expect(calls).toEqual({});
  await expect(page.getByRole("button", { name: "Run anyway" })).toBeVisible();
  await expect(page.locator(".cm-lintRange-error").first()).toContainText("for");
  await inPage((source) => pad.load(source, { keep: true, guard: true }), RUNS_AWAY_LATER.replace("< 3", "< 1000000"));
  await expectOnScreen(page.locator("canvas"), [255, 255, 255]);
  expect((await inPage(() => countCalls(() => animationFrames(10)))).dispatchWorkgroups).toBeGreaterThan(0);
});

padTest("step rejects on such a frame, also after a device loss", async ({ inPage }) => {
  const codes = await inPage(async (source) => {
    const pad = await loadPad(source, {}, { guard: true });
    const code = async () => (await refusal(() => pad.step({ frames: 500 }))).diagnostics[0].code;
    const before = await code();
    gpuSpy.devices[0].destroy();
    await nextEvent(pad, "devicelost");
    return [before, await code()];
  }, RUNS_AWAY_LATER);
  expect(codes).toEqual(["runaway-loop", "runaway-loop"]);
});

padTest("a guard that only watches runs nothing ahead of time", async ({ inPage }) => {
  const { calls, diagnostics } = await inPage(async (source) => {
    const calls = await countCalls(() => loadPad(source, {}, { guard: "watch", draw: false }));
    return { calls, ...(await refusal(() => pad.step())) };
  }, COUNTDOWN);
  expect([calls.dispatchWorkgroups, diagnostics[0].code]).toEqual([undefined, "runaway-loop"]);
});

padTest("in a compute.toys include, the loop is named by its file too", async ({ site, inPage }) => {
  site.files.set("/me/spin.wgsl", "fn spin() -> float {\n  var x = 0.;\n  while x < 1. { x *= 2.; }\n  return x;\n}");
  const source = `\n#include "me/spin"\n${MAIN} { textureStore(screen, id.xy, float4(spin())); }`;
  const { diagnostics } = await inPage(
    (source) => refusal(() => loadPad(source, {}, { guard: true, includeBase: "/" })),
    source,
  );
  expect(diagnostics).toMatchObject([
    { severity: "error", code: "runaway-loop", line: 2 },
    { severity: "info", file: "me/spin.wgsl", line: 3, column: 3 },
  ]);
  expect(diagnostics[0]).not.toHaveProperty("file");
});
