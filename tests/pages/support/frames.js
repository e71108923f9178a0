// Generates seeded shaders whose entries store to all or part of a resource, and then update or show it.

import { randomFrom } from "./reference.js";

/** The WGSL that declares each kind of resource, and that stores to it and loads from it at `at`, a vec2u. */
const RESOURCES = [
  {
    declare: "var r: texture_storage_2d<r32uint, read_write>;",
    store: (at, value) => `textureStore(r, ${at}, vec4u(${value}));`,
    load: (at) => `textureLoad(r, ${at}).x`,
  },
  ...["r", "r, copy"].map((from) => ({
    declare: `var r: texture_storage_2d<r32uint, write>;\n@group(0) @binding(3) var last: texture_2d<u32>; // @from(${from})`,
    store: (at, value) => `textureStore(r, ${at}, vec4u(${value}));`,
    load: (at) => `textureLoad(last, ${at}, 0).x`,
  })),
  {
    declare: "var r: texture_storage_2d_array<r32uint, read_write>; // @size(13, 9, 2)",
    hasLayers: true,
    store: (at, value, part) => `textureStore(r, ${at}, ${part}, vec4u(${value}));`,
    load: (at, part) => `textureLoad(r, ${at}, ${part}).x`,
  },
  {
    declare: "var<storage, read_write> r: array<u32>;",
    store: (at, value) => `if all(${at} < SIZE) { r[${at}.y * SIZE.x + ${at}.x] = ${value}; }`,
    load: (at) => `r[${at}.y * SIZE.x + ${at}.x]`,
  },
  {
    declare:
      "var<storage, read_write> r: Grids;\nstruct Grids { m0: array<array<u32, 13>, 9>, m1: array<array<u32, 13>, 9> }",
    store: (at, value, part) => `if all(${at} < SIZE) { r.m${part}[${at}.y][${at}.x] = ${value}; }`,
    load: (at, part) => `r.m${part}[${at}.y][${at}.x]`,
  },
];

/** This table and the next two hold two lists: choices with which a store covers the whole resource, and the rest. */
const COORDINATES = [
  ["id.xy", "vec2(id.x, id.y)", "vec2u(vec2i(id.xy))", "own"],
  ["id.xx", "id.yx", "(id.xy * 2)", "(id.xy + 1)", "vec2u(0)", "moved", "group.xy"],
];
const CONDITIONS = [
  [
    "#",
    "if all(id.xy < SIZE) { # }",
    "if id.x >= 13 || id.y >= 9 { return; } #",
    "if any(id.xy >= vec2u(u.resolution)) {} else { # }",
    "if u.mouse.x > 0 { _ = 1; } #",
  ],
  [
    "if id.x < 12 { # }",
    "if all(id.xy < SIZE.yx) { # }",
    "if any(id.xy >= SIZE) { # }",
    "if id.x > 5 && id.y > 5 { return; } #",
    "if u.mouse.x > 0 { # }",
    "for (var i = 0u; i < u.mouse.x; i++) { # }",
    "switch id.x { case 2 { return; } default {} } #",
    "loop { if id.y == 1 { return; } break; } #",
  ],
];
const DISPATCHES = [
  ["", "@dispatch(4, 3)", "@repeat(2)"],
  ["@dispatch(3, 3)", "@dispatch(4, 2)", "@once", "@repeat(0)"],
];

export function generateFrames(seed, count) {
  const random = randomFrom(seed);
  const pick = (choices) => choices[Math.floor(random() * choices.length)];
  const mostly = ([whole, partial]) => pick(random() < 0.8 ? whole : partial);

  const entry = (name, annotation, body) => `// ${annotation}
@compute @workgroup_size(4, 4) fn ${name}(@builtin(global_invocation_id) id: vec3u, @builtin(workgroup_id) group: vec3u) {
  var own = id.xy; var moved = id.xy; moved.x += 2;
  ${body}
}`;

  return Array.from({ length: count }, () => {
    const { declare, store, load, hasLayers } = pick(RESOURCES);
    const part = () => Number(random() < 0.15);
    let helpers = "";
    // Nothing races: an invocation loads only where it alone stores, and all stores to one place have one value.
    const makers = {
      fill(name) {
        const [at, value] = [mostly(COORDINATES), pick([1, 20, 300])];
        if (random() < 0.7) return mostly(CONDITIONS).replace("#", store(at, value, part()));
        helpers += `fn put_${name}(at: vec2u) { ${store("at", value, part())} }\n`;
        return mostly(CONDITIONS).replace("#", `put_${name}(${at});`);
      },
      update() {
        const condition = mostly(CONDITIONS);
        const update = store("id.xy", `${load("id.xy", part())} * 3 + 1`, part());
        // A dispatch over both layers gives each `id.xy` to two invocations.

        return `// update\n${condition.replace("#", hasLayers ? `if id.z == 0 { ${update} }` : update)}`;
      },
      show: () => `if all(id.xy < SIZE) { textureStore(shown, id.xy, vec4u(${load("id.xy", part())})); }`,
    };
    const kinds = random() < 0.6 ? ["fill", "update", "show"] : [0, 1, 2].map(() => pick(Object.keys(makers)));
    const entries = kinds.map((kind, index) => entry(`e${index}`, mostly(DISPATCHES), makers[kind](`e${index}`)));
    return `const SIZE = vec2u(13, 9);
struct Uniforms { resolution: vec2f, mouse: vec2u }
@group(0) @binding(0) var<uniform> u: Uniforms;
@group(0) @binding(1) var shown: texture_storage_2d<r32uint, write>;
@group(0) @binding(2) ${declare}
${helpers}${entries.join("\n")}`;
  });
}
