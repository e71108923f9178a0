// A pad draws a picture that cannot change only once. These tests hold that the shortcut never alters a result.

import { expect, test } from "./support/fixtures.js";
import { generateFrames } from "./support/frames.js";
import { COUNTER, testShader } from "./support/shaders.js";

const SPARK = testShader("spark-freezes");
const IN_A_LOOP = SPARK.replace(
  /\/\/ @dispatch.*?\n}/s,
  `@group(0) @binding(1) var<uniform> sparks: u32; // @default(0)
  @compute @workgroup_size(8, 8) fn spark(@builtin(global_invocation_id) id: vec3u) {
    for (var i = 0u; i < sparks; i++) { textureStore(heat, id.xy, vec4f(1)); }
  }`,
);

test("a store to one texel, or in a loop that may not run, leaves a simulation running", async ({ inPage }) => {
  for (const source of [SPARK, IN_A_LOOP]) {
    await inPage((source) => loadPad(source, { paused: null }).then(() => {}), source);
    await expect.poll(() => inPage(async () => (await texels(pad, "heat", Float32Array))[1])).toBeGreaterThan(0.05);
  }
});

/**
 * Runs in the page. Plays each source, then steps it for as many frames, and gives its contents after both. The pad of
 * `clockSource` draws on every frame, so it counts the frames of the loop that all pads share.
 */
async function playAndStep([sources, clockSource]) {
  document.body.style.cssText = "display: flex; flex-wrap: wrap";
  const pads = await Promise.all([clockSource, ...sources].map((source) => loadPad(source, { width: 13, height: 9 })));
  const contents = async (pad) => {
    const read = ({ name, kind }) => (kind === "buffer" ? words(pad, name) : texels(pad, name, Uint32Array));
    return Promise.all(pad.resources.filter(({ kind }) => kind !== "uniform").map(read));
  };
  await animationFrames(3);
  await countCalls(async () => {
    for (const pad of pads) pad.play();
    while (!(gpuSpy.calls.submit >= 4)) await animationFrames(1);
    for (const pad of pads) pad.pause();
  });
  const [frames] = await words(pads[0], "count");
  const results = [];
  for (const pad of pads.slice(1)) {
    const played = await contents(pad);
    await pad.reset();
    await pad.step({ frames });
    results.push({
      played,
      stepped: await contents(pad),
      isStill: pad.shadowRoot.querySelector("[part=transport]").hidden,
    });
  }
  for (const pad of pads) pad.remove();
  return { frames, results };
}

test("generated shaders hold the same bytes when they play as when every frame is forced", async ({ inPage }) => {
  test.slow();
  const sources = generateFrames(1, 400);
  let [stills, stillsThatUpdate] = [0, 0];
  for (let first = 0; first < sources.length; first += 50) {
    const batch = sources.slice(first, first + 50);
    const { frames, results } = await inPage(playAndStep, [batch, COUNTER]);
    expect(frames).toBeGreaterThanOrEqual(5);
    results.forEach(({ played, stepped, isStill }, index) => {
      expect(played, batch[index]).toEqual(stepped);
      stills += isStill;
      stillsThatUpdate += isStill && batch[index].includes("// update");
    });
  }
  console.log(
    `${stills} of ${sources.length} took the shortcut, and ${stillsThatUpdate} of those update what they first fill`,
  );
  expect(stillsThatUpdate).toBeGreaterThanOrEqual(sources.length / 10);
});
