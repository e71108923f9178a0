// Tests buffers that are given data, and dispatches that take their counts from one.

import { execFileSync } from "node:child_process";
import { expect, fetchedFromBuild, test } from "./support/fixtures.js";
import { filesFrom } from "./support/python.js";
import { MAIN, solid } from "./support/shaders.js";

const TYPES = "struct Lamp { tint: vec3f, on: u32, gain: f32 }\nstruct Scene { count: i32, lamps: array<Lamp> }";
const holding = (type, annotations = "") =>
  `${TYPES}\n@group(0) @binding(0) var<storage> a: ${type}; // ${annotations}\n// @dispatch(1)\n${MAIN} { _ = &a; }`;

const doubling = (type = "u32", annotations = "") => `
@group(0) @binding(0) var<storage> given: array<${type}>; // ${annotations}
@group(0) @binding(1) var<storage, read_write> doubled: array<${type}>; // @count(given)
// @over(given)
@compute @workgroup_size(1) fn main(@builtin(global_invocation_id) id: vec3u) { doubled[id.x] = 2 * given[id.x]; }`;

const IN_PLACE = `@group(0) @binding(0) var<storage, read_write> data: array<u32>;
// @over(data)
@compute @workgroup_size(1) fn main(@builtin(global_invocation_id) id: vec3u) { data[id.x] += 10; }`;

test("bytes fill a buffer as they were at the call, give it its length, and fetch no reader", async ({
  page,
  inPage,
  open,
}) => {
  await open();
  const fetched = fetchedFromBuild(page);
  const found = await inPage(async (source) => {
    const numbers = new Uint32Array([9, 1, 2, 3]);
    const loading = loadPad(source, {}, { buffers: { given: numbers.subarray(1) } });
    numbers.fill(4);
    const all = [await words(await loading, "doubled")];
    for (const data of [numbers.buffer, new DataView(numbers.buffer, 8), new Blob([new Uint32Array([5])])]) {
      all.push([await pad.setBuffer("given", data), await words(pad, "doubled")]);
    }
    return all;
  }, doubling());
  expect(found).toEqual([
    [2, 4, 6],
    [[], [8, 8, 8, 8]],
    [[], [8, 8]],
    [[], [10]],
  ]);
  expect(fetched.join()).not.toContain("packed");
});

test("data is there until a frame runs, and outlasts a reset, an edit, a check and a lost device", async ({
  inPage,
}) => {
  const found = await inPage(async (source) => {
    const all = [];
    const note = async (call) => all.push((await call.then(() => words(pad, "data"))).join());
    await loadPad(source);
    await note(pad.setBuffer("data", new Uint32Array([1, 2])));
    await note(pad.step());
    await note(pad.reset());
    await note(
      pad
        .load(source.replace("10", "100"), { keep: true, draw: false })
        .then(() => pad.reset())
        .then(() => pad.step()),
    );
    all.push((await pad.trace({ buffer: "data", offset: 4 })).writers[0].value, (await pad.check()).findings);
    const lost = nextEvent(pad, "devicelost");
    gpuSpy.devices[0].destroy();
    await note(lost);
    await pad.load(source);
    return [...all, pad.resources[0].bytes];
  }, IN_PLACE);
  expect(found).toEqual(["1,2", "11,12", "1,2", "101,102", 102, [], "101,102", 37 * 23 * 4]);
});

test("data of the same size goes into the same buffer, and a check that is under way keeps its own", async ({
  inPage,
}) => {
  const { calls, results, prints, traced } = await inPage(async (source) => {
    const [numbers, results] = [new Uint32Array([1, 2]), []];
    await loadPad(source, {}, { buffers: { given: numbers } });
    await pad.trace({ buffer: "doubled", offset: 0 });
    const calls = await countCalls(() => pad.setBuffer("given", numbers.fill(3)));
    const checking = pad.check({ frames: 1 });
    for (const value of [4, 5, 6, 7])
      results.push(await pad.setBuffer("given", numbers.fill(value)).then(() => words(pad, "doubled")));
    const { prints } = await checking;
    await pad.load(`${source} `, { keep: true });
    await pad.setBuffer("given", numbers.fill(8));
    return { calls, results, prints, traced: await pad.trace({ buffer: "doubled", offset: 0, frame: 0 }) };
  }, doubling().replace("{ doubled", "{\n// @print(given[1])\ndoubled") +
    solid("0").replace("main", "draw").replace("group(0)", "group(1)"));
  expect([calls.createBuffer, results]).toEqual([undefined, [8, 10, 12, 14].map((it) => [it, it])]);
  expect([prints[0].values, traced.writers[0].value]).toEqual([[3], 16]);
});

