import { readFileSync, writeFileSync } from "node:fs";
import { withPage } from "./browser.mjs";

const examples = JSON.parse(readFileSync("www/playground/examples.json", "utf8"));
/**
 * The width and the number of frames for each simulation's thumbnail: they need time to grow, and look best close up.
 */
const SIMULATIONS = { life: [128, 120], "reaction-diffusion": [256, 250], magnet: [192, 60] };

async function thumbnail([name, [width, frames]]) {
  const pad = Object.assign(document.createElement("texel-pad"), {
    src: `gallery/${name}.wgsl`,
    width,
    height: (width * 9) / 16,
  });
  await pad.step({ frames });
  const canvas = Object.assign(document.createElement("canvas"), { width: 384, height: 216 });
  const context = Object.assign(canvas.getContext("2d"), {
    imageSmoothingEnabled: name !== "life",
    imageSmoothingQuality: "high",
  });
  context.drawImage(await createImageBitmap(await pad.snapshot()), 0, 0, canvas.width, canvas.height);
  return canvas.toDataURL("image/webp", 0.8).split(",")[1];
}

await withPage(
  {},
  async ({ page, site }) => {
    for (const { name } of examples) {
      const webp = await page.evaluate(thumbnail, [name, SIMULATIONS[name] ?? [640, 0]]);
      writeFileSync(`www/playground/thumbnails/${name}.webp`, webp, "base64");
    }
    await page.goto(`${site.url}/#example=julia`);
    await page.getByRole("button", { name: "Inspect" }).click();
    await page.waitForTimeout(1000);
    await page.locator("[part=canvas]").click({ position: { x: 395, y: 120 } });
    await page.getByRole("button", { name: /^Writer of escape/ }).click();
    await page.getByRole("button", { name: /^iterate/ }).waitFor();
    await page.getByRole("button", { name: "Picture of steps" }).click();
    await page.getByRole("slider", { name: "Step" }).fill("28");
    await page.waitForTimeout(3000);
    await page.screenshot({ path: "docs/playground.png" });
  },
  { viewport: { width: 1440, height: 900 }, colorScheme: "dark" },
);
