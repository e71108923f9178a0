// Tests the order of calls that nobody awaits, and of loads that overlap.

import { expect, test } from "./support/fixtures.js";
import { copyOf, GREEN, RED, TINTED } from "./support/shaders.js";

// Calls can overlap the engine's own loading only in a fresh page.
test.use({ startsFresh: true });

const SUM = `@group(0) @binding(0) var<uniform> step: u32;
  @group(0) @binding(1) var<storage, read_write> sum: u32;
  // @dispatch(1)
  @compute @workgroup_size(1) fn main() { sum += step; }`;

test("setParam waits for the calls before it, and still throws at once", async ({ inPage }) => {
  const { sums, message } = await inPage(async (source) => {
    const pad = await loadPad(source);
    const sums = [10, 100, 1000].map((step) => {
      pad.step({ frames: 70 });
      pad.setParam("step", step);
      return words(pad, "sum");
    });
    const { message } = await refusal(() => pad.setParam("step", -1));
    return { sums: await Promise.all(sums), message };
  }, SUM);
  expect(sums).toEqual([[71], [771], [7771]]);
  expect(message).toContain("-1 does not fit u32");
});

test("setParam after a new src is for the new shader", async ({ inPage, site }) => {
  site.files.set("/tinted.wgsl", TINTED);
  const pixel = await inPage(async (source) => {
    const pad = await loadPad(source);
    pad.src = "/tinted.wgsl";
    pad.setParam("level", 1);
    return firstPixel(pad);
  }, RED);
  expect(pixel).toEqual([255, 0, 255, 255]);
});

test("a load that a call waits for is not overtaken", async ({ inPage }) => {
  const pixels = await inPage(
    (sources) => {
      const pad = addPad();
      return Promise.all(sources.map((source) => pad.load(source) && firstPixel(pad)));
    },
    [RED, GREEN],
  );
  expect(pixels).toEqual([
    [255, 0, 0, 255],
    [0, 255, 0, 255],
  ]);
});

test("a load that the browser is slow to compile does not hold up the next", async ({ inPage }) => {
  const { pixels, leaked } = await inPage(
    async ([first, slow, next]) => {
      const pad = await loadPad(first);
      const liveBefore = gpuSpy.live.size;
      const [device] = gpuSpy.devices;
      const { promise: isCompiling, resolve: noteCompiling } = Promise.withResolvers();
      const { promise: isAllowed, resolve: allow } = Promise.withResolvers();
      device.createComputePipelineAsync = (descriptor) => {
        delete device.createComputePipelineAsync;
        noteCompiling();
        return isAllowed.then(() => device.createComputePipelineAsync(descriptor));
      };
      const overtaken = pad.load(slow);
      await isCompiling;
      await Promise.all([overtaken, pad.load(next)]);
      const pixels = [await firstPixel(pad)];
      allow();
      await animationFrames(20);
      return { pixels: [...pixels, await firstPixel(pad)], leaked: gpuSpy.live.size - liveBefore };
    },
    [RED, TINTED, GREEN],
  );
  expect(pixels).toEqual(Array(2).fill([0, 255, 0, 255]));
  expect(leaked).toBe(0);
});

test("a canvas is taken as it is at the call", async ({ inPage }) => {
  const pixels = await inPage(async (source) => {
    const [pad, canvas] = [addPad(), new OffscreenCanvas(37, 23)];
    const paint = (fillStyle) => Object.assign(canvas.getContext("2d"), { fillStyle }).fillRect(0, 0, 37, 23);
    paint("red");
    const loaded = pad.load(source, { images: { photo: canvas } }) && firstPixel(pad);
    paint("blue");
    const set = pad.setImage("photo", canvas) && firstPixel(pad);
    paint("white");
    return Promise.all([loaded, set]);
  }, copyOf());
  expect(pixels).toEqual([
    [255, 0, 0, 255],
    [0, 0, 255, 255],
  ]);
});

test("a failed load is tried again when the setting to blame changes", async ({ inPage }) => {
  const bgra = GREEN.replace("rgba8unorm", "bgra8unorm");
  const pixels = await inPage(
    async (cases) => {
      const pixels = [];
      for (const [source, name, before, after] of cases) {
        const pad = Object.assign(addPad(), { [name]: before });
        await refusal(() => pad.load(source));
        pad[name] = after;
        await nextEvent(pad, "load");
        pixels.push(await firstPixel(pad));
      }
      return pixels;
    },
    [
      [GREEN, "width", 99999, 8],
      [bgra, "coreOnly", true, false],
    ],
  );
  expect(pixels).toEqual(Array(2).fill([0, 255, 0, 255]));
});

for (const when of ["at once", "while it compiles"]) {
  test(`a first load that bad ones overtake ${when} still runs, under the last error`, async ({ page, inPage }) => {
    const seen = await inPage(
      async ([red, tinted, when]) => {
        const [pad, events] = [addPad(), []];
        for (const type of ["load", "error"]) pad.addEventListener(type, () => events.push(type));
        const overtaken = [pad.load(red), pad.load(tinted, { params: { level: 0.4 } })];
        if (when !== "at once") {
          const { createComputePipelineAsync } = GPUDevice.prototype;
          await new Promise((resolve) => {
            GPUDevice.prototype.createComputePipelineAsync = () => {
              Object.assign(GPUDevice.prototype, { createComputePipelineAsync });
              resolve();
              return new Promise(() => {});
            };
          });
        }
        overtaken.push(pad.load("const a = slip;"));
        await refusal(() => pad.load("const a = oops;"));
        await Promise.all(overtaken);
        return { pixel: await firstPixel(pad), source: pad.source, events };
      },
      [RED, TINTED, when],
    );
    expect(seen).toEqual({ pixel: [102, 0, 255, 255], source: "const a = oops;", events: ["error"] });
    await expect(page.getByRole("alert")).toContainText("oops");
  });
}