test("an edit lays a file out anew, and sets aside what no longer fits until it does", async ({ site, inPage }) => {
  site.files.set("/one.csv", "1\n2\n");
  site.files.set("/two.json", "[7]");
  const found = await inPage(
    async ([integers, floats, vectors, one, two]) => {
      const all = [];
      const edit = async (source, View) => {
        await pad.load(source, { keep: true });
        all.push([
          (await words(pad, "doubled", View)).slice(0, 3),
          ...pad.diagnostics.map(({ code, line }) => `${code} ${line}`),
        ]);
      };
      await (await loadPad(integers)).setBuffer("given", new File(["3\n4\n5"], "mine.csv"));
      for (const [source, View] of [[floats, Float32Array], [vectors], [integers], [one]]) await edit(source, View);
      await pad.load(one);
      for (const source of [one, two, integers]) await edit(source);
      return all;
    },
    [
      doubling(),
      doubling("f32"),
      doubling("vec2u"),
      doubling("u32", '@data("/one.csv")'),
      doubling("u32", '@data("/two.json")'),
    ],
  );
  expect(found).toEqual([
    [[6, 8, 10]],
    [[0, 0, 0], "bad-data 2"],
    [[6, 8, 10]],
    [[6, 8, 10]],
    [[2, 4]],
    [[14]],
    [[0, 0, 0]],
  ]);
});

test("NumPy's files are laid out by the WGSL type", async ({ site, inPage }) => {
  const files = filesFrom(
    site,
    `
bits = np.frombuffer(rng.bytes(4 * 24), "<f4")
for how, stored in [("c", bits.reshape(6, 4)), ("fortran", np.asfortranarray(bits.reshape(2, 3, 4))), ("big", bits.byteswap().view(">f4"))]:
    give(how + ".npy", npy(stored), type="array<vec4f>", bytes=bits)
give("padded.npy", npy(bits.reshape(8, 3)), type="array<vec3f>", bytes=np.pad(bits.view("u4").reshape(8, 3), [(0, 0), (0, 1)]))
whole = rng.integers(0, 100, 100_000)
for code, type in [("<i8", "u32"), (">u2", "i32"), ("<f8", "f32"), ("<f2", "u32"), ("?", "u32")]:
    give(f"{code[1:]}.npy", npy(whole.astype(code)), type=f"array<{type}>", bytes=whole.astype(code).astype(type[0] + "4"))
given_lamps = np.array([(0.5, (1, 2, 3), 1), (0.25, (4, 5, 6), 0)], np.dtype([("gain", ">f8"), ("tint", "f4", 3), ("on", "u1")], align=True))
laid = np.zeros(2, {"names": ["tint", "on", "gain"], "formats": ["3f4", "u4", "f4"], "itemsize": 32})
for name in laid.dtype.names: laid[name] = given_lamps[name]
give("lamps.npy", npy(given_lamps), type="array<Lamp>", bytes=laid)
table, text = rng.normal(size=(9, 2)), io.BytesIO()
np.savetxt(text, table, header="x y")
give("saved.txt", text.getvalue(), type="array<vec2f>", bytes=table.astype("f4"))`,
  );
  const found = await inPage(
    async (files) => {
      const [pad, all] = [addPad(), []];
      for (const { name, source } of files) {
        await pad.load(source, { buffers: { a: `/${name}` } });
        all.push([name, base64(await pad.readBuffer("a")), pad.diagnostics]);
      }
      return all;
    },
    files.map(({ name, type }) => ({ name, source: holding(type) })),
  );
  expect(found).toEqual(files.map(({ name, bytes }) => [name, bytes, []]));
});

