// Tests `texelpad run` and `texelpad export`, and what any command does with a wrong call.

import { build } from "esbuild";
import { PNG } from "pngjs";
import { test } from "./support/command.js";
import { expect, png, said } from "./support/fixtures.js";
import { numpyLoad } from "./support/playground.js";
import { filesFrom } from "./support/python.js";
import { range } from "./support/reference.js";
import { COUNTER, copyOf, GREEN, MAIN, solid, TINTED } from "./support/shaders.js";

const RAMP = `@group(0) @binding(0) var<uniform> gain: f32;
  @group(0) @binding(1) var heat: texture_storage_2d<r32float, write>;
  @group(0) @binding(2) var<storage, read_write> points: array<vec3f, 4>;
  ${MAIN} {
    textureStore(heat, id.xy, vec4f(gain * f32(id.x + 5 * id.y)));
    if id.x < 4 && id.y == 0 { points[id.x] = vec3f(f32(id.x), gain, 0.1); }
  }`;

function numpyFiles(script) {
  const site = { files: new Map() };
  filesFrom(site, script);
  return Object.fromEntries([...site.files].map(([path, bytes]) => [path.slice(1), bytes]));
}

test("it writes textures, buffers and the picture in each form", async ({ command }) => {
  command.write({ "ramp.wgsl": RAMP, "counter.wgsl": COUNTER });
  const outputs = "a.png heat=b.png c.npy heat=d.bin points=e.npy points=f.bin".replace(/\S+/g, "--output $&");
  expect(await command.run(`run ramp.wgsl --size 5x3 --set gain=0.0625 ${outputs}`)).toMatchObject({
    code: 0,
    stderr: said(/^Adapter: .*swiftshader \(software\)/),
  });
  const heat = range(15).map((index) => index / 16);
  for (const file of ["a.png", "b.png"]) {
    const { width, data } = PNG.sync.read(command.read(file));
    const grey = (value) => [...Array(3).fill(expect.closeTo(value * 255, -0.1)), 255];
    expect([width, [...data]]).toEqual([5, heat.flatMap(grey)]);
  }
  expect(numpyLoad(command.read("c.npy"))).toEqual({ shape: [3, 5, 1], dtype: "float32", values: heat });
  expect(command.read("d.bin")).toEqual(Buffer.from(Float32Array.from(heat).buffer));
  const points = range(4).map((x) => [x, 0.0625, Math.fround(0.1)]);
  expect(numpyLoad(command.read("e.npy"))).toEqual({ shape: [4, 3], dtype: "float32", values: points.flat() });
  expect(command.read("f.bin")).toEqual(Buffer.from(Float32Array.from(points.flatMap((it) => [...it, 0])).buffer));

  await command.run("run counter.wgsl --frames 7 --output count=n.bin --output poster.png");
  expect([command.read("n.bin").readUInt32LE(), PNG.sync.read(command.read("poster.png")).height]).toEqual([7, 512]);
});

test("inputs come from flags and from annotations, and an image sets the size", async ({ command }) => {
  const declarations = `@group(0) @binding(1) var photo: texture_2d<f32>;
    @group(0) @binding(2) var<storage> reds: array<f32>; // @data("../data/my reds.csv")
    @group(0) @binding(3) var<storage> greens: array<f32>;
    @group(0) @binding(4) var<uniform> tint: vec3f; // @color
    @group(0) @binding(5) var<uniform> row: u32; // @choice("first", "last")`;
  command.write({
    "fx/mix.wgsl": solid("reds[row] * tint.r, greens[0] * #{GAIN}, textureLoad(photo, id.xy, 0).b, 1", declarations),
    "data/my reds.csv": "0\n0.2",
    "a=b #1.png": png(3, 2, (x) => [0, 0, 100 * x, 255]),
    ...numpyFiles("give('greens.npy', npy(np.array([0.2], 'f4')))"),
  });
  const flags = [
    "--input",
    "photo=a=b #1.png",
    "--input=greens=greens.npy",
    "--define",
    "GAIN=2.0",
    "--set",
    "tint=#ff0000",
    "--set=row=1",
  ];
  expect(await command.run(["run", "fx/mix.wgsl", ...flags, "--output", "out.png"])).toMatchObject({ code: 0 });
  expect([...PNG.sync.read(command.read("out.png")).data]).toEqual(
    range(6).flatMap((i) => [51, 102, 100 * (i % 3), 255]),
  );
});

