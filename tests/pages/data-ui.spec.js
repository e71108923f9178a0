// Tests loading, viewing and saving data in the playground, as a new user would go about it.

import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { expectNothingSerious } from "./support/axe.js";
import { expect, expectOnScreen, screenPixels } from "./support/fixtures.js";
import { give, linkTo, numpyLoad, test } from "./support/playground.js";
import { copyOf, RED, testShader } from "./support/shaders.js";

const open = (playground, source, size = {}) =>
  playground.open(linkTo({ name: "kernel.wgsl", source, params: {}, ...size }));
const cellsOf = (table) =>
  table
    .locator("tbody tr")
    .evaluateAll((rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent.trim())));

const COLLATZ = `@group(0) @binding(0) var<storage, read_write> numbers: array<u32>; // @fill(index)

@compute @workgroup_size(1)
fn main(@builtin(global_invocation_id) id: vec3u) {
  var steps = 0u;
  for (var n = numbers[id.x]; n > 1; steps++) {
    n = select(3 * n + 1, n / 2, n % 2 == 0);
  }
  numbers[id.x] = steps;
}`;

const RUNNING_SUM = `@group(0) @binding(0) var<storage> given: array<f32>;
@group(0) @binding(1) var<storage, read_write> sums: array<f32>; // @count(given)

// @over(given)
@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if id.x >= arrayLength(&given) { return; }
  var sum = 0.0;
  for (var i = 0u; i <= id.x; i++) { sum += given[i]; }
  sums[id.x] = sum;
}`;

test("two clicks make a Collatz kernel on @fill(index) show its step counts", async ({ page, playground }) => {
  await open(playground, COLLATZ, { width: 300, height: 240 });
  await playground.button(/^Add @over\(numbers\) and @count\(1024\)/).click();
  await playground.button("Add @once").click();
  const steps = (n) => (n > 1 ? 1 + steps(n % 2 ? 3 * n + 1 : n / 2) : 0);
  const table = page.getByRole("group", { name: "Output" }).getByRole("table");
  await expect.poll(() => cellsOf(table)).toEqual(Array.from({ length: 32 }, (_, n) => [`[${n}]`, String(steps(n))]));
  await expect(page.getByText("From 0 to 178")).toBeVisible();
  await expect(page.getByRole("group", { name: "About the output" })).toBeHidden();
  expect(await playground.pad.evaluate((pad) => words(pad, "numbers"))).toEqual(
    Array.from({ length: 1024 }, (_, n) => steps(n)),
  );
});

test("the running sum of a dropped CSV is NumPy's, and goes out in each form", async ({ page, playground }) => {
  const numbers = Array.from({ length: 300 }, (_, index) => Math.round(Math.sin(index) * 1e4) / 100);
  const script =
    "import json, sys, numpy; print(json.dumps(numpy.cumsum(numpy.array(json.load(sys.stdin), 'f4'), dtype='f4').tolist()))";
  const expected = JSON.parse(execFileSync("python3", ["-c", script], { input: JSON.stringify(numbers) }));
  await open(playground, RUNNING_SUM, { width: 16, height: 16 });
  await expect(page.getByText("The shader reads given, which starts as all zeros")).toBeVisible();
  await expectNothingSerious(page, "A reason over the output");
  await give(
    playground.button(/^given: choose/),
    "drop",
    "sales.txt",
    `\ufeffUmsatz\r\n${numbers.join("\r\n").replaceAll(".", ",")}`,
  );
  await expect(page.getByText("300 rows")).toBeVisible();
  await expect(page.getByText("starts as all zeros")).toBeHidden();
  expect(numpyLoad(readFileSync(await playground.exported("Buffer sums as .npy")))).toEqual({
    shape: [300],
    dtype: "float32",
    values: expected,
  });
  expect(readFileSync(await playground.exported("Buffer sums as raw bytes"))).toEqual(
    Buffer.from(new Float32Array(expected).buffer),
  );
  expect(
    readFileSync(await playground.exported("Buffer sums as CSV"), "utf8")
      .trim()
      .split("\n")
      .slice(1)
      .map(Math.fround),
  ).toEqual(expected);

  await give(playground.editor, "drop", "cut.json", "[1, 2");
  await expect(playground.notice).toContainText("given, from cut.json: It is not valid JSON");
  await give(playground.editor, "drop", "pairs.csv", "1,5\n2,5");
  await expect(playground.notice).toContainText("ambiguous");
  await playground.button("Inspect").click();
  await give(playground.button(/^given array<f32>/), "drop", "more.json", "[1, 2, 4]");
  await expect.poll(() => playground.pad.evaluate((pad) => words(pad, "sums", Float32Array))).toEqual([1, 3, 7]);
  await expect(playground.notice).toBeEmpty();
});

