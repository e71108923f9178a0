// Each site in examples/ is built by its real generator.

import { readFileSync } from "node:fs";
import { expect, screenPixels } from "./support/fixtures.js";
import { INSTALL, test } from "./support/projects.js";

test.setTimeout(240_000);

async function expectGradient(page, blue = 153) {
  await expect(page.locator("texel-pad")).toHaveCount(1);
  const error = async () => {
    const { centre } = await screenPixels(page.locator("texel-pad canvas"));
    return Math.max(...[128, 128, blue].map((value, channel) => Math.abs(value - centre[channel])));
  };
  await expect.poll(error).toBeLessThanOrEqual(2);
  await expect(page.getByLabel("WGSL source")).toHaveText(/blue, 1\)\);}$/);
}

/** Expects the pad to have the code block's exact text, and the generator's own markup for the block to be gone. */
async function expectBlockReplaced(page) {
  const source = await page.locator("texel-pad").evaluate((pad) => pad.source);
  const written = readFileSync("examples/html/gradient.wgsl", "utf8").trimEnd();
  expect(source).toBe(`// texelpad editable width=320 height=160\n${written}`);
  await expect(page.locator("pre:visible")).toHaveCount(0);
  await expect(page.getByRole("button", { name: /^Copy/ })).toHaveCount(0);
}

/** Goes to the next page and back by the site's router, and expects the pad to draw again with no page load. */
async function goAwayAndBack(page) {
  const loadedAt = () => page.evaluate(() => performance.timeOrigin);
  const before = await loadedAt();
  await page.getByRole("link", { name: "Next" }).click();
  await expect.poll(() => page.evaluate(() => gpuSpy.live.size)).toBe(0);
  await page.getByRole("link", { name: "Go back" }).click();
  await expectGradient(page);
  expect(await loadedAt()).toBe(before);
}

test("plain HTML", async ({ page, site, project }) => {
  project.copyExample("html");
  project.copyModule("texelpad");
  site.folders["/site/"] = project.path();
  await page.goto(`${site.url}/site/`);
  await expectGradient(page);
});

test("mdBook, whose shortcuts stay out of the pad", async ({ page, site, project }) => {
  project.copyExample("mdbook");
  project.copyModule("src/texelpad");
  project.run("mdbook build");
  site.folders["/book/"] = project.path("book");
  await page.goto(`${site.url}/book/`);
  await expectGradient(page);

  const search = page.locator("input[type=search]");
  await page.locator(".cm-line").last().click();
  for (const key of ["/", "/", "s", "ArrowLeft", "ArrowRight"]) await page.keyboard.press(key);
  await expect(page.locator(".cm-line").last()).toHaveText("}//s");
  await page.getByRole("slider").press("End");
  await page.getByRole("slider").press("ArrowRight");
  await expect(search).toBeHidden();
  expect(page.url()).toBe(`${site.url}/book/`);

  // Outside the pad, the same keys do work.
  await page.getByText("Each invocation").click();
  await page.keyboard.press("ArrowRight");
  await page.waitForURL("**/next.html");
  await page.keyboard.press("s");
  await expect(search).toBeVisible();
});

test("MkDocs, with line numbers", async ({ page, site, project }) => {
  project.copyExample("mkdocs");
  project.copyModule("docs/texelpad");
  project.run("mkdocs build --strict");
  site.folders["/docs/"] = project.path("site");
  await page.goto(`${site.url}/docs/`);
  await expectGradient(page);
  await expect(page.locator(".linenos")).toBeHidden();
});

test("VitePress, away and back", async ({ page, site, project }) => {
  project.copyExample("vitepress");
  project.reuseInstall();
  project.run(`${INSTALL} ${project.pack()}`);
  project.run("npx vitepress build --base /guide/");
  site.folders["/guide/"] = project.path(".vitepress/dist");
  await page.goto(`${site.url}/guide/`);
  await expectGradient(page);
  await goAwayAndBack(page);
  expect(await page.evaluate(() => performance.getEntriesByType("navigation")[0].name)).toBe(`${site.url}/guide/`);
});

test("Sphinx, with a caption and line numbers", async ({ page, site, project }) => {
  project.copyExample("sphinx");
  project.copyModule("_static/texelpad");
  project.run("sphinx-build --fail-on-warning . _build");
  site.folders["/docs/"] = project.path("_build");
  await page.goto(`${site.url}/docs/`);
  await expectGradient(page);
  await expectBlockReplaced(page);
});

test("Docusaurus, with a title and line numbers, away and back", async ({ page, site, project }) => {
  project.copyExample("docusaurus");
  project.reuseInstall();
  project.run(`${INSTALL} --ignore-scripts ${project.pack()}`);
  project.run("npx docusaurus build --no-minify");
  site.folders["/guide/"] = project.path("build");
  // React tells of a page that no longer matches the server's HTML only in the console.
  const complaints = [];
  page.on("console", (message) => /React/.test(message.text()) && complaints.push(message.text()));
  await page.goto(`${site.url}/guide/`);
  await expectGradient(page);
  await expectBlockReplaced(page);
  await goAwayAndBack(page);
  await expectBlockReplaced(page);
  expect(complaints).toEqual([]);
});
