// Runs exported projects with nothing of texelpad, and compares their output with the pad's.

import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { PNG } from "pngjs";
import { cargoRun } from "./support/cargo.js";
import { CASES, exportAndRun, GALLERY, SIZE, serveInputs, worstDifference } from "./support/exports.js";
import { expect, screenPixels } from "./support/fixtures.js";
import { writeFolder } from "./support/imports.js";
import { test } from "./support/projects.js";
import { copyOf, MAIN, OUT, solid } from "./support/shaders.js";

const bytesOf = (base64) => Buffer.from(base64, "base64");

async function exported({ inPage, site }, sample, language) {
  serveInputs(site);
  const { files, ...rest } = await inPage(exportAndRun, [sample, SIZE, language]);
  return { files: Object.fromEntries(files.map(([path, text]) => [path, bytesOf(text)])), ...rest };
}

/** Runs 5 frames of the exported project in a bare page, on a device with only what it asks for, and reads `names`. */
async function runProject(names) {
  const { create, requirements } = await import("/out/main.js");
  const device = await (await navigator.gpu.requestAdapter()).requestDevice(requirements);
  const { frame, resource } = await create(device);
  for (let index = 0; index < 5; index++) frame(index / 60);

  const read = async (it) => {
    const bits = it.format && /^(rgba|rg|r)(\d+)/.exec(it.format);
    const row = bits ? (it.width * bits[1].length * bits[2]) / 8 : it.size;
    const [stride, rows] = [Math.ceil(row / 256) * 256, bits ? it.height * it.depthOrArrayLayers : 1];
    const buffer = device.createBuffer({
      size: stride * rows,
      usage: GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST,
    });
    const encoder = device.createCommandEncoder();
    if (bits)
      encoder.copyTextureToBuffer({ texture: it }, { buffer, bytesPerRow: stride, rowsPerImage: it.height }, it);
    else encoder.copyBufferToBuffer(it, 0, buffer, 0, row);
    device.queue.submit([encoder.finish()]);
    await buffer.mapAsync(GPUMapMode.READ);
    return base64(new Uint8Array(buffer.getMappedRange()).filter((_, at) => at % stride < row));
  };
  return Object.fromEntries(await Promise.all(names.map(async (name) => [name, await read(resource(name))])));
}

for (const [name, sample] of Object.entries({ ...GALLERY, ...CASES })) {
  test(`JavaScript of ${name} gives the pad's bytes after 5 frames`, async ({ page, inPage, site }) => {
    const { files, resources } = await exported({ inPage, site }, sample, "js");
    expect(gzipSync(files["main.js"]).length).toBeLessThanOrEqual(5000);
    for (const [path, bytes] of Object.entries(files)) site.files.set(`/out/${path}`, bytes);
    site.files.set("/bare.html", "<!doctype html>");
    await page.goto(`${site.url}/bare.html`);
    const actual = await page.evaluate(runProject, Object.keys(resources));
    expect(Object.keys(resources)).not.toEqual([]);
    expect(Object.keys(resources).filter((name) => actual[name] !== resources[name])).toEqual([]);
  });
}

for (const name of ["filter-of-a-photo", "awkward-names", "every-kind-of-texture", "a-slice-of-a-volume"]) {
  test(`the page of ${name} shows the pad's picture`, async ({ page, inPage, site }) => {
    const { files, picture } = await exported({ inPage, site }, CASES[name], "js");
    for (const [path, bytes] of Object.entries(files)) site.files.set(`/out/${path}`, bytes);
    await page.goto(`${site.url}/out/`);
    const difference = async () => worstDifference((await screenPixels(page.locator("canvas"))).data, bytesOf(picture));
    await expect.poll(difference).toBeLessThanOrEqual(1);
  });
}

test("a page follows the mouse, and with no picture shows numbers", async ({ page, inPage, site }) => {
  const follower = solid("mouse / 255, 0, 1", "@group(0) @binding(1) var<uniform> mouse: vec2f;");
  const counter = `@group(0) @binding(0) var<storage, read_write> n: array<f32, 2>;
    // @dispatch(1)
    @compute @workgroup_size(1) fn main() { n = array(1.5, -2); }`;
  for (const [folder, source] of Object.entries({ follower, counter })) {
    const { files } = await exported({ inPage, site }, { source }, "js");
    for (const [path, bytes] of Object.entries(files)) site.files.set(`/${folder}/${path}`, bytes);
  }
  await page.goto(`${site.url}/follower/`);
  const pointed = async () => {
    await page.locator("canvas").hover({ position: { x: 0, y: 0 } });
    await page.locator("canvas").hover({ position: { x: 50, y: 20 } });
    return (await screenPixels(page.locator("canvas"))).centre;
  };
  await expect.poll(pointed).toEqual([50, 20, 0]);
  await page.goto(`${site.url}/counter/`);
  await expect(page.locator("output")).toHaveText("1.5 -2");
});

