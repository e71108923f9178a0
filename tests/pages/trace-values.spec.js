// Tests what `trace`, `watch` and `profile` give for each kind of value and of store, and what they refuse.

import { kernel, lineOf } from "./support/checking.js";
import { test as base, expect, skipWithout } from "./support/fixtures.js";
import { range } from "./support/reference.js";
import { testShader } from "./support/shaders.js";

const test = base.extend({
  /** Loads a source, and resolves to what a method gives for each of some options. */
  ask: async ({ inPage }, use) => {
    await use((source, method, ...calls) =>
      inPage(
        async ([source, method, calls]) => {
          await (window.pad ?? addPad({ width: 8, height: 4 })).load(source);
          const answer = async (options) => {
            const given = await pad[method](options).catch(
              ({ diagnostics: [{ code, message }] }) => `${code}: ${message}`,
            );
            return given.data ? { ...given, data: [...given.data], reached: [...given.reached] } : given;
          };
          return Promise.all(calls.map(answer));
        },
        [source, method, calls],
      ),
    );
  },
});

const THIRD = { entry: "main", invocation: [3, 0, 0] };
const outline = ({ steps }) => steps.map(({ name, value, depth }) => [name, value, depth]);
const BUFFER = "@group(0) @binding(0) var<storage, read_write>";

test("structs, arrays, matrices, atomics and what pointers point to come whole", async ({ ask }) => {
  const source = kernel(
    `var ray = Ray(vec3(f32(i), 0.5, -1), array(mat2x2f(1, 2, 3, 4), mat2x2f()), i > 2);
     let split = modf(f32(i) + 0.25);
     atomicStore(&counters.all[1], -7);
     let counted = &counters;
     turn(&ray.turns[1], photo);
     _ = vec2(i) > vec2(1, 5);
     let odd = vec2(zero / zero, -1 / zero);`,
    `struct Ray { origin: vec3f, turns: array<mat2x2f, 2>, is_lit: bool }
     struct Counters { first: u32, all: array<atomic<i32>> }
     ${BUFFER} counters: Counters; // @count(3)
     @group(0) @binding(1) var photo: texture_2d<f32>;
     fn turn(m: ptr<function, mat2x2f>, t: texture_2d<f32>) { (*m)[1].x += 9; }`,
  );
  const [trace] = await ask(source, "trace", THIRD);
  const zeros = [
    [0, 0],
    [0, 0],
  ];
  expect(trace).toMatchObject({ ...THIRD, frame: 0, truncated: 0 });
  expect(trace).not.toHaveProperty("writers");
  expect(outline(trace)).toEqual([
    ["id", [3, 0, 0], 0],
    ["i", 3, 0],
    [
      "ray",
      {
        origin: [3, 0.5, -1],
        turns: [
          [
            [1, 2],
            [3, 4],
          ],
          zeros,
        ],
        is_lit: true,
      },
      0,
    ],
    ["split", { fract: 0.25, whole: 3 }, 0],
    ["counted", { first: 0, all: [0, -7, 0] }, 0],
    ["m", zeros, 1],
    ["t", undefined, 1],
    ["(*m)[1].x", 9, 1],
    ["_", [true, false], 0],
    ["odd", [Number.NaN, -Infinity], 0],
  ]);
});

test("one workgroup that is run alone has the ids that it has among all, and keeps its barriers", async ({ ask }) => {
  const source = `
    struct Ids { @builtin(workgroup_id) group: vec3u, @builtin(num_workgroups) groups: vec3u }
    var<workgroup> all_ids: array<u32, 12>;
    // @dispatch(3, 4, 2)
    @compute @workgroup_size(2, 3, 2)
    fn main(ids: Ids, @builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) lane: u32) {
      all_ids[lane] = id.y;
      for (var turn = 0u; turn < ids.group.x; turn++) { workgroupBarrier(); }
      let first = all_ids[0];
    }`;
  const [trace] = await ask(source, "trace", { entry: "main", invocation: [3, 10, 3] });
  expect(trace.steps.map(({ value }) => value)).toEqual([
    { group: [1, 3, 1], groups: [3, 4, 2] },
    [3, 10, 3],
    9,
    10,
    0,
    1,
    9,
  ]);
});

