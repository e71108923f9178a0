import { expect, screenPixels, test } from "./support/fixtures.js";
import { numpyLoad } from "./support/playground.js";
import { COUNTER, copyOf, MAIN } from "./support/shaders.js";

test.use({ viewport: { width: 1300, height: 1000 } });

const inspect = (inPage, source) =>
  inPage((source) => loadPad(source, { inspector: "", style: "--texel-stage-height: 100px" }), source);
const storing = (type, at, value, annotations = "") =>
  `@group(0) @binding(0) var t: texture_storage_${type}; // ${annotations}\n${MAIN} { textureStore(t, ${at}, ${value}); }`;

function expectRows(page, name, rows) {
  const read = (table) =>
    [...table.tBodies[0].rows].map((row) => [...row.cells].map((cell) => cell.textContent).join(" "));
  return expect.poll(() => page.getByRole("table", { name, exact: true }).evaluate(read)).toEqual(rows);
}

async function moveTo(page, x, y) {
  await page.getByLabel("x", { exact: true }).fill(String(x));
  await page.getByLabel("y", { exact: true }).fill(String(y));
}

test("NaN and infinity are counted, highlighted, and left out of the figures", async ({ page, inPage }) => {
  const value = "vec4f(select(f32(id.x) - 10.5, bitcast<f32>(array(0x7fc00000u, 0xff800000u)[id.y % 2]), id.x == 36))";
  await inspect(inPage, storing("2d<r32float, write>", "id.xy", value));
  await expectRows(page, "Statistics", ["R -10.5 24.5 7 12 11"]);
  await expect(page.getByLabel("High")).toHaveValue("24.5");
  await moveTo(page, 36, 1);
  await expectRows(page, "Texel", ["R -Infinity"]);

  const { width, height, at } = await screenPixels(page.getByRole("application"));
  const side = height / 23;
  const texel = (x, y) => at(Math.floor(width / 2 + (x - 18) * side), Math.floor((y + 0.5) * side));
  expect([texel(36, 10), texel(36, 11), texel(0, 5), texel(7, 5), texel(35, 5)]).toEqual([
    [255, 0, 255],
    [0, 255, 255],
    [0, 0, 0],
    [51, 51, 51],
    [255, 255, 255],
  ]);

  // Of 64 bins over 36 values, the first and last are full, and the third is empty.
  const bins = await screenPixels(page.getByRole("img", { name: /Histogram/ }));
  expect([0.5, 2.5, 63.5].map((bin) => bins.at(Math.floor((bin / 64) * bins.width), 30)[0] > 100)).toEqual([
    true,
    false,
    true,
  ]);
});

test("integers keep every digit, in each slice and mip level", async ({ page, inPage }) => {
  await inspect(
    inPage,
    storing("3d<rg32sint, write>", "id", "vec4i(2147483000 + i32(id.x), -8 * i32(id.z), 0, 0)", "@size(4) @mips"),
  );
  await expectRows(page, "Texel", ["R 2147483000", "G -16"]);
  await expect(page.getByRole("table", { name: "Statistics" })).toContainText("R21474830002147483003");
  await page.getByLabel("Slice").fill("1");
  await page.getByLabel("Channel").selectOption("G");
  await expect(page.getByLabel("Low")).toHaveValue("-8");
  await page.getByLabel("Mip").fill("1");
  await expect(page.getByRole("table", { name: "Texel" })).toContainText("G-20");
});

test("zooming keeps the texel under the pointer, and dragging pans", async ({ page, inPage }) => {
  await inspect(inPage, storing("2d<rg32uint, write>", "id.xy", "vec4u(id, 0)", "@size(1001)"));
  const viewport = page.getByRole("application");
  await expectRows(page, "Texel", ["R 0", "G 0"]);
  const { x, y, width, height } = await viewport.boundingBox();
  const [centreX, centreY] = [Math.floor(x + width / 2), Math.floor(y + height / 2)];
  await page.mouse.click(centreX, centreY);
  await expect(page.getByLabel("x", { exact: true })).not.toHaveValue("0");
  const start = await Promise.all(
    ["x", "y"].map(async (axis) => Number(await page.getByLabel(axis, { exact: true }).inputValue())),
  );
  for (let turn = 0; turn < 20; turn++) await page.mouse.wheel(0, -100);
  // Fully zoomed, a texel is 96 pixels.
  await page.mouse.move(centreX + 192, centreY);
  await expectRows(page, "Texel", [`R ${start[0] + 2}`, `G ${start[1]}`]);
  await page.mouse.down();
  await page.mouse.move(centreX - 96, centreY);
  await page.mouse.up();
  await page.mouse.move(centreX + 192, centreY);
  await expectRows(page, "Texel", [`R ${start[0] + 5}`, `G ${start[1]}`]);
  await page.keyboard.press("ArrowDown");
  await expectRows(page, "Texel", [`R ${start[0] + 5}`, `G ${start[1] + 1}`]);
});