const { gradient, life, circles } = GALLERY;
const NATIVE = { gradient, life, circles, ...CASES };

test.describe(() => {
  // These tests share a Cargo workspace, so they run one after another.
  test.describe.configure({ mode: "default" });

  for (const [name, sample] of Object.entries(NATIVE)) {
    test(`Rust of ${name} is clean under clippy, and matches on lavapipe`, async ({ inPage, site, project }) => {
      test.setTimeout(600_000);
      const { files, resources, picture, shown } = await exported({ inPage, site }, sample, "rust");
      const args = ["--frames", "5", "--output", project.path("a b/out")];
      const { status, stdout, stderr } = cargoRun(writeFolder(project.path("a b"), files), name, args);
      expect(stderr).not.toMatch(/^warning/m);
      expect([status, stdout], stderr).toEqual([0, expect.stringContaining("llvmpipe")]);

      const out = readFileSync(project.path("a b/out"));
      if (picture) expect(worstDifference(PNG.sync.read(out).data, bytesOf(picture))).toBeLessThanOrEqual(1);
      else expect(out).toEqual(bytesOf(resources[shown]));
    });
  }
});

test("what cannot be exported is refused by name, at its line", async ({ inPage }) => {
  const volume = `${OUT}\n@group(0) @binding(1) var fog: texture_3d<f32>; // @mips
    ${MAIN} { textureStore(out, id.xy, textureLoad(fog, id, 1)); }`;
  const external = solid("textureLoad(film, id.xy)", "@group(0) @binding(1) var film: texture_external;");
  const subgroups = `enable subgroups;\n${solid("subgroupAdd(0.1)")}`;
  const refusals = await inPage(
    async (sources) => {
      const refused = async (source, language, prepare) => {
        const pad = await loadPad(source);
        await prepare?.(pad);
        const [{ code, line, message }] = (await refusal(() => pad.exportProject(language))).diagnostics;
        return `${line} ${code}: ${message}`;
      };
      const canvas = document.createElement("canvas");
      const painting = setInterval(() => canvas.getContext("2d").fillRect(0, 0, 9, 9), 20);
      const all = [
        await refused(sources.volume, "js"),
        await refused(sources.external, "rust"),
        await refused(sources.subgroups, "rust"),
        await refused(sources.photo, "js", (pad) => pad.setImage("photo", canvas.captureStream())),
        await refused(sources.photo, "python"),
        (await refusal(() => addPad().exportProject("js"))).diagnostics[0].code,
        Object.keys(await (await loadPad(sources.subgroups)).exportProject("js")).join(),
      ];
      clearInterval(painting);
      return all;
    },
    { volume, external, subgroups, photo: copyOf() },
  );
  expect(refusals).toEqual([
    expect.stringMatching(/^2 not-exportable: fog cannot be exported: .*mips/),
    expect.stringMatching(/^2 not-exportable: film cannot be exported: .*texture_external/),
    expect.stringMatching(/^1 not-exportable: enable subgroups cannot be exported: .*"subgroups"/),
    expect.stringMatching(/^2 not-exportable: photo cannot be exported: it is a video/),
    expect.stringMatching(/^1 bad-argument: .*js, rust/),
    "not-loaded",
    "shader.wgsl,main.js,index.html,support/show.js,support/show.wgsl",
  ]);
});

test("an export frees what it made, leaves the pad as it was, and has no guard in it", async ({ inPage }) => {
  const source = GALLERY.life.source.replace("@compute", "fn spin(n: u32) { while n > 9 {} }\n// @once\n@compute");
  const outcome = await inPage(async (source) => {
    const pad = await loadPad(source, {}, { guard: true });
    const state = async () => [gpuSpy.live.size, gpuSpy.devices.length, await texels(pad, "next")].join();
    const before = await state();
    const project = await pad.exportProject("js");
    return [project["shader.wgsl"], before === (await state())];
  }, source);
  expect(outcome).toEqual([source, true]);
});