test("every store to a texel is listed, through entries, iterations, layers and functions", async ({ ask }) => {
  const source = `
    @group(0) @binding(0) var<uniform> iteration: u32; // @auto(iteration)
    @group(0) @binding(1) var layers: texture_storage_2d_array<rgba32sint, write>; // @size(4, 4, 3)
    @group(0) @binding(2) var other: texture_storage_2d_array<rgba32sint, write>; // @size(4, 4, 3)
    fn put(t: texture_storage_2d_array<rgba32sint, write>, at: vec2i, value: i32) {
      textureStore(t, at, 2, vec4(value)); // HELPER
    }
    // @dispatch(1)
    @compute @workgroup_size(4, 2) fn clear(@builtin(global_invocation_id) id: vec3u) {
      textureStore(layers, id.xy, 2u, vec4(-1)); // CLEAR
      put(other, vec2i(id.xy), 99);
    }
    // @dispatch(2) @repeat(2)
    @compute @workgroup_size(2, 2) fn mirror(@builtin(global_invocation_id) id: vec3u) {
      let value = i32(10 * iteration + id.x);
      put(layers, vec2(3 - i32(id.x), i32(id.y)), value);
    }`;
  const at = { texture: "layers", x: 0, y: 1 };
  const [trace, otherLayer, otherRow] = await ask(source, "trace", { ...at, z: 2 }, at, { ...at, y: 3, z: 2 });
  const mirrored = { entry: "mirror", invocation: [3, 1, 0] };
  expect(trace.writers).toEqual([
    { entry: "clear", iteration: 0, invocation: [0, 1, 0], line: lineOf(source, "CLEAR"), value: [-1, -1, -1, -1] },
    { ...mirrored, iteration: 0, line: lineOf(source, "HELPER"), value: [3, 3, 3, 3] },
    { ...mirrored, iteration: 1, line: lineOf(source, "HELPER"), value: [13, 13, 13, 13] },
  ]);
  expect(trace).toMatchObject({ ...mirrored, iteration: 1 });
  expect(trace.steps[1]).toEqual({ line: lineOf(source, "let value"), name: "value", value: 13, depth: 0 });
  for (const none of [otherLayer, otherRow]) expect(none).toEqual({ frame: 0, writers: [], steps: [], truncated: 0 });
});

test("a scalar of a buffer is found past padding, in a store of any size", async ({ ask }) => {
  const source = kernel(
    `bodies[i] = Body(f32(i), vec3(1, 2, 3), array(4, 5, i32(i)));
     bodies[i].at *= 2;
     bump(&bodies[i].at);
     bodies[i].at[i % 3] = -1;`,
    `struct Body { mass: f32, at: vec3f, tags: array<i32, 3> }
     ${BUFFER} bodies: array<Body>; // @count(8)
     fn bump(at: ptr<storage, vec3f, read_write>) { at.y += 0.5; }`,
  );
  const offsets = [0, 20, 24, 36, 4].map((offset) => ({ buffer: "bodies", offset: 4 * 48 + offset }));
  const traces = await ask(source, "trace", ...offsets);
  expect(traces.pop()).toBe("bad-argument: bodies has no scalar at byte 196: that is padding.");
  expect(traces.map(({ writers }) => writers.map(({ value }) => value))).toEqual([[4], [2, 4, 4.5, -1], [3, 6], [4]]);
  for (const trace of traces) expect([trace.invocation, trace.isUnstable]).toEqual([[4, 0, 0], undefined]);
});

test("an atomic's writers have what it held after each, and the last is what it holds", async ({ ask }) => {
  const source = kernel(
    `atomicAdd(&words[0], 2);
     if i == 3 { atomicStore(&words[1], 12); atomicXor(&words[1], 5); atomicMin(&words[1], 7); }
     if atomicCompareExchangeWeak(&words[2], 0, 1 + i).exchanged { atomicExchange(&words[3], 6); }`,
    `${BUFFER} words: array<atomic<u32>, 4>;`,
    200,
  ).replace("// @dispatch", "// @once @dispatch");
  const traces = await ask(source, "trace", ...range(4).map((index) => ({ buffer: "words", offset: 4 * index })));
  const [added, inTurn, won, exchanged] = traces.map(({ writers }) => writers.map(({ value }) => value));
  expect(added.toSorted((a, b) => a - b)).toEqual(range(1600).map((index) => 2 * index + 2));
  expect(added.at(-1)).toBe(3200);
  expect([inTurn, won, exchanged]).toEqual([[12, 9, 7], [1 + traces[2].invocation[0]], [6]]);
});