test("a mismatch has its count, its worst value and a picture", async ({ command }) => {
  command.write({
    "ramp.wgsl": RAMP,
    ...numpyFiles(`
heat = np.arange(15, dtype="f8").reshape(3, 5)
give("same.npy", npy(np.asfortranarray(heat)))
give("turned.npy", npy(heat.T))
heat[2, 1] += 0.5; heat[0, 3] -= 2; heat[1, 1] += 0.01
give("off.npy", npy(heat))
heat[1, 4] = np.nan
give("nan.bin", heat.astype("f4").tobytes())
give("points.bin", np.array([[x, 1, 0.1, 99] for x in [0, 1, 2.5, 3]], "f4").tobytes())`),
  });
  const run = (flags) => command.run(`run ramp.wgsl --size 5x3 ${flags}`);
  expect(await run("--expect heat=same.npy --expect off.npy --tolerance 2")).toMatchObject({ code: 0 });
  const references = "off.npy heat=nan.bin points=points.bin turned.npy".replace(/\S+/g, "--expect $&");
  const { code, stdout } = await run(`${references} --tolerance 0.1`);
  expect([code, ...stdout.split("\n").filter((line) => line.startsWith("mismatch"))]).toEqual([
    1,
    "mismatch: 2 of 15 values of heat differ from off.npy by more than 0.1. The worst is at (3, 0), in channel r: it is 3, and 1 was expected.",
    said(/^mismatch: 3 of 15 .* at \(4, 1\), in channel r: it is 9, and NaN was expected.$/),
    said(/^mismatch: 1 of 12 .* at element 2, in its number 0: it is 2, and 2.5 was expected.$/),
    "mismatch: The shape of heat is 3x5, and that of turned.npy is 5x3.",
  ]);
  const { data } = PNG.sync.read(command.read("off.diff.png"));
  expect(range(15).filter((cell) => data[4 * cell] > data[4 * cell + 1])).toEqual([3, 11]);
});

test("8-bit values take a tolerance as a part of the range, or in steps", async ({ command }) => {
  command.write({
    "tinted.wgsl": TINTED,
    "near.png": png(4, 4, (x, y) => [x === 1 && y === 2 ? 54 : 51, 0, 255, 255]),
    ...numpyFiles("give('floats.npy', npy(np.tile([0.2, 0, 1, 1], (4, 4, 1))))"),
  });
  const run = (flags) => command.run(`run tinted.wgsl --size 4x4 --expect ${flags}`);
  expect(await run("near.png --tolerance 0.01 --expect out=floats.npy")).toMatchObject({
    code: 1,
    stdout: said(/^mismatch: 1 of 64 .* \(1, 2\), in channel r: it is 51\/255, and 54\/255 was.*\n.*\nmatch: /),
  });
  const codes = [];
  const hasDiff = [];
  for (const tolerance of [3 / 255, 2, 3]) {
    codes.push((await run(`near.png --tolerance ${tolerance}`)).code);
    hasDiff.push(command.list(".").includes("near.diff.png"));
  }
  expect(codes).toEqual([0, 1, 0]);
  expect(hasDiff).toEqual([false, true, false]);
});

test("a mismatch in a struct names the member, and only an earlier run's picture is removed", async ({ command }) => {
  const oneAt = (count, index) => Buffer.from(Float32Array.from(range(count), (at) => at === index).buffer);
  command.write({
    "a.wgsl": `struct Light { größe: f32, turn: mat2x2f }
      struct Lamp { place: vec3f, power: f32, lights: array<Light, 2> }
      struct Tally { count: f32, rest: array<f32, 3> }
      @group(0) @binding(0) var<storage, read_write> lamps: array<Lamp, 2>;
      @group(0) @binding(1) var<storage, read_write> tally: Tally;
      // @dispatch(1)
      @compute @workgroup_size(1) fn main() { lamps[0].power = 0; tally.count = 0; }`,
    "power.bin": oneAt(32, 19),
    "size.bin": oneAt(32, 4),
    "turn.bin": oneAt(32, 30),
    "rest.bin": oneAt(4, 3),
    "same/rest.bin": oneAt(4),
    "zeros.bin": oneAt(4),
  });
  const references = "lamps=power lamps=size lamps=turn tally=rest tally=same/rest tally=zeros";
  const flags = `${references.replace(/\S+/g, "--expect $&.bin")} --diff . --output tally=zeros.diff.png`;
  const { stdout } = await command.run(`run a.wgsl ${flags}`);
  expect(stdout.match(/(?<=The worst is at ).*(?=: it is)/g)).toEqual([
    "element 1, in its number 3 (power)",
    "element 0, in its number 4 (lights[0].größe)",
    "element 1, in its number 12 (lights[1].turn[1][0])",
    "element 3 (rest[2])",
  ]);
  expect(command.list(".")).toEqual(expect.arrayContaining(["rest.diff.png", "zeros.diff.png"]));
});

