import { expectNothingSerious } from "./support/axe.js";
import { DIST, expect, screenPixels } from "./support/fixtures.js";
import { linkTo, test } from "./support/playground.js";
import { testShader } from "./support/shaders.js";

const TWO_PASSES = `@group(0) @binding(0) var<uniform> gain: f32; // @range(0, 8, 1) @default(2)
@group(0) @binding(1) var<storage, read_write> sums: array<vec2f, 8>;
@group(0) @binding(2) var picture: texture_storage_2d<rgba8unorm, write>; // @size(8, 4)
struct Ray { origin: vec2f, length: f32 }
fn square(x: f32) -> f32 {
  return x * x;
}
// @dispatch(1)
@compute @workgroup_size(8) fn add(@builtin(global_invocation_id) id: vec3u) {
  var sum = 0.0;
  for (var n = 0u; n < id.x; n++) {
    sum += square(f32(n)); // @print(n)
  }
  sums[id.x] = vec2(1, sum * gain);
}
@compute @workgroup_size(8, 4) fn draw(@builtin(global_invocation_id) id: vec3u) {
  let ray = Ray(vec2f(id.xy), sums[id.x].y);
  if id.y == 3 {
    textureStore(picture, id.xy, vec4f(sqrt(-ray.origin.x)));
  }
  textureStore(picture, id.xy, vec4f(ray.length / 255, 0, 0, 1));
}`;

/** Returns locators and actions for the tracer's interface, in a playground or a pad. */
function tracerIn(page) {
  const dock = page.getByRole("region", { name: "Trace" });
  const line = (text) => page.locator(".cm-line", { hasText: text }).first();
  return {
    dock,
    line,
    ends: (text) => line(text).locator(".line-end > span"),
    current: page.locator(".cm-line.current"),
    stores: dock.getByRole("group", { name: "Stores" }),
    values: dock.getByRole("list", { name: "Values" }),
    press: (name) =>
      page
        .getByRole("button", { name, exact: typeof name === "string" })
        .first()
        .click(),
    /** Clicks texel (x, y) of a texture of `columns` by `rows`, which is centred and scaled to fit the canvas. */
    async clickTexel(canvas, [columns, rows], [x, y], options) {
      const { width, height } = await canvas.boundingBox();
      const side = Math.min(width / columns, height / rows);
      const position = { x: width / 2 + (x + 0.5 - columns / 2) * side, y: height / 2 + (y + 0.5 - rows / 2) * side };
      await canvas.click({ position, ...options });
    },
  };
}

async function openInspected(page, playground, source, size = { width: 80, height: 40 }) {
  await page.setViewportSize({ width: page.viewportSize().width, height: 1200 });
  await playground.open(linkTo({ name: "traced.wgsl", source, params: {}, ...size }));
  await playground.button("Inspect").click();
  await page.locator(".can-trace").waitFor();
  return { ...tracerIn(page), picture: page.locator("[part=canvas]") };
}