test("text is told from bytes, in any encoding and with or without a name", async ({ site, inPage }) => {
  const sheet = "Größen;\r\nx;y\r\n1,5;-2\r\n;\r\n3;0,25\r\n";
  const texts = [
    `\ufeff${sheet}`,
    Buffer.from(`\ufeff${sheet}`, "utf16le"),
    Buffer.from(sheet, "latin1"),
    Buffer.from(sheet, "utf16le").swap16(),
    "\ufeff [[1.5, -2], [3, 0.25]]",
    "1.5 -2 3 .25",
  ];
  texts.push(Buffer.from(new Float32Array([1.5, -2, 3, 0.25]).buffer));
  for (const [index, text] of texts.entries()) site.files.set(`/${index}`, Buffer.from(text));
  const found = await inPage(
    async ([source, count]) => {
      const [pad, all] = [await loadPad(source), []];
      for (let index = 0; index < count; index++) {
        await pad.setBuffer("a", new Float32Array(2));
        all.push([
          await pad.setBuffer("a", await (await fetch(`/${index}`)).blob()),
          await words(pad, "a", Float32Array),
        ]);
      }
      return all;
    },
    [holding("array<vec2f>"), texts.length],
  );
  expect(found).toEqual(texts.map(() => [[], [1.5, -2, 3, 0.25]]));
});

test("every export of a buffer loads back unchanged, and NumPy reads it by name", async ({ inPage }) => {
  const { same, file } = await inPage(
    async (sources) => {
      const [pad, same] = [addPad(), []];
      for (const [filled, empty] of sources) {
        await pad.load(filled);
        const before = base64(await pad.readBuffer("a"));
        const files = await Promise.all(["npy", "csv", "bin"].map((format) => pad.exportBuffer("a", { format })));
        for (const file of files) {
          await pad.load(empty, { buffers: { a: file } });
          same.push(base64(await pad.readBuffer("a")) === before && pad.diagnostics.length === 0);
        }
      }
      await pad.setBuffer("a", new Blob(["[-1, 1, 2, 3, 4, 5]"]));
      return { same, file: base64(await (await pad.exportBuffer("a")).arrayBuffer()) };
    },
    ["array<f32>", "array<vec2u>", "array<mat3x3f>", "array<Lamp>", "Scene"].map((type) => [
      holding(type, "@fill(random) @count(5)"),
      holding(type),
    ]),
  );
  expect(same).toEqual(Array(15).fill(true));
  const script =
    "import io, sys, numpy; a = numpy.load(io.BytesIO(sys.stdin.buffer.read())); print(a['count'], a['lamps']['tint'], a['lamps']['on'])";
  expect(String(execFileSync("python3", ["-c", script], { input: Buffer.from(file, "base64") }))).toBe(
    "-1 [[1. 2. 3.]] [4]\n",
  );
});

test("a uniform takes bytes as they are, and its controls start from them", async ({ inPage }) => {
  const source = solid(
    "p.tint * p.gain, p.time",
    "struct P { gain: f32, time: f32, tint: vec3f }\n@group(0) @binding(1) var<uniform> p: P;",
  );
  const found = await inPage(async (source) => {
    await loadPad(source, {}, { params: { gain: 9 } });
    await pad.setBuffer("p", new Float32Array([0.5, 7, 8, 8, 2, 1, 0, 8]));
    const all = [pad.params, await words(pad, "p", Float32Array), await firstPixel(pad)];
    pad.setParam("gain", 0.25);
    await pad.load(`${source} `, { keep: true });
    all.push(await firstPixel(pad));
    await pad.setBuffer("p", new Blob(['{ "tint": [0, 0, 1], "gain": 1, "time": 0 }']));
    return [...all, await firstPixel(pad)];
  }, source);
  expect(found).toEqual([
    { gain: 0.5, tint: [2, 1, 0] },
    [0.5, 0, 8, 8, 2, 1, 0, 8],
    [255, 128, 0, 255],
    [128, 64, 0, 255],
    [0, 0, 255, 255],
  ]);
});

