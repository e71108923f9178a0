import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { DIST, expect, expectOnScreen, png, test } from "./support/fixtures.js";
import { COUNTER, copyOf, GREEN, RED, solid, TINTED } from "./support/shaders.js";

// These tests count devices and memory from the start of a page.
test.use({ startsFresh: true });

test("a page fetches at most 20 KB before a pad is near, and 310 KB to run one", async ({ page, site, open }) => {
  const fetched = new Set();
  page.on("request", (request) => request.url().includes(DIST) && fetched.add(request.url().split(DIST)[1]));
  const gzipped = () => [...fetched].reduce((sum, name) => sum + gzipSync(readFileSync(`dist/${name}`)).length, 0);
  site.files.set("/green.wgsl", GREEN);
  await open('<div style="height: 3000px"></div><texel-pad src="green.wgsl"></texel-pad>');
  await page.evaluate(() => animationFrames(20));
  const before = gzipped();
  await page.locator("texel-pad").scrollIntoViewIfNeeded();
  await expectOnScreen(page.locator("canvas"), [0, 255, 0]);
  console.log(`${before} bytes before, ${gzipped()} in all`);
  expect(before).toBeLessThanOrEqual(20_000);
  expect(gzipped()).toBeLessThanOrEqual(310_000);
});

test("50 pads share one device and one submit a frame, beside a broken one", async ({ inPage }) => {
  const { devices, calls, frames } = await inPage(async (source) => {
    document.body.style.cssText = "display: flex; flex-wrap: wrap";
    const pads = await Promise.all(Array.from({ length: 50 }, () => loadPad(source)));
    await refusal(() => loadPad("fn broken("));
    await animationFrames(3);
    const calls = await countCalls(async () => {
      for (const pad of pads) pad.play();
      while (!(gpuSpy.calls.submit >= 5)) await animationFrames(1);
      for (const pad of pads) pad.pause();
    });
    return {
      devices: gpuSpy.devices.length,
      calls,
      frames: await Promise.all(pads.map(async (pad) => (await words(pad, "count"))[0] - 1)),
    };
  }, COUNTER);
  expect(devices).toBe(1);
  expect(frames).toEqual(Array(50).fill(calls.submit));
  expect(calls).toEqual({
    submit: calls.submit,
    dispatchWorkgroups: 100 * calls.submit,
    beginRenderPass: 50 * calls.submit,
  });
});

test("200 rounds of adding and removing a pad leave nothing behind", async ({ inPage }) => {
  test.slow();
  const [start, middle, end] = await inPage(async (source) => {
    await loadPad(source);
    const states = [];
    for (let round = 0; round <= 200; round++) {
      if (round % 100 === 0) {
        await animationFrames(2);
        states.push({ live: gpuSpy.live.size, bytes: gpuSpy.memory.buffer.byteLength });
      }
      (await loadPad(`${source} // ${"x".repeat(20_000)} ${round}`)).remove();
    }
    return states;
  }, TINTED);
  expect([middle.live, end.live]).toEqual([start.live, start.live]);
  expect(end.bytes).toBe(middle.bytes);
});

test("no GPU work is done off screen, in a hidden tab, or for a still picture", async ({ inPage }) => {
  const submits = await inPage(
    async ([moving, still]) => {
      const measure = async () => {
        await animationFrames(6);
        return (await countCalls(() => animationFrames(10))).submit ?? 0;
      };
      const setHidden = (value) => {
        Object.defineProperty(document, "hidden", { value, configurable: true });
        document.dispatchEvent(new Event("visibilitychange"));
      };
      const pad = await loadPad(moving, { paused: null });
      const submits = {};
      for (const [state, enter] of Object.entries({
        offScreen: () => (pad.style.marginTop = "5000px"),
        onScreen: () => (pad.style.marginTop = ""),
        hidden: () => setHidden(true),
        shown: () => setHidden(false),
        still: () => pad.load(still),
      })) {
        await enter();
        submits[state] = (await measure()) > 0;
      }
      return submits;
    },
    [COUNTER, TINTED],
  );
  expect(submits).toEqual({ offScreen: false, onScreen: true, hidden: false, shown: true, still: false });
});

