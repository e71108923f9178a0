// Records in Firefox, and checks the capture both there and in Chromium.

import { launchChromium } from "../../scripts/lib/browser.mjs";
import { expect, said } from "../pages/support/fixtures.js";
import { expectSample, outline, withRecorder } from "../pages/support/recording.js";
import { Tab } from "../pages/support/tab.js";
import { test as base } from "./fixtures.js";

const test = withRecorder(base);

test("a capture from Firefox is checked in Chromium, which lists what needs f16", async ({ inApp, site }) => {
  const [sample, halves] = (
    await inApp(async () => {
      const sample = await (await import("/apps/sample.js")).runSample(record);
      const recording = record();
      const withF16 = `enable f16; ${DOUBLE.replace("*= 2", "= u32(f16(id.x))")}`;
      dispatch([pipeline(withF16), [buffer(4)]], [pipeline(DOUBLE), [buffer(4)]]);
      return Promise.all([sample, await recording.stop()].map(async (blob) => base64(await blob.arrayBuffer())));
    })
  ).map((text) => Buffer.from(text, "base64"));
  const checkHalves = async () => (await texelpad.openCapture("halves.texelpad")).check();
  await expectSample({ inPage: inApp, site }, sample);
  site.files.set("/halves.texelpad", halves);
  expect(outline(await inApp(checkHalves))).toEqual([
    ["out-of-bounds", 3, 0, 1],
    ["out-of-bounds", 3, 1, 1],
  ]);

  const browser = await launchChromium();
  const page = await browser.newPage();
  await page.addInitScript({ path: "tests/pages/support/spy.js" });
  const tab = await Tab.around(page, () => browser.close());
  try {
    await tab.open();
    await expectSample({ inPage: (run) => page.evaluate(run), site: tab.site }, sample);
    tab.site.files.set("/halves.texelpad", halves);
    expect(outline(await page.evaluate(checkHalves))).toEqual([
      ["out-of-bounds", 3, 1, 1],
      ["unchecked", 2, 0, 1, said(/needs the feature "shader-f16", which this GPU lacks/)],
    ]);
    expect(tab.exceptions).toEqual([]);
  } finally {
    await tab.close();
  }
});
