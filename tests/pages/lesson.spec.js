import { DIST, expect, test } from "./support/fixtures.js";

test.beforeEach(({ page, site }) => page.goto(`${site.url}${DIST}lesson.html`));

test("every pad of the lesson loads as it is scrolled to", async ({ page }) => {
  const pads = await page.locator("texel-pad").all();
  expect(pads).toHaveLength(8);
  for (const pad of pads) {
    await pad.scrollIntoViewIfNeeded();
    await expect.poll(() => pad.evaluate((pad) => [pad.resources.length > 0, pad.diagnostics])).toEqual([true, []]);
  }
});

test("the format table starts as this device, and follows the switches", async ({ page }) => {
  const cells = (format) => page.getByRole("row", { name: new RegExp(`^${format} `) }).getByRole("cell");
  await expect(cells("rgba32float")).toHaveText(["16", "yes", "yes", "needs tier2", "yes", "yes"]);
  await page.getByLabel("texture-formats-tier2").check();
  await page.getByLabel("float32-filterable").uncheck();
  await expect(cells("rgba32float")).toHaveText(["16", "yes", "yes", "yes", "needs float32-filterable", "yes"]);
  await page.getByLabel("Only formats").uncheck();
  await expect(page.locator("#formats tr")).toHaveCount(101);
});

test("the form explains each broken rule", async ({ page }) => {
  const verdict = page.locator("#verdict li");
  await expect(verdict).toHaveText([/mipLevelCount is 8.*1 to 7/, /cannot have STORAGE_BINDING/]);
  await page.getByLabel("mipLevelCount").fill("7");
  await page.locator("[name=format]").selectOption("rgba8unorm");
  await expect(verdict).toHaveText(["This call would succeed."]);
  await page.getByLabel("and then").check();
  await expect(verdict).toHaveText([/bytesPerRow is 256, and a row of this copy takes 400/]);
  await page.getByLabel("origin").fill("left");
  await expect(verdict).toHaveText([/destination.origin\[0\] must be a whole number/]);
});

test("the kernels that the comparison page times draw the same pictures", async ({ page }) => {
  test.slow();
  await page.getByRole("link", { name: "time them" }).click();
  await page.getByLabel("Size").selectOption("256×256");
  // The page runs each kernel until its clock has moved on far enough, so the clock here counts dispatches.
  await page.evaluate(() => (performance.now = () => 250 * (gpuSpy.calls.dispatchWorkgroups ?? 0)));
  await page.getByRole("button", { name: "Measure" }).click();
  await expect(page.getByRole("button", { name: "Measure" })).toBeEnabled({ timeout: 170_000 });
  await expect(page.getByRole("status")).toContainText("Measured at 256×256");
  await expect(page.locator("#results tr")).toHaveCount(12);
});