test("a reference keeps its 16 bits, and its f64 is rounded as the shader's values are", async ({ command }) => {
  const deep = (value) => {
    const data = Buffer.from(Uint16Array.of(0, 0, 0, 65535, value, value, value, 65535).buffer);
    return PNG.sync.write({ width: 2, height: 1, data }, { bitDepth: 16 });
  };
  command.write({
    "ramp.wgsl": RAMP,
    "same.png": deep(19661),
    "near.png": deep(19700),
    ...numpyFiles("give('tenths.npy', npy(np.array([[0, 0.3]])))"),
  });
  const references = "heat=same.png tenths.npy heat=near.png".replace(/\S+/g, "--expect $&");
  expect(await command.run(`run ramp.wgsl --size 2x1 --set gain=0.3 ${references} --diff new/place`)).toMatchObject({
    code: 1,
    stdout: said(/^match: .*\nmatch: .*\nmismatch: 3 of 8 .* it is 19661\/65535, and 19700\/65535 was/),
  });
  expect(command.list("new/place")).toEqual(["near.diff.png"]);
});

test("a shader's fault exits with 1, and leaves the old output whole", async ({ command }) => {
  command.write({
    "bad.wgsl": solid("nothing"),
    "spin.wgsl": GREEN.replace("{ t", "{ var n = id.x; while n < 99 { n &= 7; } t"),
    "far.wgsl": copyOf('@image("https://example.com/a.png")'),
    "lost.wgsl": copyOf('@image("lost.png")'),
    "out.png": "old",
  });
  for (const [file, pattern] of Object.entries({
    "bad.wgsl": /^bad.wgsl:3:\d+: error: unresolved/m,
    "spin.wgsl": /^spin.wgsl:3:\d+: error: .*runaway-loop/m,
    "far.wgsl": /^far.wgsl:2:\d+: error: .*downloads nothing/m,
    "lost.wgsl": /^lost.wgsl:2:\d+: error: lost.png cannot be read/m,
  })) {
    expect(await command.run(`run ${file} --size 8x8 --output out.png`)).toMatchObject({
      code: 1,
      stderr: said(pattern),
    });
  }
  expect([command.read("out.png").toString(), command.list(".").length]).toEqual(["old", 6]);
});

