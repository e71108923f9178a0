// Prints the tables of docs/performance.md. An argument keeps only the rows whose name has it.

import { readdirSync, readFileSync } from "node:fs";
import { cpus } from "node:os";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { withPage } from "../scripts/lib/browser.mjs";
import { checkTenTimesTheFiles, runAgainstByHand } from "./command.mjs";
import { wasmParts } from "./size.mjs";
import { figure, isWanted, printHead, printRow } from "./table.mjs";

const [atMost, atLeast] = [
  (bound) => [`≤ ${bound}×`, (ratio) => ratio <= bound],
  (bound) => [`≥ ${bound}×`, (ratio) => ratio >= bound],
];

const published = {
  name: "published",
  setup: (bundler) =>
    bundler.onResolve({ filter: /\/texelpad\.js$/ }, () => ({ path: "./texelpad.js", external: true })),
};
const { outputFiles } = await build({
  entryPoints: ["bench/cases.js"],
  bundle: true,
  format: "esm",
  write: false,
  plugins: [published],
});

/** Each case has a browser to itself, so that none pays for what another left behind. */
function inBrowser(name, argument) {
  const folders = { "/bench/": "bench", "/tests/": "tests", "/apps/": "tests/apps" };
  return withPage(folders, async ({ page, site }) => {
    site.files.set("/cases.js", outputFiles[0].text);
    // spy.js wraps WebGPU's calls to track allocations. That slows them, so only the memory cases load it.
    if (name.endsWith("Memory")) await page.addScriptTag({ path: "tests/pages/support/spy.js" });
    return page.evaluate(
      async ([name, argument]) => (await import("./cases.js")) && cases[name](argument),
      [name, argument],
    );
  });
}

const contests = [];
const contest = (index, first, second) => async () => {
  contests[index] ??= await inBrowser("contest", index);
  return [contests[index][first], contests[index][second]];
};
const scaled = (what, name) => [
  [`Time for ten times the ${name}`, () => inBrowser("scaledTime", what), atMost(11)],
  [
    `Memory for ten times the ${name}`,
    async () => [await inBrowser("scaledMemory", [what, 10]), await inBrowser("scaledMemory", [what, 1])],
    atMost(11),
    "KiB",
  ],
];

const CHECKED = { noise: "noise", blur: "a 5×5 blur", life: "Life", reduction: "a reduction" };
const checkerRows = [
  ...Object.entries(CHECKED).map(([name, what]) => [
    `A checked frame of ${what} at 512², against a plain one`,
    () => inBrowser("checkedFrame", name),
    atMost(4),
  ]),
  ...Object.entries(CHECKED).flatMap(([name, what]) => [
    [`Time to check ten times the pixels of ${what}`, () => inBrowser("scaledCheckTime", name), atMost(11)],
    [
      `Memory to check ten times the pixels of ${what}`,
      async () => [await inBrowser("scaledCheckMemory", [name, 10]), await inBrowser("scaledCheckMemory", [name, 1])],
      atMost(11),
      "KiB",
    ],
  ]),
  [
    "`detectRaces` of wgsl_reflect on 65,536 invocations of that reduction, against a check",
    () => inBrowser("againstWgslReflect"),
    atLeast(20),
  ],
];

const APPS = {
  "50,000 particles": ["particles", {}],
  "50,000 particles that are not drawn": ["particles", { isDrawn: false }],
  "a flock of 1,024": ["flock", {}],
  "200 small dispatches": ["layers", {}],
};
const forApps = (names, title, name, target) =>
  names.map((app) => [`Capture: ${title(app)}`, () => inBrowser(name, APPS[app]), target]);
const [PARTICLES, UNDRAWN, FLOCK, LAYERS] = Object.keys(APPS);
const captureRows = [
  ...forApps(
    [PARTICLES, LAYERS],
    (app) => `a frame of ${app} with the hooks, against without`,
    "hooksAlone",
    atMost(1.05),
  ),
  ...forApps(
    [PARTICLES, UNDRAWN, FLOCK],
    (app) => `recording 60 frames of ${app}, against running them`,
    "recording",
    atMost(2),
  ),
  ...forApps(
    [FLOCK, UNDRAWN],
    (app) => `checking 200 dispatches of ${app}, against running them`,
    "checking",
    atMost(4),
  ),
  ...["dispatches", "bytes"].flatMap((what) =>
    ["record", "check"].flatMap((verb, isChecked) => [
      [
        `Capture: time to ${verb} ten times the ${what}`,
        () => inBrowser("scaledCapture", [what, isChecked]),
        atMost(11),
      ],
      [
        `Capture: memory to ${verb} ten times the ${what}`,
        async () => [
          await inBrowser("scaledCaptureMemory", [what, isChecked, 10]),
          await inBrowser("scaledCaptureMemory", [what, isChecked, 1]),
        ],
        atMost(11),
        "KiB",
      ],
    ]),
  ),
  [
    "Capture: the file of 200 dispatches on 512 MiB of weights, against those",
    () => inBrowser("weights"),
    atMost(1.01),
    "MiB",
  ],
  ...[PARTICLES, FLOCK].flatMap((app) => [
    [
      `Capture: starting and recording ${app}, against \`webgpu_recorder\``,
      () => inBrowser("againstWebGpuRecorder", APPS[app]),
    ],
    [
      `Capture: the file of ${app}, against its`,
      () => inBrowser("againstWebGpuRecorder", [...APPS[app], true]),
      undefined,
      "KiB",
    ],
  ]),
];

