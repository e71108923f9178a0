import { readdirSync, readFileSync } from "node:fs";
import { DIST, expect, test } from "./support/fixtures.js";
import { testEveryShader } from "./support/gallery.js";

testEveryShader(test);

test("each gallery shader is listed, with a thumbnail", () => {
  const names = JSON.parse(readFileSync("www/playground/examples.json", "utf8"))
    .map(({ name }) => name)
    .sort();
  expect(readdirSync("dist/gallery").sort()).toEqual(names.map((name) => `${name}.wgsl`));
  expect(readdirSync("dist/thumbnails").sort()).toEqual(names.map((name) => `${name}.webp`));
});

test("a steady frame of any gallery shader creates nothing, copies nothing, and is one submit", async ({ inPage }) => {
  for (const file of readdirSync("shaders/gallery")) {
    const { submit, dispatchWorkgroups, beginRenderPass, ...others } = await inPage(async (src) => {
      const pad = addPad({ src });
      await pad.step({ frames: 0 });
      return countCalls(() => pad.step({ frames: 4 }));
    }, `${DIST}gallery/${file}`);
    // The canvas has a new texture each frame, which takes a new bind group.
    expect([submit, others], file).toEqual([4, file === "circles.wgsl" ? { createBindGroup: 4 } : {}]);
  }
});
