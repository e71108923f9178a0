import { renameSync, rmSync } from "node:fs";
import { request } from "node:http";
import { test } from "./support/command.js";
import { editorIn, expect, png } from "./support/fixtures.js";
import { COUNTER, copyOf, GREEN, RED, solid, TINTED } from "./support/shaders.js";

test.use({ viewport: { width: 1280, height: 800 } });

const MAIN = `#include "lib/blue.wgsl"\n${COUNTER.replace("0, 0, 1, 1", "level, 0, BLUE, 1")}
  @group(1) @binding(0) var<uniform> level: f32; // @range(0, 1)`;

const onPad = (page, run) => page.locator("texel-pad").evaluate(run);
const firstMessage = (page) => onPad(page, (pad) => pad.diagnostics[0]?.message);
const expectPixel = (page, rgb) =>
  expect.poll(() => onPad(page, (pad) => firstPixel(pad).catch(() => []))).toEqual([...rgb, 255]);

test("parameters and state outlast saves, renames and errors", async ({ page, command, project }) => {
  command.write({ "main.wgsl": MAIN, "lib/blue.wgsl": "const BLUE = 1.0;" });
  await page.goto(await command.open("main.wgsl --frames 40 --size 32x16 --set level=0.2"));
  const count = () => onPad(page, async (pad) => (await words(pad, "count"))[0]);
  await expectPixel(page, [51, 0, 255]);
  await expect.poll(count).toBe(40);
  await page.getByLabel("level value").fill("0.4");

  // Files are saved as Vim does it, and then as most editors do. Both save twice, since a save replaces the file.
  for (const blue of [0.2, 0.4]) {
    renameSync(project.path("lib/blue.wgsl"), project.path("lib/blue.wgsl~"));
    await expect.poll(() => onPad(page, (pad) => pad.diagnostics[0]?.code)).toBe("missing-import");
    command.write({ "lib/blue.wgsl": `const BLUE = ${blue};` });
    await expectPixel(page, [102, 0, blue * 255]);
  }
  for (const green of [0.2, 0.4]) {
    command.write({ ".draft": MAIN.replace("level, 0", `level, ${green}`) });
    renameSync(project.path(".draft"), project.path("main.wgsl"));
    await expectPixel(page, [102, green * 255, 102]);
  }

  command.write({ "main.wgsl": MAIN.replace("blue.wgsl", "later.wgsl") });
  await expect.poll(() => onPad(page, (pad) => pad.diagnostics[0]?.code)).toBe("missing-import");
  expect(await firstMessage(page)).toMatch(/^(?!.*http:).* lib\/later.wgsl could not be fetched/);
  command.write({ "lib/later.wgsl": "const BLUE = 0.8;" });
  await expectPixel(page, [102, 0, 204]);
  expect([await count(), await onPad(page, (pad) => [pad.width, pad.paused])]).toEqual([40, [32, true]]);
});

test("a first error is mended by a save, inputs are followed, and typed text is kept", async ({
  page,
  command,
  project,
}) => {
  const flat = (...rgb) => png(2, 2, () => [...rgb, 255]);
  command.write({ "a.wgsl": solid("nothing"), "cat.png": flat(1, 2, 3) });
  await page.goto(await command.open("a.wgsl --input photo=cat.png"));
  await expect.poll(() => onPad(page, (pad) => pad.diagnostics.length)).toBeGreaterThan(0);
  command.write({ "a.wgsl": copyOf() });
  await expectPixel(page, [1, 2, 3]);
  command.write({ "a.wgsl": `${copyOf()}\n@group(1) @binding(0) var map: texture_2d<f32>; // @image("art/ü 1.png")` });
  await expect.poll(() => firstMessage(page)).toMatch(/^art\/ü 1.png could not be fetched/);
  command.write({ "art/ü 1.png": "junk" });
  await expect.poll(() => firstMessage(page)).toMatch(/^art\/ü 1.png is not in a supported format/);
  command.write({ "a.wgsl": copyOf() });
  command.write({ "cat.png": flat(4, 5, 6) });
  await expectPixel(page, [4, 5, 6]);

  await editorIn(page).fill(GREEN);
  await expectPixel(page, [0, 255, 0]);
  rmSync(project.path("a.wgsl"));
  command.write({ "a.wgsl": RED });
  await expectPixel(page, [255, 0, 0]);
  await expect(page.locator("#notice")).toContainText("among the drafts");
  await page.getByRole("button", { name: "Examples" }).click();
  await page.locator("#drafts").getByRole("button", { name: "a.wgsl" }).click();
  await expectPixel(page, [0, 255, 0]);
});

test("a --set that does not fit is named in the page", async ({ page, command }) => {
  command.write({ "a.wgsl": TINTED });
  await page.goto(await command.open("a.wgsl --set levle=1"));
  await expect(page.locator("#notice")).toContainText(/--set was left out.*"levle".*level/);
  await expectPixel(page, [51, 0, 255]);
});

test("it serves only the shader, its imports and its inputs, to its own pages", async ({ command, project }) => {
  const source = `#include "used.wgsl"\n${copyOf('@image("cat.png")')}`;
  command.write({
    "a.wgsl": source,
    "used.wgsl": "// USED",
    "other.wgsl": "// SECRET",
    "cat.png": "CAT",
    "secret.txt": "SECRET",
  });
  const { port } = new URL(await command.open("a.wgsl"));
  const get = (path, headers = {}, method = "GET") =>
    new Promise((resolve, reject) => {
      const onResponse = (response) => {
        const end = (body = "") => {
          resolve(`${response.statusCode} ${body}`.trim());
          response.destroy();
        };
        response.once("data", end).once("end", end);
      };
      request({ host: "127.0.0.1", port, path, headers, method }, onResponse).on("error", reject).end();
    });
  const folder = `/files${encodeURI(project.path())}`;

  expect(await get(`${folder}/cat.png`)).toBe("200 CAT");
  expect(await get("/saves", { host: `localhost:${port}` })).toMatch(/^200 (?![\s\S]*SECRET)[\s\S]*USED/);
  for (const path of [
    `${folder}/secret.txt`,
    `${folder}/other.wgsl`,
    "/secret.txt",
    "/../package.json",
    "/%2e%2e/package.json",
    "/cli/../../package.json",
  ])
    expect([path, await get(path)]).toEqual([path, "404"]);
  for (const headers of [
    { host: `example.com:${port}` },
    { origin: "https://example.com" },
    { origin: "http://127.0.0.1:1" },
    { origin: "null" },
    { "sec-fetch-site": "cross-site", "sec-fetch-dest": "image" },
  ]) {
    for (const path of ["/", "/saves", `${folder}/cat.png`]) expect(await get(path, headers)).toMatch(/^403/);
  }
  expect(await get(`${folder}/cat.png`, {}, "PUT")).toBe("405");

  const listening = project.run("cat /proc/net/tcp /proc/net/tcp6 || true");
  const hex = Number(port).toString(16).toUpperCase().padStart(4, "0");
  expect(listening.match(new RegExp(`\\w+(?=:${hex} 0+:0000 0A)`, "g"))).toEqual(["0100007F"]);
  expect(await command.run(`open a.wgsl --port ${port}`)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("--port"),
  });
});