const ROWS = [
  ["A frame of one entry at 1024², against by hand", () => inBrowser("frame", 1), atMost(1.05)],
  ["A frame of 64 ping-pong steps at 256², against by hand", () => inBrowser("frame", 64), atMost(1.05)],
  ["Reading back 2048², against by hand", () => inBrowser("readback"), atMost(1.2)],
  ["From `load` to the first frame of 500 lines, against by hand", () => inBrowser("load", 500), atMost(1.2)],
  ["Blur of radius 2: the textbook loop, against `box-blur.wgsl`", contest(0, 0, 2), atLeast(5)],
  ["Blur of radius 7: the textbook loop, against `box-blur.wgsl`", contest(1, 0, 2), atLeast(30)],
  ["Blur by `box-blur.wgsl`: radius 32, against radius 2", contest(2, 1, 0), atMost(1.5)],
  ["Circles: a workgroup for each pixel, against `circles.wgsl`", contest(3, 0, 3), atLeast(25)],
  ...scaled("pixels", "pixels (512×2,560)"),
  ...scaled("source", "source (5,000 lines)"),
  ["Of that source's time, texelpad's own reading and planning", () => inBrowser("ownLoadTime"), atMost(11)],
  ["From `load` to the first frame of that source, against by hand", () => inBrowser("load", 5000)],
  ...scaled("pads", "pads (50)"),
  ...checkerRows,
  ...Object.entries(CHECKED).map(([name, what]) => [
    `A second click on ${what} at 512², against a frame`,
    () => inBrowser("secondClick", name),
    atMost(4),
  ]),
  ...Object.entries({ array: "a typed array", raw: "a file of raw bytes", npy: "a `.npy` file" }).flatMap(
    ([form, what]) => [
      [`64 MiB from ${what} into a buffer, against by hand`, () => inBrowser("upload", form), atMost(1.5)],
      [
        `Wasm memory for 64 MiB from ${what}, against their size`,
        () => inBrowser("uploadMemory", form),
        atMost(0.1),
        "KiB",
      ],
    ],
  ),
  ["64 MiB from a typed array into a new buffer, against by hand", () => inBrowser("firstUpload"), atMost(1.5)],
  ...captureRows,
  ["The command: `run` on one small shader, against by hand", runAgainstByHand, atMost(1.5)],
  ["The command: `check` on ten times the files (200)", checkTenTimesTheFiles, atMost(11)],
  ["A frame of one entry at 8², against by hand", () => inBrowser("smallFrame")],
  ["Circles: a workgroup for each pixel, against 16×16 with no mirroring", contest(3, 0, 2)],
  ["Blur of radius 2: tiles in workgroup memory, against the textbook loop", contest(0, 1, 0)],
  ["A frame through `@canvas`, against the render pass", () => inBrowser("canvas")],
  ["Noise at 3840×2160, against JavaScript and `writeTexture`", () => inBrowser("noise")],
];

console.log(
  await withPage({}, async ({ page }) => {
    const { vendor, architecture } = await page.evaluate(async () => (await texelpad.capabilities()).adapter);
    return `Chromium ${page.context().browser().version()}, adapter ${vendor} ${architecture}, ${cpus().length} cores of ${cpus()[0].model}`;
  }),
);
printHead("Measure", "First", "Second", "Ratio", "Target");
for (const [name, measure, [target, holds] = ["", () => true], unit = "ms"] of ROWS.filter(([name]) =>
  isWanted(name),
)) {
  const [first, second] = await measure();
  printRow(
    name,
    `${figure(first)} ${unit}`,
    `${figure(second)} ${unit}`,
    `${figure(first / second)}×`,
    holds(first / second) ? target : `${target}, **missed**`,
  );
}

if (isWanted("cold page")) {
  const times = [];
  while (times.length < 7) {
    await withPage({}, async ({ page, site }) => {
      const listen = `addEventListener("load", ({ target }) => target.src && (window.shownAt = performance.now()), true)`;
      site.files.set(
        "/cold.html",
        `<script>document.${listen}</script><script type="module" src="texelpad.js"></script><texel-pad src="gallery/noise.wgsl" width="640" height="360"></texel-pad>`,
      );
      await page.goto(`${site.url}/cold.html`);
      times.push(await (await page.waitForFunction(() => window.shownAt)).jsonValue());
    });
  }
  console.log(`\nFirst picture from a cold page: ${figure(times.sort((a, b) => a - b)[3])} ms`);
}

if (isWanted("size")) {
  const kilobytes = (bytes) => `${(bytes / 1000).toFixed(1)} KB`;
  printHead("File", "Gzipped");
  for (const name of readdirSync("dist").filter((name) => name.startsWith("texelpad")))
    printRow(name, kilobytes(gzipSync(readFileSync(`dist/${name}`)).length));
  printHead("Part of the wasm", "Gzipped");
  for (const [name, bytes] of wasmParts()) printRow(name, kilobytes(bytes));
}
