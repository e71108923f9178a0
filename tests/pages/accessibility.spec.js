import { expectNothingSerious } from "./support/axe.js";
import { expect } from "./support/fixtures.js";
import { test } from "./support/playground.js";

for (const [colorScheme, width] of [
  ["light", 1280],
  ["dark", 390],
]) {
  test(`axe finds nothing serious, ${colorScheme} at ${width}`, async ({ page, playground }) => {
    const { button } = playground;
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width, height: 800 });
    await playground.open("#example=histogram");
    await button("Inspect").click();
    for (const [name, shown] of [
      [/^picture/, "Statistics"],
      [/^bins/, "bins"],
      [/^GPU time/, "GPU time"],
    ]) {
      await button(name).click();
      await page.getByRole("table", { name: shown }).waitFor();
      await expectNothingSerious(page, shown);
    }
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(width);
    await playground.editor.fill("fn broken(");
    await page.getByRole("alert").waitFor();
    for (const name of ["Export", "Examples", "Share"]) {
      await button(name).click();
      await expectNothingSerious(page, name);
      await page.keyboard.press("Escape");
    }
    await page.getByRole("link", { name: "Learn" }).click();
    await page.locator("#verdict li").first().waitFor();
    await expectNothingSerious(page, "lesson");
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(width);
  });
}

test("the keyboard alone reaches and works everything", async ({ page, playground }) => {
  const { button } = playground;
  const tabTo = async (target, key) => {
    await target.waitFor();
    for (let presses = 0; !(await target.evaluate((element) => element.matches(":focus"))); presses++) {
      expect(presses).toBeLessThan(60);
      await page.keyboard.press("Tab");
    }
    if (key) await page.keyboard.press(key);
  };
  await playground.open();
  await tabTo(button("Examples"), "Enter");
  await tabTo(button(/^Patterns/), "Enter");
  await tabTo(button("Inspect"), "Space");
  await tabTo(page.getByLabel("pattern"), "ArrowDown");
  await tabTo(page.getByRole("slider"), "Home");
  expect(await playground.pad.evaluate((pad) => pad.params)).toMatchObject({ pattern: 1, cell: 8 });
  await tabTo(playground.editor, "Enter");
  expect(await playground.source()).toMatch(/^\n/);
  await tabTo(page.getByRole("application"), "Shift+ArrowRight");
  await expect(page.getByLabel("x", { exact: true })).toHaveValue("16");
  await tabTo(button("Export"), "Enter");
  await Promise.all([page.waitForEvent("download"), tabTo(button("Picture as PNG"), "Enter")]);
  await tabTo(button("Share"), "Enter");
  await expect(page.getByRole("textbox", { name: "Link" })).toBeFocused();
});
