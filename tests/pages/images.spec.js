// Each picture in tests/images is 32x16, with a colour in each quarter.

import { readFileSync } from "node:fs";
import { serve } from "../../scripts/lib/server.mjs";
import { expect, expectOnScreen, png, test } from "./support/fixtures.js";
import { copyOf, solid } from "./support/shaders.js";

const [RED, GREEN, BLUE, WHITE] = [
  [200, 40, 40, 255],
  [40, 200, 40, 255],
  [40, 40, 200, 255],
  [240, 240, 240, 255],
];
const COLORS = [RED, GREEN, BLUE, WHITE];
const GREYS = [10, 90, 170, 250].map((grey) => [grey, grey, grey, 255]);
const file = (name) => readFileSync(`tests/images/${name}`);

test.beforeEach(async ({ site, inPage }) => {
  site.folders["/images/"] = "tests/images";
  await inPage(async (source) => {
    await loadPad(source, { width: null, height: null });
    window.quarters = async () => {
      const { width, height, data } = await pad.readTexture("out");
      const at = (x, y) => ((y * height * width + x * width) / 4) * 4;
      return {
        size: [width, height],
        colors: [at(1, 1), at(3, 1), at(1, 3), at(3, 3)].map((start) => [...data.subarray(start, start + 4)]),
      };
    };
  }, copyOf());
});

for (const [name, colors, tolerance = 0, warning] of [
  ["palette.png", COLORS],
  ["grey.png", GREYS],
  ["grey16.png", GREYS, 0, "16 bits a channel"],
  ["gamma.png", COLORS],
  ["turned.jpg", COLORS, 3],
  ["quarters.webp", COLORS],
  ["quarters.avif", COLORS, 3],
  ["quarters.gif", COLORS],
  ["quarters.svg", COLORS],
]) {
  test(`${name} arrives upright and unchanged, from a URL, a Blob or an element`, async ({ inPage }) => {
    for (const route of ["url", "blob", "element"]) {
      const found = await inPage(
        async ([src, route]) => {
          const input = {
            url: src,
            blob: new Blob([await (await fetch(src)).arrayBuffer()]),
            element: Object.assign(new Image(), { src }),
          };
          return { warnings: await pad.setImage("photo", input[route]), ...(await quarters()) };
        },
        [`/images/${name}`, route],
      );
      expect(found.size).toEqual([32, 16]);
      const errors = found.colors.flat().map((value, index) => Math.abs(value - colors.flat()[index]));
      expect(Math.max(...errors), `${route}: ${found.colors}`).toBeLessThanOrEqual(tolerance);
      if (route !== "element")
        expect(found.warnings).toMatchObject(warning ? [{ message: expect.stringContaining(warning) }] : []);
    }
  });
}

test("colour under low alpha is not premultiplied away", async ({ site, inPage }) => {
  site.files.set(
    "/faint.png",
    png(2, 1, (x) => [201, 99, 7, x]),
  );
  await inPage(() => pad.setImage("photo", "/faint.png"));
  expect(await inPage(() => texels(pad, "out"))).toEqual([201, 99, 7, 0, 201, 99, 7, 1]);
});

test("Radiance keeps values above 1", async ({ site, inPage }) => {
  site.files.set("/sun.hdr", Buffer.from("#?RADIANCE\n\n-Y 1 +X 1\n\x80\x40\x00\x84", "latin1"));
  await inPage(() => pad.setImage("photo", "/sun.hdr"));
  // These are 8, 4, 0 and 1 as half floats.
  expect(await inPage(() => texels(pad, "photo", Uint16Array))).toEqual([0x4800, 0x4400, 0, 0x3c00]);
});