test("a buffer with an element for each pixel opens as a picture, on any page", async ({ page, inPage }) => {
  const source = `@group(0) @binding(0) var<storage, read_write> pixels: array<vec3f>;
    @compute @workgroup_size(10, 10) fn main(@builtin(global_invocation_id) id: vec3u) { pixels[id.y * 600 + id.x] = vec3f(0, 5, select(0.0, 5.0, id.x > 99)); }`;
  await inPage((source) => loadPad(source, { width: 600, height: 300 }).then(() => {}), source);
  await expectOnScreen(page.getByRole("img", { name: "pixels as a picture" }), [0, 255, 255]);
  await page.getByLabel("As", { exact: true }).selectOption("Plot");
  const { data } = await screenPixels(page.getByRole("img", { name: "pixels as a plot" }));
  expect(new Set(new Uint32Array(data.buffer)).size).toBeGreaterThan(3);
  await inPage((source) => pad.load(source), RED);
  await expect(page.getByRole("group", { name: "Output" })).toBeHidden();
});

test("the layout shows where each member is, and a number that has landed in padding", async ({ page, playground }) => {
  await open(playground, testShader("vec3-padding"));
  await playground.button("Inspect").click();
  await playground.button(/^lamps array<Lamp, 2>/).click();
  const layout = page.getByRole("table", { name: "Layout of lamps" });
  await expect
    .poll(async () => (await cellsOf(layout)).slice(0, 6))
    .toEqual([
      ["lamps", "array<Lamp, 2>", "0", "32", "16", "16", "", ""],
      ["[0]", "Lamp", "0", "16", "16", "", "", ""],
      ["tint", "vec3<f32>", "0", "12", "16", "", "0000003f 0000803e 00000000", "0.5, 0.25, 0"],
      ["power", "f32", "12", "4", "4", "", "00000000", "0"],
      ["[1]", "Lamp", "16", "16", "16", "", "", ""],
      ["tint", "vec3<f32>", "16", "12", "16", "", "00000040 00000000 00000000", "2, 0, 0"],
    ]);
  await playground.editor.fill(
    testShader("vec3-padding")
      .replace("tint: vec3f, power: f32", "power: f32, tint: vec3f")
      .replace("Lamp, 2", "Lamp, 1"),
  );
  await expect
    .poll(async () => (await cellsOf(layout))[3])
    .toEqual(["padding", "", "4", "12", "", "", "0000803e 00000000 00000000", "not zero, and no shader sees it"]);
  await expectNothingSerious(page, "A layout");
});

test("one click adds the sizes, and undo takes them away", async ({ page, playground }) => {
  const source = testShader("size-in-a-uniform");
  await open(playground, source);
  await expect(page.getByText(/invocations of main return at this check/)).toBeVisible();
  await playground.button("Add @auto(width) and @auto(height)").click();
  await expect.poll(playground.source).toBe(source.replace(/(width|height): u32,/g, "$& // @auto($1)"));
  await expect.poll(async () => (await screenPixels(page.locator("canvas").first())).centre[0]).toBeGreaterThan(120);
  await playground.editor.press("Control+z");
  await playground.button("Dismiss these reasons").click();
  await expect(page.getByText(/return at this check/)).toBeHidden();
  expect(await playground.source()).toBe(source);
});

test("a picture that an edit left behind gives way to the reason at a reset", async ({ page, playground }) => {
  const source = testShader("size-in-a-uniform");
  await open(playground, source.replace(/(width|height): u32,/g, "$& // @auto($1)"), { width: 64, height: 64 });
  await playground.editor.fill(source);
  await expect.poll(() => playground.pad.evaluate((pad) => pad.params.width)).toBe(1);
  await page.evaluate(() => atRest());
  await playground.button("Reset").click();
  await expect(page.getByText(/invocations of main return at this check/)).toBeVisible();
});

test("the webcam is an image for as long as its button is down", async ({ page, playground }) => {
  await page.addInitScript(() => {
    navigator.mediaDevices.getUserMedia = async () => {
      if (window.isRefused) throw new DOMException("Permission denied", "NotAllowedError");
      const context = Object.assign(document.createElement("canvas"), { width: 32, height: 16 }).getContext("2d");
      context.fillStyle = "#0f0";
      setInterval(() => context.fillRect(0, 0, 32, 16), 20);
      window.stream = context.canvas.captureStream();
      return stream;
    };
  });
  await open(playground, copyOf());
  const camera = playground.button("Webcam as photo");
  await camera.click();
  await expect.poll(playground.pixel).toEqual([0, 255, 0, 255]);
  await camera.click();
  expect(await page.evaluate(() => Object.assign(window, { isRefused: true }).stream.active)).toBe(false);
  await camera.click();
  await expect(playground.notice).toContainText("The webcam could not be used. Permission denied");
  await expect(camera).toHaveAttribute("aria-pressed", "false");
});