test("bad data is refused with its cause, and what was there stays", async ({ site, inPage }) => {
  site.files.set("/page.csv", "<!doctype html><title>Home</title>");
  site.files.set("/sheet.xlsx", "PK\x03\x04....");
  site.files.set("/bad.csv", "1,2,3,1,x\n1,2,3,1,5\n1,2,3,-1,5");
  const { refusals, kept, warnings } = await inPage(
    async (source) => {
      await loadPad(source, {}, { buffers: { a: new Uint32Array(8).fill(3) }, bufers: {} });
      const warnings = pad.diagnostics;
      const calls = [
        ...[new Float32Array(5), new ArrayBuffer(0), "/page.csv", "/sheet.xlsx", "/bad.csv", "/gone.npy", [1, 2]].map(
          (data) => () => pad.setBuffer("a", data),
        ),
        () => pad.setBuffer("b", new Float32Array(8)),
        () => pad.setBuffer("t", new Float32Array(8)),
        () => pad.setImage("a", new ImageData(1, 1)),
        () => pad.exportBuffer("a", { format: "xls" }),
        () => pad.load(source.replace("// ", '// @data("/gone.npy")')),
      ];
      const refusals = [];
      for (const call of calls) refusals.push((await refusal(call)).message);
      return { refusals, warnings, kept: await words(pad, "a") };
    },
    `${holding("array<Lamp>")}\n@group(0) @binding(1) var t: texture_2d<f32>;`,
  );
  const causes = [
    /^a: The data has 20 bytes, and array<Lamp> takes 32 bytes for each element.*on: u32, 4 bytes at offset 12.*padding, 12 bytes at offset 20/s,
    /has 0 bytes/,
    /page.csv is an HTML page/,
    /sheet.xlsx is a zip archive/,
    /^a, from .*bad.csv: Line 3, column 4 is -1, which does not fit the u32/,
    /404/,
    /must be an ArrayBuffer/,
    /no binding named "b"/,
    /t is not a buffer/,
    /a cannot be given a texture/,
    /Choose from: npy, csv, bin/,
    /^3:\d+: .*404/,
  ];
  expect(refusals).toEqual(causes.map((cause) => expect.stringMatching(cause)));
  expect(kept).toEqual(Array(8).fill(3));
  expect(warnings).toMatchObject([{ severity: "warning", message: expect.stringContaining('no option "bufers"') }]);
});

test("@fill counts, repeats or draws seeded numbers, in buffers and textures", async ({ inPage }) => {
  const source = `${TYPES}
    @group(0) @binding(0) var<storage> counted: array<vec3u>; // @fill(index) @count(30000)
    @group(0) @binding(1) var<storage> listed: Lamp; // @fill(1, 2)
    @group(0) @binding(2) var<storage> a: array<f32, 4096>; // @fill(random)
    @group(0) @binding(3) var<storage> b: array<f32, 4096>; // @fill(random)
    @group(0) @binding(4) var<storage> dice: array<i32, 512>; // @fill(random, -2, 4)
    @group(0) @binding(5) var sampled: texture_3d<f32>; // @fill(index) @size(2)
    @group(0) @binding(6) var stored: texture_storage_2d<rgba8unorm, read>; // @fill(1, 0.2, 0, 1) @size(1, 2)
    ${MAIN} {}`;
  const [first, again, edited] = await inPage(async (source) => {
    const read = async () => ({
      counted: await words(pad, "counted"),
      listed: await words(pad, "listed"),
      a: await words(pad, "a", Float32Array),
      b: await words(pad, "b", Float32Array),
      dice: await words(pad, "dice", Int32Array),
      sampled: await texels(pad, "sampled", Float32Array),
      stored: await texels(pad, "stored"),
    });
    const all = [await loadPad(source).then(read), await loadPad(source).then(read)];
    await pad.load(source.replace("listed: Lamp", "listed: array<u32, 8>").replace("0.2", "0.4"), { keep: true });
    return [...all, await read()];
  }, source);
  const [one, two] = new Uint32Array(new Float32Array([1, 2]).buffer);
  expect(first.counted.every((word, index) => word === (index % 4 === 3 ? 0 : index - (index >> 2)))).toBe(true);
  expect([first.counted.length, first.listed]).toEqual([120_000, [one, two, one, 2, one, 0, 0, 0]]);
  expect([first.sampled, first.stored]).toEqual([[...Array(32).keys()], [255, 51, 0, 255, 255, 51, 0, 255]]);
  const quarters = [0, 1, 2, 3].map((quarter) => first.a.filter((value) => Math.floor(value * 4) === quarter).length);
  expect([quarters.every((count) => Math.abs(count - 1024) < 100), quarters.reduce((a, b) => a + b)]).toEqual([
    true,
    4096,
  ]);
  expect(first.a.filter((value, index) => value === first.b[index])).toEqual([]);
  expect([...new Set(first.dice)].sort((a, b) => a - b)).toEqual([-2, -1, 0, 1, 2, 3]);
  expect([again.a, edited.a, edited.listed, edited.stored[1]]).toEqual([
    first.a,
    first.a,
    [1, 2, 1, 2, 1, 2, 1, 2],
    102,
  ]);
});