test("KTX2 brings its compressed mips and layers", async ({ site, inPage }) => {
  const block = (rgb565) => [rgb565, 0];
  const header = [133, 1, 4, 4, 0, 2, 1, 2, ...Array(9).fill(0)];
  const levels = [144, 0, 16, 0, 16, 0, 128, 0, 16, 0, 16, 0];
  const words = new Uint32Array([...header, ...levels, ...[0x001f, 0x07ff, 0xf800, 0x07e0].flatMap(block)]);
  site.files.set(
    "/array.ktx2",
    Buffer.concat([Buffer.from("\xabKTX 20\xbb\r\n\x1a\n", "latin1"), Buffer.from(words.buffer)]),
  );
  const source = solid(
    "textureLoad(t, vec2(0), id.x & 1, id.x >> 1)",
    '@group(0) @binding(1) var t: texture_2d_array<f32>; // @image("/array.ktx2")',
  );
  const row = await inPage(async (source) => (await texels(await loadPad(source), "out")).slice(0, 16), source);
  expect(row).toEqual([255, 0, 0, 255, 0, 255, 0, 255, 0, 0, 255, 255, 0, 255, 255, 255]);
  expect(await inPage(() => pad.portability)).toMatchObject([{ feature: "texture-compression-bc", line: 2 }]);
});

test("a video stays live, and one that ends leaves its last frame", async ({ page, inPage }) => {
  await inPage(async () => {
    const context = Object.assign(document.createElement("canvas"), { width: 32, height: 16 }).getContext("2d");
    context.fillStyle = "#f00";
    setInterval(() => context.fillRect(0, 0, 32, 16), 20);
    const video = Object.assign(document.createElement("video"), {
      muted: true,
      srcObject: context.canvas.captureStream(),
    });
    video.play();
    await pad.setImage("photo", video);
    pad.play();
    Object.assign(window, { context, video });
  });
  await expectOnScreen(page.locator("canvas"), [255, 0, 0]);
  await inPage(() => (context.fillStyle = "#00f"));
  await expectOnScreen(page.locator("canvas"), [0, 0, 255]);
  await inPage(() => (video.srcObject = null));
  await inPage(() => pad.step());
  expect(await inPage(() => firstPixel(pad))).toEqual([0, 0, 255, 255]);
});

test("a bad image is refused with its cause, and the one before stays", async ({ site, inPage }) => {
  const other = await serve({ "/": "tests/images" });
  const giant = file("grey.png");
  giant.writeUInt32BE(100_000, 16);
  site.files.set("/giant.png", giant);
  site.files.set(
    "/wide.png",
    png(9000, 1, () => RED),
  );
  site.files.set("/cut.png", file("gamma.png").subarray(0, -30));
  site.files.set("/cut.jpg", file("turned.jpg").subarray(0, -20));
  site.files.set("/cut.ktx2", Buffer.from("\xabKTX 20\xbb\r\n\x1a\n", "latin1"));
  site.files.set("/notes.txt", "Not a picture.");
  site.files.set("/home.png", "<!doctype html><title>Home</title>");
  const { messages, colors } = await inPage(async (foreign) => {
    await pad.setImage("photo", "/images/palette.png");
    const closed = await createImageBitmap(new ImageData(1, 1));
    closed.close();
    const tainted = Object.assign(new Image(), { src: foreign });
    const paths = ["/giant.png", "/wide.png", "/cut.png", "/cut.jpg", "/cut.ktx2", "/notes.txt", "/home.png"];
    const messages = [];
    for (const input of [...paths, foreign, tainted, closed, document.createElement("video")]) {
      messages.push((await refusal(() => pad.setImage("photo", input))).message);
    }
    return { messages, ...(await quarters()) };
  }, `${other.url}/grey.png`);
  other.close();
  const causes = [
    "100000x16, and the limit",
    "9000",
    "truncated",
    "truncated",
    "truncated",
    "not in a supported format",
    "HTML page",
    "CORS",
    "cross-origin",
    "closed",
    "no frame",
  ];
  expect(messages).toEqual(causes.map((cause) => expect.stringContaining(cause)));
  expect(colors).toEqual(COLORS);
});