test("a long trace keeps its first steps, and says how many followed", async ({ inPage }) => {
  const source = kernel("var m = mat4x4f(); for (var n = 0; n < 150000; n++) { m[0].x += 1; }");
  const found = await inPage(async (source) => {
    const { steps, truncated } = await (await loadPad(source)).trace({ entry: "main", invocation: [0] });
    return [steps.length, truncated, steps.at(-1).name, steps.at(-1).value];
  }, source);
  expect(found).toEqual([250_000, 50_004, "n", 124_998]);
});

test("a long array is cut short, and a long list of writers keeps its start and its last", async ({ inPage }) => {
  const source = kernel(
    "var big: array<u32, 3000>; if i == 0 { for (var n = 0u; n < 100005; n++) { last = n; } }",
    `${BUFFER} last: u32;`,
  );
  const found = await inPage(async (source) => {
    const { writers, writersTruncated, steps } = await (await loadPad(source)).trace({ buffer: "last", offset: 0 });
    return [writers.length, writersTruncated, ...writers.slice(-2).map(({ value }) => value), steps[2].value.length];
  }, source);
  expect(found).toEqual([100_000, 5, 99_998, 100_004, 1024]);
});

test("a guarded loop is traced as it was written, and one that runs away is refused", async ({ inPage }) => {
  const source = kernel(
    "var n = 2;\nwhile n != i32(zero) + 3 * i32(frame) { n--; }",
    "@group(0) @binding(0) var<uniform> frame: u32;",
  );
  const [{ steps }, counts, { diagnostics }] = await inPage(async (source) => {
    const pad = await loadPad(source, {}, { guard: "watch" });
    const options = { entry: "main", invocation: [0] };
    return [await pad.trace(options), await pad.profile(), await refusal(() => pad.trace({ ...options, frame: 1 }))];
  }, source);
  expect(steps.slice(2).map(({ name, value }) => `${name} ${value}`)).toEqual(["n 2", "n 1", "n 0"]);
  expect(counts.map(({ count }) => count)).toEqual([8, 8, 8]);
  expect(diagnostics).toMatchObject([{ code: "runaway-loop", line: lineOf(source, "while") }]);
});

test("watch gives the last value on a line, for the invocations that reach it", async ({ ask }) => {
  const source = `
    struct Hit { at: vec3f, face: i32, m: mat2x2f }
    @group(0) @binding(0) var picture: texture_storage_2d<rgba8unorm, write>;
    @compute @workgroup_size(4, 4) fn main(@builtin(global_invocation_id) id: vec3u) {
      if id.x == 7 { return; }
      var sum = 0u;
      for (var n = 0u; n < id.y; n++) { sum += id.x; } // LOOP
      var hit = Hit(vec3(f32(sum), 1, 2), -i32(id.y), mat2x2f());
      hit.m[1].y = f32(id.x); // PART
      textureStore(picture, id.xy, vec4(hit.at, 1)); // USE
    }`;
  const [loop, made, part, use] = ["LOOP", "var hit", "PART", "USE"].map((text) => lineOf(source, text));
  const picture = (cell) => {
    const cells = range(32).map((index) => (index % 8 === 7 ? undefined : cell(index % 8, index >> 3)));
    const data = cells.flatMap((numbers) => range(4).map((channel) => numbers?.[channel] ?? 0));
    return { frame: 0, width: 8, height: 4, data, reached: cells.map((numbers) => Number(Boolean(numbers))) };
  };
  const names = [
    [loop, "sum"],
    [made, "hit.face"],
    [part, "hit.m [1].y"],
    [part, "hit.m"],
    [use, "hit.at.zx"],
    [use, "id"],
    [made, "hit"],
    [use, "sum"],
    [use, "hit.at.w"],
  ];
  expect(await ask(source, "watch", ...names.map(([line, name]) => ({ line, name })))).toEqual([
    picture((x, y) => (y > 0 ? [x * y] : undefined)),
    picture((_, y) => [0 - y]),
    picture((x) => [x]),
    picture((x) => [0, 0, 0, x]),
    picture((x, y) => [2, x * y]),
    picture((x, y) => [x, y]),
    expect.stringMatching(/^bad-argument: hit on line 8 has more than the four numbers/),
    expect.stringMatching(/^unknown-name: Line 10 has no value named "sum"/),
    expect.stringMatching(/^unknown-name/),
  ]);
});

