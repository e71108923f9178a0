// Tests the behaviour in which Firefox differs from Chromium.

import { expect, expectOnScreen, said, skipIf } from "../pages/support/fixtures.js";
import { COUNTER, copyOf, EXTERNAL, GREEN, OVERRIDDEN, OVERRIDES, testShader } from "../pages/support/shaders.js";
import { test } from "./fixtures.js";

// kernels.html times `step`, and the inspector reads back.
for (const call of ["readTexture", "step"]) {
  test(`${call} takes less than a fifth of Firefox's 100 ms timer, and the polling ends`, async ({ inPage }) => {
    const { times, later } = await inPage(
      async ([source, call]) => {
        const [pad, times] = [await loadPad(source), []];
        for (let round = 0; round < 21; round++) {
          const start = performance.now();
          await (call === "step" ? pad.step() : pad.readTexture("out"));
          times.push(performance.now() - start);
        }
        await animationFrames(5);
        return { times: times.sort((a, b) => a - b), later: await countCalls(() => animationFrames(10)) };
      },
      [GREEN, call],
    );
    console.log(`${call} takes ${times[10]} ms`);
    expect(times[10]).toBeLessThan(20);
    expect(later).toEqual({});
  });
}

test("a simulation keeps up with the screen", async ({ inPage }) => {
  const { frames, seconds } = await inPage(async (source) => {
    const pad = await loadPad(source, { paused: null, style: "width: 100px" });
    await animationFrames(10);
    const [[before], start] = [await words(pad, "count"), performance.now()];
    await animationFrames(60);
    return { frames: (await words(pad, "count"))[0] - before, seconds: (performance.now() - start) / 1000 };
  }, COUNTER);
  console.log(`${frames} frames in ${seconds} s`);
  // On the timer alone it would be a third of them.
  expect(frames).toBeGreaterThan(45);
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
