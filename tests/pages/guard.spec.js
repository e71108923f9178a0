// Tests the loop guard on loops that never end, and loops that only look as if they might not.

import { lineOf } from "./support/checking.js";
import { editorIn, expect, expectOnScreen, test as padTest } from "./support/fixtures.js";
import { give, linkTo, test } from "./support/playground.js";
import { COUNTDOWN, drawing, N, RUNAWAYS } from "./support/runaways.js";
import { COUNTER, GREEN, MAIN } from "./support/shaders.js";

for (const [where, source] of Object.entries(RUNAWAYS)) {
  test(`typed in the playground, a runaway in ${where} is an error`, async ({ page, playground }) => {
    await playground.open(linkTo({ source: GREEN }));
    await playground.pad.evaluate((pad) =>
      pad.addEventListener("error", ({ detail }) => (window.seen = { ...detail })),
    );
    await playground.editor.fill(source);
    await expect(playground.button("Run anyway")).toBeVisible();
    const { diagnostics } = await page.evaluate(() => seen);
    expect(diagnostics).toMatchObject([{ severity: "error", code: "runaway-loop", line: lineOf(source) }]);
    expect(await playground.pixel()).toEqual([0, 255, 0, 255]);
  });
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