test("counts add up over entries and repeats, and code that never runs has zeros", async ({ ask }) => {
  const source = `fn unused() {
    let a = 1; }
    fn both() { let b = 2; let c = 3; }
    // @once @dispatch(1)
    @compute @workgroup_size(5) fn seed() {
      both(); }
    // @repeat(3) @dispatch(2)
    @compute @workgroup_size(7) fn step() {
      // @assert(false) @print(1)
      both(); }`.replaceAll("\n", "\r\n");
  const counts = (...all) => [2, 3, 6, 10].map((line, index) => ({ line, count: all[index] }));
  expect(await ask(`\ufeff${source}`, "profile", undefined, { frame: 1 })).toEqual([
    counts(0, 47, 5, 42),
    counts(0, 42, 0, 42),
  ]);
});

test("a toy is traced in its own lines and names, into its includes and not into its prelude", async ({
  site,
  inPage,
}) => {
  site.files.set("/include/twice.wgsl", "fn twice(x: float) -> float {\n  return x * 2.;\n}");
  const source = `#include "twice"
    #define HALF 0.5
    @compute @workgroup_size(16, 16)
    fn main_image(@builtin(global_invocation_id) id: uint3) {
      let level = twice(float(id.x) * HALF); // @print(level * HALF)
      passStore(1, int2(id.xy), float4(level));
      textureStore(screen, id.xy, float4(level));
    }`;
  const [trace, counts, { prints }] = await inPage(async (source) => {
    const pad = await loadPad(source, { width: 16, height: 16 }, { includeBase: "/include/" });
    return [
      await pad.trace({ texture: "pass_out", x: 3, y: 2, z: 1 }),
      await pad.profile(),
      await pad.check({ frames: 1 }),
    ];
  }, source);
  const file = expect.stringContaining("twice");
  expect(trace.writers).toMatchObject([{ line: 6, value: [3, 3, 3, 3] }]);
  expect(trace.steps).toEqual([
    { line: 4, name: "id", value: [3, 2, 0], depth: 0 },
    { file, line: 1, name: "x", value: 1.5, depth: 1 },
    { file, line: 2, name: "return", value: 3, depth: 1 },
    { line: 5, name: "level", value: 3, depth: 0 },
  ]);
  expect(counts).toEqual([...[5, 6, 7].map((line) => ({ line, count: 256 })), { file, line: 2, count: 256 }]);
  expect(prints[3]).toMatchObject({ line: 5, values: [1.5], text: "level * HALF = 1.5" });
});

