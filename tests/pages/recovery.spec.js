// A call that fails changes nothing, and a pad that comes back has just what it had.

import { expect, png, screenPixels, test } from "./support/fixtures.js";
import { COUNTER, copyOf, MAIN, RED, solid } from "./support/shaders.js";

/** A `@once` entry that writes the canvas makes the pad keep a copy of it. */
const ON_CANVAS = RED.replace(";", "; // @canvas").replace(MAIN, `// @once\n${MAIN}`);

for (const failure of ["throws", "is found invalid later"]) {
  test.describe(`when making a texture ${failure}`, () => {
    test.beforeEach(({ page }) =>
      page.addInitScript((throws) => {
        window.failingTextures = async (label, call) => {
          const { createTexture } = GPUDevice.prototype;
          GPUDevice.prototype.createTexture = function (descriptor) {
            if (descriptor.label === label && throws) throw new Error("No room.");
            return createTexture.call(
              this,
              descriptor.label === label ? { ...descriptor, mipLevelCount: 99 } : descriptor,
            );
          };
          await refusal(call).finally(() => Object.assign(GPUDevice.prototype, { createTexture }));
        };
      }, failure === "throws"),
    );

    test("the last step of a load leaves the shader before it running", async ({ page, inPage }) => {
      const count = await inPage(
        async ([counter, onCanvas]) => {
          const pad = await loadPad(counter, { width: 300, height: 200 });
          await pad.step();
          await failingTextures("canvas copy", () => pad.load(onCanvas));
          await pad.step();
          return words(pad, "count");
        },
        [COUNTER, ON_CANVAS],
      );
      expect(count).toEqual([3]);
      // The error lies over the middle of the picture.
      await expect.poll(async () => (await screenPixels(page.locator("canvas"))).at(20, 20)).toEqual([0, 0, 255]);
    });

    test("a reset keeps the state", async ({ inPage }) => {
      const count = await inPage(async (source) => {
        const pad = await loadPad(source);
        await failingTextures("out", () => pad.reset());
        await pad.step();
        return words(pad, "count");
      }, COUNTER);
      expect(count).toEqual([2]);
    });
  });
}

const ALIASED = solid(
  "textureLoad(alias_, id.xy, 0)",
  "@group(0) @binding(1) var photo: texture_2d<f32>;\n@group(0) @binding(2) var alias_: texture_2d<f32>; // @from(photo)",
);

test.describe("after a device loss", () => {
  test.beforeEach(({ page, site }) => {
    for (const [name, color] of Object.entries({ green: [0, 255, 0, 255], blue: [0, 0, 255, 255] }))
      site.files.set(
        `/${name}.png`,
        png(37, 23, () => color),
      );
    return page.addInitScript(() => {
      window.writeRed = (texture) => pad.writeTexture({ texture }, new Uint8Array([255, 0, 0, 255]), {}, [1]);
      window.beforeAndAfterLoss = async () => {
        const before = await firstPixel(pad);
        gpuSpy.devices.at(-1).destroy();
        await nextEvent(pad, "devicelost");
        return [before, await firstPixel(pad)];
      };
    });
  });

  for (const [first, second] of [
    ["alias_", "photo"],
    ["photo", "alias_"],
  ]) {
    test(`a write to ${first} that an image for ${second} replaced stays gone`, async ({ inPage }) => {
      const pixels = await inPage(
        async ([source, first, second]) => {
          await loadPad(source);
          await writeRed(first);
          await pad.setImage(second, "/green.png");
          return beforeAndAfterLoss();
        },
        [ALIASED, first, second],
      );
      expect(pixels).toEqual(Array(2).fill([0, 255, 0, 255]));
    });

    test(`so does a texture for ${first} that an image for ${second} replaced`, async ({ inPage }) => {
      const pixels = await inPage(
        async ([source, first, second]) => {
          await loadPad(source);
          await pad.createTexture(first, { format: "rgba8unorm", size: [37, 23] });
          await pad.setImage(second, "/green.png");
          return beforeAndAfterLoss();
        },
        [ALIASED, first, second],
      );
      expect(pixels).toEqual(Array(2).fill([0, 255, 0, 255]));
    });
  }

  test("so does a write that a resize took away", async ({ inPage }) => {
    const [before, after] = await inPage(async (source) => {
      await loadPad(source);
      await writeRed("photo");
      pad.width = 40;
      return beforeAndAfterLoss();
    }, copyOf());
    expect([before, after]).toEqual(Array(2).fill([235, 235, 235, 255]));
  });

  test("a write is still there when an edit has removed the name that it was made under", async ({ inPage }) => {
    const pixels = await inPage(
      async ([aliased, plain]) => {
        await loadPad(aliased);
        await writeRed("alias_");
        await pad.load(plain, { keep: true });
        return beforeAndAfterLoss();
      },
      [ALIASED, copyOf()],
    );
    expect(pixels).toEqual(Array(2).fill([255, 0, 0, 255]));
  });

  test("an image given through an alias still has the place of an @image, after an edit too", async ({ inPage }) => {
    const pixels = await inPage(
      async (source) => {
        await loadPad(source);
        await pad.setImage("alias_", "/green.png");
        await pad.load(`${source} `, { keep: true });
        return beforeAndAfterLoss();
      },
      ALIASED.replace(";\n@group(0) @binding(2)", '; // @image("/blue.png")\n@group(0) @binding(2)'),
    );
    expect(pixels).toEqual(Array(2).fill([0, 255, 0, 255]));
  });
});