test("a click leads through a read to its writer, into calls and round a loop, and follows changes", async ({
  page,
  playground,
}) => {
  const { dock, ends, line, current, stores, values, press, clickTexel, picture } = await openInspected(
    page,
    playground,
    TWO_PASSES,
  );
  await clickTexel(picture, [8, 4], [4, 1]);
  await expect(dock).toContainText("picture(4, 1) Frame 0, which is shown");
  await expect(stores.getByRole("button")).toHaveText([/^draw \(4, 1, 0\), line 21 \(0\.1098/]);
  await expect(ends("let ray")).toHaveText(["sums[id.x].y is 28", "ray = { origin: (4, 1), length: 28 }"]);
  await expect(ends("if id.y")).toHaveText(["false"]);
  await expect(line("sqrt(").locator(".idle").first()).toBeVisible();
  await expect(line("ray.length /").locator(".idle")).toHaveCount(0);
  await values.getByText(/^ray =/).click();
  await values.getByText(/^\.origin =/).click();
  await expect(values).toContainText("[1] = 1");

  await press("Writer of sums[id.x].y");
  await expect(dock).toContainText("sums[4] at byte 36");
  await expect(ends("sums[id.x] =")).toHaveText(["gain is 2", "sums[id.x] = (1, 28)"]);
  await expect(ends("for (")).toHaveText(["turn 4 of 4: n = 3"]);
  for (const expected of ["for (", "sum +="]) {
    await press("◂ Over");
    await expect(current).toContainText(expected);
  }
  await dock.getByLabel("Turn of the loop").fill("3");
  await expect(ends("sum +=")).toHaveText(["sum = 5"]);
  await press("◂ Into");
  await expect(current).toContainText("return x * x");
  await expect(ends("return x")).toHaveText(["return 4"]);
  await expect(values).toHaveText(/^return = 4.*x = 2/);
  await press("Out");
  await expect(current).toContainText("sum +=");

  await page.getByRole("slider", { name: "gain" }).fill("3");
  await expect(ends("sums[id.x] =")).toHaveText(["gain is 3", "sums[id.x] = (1, 42)"]);
  await playground.editor.fill(TWO_PASSES.replace("x * x", "x * x * x"));
  await expect(ends("sum +=")).toHaveText(["sum = 9"]);
  await expect(current).toContainText("sum +=");
  await playground.editor.fill(`broken\n${TWO_PASSES}`);
  await expect(dock).toContainText("not the editor's text");
  await expect(page.locator(".line-end")).toHaveCount(0);
  await playground.editor.fill(TWO_PASSES);
  await press("Back");
  await expect(ends("let ray").last()).toHaveText(/length: 42/);
  await press("Close the trace");
  await expect(page.locator(".line-end, .idle, .traced-texel")).toHaveCount(0);
});

test("a texel of the inspector and a number of a buffer are traced, and a NaN stands out", async ({
  page,
  playground,
}) => {
  const { dock, ends, current, stores, press, clickTexel } = await openInspected(page, playground, TWO_PASSES);
  await clickTexel(page.getByRole("application"), [8, 4], [2, 3]);
  await expect(stores.getByRole("button")).toHaveText([/line 19 \(NaN/, /line 21/]);
  await expect(ends("sqrt(").locator(".odd")).toHaveCount(4);
  await press("First NaN");
  await expect(current).toContainText("sqrt(");
  await press(/^sums/);
  await page
    .getByRole("row", { name: /^\[3\]/ })
    .getByRole("button", { name: "10" })
    .click();
  await expect(dock).toContainText("sums[3] at byte 28");
  await expect(stores.getByRole("button")).toHaveText(["add (3, 0, 0), line 14 10"]);
  await press("Examples");
  await press(/^Julia/);
  await expect(dock).toBeHidden();
});

test("a variable is a picture, lines have counts, and the console narrows to one invocation", async ({
  page,
  playground,
}) => {
  const { dock, line, press } = await openInspected(page, playground, TWO_PASSES);
  await press(/^Watch a variable/);
  await expect(page.locator(".watch")).toContainText("Click a name in the code");
  await line("sum +=").click({ position: { x: 50, y: 8 } });
  await expect(page.locator(".watch").getByRole("status")).toContainText("f32 on line 12, in 7 of 8 invocations");
  await expect(page.getByRole("table", { name: "Statistics" }).getByRole("cell")).toContainText([
    "0",
    "91",
    "28",
    "0",
    "0",
  ]);
  await page.getByLabel("x", { exact: true }).fill("5");
  await expect(page.getByRole("table", { name: "Texel" })).toContainText("30");
  const { width, height, at } = await screenPixels(page.getByRole("application"));
  expect(at(Math.floor((width * 6.5) / 8), height >> 1)).toEqual(Array(3).fill(Math.round((255 * 55) / 91)));
  await page.locator(".watch").getByRole("button", { name: "Trace" }).click();
  await expect(dock).toContainText("add (5, 0, 0)");

  await press(/^Counts by line/);
  await expect(page.locator(".count")).toHaveText(["28", "8", "8", "28", "8", "32", "32", "8", "32"]);
  await expect(page.locator(".counts")).toContainText("counts, not times");

  await press(/^Print console/);
  const prints = page.getByRole("list", { name: "Prints" }).getByRole("listitem");
  await expect(prints).toHaveCount(28);
  await expect(page.locator(".count")).toHaveCount(0);
  await press("The traced one");
  await expect(prints).toHaveCount(5);
  await page.getByLabel("Invocation", { exact: true }).fill("2");
  await expect(prints).toHaveText(["add (2, 0, 0), line 12 n = 0", "add (2, 0, 0), line 12 n = 1"]);
});

test("a read in place leads to the stores before it, and not to those after", async ({ page, playground }) => {
  const source = `@group(0) @binding(0) var picture: texture_storage_2d<r32float, read_write>; // @size(2, 1)
    @compute @workgroup_size(2) fn main(@builtin(local_invocation_index) i: u32) {
      textureStore(picture, vec2(i, 0), vec4(f32(i) + 1));
      textureBarrier();
      let other = textureLoad(picture, vec2(1 - i, 0)).r;
      textureBarrier();
      textureStore(picture, vec2(i, 0), vec4(other / 4));
    }`;
  const { stores, press, clickTexel, picture } = await openInspected(page, playground, source);
  await clickTexel(picture, [2, 1], [0, 0]);
  await expect(stores).toContainText("2 stores in this frame");
  await press("Writer of picture(1, 0)");
  await expect(stores).toHaveText("1 store before the readmain (1, 0, 0), line 3 (2, 2, 2, 2)");
});

test("going on to a writer brings its line into view, the slider keeps its length, and typing follows a click", async ({
  page,
  playground,
}) => {
  await playground.open("#example=julia");
  const { dock, current, ends, press } = tracerIn(page);
  await page.locator("[part=canvas]").click();
  await press("Open it");
  // The picture gives up some of its room.
  await expect.poll(() => page.locator(".can-trace").evaluate((it) => it.height - it.clientHeight)).toBe(0);
  await expect(page.getByRole("table", { name: "Statistics" })).toBeVisible();
  await page.locator(".can-trace").click({ position: { x: 280, y: 120 } });
  await press(/^Writer of escaped/);
  await expect(current).toContainText("textureStore(escape,");
  await expect(current).toBeInViewport({ ratio: 0.95 });
  await expect(page.locator(".traced-texel")).toBeVisible();
  const slider = dock.getByRole("slider");
  const outsideTheLoop = await slider.boundingBox();
  await slider.fill("10");
  await expect(dock.getByLabel("Turn of the loop")).toBeVisible();
  expect(await slider.boundingBox()).toEqual(outsideTheLoop);
  await ends("z = vec2(z.x").last().click();
  await page.keyboard.type(" // here");
  expect(await playground.source()).toContain("+ params.c; // here");
});

test("a check from the toolbar is of the size that the inspector leaves", async ({ page, playground }) => {
  await playground.open(linkTo({ name: "black.wgsl", source: testShader("size-in-a-uniform"), params: {} }));
  await playground.button("Check").click();
  const finding = await page
    .getByRole("list", { name: "Findings" })
    .getByText(/unwritten in/)
    .textContent();
  const { width, height } = await playground.pad.evaluate((pad) => pad.resources.at(-1));
  expect(finding).toContain(`of ${(width * height).toLocaleString("en")}`);
});

test("the page alone shows why a picture is black", async ({ page, playground }) => {
  const { ends, line, stores, press, clickTexel, picture } = await openInspected(
    page,
    playground,
    testShader("size-in-a-uniform"),
  );
  await clickTexel(picture, [80, 40], [30, 20]);
  await expect(stores).toContainText("Nothing wrote picture(30, 20) in this frame.");
  await press("See what main (30, 20, 0) did");
  await expect(ends("if id.x")).toHaveText(["params.width is 1", "true", "returned"]);
  await expect(line("textureStore").locator(".idle").first()).toBeVisible();
});

test("the page alone shows where a NaN that sticks began", async ({ page, playground }) => {
  const { dock, ends, current, stores, press, clickTexel, picture } = await openInspected(
    page,
    playground,
    testShader("nan-sticks"),
    { width: 64, height: 64 },
  );
  await playground.pad.evaluate((pad) => pad.step({ frames: 10 }));
  await clickTexel(picture, [64, 64], [20, 30]);
  await expect(playground.button("Play")).toBeVisible();
  await expect(ends("let value")).toContainText([/^mean\(20, 30\) is \(NaN/]);
  await press("Writer of mean(20, 30)");
  await expect(stores).toContainText("Nothing wrote mean(20, 30) in this frame before it was read.");
  await press(/for where the NaN began/);
  await page.getByRole("list", { name: "Findings" }).getByRole("button", { name: "Trace" }).click();
  await expect(dock).toContainText("main (20, 30, 0) Frame 5, replayed from the start");
  await expect(current).toContainText("normalize(");
  await expect(ends("let to_lamp").last()).toHaveText("to_lamp = (0, 0, -1)");
  await expect(ends("let shade")).toHaveText(["shade = NaN"]);
});

test("an embedded toy with no editor shows its code, and keeps plain clicks for its pointer", async ({
  page,
  open,
}) => {
  const source = `#define SCALE 4.
    @compute @workgroup_size(16, 16)
    fn main_image(@builtin(global_invocation_id) id: vec3u) {
      let level = f32(id.x) / SCALE + f32(mouse.click) * 0.;
      textureStore(screen, id.xy, vec4f(level));
    }`;
  await open('<texel-pad inspector width="8" height="4" style="--texel-stage-height: 100px"></texel-pad>');
  const pad = page.locator("texel-pad");
  await pad.evaluate((pad, source) => pad.load(source), source);
  const { dock, ends, clickTexel } = tracerIn(page);
  const picture = page.locator(".can-trace");
  await clickTexel(picture, [8, 4], [3, 1]);
  await expect(picture).toHaveAttribute("title", /^Alt-click/);
  await expect(dock).toBeHidden();
  await clickTexel(picture, [8, 4], [3, 1], { modifiers: ["Alt"] });
  await expect(ends("let level").last()).toHaveText("level = 0.75");
  await page.getByLabel("WGSL source").press("x");
  await expect(page.getByLabel("WGSL source")).not.toContainText("x#");
  await pad.evaluate((pad) => pad.removeAttribute("inspector"));
  await expect(page.locator(".cm-editor, .dock, .traced-texel, .can-trace")).toHaveCount(0);
});

test("the lesson's steps can be followed", async ({ page, site }) => {
  await page.setViewportSize({ width: 1000, height: 800 });
  await page.goto(`${site.url}${DIST}lesson.html`);
  const pad = page.locator("texel-pad[src*=value-noise]");
  const { ends, current, press, clickTexel } = tracerIn(pad);
  await pad.scrollIntoViewIfNeeded();
  await clickTexel(pad.locator(".can-trace"), [380, 300], [100, 50]);
  await expect(ends("let corner")).toHaveText(["corner = (3, 1)"]);
  await pad.getByRole("slider", { name: "cell" }).press("End");
  await expect(ends("let corner")).toHaveText(["corner = (1, 0)"]);
  for (const _ of [1, 2]) await press("◂ Into");
  await expect(current).toContainText("return f32");
  await pad.getByRole("slider", { name: "Step" }).press("End");
  await press("Picture of top");
  await expect(pad.locator(".watch")).toContainText("f32 on line 14");
  await expect(pad.locator(".watch")).toBeInViewport();
});

for (const [colorScheme, width] of [
  ["light", 1280],
  ["dark", 390],
]) {
  test(`the keyboard works the tracer, and axe finds nothing serious, ${colorScheme} at ${width}`, async ({
    page,
    playground,
  }) => {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width, height: 800 });
    const { dock, current } = await openInspected(page, playground, TWO_PASSES);
    const key = (name) => playground.button(name).first().press("Enter");
    for (const arrow of ["Right", "Right", "Down", "Down", "Down"])
      await page.getByRole("application").press(`Arrow${arrow}`);
    await page.getByRole("application").press("Enter");
    await key("First NaN");
    await expect(current).toContainText("sqrt(");
    await expectNothingSerious(page, "a trace");
    await key("Writer of sums[id.x].y");
    await expect(dock).toContainText("sums[2] at byte 20");
    await expect(dock).toBeFocused();
    await dock.getByRole("slider").press("ArrowLeft");
    for (const [name, shown] of [
      ["Picture of sum", page.getByText("f32 on line 12")],
      [/^Counts by line/, page.getByRole("table", { name: "The lines that ran most" })],
      [/^Print console/, page.getByText("28 prints")],
      [/^sums/, page.getByRole("table", { name: "sums" })],
      [/^Trace an invocation/, page.getByLabel("Entry")],
    ]) {
      await key(name);
      await shown.waitFor();
      await expectNothingSerious(page, String(name));
    }
    await page.getByLabel("x", { exact: true }).fill("7");
    await page.keyboard.press("Enter");
    await expect(dock).toContainText("add (7, 0, 0)");
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(width);
  });
}