test("frames do not queue up behind a slow GPU", async ({ inPage }) => {
  const calls = await inPage(async (source) => {
    const pad = await loadPad(source);
    GPUQueue.prototype.onSubmittedWorkDone = () => new Promise(() => {});
    pad.play();
    return countCalls(() => animationFrames(30));
  }, COUNTER);
  expect(calls.submit).toBe(2);
});

test("a move keeps the state; a removal frees it, and the pad comes back", async ({ page, inPage }) => {
  const seen = await inPage(async (source) => {
    const pad = await loadPad(source);
    await pad.step({ frames: 4 });
    document.body.appendChild(document.createElement("div")).append(pad);
    await animationFrames(2);
    const [count] = await words(pad, "count");
    pad.remove();
    await animationFrames(2);
    const live = gpuSpy.live.size;
    document.body.append(pad);
    return { count, live };
  }, COUNTER);
  expect(seen).toEqual({ count: 5, live: 0 });
  await expectOnScreen(page.locator("canvas"), [0, 0, 255]);
});

test("after a device loss, a pad is back with all that it was given", async ({ page, site, inPage }) => {
  site.files.set(
    "/photo.png",
    png(37, 23, () => [0, 77, 0, 255]),
  );
  const source = copyOf()
    .replace("textureLoad(photo, id.xy, 0)", "level, textureLoad(photo, id.xy, 0).g, textureLoad(data, 0, 0).r, 1")
    .concat("@group(1) @binding(0) var<uniform> level: f32; @group(1) @binding(1) var data: texture_1d<f32>;");
  const pixel = await inPage(async (source) => {
    const pad = await loadPad(source, { width: 300, height: 200 });
    await pad.setImage(
      "photo",
      await createImageBitmap(await (await fetch("/photo.png")).blob(), { resizeWidth: 300, resizeHeight: 200 }),
    );
    await pad.createTexture("data", { format: "r8unorm", dimension: "1d", size: [1] });
    await pad.writeTexture({ texture: "data" }, new Uint8Array([99]), {}, [1]);
    pad.setParam("level", 0.2);
    await animationFrames(3);
    gpuSpy.calls = {};
    gpuSpy.devices[0].destroy();
    await nextEvent(pad, "devicelost");
    while (!gpuSpy.calls.beginRenderPass) await animationFrames(1);
    return firstPixel(pad);
  }, source);
  expect(pixel).toEqual([51, 77, 99, 255]);
  await expectOnScreen(page.locator("canvas"), [51, 77, 99]);
});

test("after repeated losses a pad stays paused, says why, and can be started", async ({ page, inPage }) => {
  await inPage(async (source) => {
    const pad = await loadPad(source, { paused: null, width: 400, height: 300 });
    for (let loss = 0; loss < 3; loss++) {
      await pad.step();
      gpuSpy.devices[loss].destroy();
      await nextEvent(pad, "devicelost");
    }
    await animationFrames(20);
  }, COUNTER);
  await expect(page.getByRole("alert")).toContainText("lost again and again");
  expect(await inPage(() => [pad.paused, gpuSpy.devices.length])).toEqual([true, 3]);
  await page.getByRole("button", { name: "Play" }).click();
  await expectOnScreen(page.locator("canvas"), [0, 0, 255]);
  await expect(page.getByRole("alert")).toBeHidden();
});

test("of overlapping loads, the last wins", async ({ page, site, inPage }) => {
  site.files.set("/green.wgsl", GREEN);
  const slowRequest = new Promise((resolve) => page.route("**/slow.wgsl", resolve));
  await page.exposeFunction("slowIsAsked", () => slowRequest.then(() => {}));
  // The page may have given up on the request by then.
  await page.exposeFunction("answerSlow", async () => (await slowRequest).fulfill({ body: RED }).catch(() => {}));
  const seen = await inPage(async (blue) => {
    const pad = addPad({ src: "/slow.wgsl", loading: "eager" });
    let loads = 0;
    pad.addEventListener("load", () => loads++);
    await slowIsAsked();
    pad.src = "/green.wgsl";
    await nextEvent(pad, "load");
    await answerSlow();
    await atRest();
    const first = await firstPixel(pad);
    await Promise.all([pad.load("broken"), pad.load(blue)]);
    return [first, await firstPixel(pad), loads];
  }, solid("0, 0, 1, 1"));
  expect(seen).toEqual([[0, 255, 0, 255], [0, 0, 255, 255], 2]);
});