test("a shader that hides WGSL's own names is traced under the names that it has", async ({ ask }) => {
  const source = testShader("awkward");
  const entry = source.match(/@compute[^{]*?fn (\w+)/)[1];
  const [trace] = await ask(source, "trace", { entry, invocation: [1] });
  expect(trace.steps.length).toBeGreaterThan(10);
  expect(trace.unchecked).toBeUndefined();
  for (const { name } of trace.steps) expect(source.replace(/\s+/g, " ")).toContain(name);
  const [hiding] = await ask(
    kernel(
      "let bitcast = min(1); let u32 = bitcast;",
      "struct S { any: i32 } fn min(any: i32) -> S { return S(any); } const any = 0;",
    ),
    "trace",
    THIRD,
  );
  expect(outline(hiding).slice(2)).toEqual([
    ["any", 1, 1],
    ["return", { any: 1 }, 1],
    ["bitcast", { any: 1 }, 0],
    ["u32", { any: 1 }, 0],
  ]);
});

test("a wrong call is refused with its cause", async ({ ask, inPage }) => {
  expect((await inPage(() => refusal(() => addPad().profile()))).diagnostics[0].code).toBe("not-loaded");
  const source = `${BUFFER} words: array<u32, 2>;
    @group(0) @binding(1) var picture: texture_storage_2d<rgba8unorm, write>; // @size(8, 4)
    // @once
    @compute @workgroup_size(8, 4) fn main() { words[0] = 1; textureStore(picture, vec2(0), vec4f()); }`;
  const texel = { texture: "picture", x: 0, y: 0 };
  const cases = [
    [undefined, "trace takes one of"],
    [{ ...texel, entry: "main" }, "trace takes one of"],
    [{ ...texel, texture: "pictur" }, "Did you mean"],
    [{ ...texel, texture: "words" }, "words is a buffer"],
    [{ ...texel, x: 8 }, "picture has no texel (8, 0, 0): it is 8×4×1."],
    [{ ...texel, x: -1 }, "options.x must be a whole number"],
    [{ ...texel, frame: 1.5 }, "options.frame must be a whole number from 0 to 100000, and is 1.5."],
    [{ buffer: "words", offset: 8 }, "it is 8 bytes long"],
    [{ buffer: "picture", offset: 0 }, "picture is not a storage buffer."],
    [{ ...THIRD, entry: "mian" }, "no entry named"],
    [{ ...THIRD, invocation: [0, 4, 0] }, "main has no invocation (0, 4, 0): it runs 8×4×1 of them."],
    [{ ...THIRD, invocation: 3 }, "options.invocation must be an array"],
    [{ ...THIRD, iteration: 1 }, "main has no iteration 1: its last is 0."],
    [{ ...THIRD, frame: 2 }, "main runs in frame 0 alone, and this is frame 2."],
  ];
  const said = await ask(source, "trace", ...cases.map(([options]) => options));
  expect(said).toEqual(cases.map(([, text]) => expect.stringContaining(text)));
});

test("an entry with no binding to spare, and a shader past the limit, are refused by name", async ({ ask, inPage }) => {
  const { limits } = await inPage(() => texelpad.capabilities());
  const buffers = range(limits.maxStorageBuffersPerShaderStage);
  const full = kernel(
    buffers.map((index) => `b${index} = i;`).join(""),
    buffers.map((index) => `@group(0) @binding(${index}) var<storage, read_write> b${index}: u32;`).join(""),
  );
  expect(await ask(full, "trace", THIRD)).toEqual([
    expect.stringMatching(/^limit: main cannot be traced: it uses every storage buffer/),
  ]);
  const entries = range(40).map((index) => `@compute @workgroup_size(1) fn e${index}() {}`);
  const [said] = await ask(`${entries.join("")} // ${"-".repeat(900_000)}`, "profile", {});
  expect(said).toMatch(/^limit: .*40 entries.*32 MiB/);
});

test("a slot that an atomic hands out is traced with all invocations", async ({ ask }) => {
  const counted = kernel("let slot = atomicAdd(&count, 1);", `${BUFFER} count: atomic<u32>;`, 500);
  const lasts = await ask(counted, "trace", ...[3991, 3999].map((x) => ({ entry: "main", invocation: [x], frame: 0 })));
  // If only its own workgroup were run, each of these invocations would get slot 7.
  expect(Math.max(...lasts.map(({ steps }) => steps.at(-1).value))).toBeGreaterThan(7);
});

test("a store to a swizzle is one to its vector", async ({ ask, inPage }) => {
  await skipWithout(inPage, "swizzle_assignment");
  const swizzled = kernel("if i == 3 { v.zx = vec2(1, 2); }", `${BUFFER} v: vec3u;`);
  const [trace] = await ask(swizzled, "trace", { buffer: "v", offset: 8 });
  expect([trace.writers.map(({ value }) => value), outline(trace).at(-1)]).toEqual([[1], ["v.zx", [1, 2], 0]]);
});

test("the steps of a writer that races are of a run with its rivals, or are said to be unstable", async ({ ask }) => {
  const source = `${BUFFER} chain: array<u32, 65>;
    // @dispatch(64)
    @compute @workgroup_size(1) fn main(@builtin(workgroup_id) id: vec3u) { chain[id.x + 1] = chain[id.x] + 1; }`;
  const traces = await ask(
    source,
    "trace",
    ...range(64).map((index) => ({ buffer: "chain", offset: 4 * index + 4, frame: 0 })),
  );
  const agrees = ({ writers, steps }) => writers[0].value === steps.at(-1).value;
  expect(traces.map(({ isUnstable }) => !isUnstable)).toEqual(traces.map(agrees));
  // A workgroup that is run alone reads 0.
  expect(traces.some((trace) => agrees(trace) && trace.writers[0].value > 1)).toBe(true);
});

test("a trace follows an edit and a parameter, and comes back after the device is lost", async ({ inPage }) => {
  const values = await inPage(
    async (source) => {
      const pad = await loadPad(source);
      const value = async () => (await pad.trace({ entry: "main", invocation: [0] })).steps.at(-1).value;
      // Calls take effect in the order made.
      const asked = [value()];
      pad.setParam("zero", 2);
      asked.push(value());
      pad.setParam("SCALE", 10);
      asked.push(value());
      pad.load(source.replace("+ 1", "+ 5"), { keep: true });
      asked.push(value());
      const values = await Promise.all(asked);
      gpuSpy.devices.at(-1).destroy();
      await nextEvent(pad, "devicelost");
      return [...values, await value()];
    },
    kernel("let value = zero * SCALE + 1;", "override SCALE = 1.0;"),
  );
  expect(values).toEqual([1, 3, 21, 25, 25]);
});