test("each kind of format is decoded, and exported without loss", async ({ page, inPage }) => {
  await inspect(inPage, copyOf("@show"));
  for (const [format, side, bytes, rows, dtype, values] of [
    [
      "rg16float",
      1,
      [0x66, 0x32, 0x01, 0x00],
      ["R 0.19995117", "G 5.9604645e-8"],
      "float16",
      [0.199951171875, 2 ** -24],
    ],
    [
      "bgra8unorm-srgb",
      1,
      [0, 188, 255, 51],
      ["R 1 255", "G 0.5028865 188", "B 0 0", "A 0.2 51"],
      "uint8",
      [255, 188, 0, 51],
    ],
    ["r8snorm", 1, [0x81], ["R -1 -127"], "int8", [-127]],
    ["rg11b10ufloat", 1, [0xc0, 0x03, 0x20, 0x70], ["R 1", "G 2", "B 0.5"], "float32", [1, 2, 0.5]],
    ["bc4-r-unorm", 4, [255, 0, 0, 0, 0, 0, 0, 0], ["R 1"], "float32", Array(16).fill(1)],
    ["depth16unorm", 1, [0x66, 0x66], ["R 0.4"], "uint16", [26214]],
  ]) {
    const file = await inPage(
      async ([format, side, bytes]) => {
        await pad.createTexture("photo", { format, size: [side, side] });
        await pad.writeTexture({ texture: "photo" }, new Uint8Array(bytes), {}, [side, side]);
        return [...new Uint8Array(await (await pad.exportTexture("photo")).arrayBuffer())];
      },
      [format, side, bytes],
    );
    expect(numpyLoad(Buffer.from(file)), format).toEqual({ shape: [side, side, rows.length], dtype, values });
    await expectRows(page, "Texel", rows);
  }
});

test("an exported volume has its slices in front, and 1D has no height", async ({ inPage }) => {
  for (const [source, shape, last] of [
    [storing("3d<r32uint, write>", "id", "vec4(id.x + 10 * id.y + 100 * id.z)", "@size(5, 3, 2)"), [2, 3, 5, 1], 124],
    [storing("1d<r32uint, write>", "id.x", "vec4(id.x)"), [37, 1], 36],
  ]) {
    const file = await inPage(
      async (source) => [...new Uint8Array(await (await (await loadPad(source)).exportTexture("t")).arrayBuffer())],
      source,
    );
    const { values, ...rest } = numpyLoad(Buffer.from(file));
    expect([rest, values.at(-1)]).toEqual([{ shape, dtype: "uint32" }, last]);
  }
});

test("a buffer is a table of its WGSL type, which follows the shader", async ({ page, inPage }) => {
  const source = `struct Body { at: vec3f, tag: i32 } struct World { steps: u32, bodies: array<Body> }
    @group(0) @binding(0) var<storage, read_write> world: World; // @count(34)
    @compute @workgroup_size(1) fn main() { world.steps++; world.bodies[33] = Body(vec3(0.1, 2, 3), -7); } // @dispatch(1)`;
  await inspect(inPage, source);
  await expect(page.getByRole("button", { name: /^world/ })).toHaveText(
    "world World · 560 B written by main · read by main",
  );
  await inPage(() => pad.step({ frames: 2 }));
  await expectRows(page, "world", ["value 3"]);
  await page.getByLabel("Part").selectOption("world.bodies");
  await expect(page.getByText("34 rows")).toBeVisible();
  await page.getByRole("button", { name: "Next" }).click();
  await expectRows(page, "world", ["[32] 0, 0, 0 0", "[33] 0.1, 2, 3 -7"]);
  await expect(page.getByRole("columnheader")).toHaveText(["at vec3<f32>", "tag i32"]);
});

test("each entry is timed, needs are reported, and a still pad then rests", async ({ page, inPage }) => {
  const slow =
    "@compute @workgroup_size(64) fn slow() { for (var i = 0; i < 3000; i++) { count = count * 3 + 1; } } // @dispatch(64)";
  await inspect(inPage, `enable subgroups; ${COUNTER}\n${slow}`);
  await page.getByRole("button", { name: /^GPU time/ }).click();
  const times = page.getByRole("cell", { name: /ms$/ });
  await expect(times).toHaveCount(3);
  await inPage(() => pad.step({ frames: 2 }));
  await expect
    .poll(async () => {
      const [, tick, slow] = (await times.allTextContents()).map(Number.parseFloat);
      return slow > tick;
    })
    .toBe(true);
  await page.getByRole("button", { name: /^Portability/ }).click();
  await expectRows(page, "Portability", ["subgroups 1 enable subgroups"]);

  await page.getByRole("button", { name: /^out/ }).click();
  await expectRows(page, "Statistics", ["R 0 0 0 0 0", "G 0 0 0 0 0", "B 1 1 1 0 0", "A 1 1 1 0 0"]);
  await inPage(() => atRest());
  expect(await inPage(() => countCalls(() => animationFrames(30)))).toEqual({});
  await inPage(() => pad.remove());
  await expect.poll(() => inPage(() => gpuSpy.live.size)).toBe(0);
});

test("a new resolution keeps the cursor, the pickers and the focus", async ({ page, inPage }) => {
  const value = "vec4f(vec2f(id.xy), vec2f(textureDimensions(t)))";
  await inspect(inPage, storing("2d<rgba32float, write>", "id.xy", value));
  await page.getByLabel("High").fill("50");
  await moveTo(page, 20, 10);
  await page.getByRole("application").focus();
  for (const [width, x] of [
    [90, 20],
    [8, 7],
  ]) {
    await inPage((width) => pad.setAttribute("width", width), width);
    await expectRows(page, "Texel", [`R ${x}`, "G 10", `B ${width}`, "A 23"]);
    await expect(page.getByLabel("x", { exact: true })).toHaveValue(String(x));
    await expect(page.getByLabel("High")).toHaveValue("50");
    await expect(page.getByRole("application")).toBeFocused();
  }
});