test("@auto(width) and @auto(height) follow the resolution, and the names alone stay controls", async ({ inPage }) => {
  const source = solid(
    "p.w, f32(p.h), f32(p.width), 1",
    "struct P {\nw: f32, // @auto(width)\nh: i32, // @auto(height)\nwidth: u32 }\n@group(0) @binding(1) var<uniform> p: P;",
  );
  const found = await inPage(
    async (source) => {
      const first = async () => (await texels(pad, "out", Float32Array)).slice(0, 3);
      const all = [await loadPad(source).then(first), pad.params];
      pad.height = 5;
      return [...all, await first()];
    },
    source.replace("rgba8unorm", "rgba32float"),
  );
  expect(found).toEqual([[37, 23, 1], { width: 1 }, [37, 5, 1]]);
});

/** In this shader, `work` writes the buffer that holds its own workgroup counts, which WebGPU itself does not allow. */
const INDIRECT = `struct Queue { runs: atomic<u32>, counts: array<u32, 3> }
@group(0) @binding(0) var<storage, read_write> queue: Queue;
@group(0) @binding(1) var<storage, read_write> marks: array<u32, 16>;
@group(0) @binding(2) var<uniform> frame: u32;
// @dispatch(1)
@compute @workgroup_size(1) fn plan() { queue.counts = array(2 + frame, 2, 1); atomicStore(&queue.runs, 0); }
// @indirect(queue, 4)
@compute @workgroup_size(2) fn work(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) all: vec3u) {
  atomicAdd(&queue.runs, 1);
  marks[id.y * 8 + id.x] = all.x;
}`;

test("an indirect dispatch runs the counts that an earlier entry wrote", async ({ inPage }) => {
  const found = await inPage(async (source) => {
    const read = async () => [(await words(pad, "queue"))[0], (await words(pad, "marks")).join("")];
    return [await loadPad(source).then(read), await pad.step().then(read)];
  }, INDIRECT);
  expect(found).toEqual([
    [8, "2222000022220000"],
    [12, "3333330033333300"],
  ]);
});

test("the checker and the tracer follow an indirect dispatch", async ({ inPage }) => {
  const { early, late, trace, watch, counts } = await inPage(async (source) => {
    await (await loadPad(source)).step();
    return {
      early: await pad.check({ frames: 3 }),
      late: await pad.check({ frames: 4 }),
      trace: await pad.trace({ buffer: "marks", offset: 13 * 4 }),
      watch: await pad
        .watch({ line: 10, name: "all", frame: 2 })
        .then(({ width, height, data }) => [width, height, data[0]]),
      counts: await pad.profile(),
    };
  }, INDIRECT);
  expect(early).toEqual({ findings: [], unchecked: [], prints: [] });
  expect(Object.fromEntries(late.findings.map(({ code, frame, count }) => [code, [frame, count]]))).toEqual({
    race: [3, 2],
    "out-of-bounds": [3, 2],
  });
  expect(trace).toMatchObject({ frame: 1, writers: [{ entry: "work", invocation: [5, 1, 0], value: 3 }] });
  expect([trace.steps[1], watch]).toMatchObject([{ name: "all", value: [3, 2, 1] }, [8, 2, 4]]);
  expect(counts).toContainEqual({ line: 10, count: 12 });
});
