// Tests the behaviour in which Firefox differs from Chromium.

import { expect, expectOnScreen, said, skipIf } from "../pages/support/fixtures.js";
import { COUNTER, copyOf, EXTERNAL, GREEN, OVERRIDDEN, OVERRIDES, testShader } from "../pages/support/shaders.js";
import { test } from "./fixtures.js";

/** Counts the submits with no commands, which make Firefox look for finished work before its 100 ms timer does. */
function countPolls() {
  const submit = GPUQueue.prototype.submit;
  window.polls = 0;
  GPUQueue.prototype.submit = function (commands) {
    if (commands.length === 0) polls++;
    return submit.call(this, commands);
  };
}

// kernels.html times `step`, and the inspector reads back. scripts/bench has the times themselves.
for (const call of ["readTexture", "step"]) {
  test(`${call} polls Firefox's queue, and the polling ends`, async ({ inPage }) => {
    await inPage(countPolls);
    const { polled, later } = await inPage(
      async ([source, call]) => {
        const pad = await loadPad(source);
        await atRest();
        polls = 0;
        for (let round = 0; round < 21; round++) await (call === "step" ? pad.step() : pad.readTexture("out"));
        const polled = polls;
        await animationFrames(5);
        return { polled, later: await countCalls(() => animationFrames(10)) };
      },
      [GREEN, call],
    );
    expect(polled).toBeGreaterThan(0);
    expect(later).toEqual({});
  });
}

test("a simulation polls Firefox's queue, and so need not wait for its timer between frames", async ({ inPage }) => {
  await inPage(countPolls);
  const polled = await inPage(async (source) => {
    await loadPad(source, { paused: null, style: "width: 100px" });
    await animationFrames(10);
    [polls, gpuSpy.calls] = [0, {}];
    while (!(gpuSpy.calls.dispatchWorkgroups >= 30)) await animationFrames(1);
    return polls;
  }, COUNTER);
  expect(polled).toBeGreaterThan(0);
});

for (const [type, source, name] of [
  ["texture_2d", copyOf(), "photo"],
  ["texture_external", EXTERNAL, "film"],
]) {
  test(`a video stays live in a ${type}, and one that ends leaves its last frame`, async ({ page, inPage }) => {
    await inPage(
      async ([source, name]) => {
        const pad = await loadPad(source);
        const context = Object.assign(document.createElement("canvas"), { width: 37, height: 23 }).getContext("2d");
        context.fillStyle = "#f00";
        setInterval(() => context.fillRect(0, 0, 37, 23), 20);
        const srcObject = context.canvas.captureStream();
        const video = Object.assign(document.createElement("video"), { muted: true, srcObject });
        video.play();
        await pad.setImage(name, video);
        pad.play();
        Object.assign(window, { context, video });
      },
      [source, name],
    );
    const canvas = await page.$("pierce/canvas");
    await expectOnScreen(canvas, [255, 0, 0]);
    await inPage(() => (context.fillStyle = "#00f"));
    await expectOnScreen(canvas, [0, 0, 255]);
    await inPage(() => (video.srcObject = null));
    await inPage(() => pad.step());
    expect(await inPage(() => firstPixel(pad))).toEqual([0, 0, 255, 255]);
  });
}

test("each entry runs with only its own overrides", async ({ inPage }) => {
  const sums = async ([source, params]) => words(await loadPad(source, {}, { params }), "sums");
  expect(await inPage(sums, [OVERRIDES, OVERRIDDEN])).toEqual([4, 6, 9, 1]);
});

test("a language extension that Firefox lacks is named beside its compiler's error", async ({ inPage }) => {
  const feature = "uniform_buffer_standard_layout";
  const isKnown = await inPage((name) => navigator.gpu.wgslLanguageFeatures.has(name), feature);
  skipIf(isKnown, `This Firefox has ${feature}.`);
  const source = testShader("language-extension").replace(/^requires.*/m, "");
  const { diagnostics } = await inPage((source) => refusal(() => loadPad(source)), source);
  expect(diagnostics).toMatchObject([
    { severity: "error", code: "compiler" },
    { severity: "warning", code: "unsupported", line: 5, message: said(`"${feature}", which this browser lacks`) },
  ]);
});

test("a compiler's error is at its line and column", async ({ inPage }) => {
  const source = `// 🦊\n${GREEN.replace("id.xy", "lost")}`;
  const { diagnostics } = await inPage((source) => refusal(() => loadPad(source)), source);
  expect(diagnostics).toMatchObject([{ line: 4, column: source.split("\n")[3].indexOf("lost") + 1 }]);
});