test("a wrong call exits with 2, says how to mend it, and writes nothing", async ({ command }) => {
  test.setTimeout(120_000);
  command.write({
    "a.wgsl": TINTED,
    "photo.wgsl": copyOf(),
    "menu.wgsl": solid("f32(mode)", '@group(0) @binding(1) var<uniform> mode: u32; // @choice("flat", "lit")'),
    "junk.png": "junk",
    "full/keep": "mine",
    "fail.sh": "#!/bin/sh\necho no display >&2; exit 3",
  });
  command.makeExecutable("fail.sh");
  const before = command.list(".");
  for (const [args, pattern, env] of [
    [[], /Name a command[\s\S]*check/],
    ["chekc a.wgsl", /no command "chekc"/],
    ["run", /needs a file. Usage: texelpad run FILE/],
    ["run a.wgsl b.wgsl", /takes one file/],
    ["run gone.wgsl", /gone.wgsl cannot be read: no such file/],
    ["open gone.wgsl", /gone.wgsl cannot be read/],
    ["check gone", /gone cannot be read/],
    ["check full", /nothing to check in full/],
    ["run full", /full is not a file/],
    ["run a.wgsl --sise 4x4", /no flag --sise. It has .*--size/],
    ["run a.wgsl --size 0x4", /as in 640x360/],
    ["run a.wgsl --size --frames 2", /--size needs a value/],
    ["run a.wgsl --frames 1.5", /whole number from 1/],
    ["run a.wgsl --set level", /takes NAME=VALUE/],
    ["run a.wgsl --timeout soon", /seconds/],
    ["run a.wgsl --root full", /not under --root/],
    ["run a.wgsl --output a.jpg", /\.png, \.npy or \.bin/],
    ["run a.wgsl --output nowhere/a.png", /Make its folder/],
    ["run a.wgsl --output b.png --output out=./b.png", /Two outputs/],
    ["run guide.md", /only texelpad check/],
    ["run a.wgsl --expect gone.png", /gone.png cannot be read/],
    ["run a.wgsl --input photo=gone.png", /gone.png cannot be read/],
    ["export a.wgsl --out new", /needs --to/],
    ["export a.wgsl --to c --out new", /js or rust/],
    ["export a.wgsl --to js --out full", /full has files/],
    ["run a.wgsl", /CHROMIUM is \/no\/browser/, { CHROMIUM: "/no/browser" }],
    ["check a.wgsl", /Install Chrome, Chromium or Edge/, { CHROMIUM: "", PATH: "" }],
    ["run a.wgsl", /fail.sh cannot be used: it ended with 3.\nno display/, { CHROMIUM: "./fail.sh" }],
    ["run a.wgsl --set levle=1", /no parameter named "levle".*level/],
    ["run a.wgsl --set level=1,2", /takes 1 number/],
    ["run menu.wgsl --set mode=2", /For mode, 2 is not a choice. Choose from: 0 \("flat"\), 1 \("lit"\)/],
    ["run a.wgsl --size 99999x1", /maxTextureDimension2D/],
    ["run a.wgsl --output new.png --output uot=b.png", /no binding named "uot"/],
    ["run a.wgsl --expect junk.png", /junk.png cannot be read as a .png file. It does not start/],
    ["run photo.wgsl --input photo=junk.png", /junk.png/],
  ]) {
    const { code, stderr } = await command.run(args, env);
    expect([args, code, stderr]).toEqual([args, 2, said(pattern)]);
    expect(stderr).not.toMatch(/\n +at |127\.0\.0\.1/);
  }
  expect([command.list("."), command.list("full"), command.list(".tmp")]).toEqual([before, ["keep"], []]);
});

test("export fills a new or an empty folder, with the flags' values and inputs", async ({ command, project }) => {
  const declarations =
    "@group(0) @binding(1) var photo: texture_2d<f32>; @group(0) @binding(2) var<uniform> gain: f32;";
  const photo = png(3, 2, (x, y) => [x, y, 9, 255]);
  command.write({ "dim.wgsl": solid("gain * textureLoad(photo, id.xy, 0)", declarations), "cat.png": photo });
  project.run("mkdir empty");
  for (const folder of ["empty", "new/deep"]) {
    const args = `export dim.wgsl --to js --out ${folder} --set gain=0.375 --input photo=cat.png`;
    expect(await command.run(args)).toMatchObject({ code: 0 });
    expect(command.list(folder)).toEqual(["dim.wgsl", "index.html", "inputs", "main.js", "support"]);
    expect(command.read(`${folder}/main.js`).toString()).toMatch(/at 3×2[\s\S]*gain: 0.375/);
    expect(PNG.sync.read(command.read(`${folder}/inputs/photo.png`)).data).toEqual(PNG.sync.read(photo).data);
  }
});

test("browsers are looked for where each system keeps them", async () => {
  const bundled = await build({
    entryPoints: ["cli/browser/find.ts"],
    bundle: true,
    platform: "node",
    format: "esm",
    write: false,
  });
  const { candidates } = await import(`data:text/javascript,${encodeURIComponent(bundled.outputFiles[0].text)}`);
  const windows = { PROGRAMFILES: "C:\\Program Files", "PROGRAMFILES(X86)": "C:\\x86", PATH: "C:\\a;C:\\b" };
  expect([
    ...candidates("win32", windows, ""),
    ...candidates("darwin", {}, "/Users/me"),
    ...candidates("linux", { PATH: "/a:/b" }, ""),
  ]).toEqual(
    expect.arrayContaining([
      "C:\\Program Files\\Google\\Chrome\\Application\\chrome.exe",
      "C:\\x86\\Microsoft\\Edge\\Application\\msedge.exe",
      "C:\\b\\chrome.exe",
      "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
      "/Users/me/Applications/Chromium.app/Contents/MacOS/Chromium",
      "/b/chromium-browser",
      "/a/microsoft-edge",
    ]),
  );
  expect(candidates("linux", { CHROMIUM: "brave", PATH: "/a" }, "")[0]).toBe("/a/brave");
});
