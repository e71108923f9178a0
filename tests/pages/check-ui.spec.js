import { readFileSync } from "node:fs";
import { expectNothingSerious } from "./support/axe.js";
import { edited, kernel } from "./support/checking.js";
import { DIST, editorIn, expect, screenPixels } from "./support/fixtures.js";
import { linkTo, test } from "./support/playground.js";
import { testShader } from "./support/shaders.js";

const status = (scope) => scope.locator(".findings").getByRole("status");
const markedLines = (scope) => scope.locator(".cm-line:has(.cm-lintRange-warning)");

/** Tells which of the overlay's colours each of `texels` has. The viewport must show the whole texture. */
async function overlayAt(page, [columns, rows], texels) {
  const { width, height, at } = await screenPixels(page.getByRole("application"));
  const side = Math.min(width / columns, height / rows);
  return texels.map(([x, y]) => {
    const [red, green, blue] = at(
      Math.floor(width / 2 + (x + 0.5 - columns / 2) * side),
      Math.floor(height / 2 + (y + 0.5 - rows / 2) * side),
    );
    return Math.max(red, green, blue) - Math.min(red, green, blue) < 60
      ? "none"
      : blue > red
        ? "blue"
        : green > blue + 60
          ? "yellow"
          : "red";
  });
}

test("the keyboard alone finds a race, goes to its lines and sees its texels", async ({ page, playground }) => {
  const { button } = playground;
  const press = async (target) => {
    await target.focus();
    await page.keyboard.press("Enter");
  };
  await playground.open(linkTo({ name: "race.wgsl", source: testShader("in-place-race"), params: {} }));
  await press(button("Check"));
  await expect(status(page)).toHaveText("1 warning");
  await expect(page.getByRole("list", { name: "Findings" })).toContainText(/race.*512 texels of cells/);
  await expect(markedLines(page)).toHaveText([/textureLoad\(cells/, /textureStore\(cells, id.xy, left/]);

  await expectNothingSerious(page, "findings");

  await press(button("Line 14"));
  await expect(playground.editor).toBeFocused();
  await expect(page.locator(".cm-activeLineGutter")).toHaveText("14");

  await press(button("Show texels"));
  await expect(page.getByRole("application")).toBeFocused();
  await expect(page.getByLabel("x", { exact: true })).toHaveValue("7");
  const colors = () =>
    overlayAt(
      page,
      [64, 64],
      [
        [7, 30],
        [63, 60],
        [6, 30],
        [8, 30],
      ],
    );
  await expect.poll(colors).toEqual(["red", "red", "none", "none"]);
  await page.getByLabel("Raced").press("Space");
  await expect.poll(colors).toEqual(["none", "none", "none", "none"]);

  await playground.editor.fill(edited(testShader("in-place-race"), ["(id.x + 63) % 64", "id.x"]));
  await expect(page.getByLabel("Raced")).toBeHidden();
  await expect(markedLines(page)).toHaveCount(0);
  await press(button("Check").last());
  await expect(status(page)).toHaveText("No problems found in 3 frames");
});

test("the overlay shows unwritten and clamped texels, in their own layer", async ({ page, inPage }) => {
  const source = kernel(
    "if i < 6 { textureStore(out, vec2(i, 1), 1, vec4f(f32(i) / 3)); }",
    "@group(0) @binding(0) var out: texture_storage_2d_array<rgba8unorm, write>; // @size(8, 2, 2)",
  );
  await inPage((source) => loadPad(source, { inspector: "", style: "--texel-stage-height: 100px" }), source);
  await page.getByRole("button", { name: "Check" }).click();
  await page
    .getByRole("listitem")
    .filter({ hasText: "note: clamped" })
    .getByRole("button", { name: "Show texels" })
    .click();
  await expect(page.getByLabel("Layer")).toHaveValue("1");
  const colors = () =>
    overlayAt(
      page,
      [8, 2],
      [
        [3, 1],
        [4, 1],
        [5, 1],
        [6, 1],
        [4, 0],
      ],
    );
  await expect.poll(colors).toEqual(["none", "yellow", "yellow", "none", "none"]);
  await page.getByLabel("Unwritten").check();
  await expect.poll(colors).toEqual(["none", "yellow", "yellow", "blue", "blue"]);
  await page.getByLabel("Layer").fill("0");
  await expect.poll(colors).toEqual(Array(5).fill("blue"));
});

test("a long check shows its progress, and can be cancelled", async ({ page, playground }) => {
  const { button } = playground;
  await playground.open("#example=gradient");
  await button("Inspect").click();
  await button(/^Findings report/).click();
  await page.getByLabel("Frames").fill("50000");
  await button("Check").last().click();
  await expect.poll(() => page.getByRole("progressbar").evaluate((bar) => bar.value)).toBeGreaterThan(0);
  await page.keyboard.press("Enter");
  await expect(status(page)).toHaveText("The check was cancelled.");
  await expect(button("Cancel")).toHaveCount(0);
});

test("a check takes in what has just been typed, and an edit ends one that is under way", async ({
  page,
  playground,
}) => {
  const { button } = playground;
  await playground.open(linkTo({ name: "a.wgsl", source: kernel("_ = zero;"), params: {} }));
  await playground.pad.evaluate((pad) =>
    pad.addEventListener("edit", () => queueMicrotask(() => document.getElementById("check").click()), { once: true }),
  );
  await playground.editor.fill(testShader("store-past-end"));
  await expect(status(page)).toHaveText("1 warning");

  await page.getByLabel("Frames").fill("100000");
  await page.keyboard.press("Enter");
  await expect(status(page)).toHaveText("Running…");
  await playground.editor.fill(kernel("_ = zero;"));
  await expect(button("Cancel")).toHaveCount(0);
  const records = () => page.evaluate(() => [...gpuSpy.live].filter(({ label }) => label === "records").length);
  await expect.poll(records).toBe(0);
});

test("a check that left something out does not say that there are no problems", async ({ page, playground }) => {
  await playground.open(linkTo({ name: "a.wgsl", source: kernel("_ = zero; // @assert(<b>bold</b>)"), params: {} }));
  await playground.button("Check").click();
  await expect(status(page)).toHaveText("1 part not checked");
  await playground.button(/^GPU time/).click();
  await playground.button(/^Findings report/).click();
  await expect(page.getByRole("list", { name: "Findings" })).toContainText(/not checked.*Line 6.*@assert was left out/);
});

test("while the editor has an error, a check says that it is about the shader before", async ({ page, playground }) => {
  await playground.open(linkTo({ name: "a.wgsl", source: testShader("store-past-end"), params: {} }));
  await playground.editor.fill(`\n\nfn broken(${testShader("store-past-end")}`);
  await page.getByRole("alert").waitFor();
  await playground.button("Check").click();
  await expect(status(page)).toHaveText(/^1 warning in the shader that is running, which is not the editor's/);
  await expect(markedLines(page)).toHaveCount(0);
});

test("a toy is marked at its author's lines", async ({ page, playground }) => {
  const source = `#define EDGE 1\n#storage total u32\n@compute @workgroup_size(8, 8)
    fn main_image(@builtin(global_invocation_id) id: uint3) {
      total = id.x;
      textureStore(screen, id.xy, passLoad(0, int2(id.xy) - EDGE, 0));
    }`;
  await playground.open(linkTo({ name: "toy.wgsl", source, params: {}, width: 64, height: 64 }));
  await playground.button("Check").click();
  await expect(page.locator(".cm-lintRange-warning")).not.toHaveCount(0);
  expect((await page.locator(".cm-lintRange-warning").allTextContents()).join("")).toBe(
    "totalpassLoad(0, int2(id.xy) - EDGE, 0)",
  );
});

test("the lesson's race is found and mended as its text says", async ({ page, site }) => {
  await page.goto(`${site.url}${DIST}lesson.html`);
  const pad = page.locator("texel-pad[src*=mirror]");
  const source = readFileSync("shaders/lesson/mirror.wgsl", "utf8");
  const checkWith = async (barrier) => {
    await pad.evaluate((pad) => {
      window.loading = nextEvent(pad, "load");
    });
    await editorIn(pad).fill(edited(source, ["  let mirrored", `  ${barrier}\n  let mirrored`]));
    await page.evaluate(() => loading);
    await pad.getByRole("button", { name: "Check" }).click();
  };
  await pad.scrollIntoViewIfNeeded();
  await pad.getByRole("button", { name: "Check" }).click();
  await expect(markedLines(pad)).toHaveText([/strip\[lane\]/, /strip\[63 - lane\]/]);

  await checkWith("workgroupBarrier();");
  await expect(status(pad)).toHaveText("No problems found in 3 frames");
  const [photo, picture] = await pad.evaluate(async (pad) => {
    const row = async (name) => (await texels(pad, name, Uint32Array)).slice(512 * 40, 512 * 41);
    return [await row("photo"), await row("picture")];
  });
  expect(picture).toEqual(photo.map((_, x) => photo[x ^ 63]));

  await checkWith("storageBarrier();");
  await expect(pad.getByRole("list", { name: "Findings" })).toContainText(
    "storageBarrier() orders only storage buffers",
  );
});
