// Generates seeded kernels with barriers of all three kinds, and finds their data races on the CPU by definition.

import { randomFrom, range } from "./reference.js";

const BARRIERS = { workgroup: "workgroupBarrier", storage: "storageBarrier", texture: "textureBarrier" };
/** Each generated variable has this many elements. A texture spreads them over all its axes. */
const ELEMENTS = 48;

const plain = (place, scalars = () => [0]) => [
  { kind: "read", scalars, code: (at) => `sum += ${place(at)};` },
  { kind: "write", scalars, code: (at) => `${place(at)} = sum;` },
  { kind: "write", scalars, code: (at) => `${place(at)} += 1u;` },
  { kind: "write", scalars, code: (at) => `{ let p = &${place(at)}; (*p)++; }` },
];
const atomic = (name) => [
  { kind: "load", code: (at) => `sum += atomicLoad(&${name}[${at}]);` },
  { kind: "store", code: (at) => `atomicStore(&${name}[${at}], sum);` },
  { kind: "update", code: (at) => `sum += atomicAdd(&${name}[${at}], 1u);` },
  { kind: "update", code: (at) => `_ = atomicCompareExchangeWeak(&${name}[${at}], 1u, 2u);` },
];
const texture = (name, type, size, place) => ({
  name,
  memory: "texture",
  declaration: (binding) =>
    `@group(0) @binding(${binding}) var ${name}: texture_storage_${type}<r32uint, read_write>; // @size(${size})`,
  accesses: [
    { kind: "read", code: (at) => `sum += textureLoad(${name}, ${place(at)}).r;` },
    { kind: "write", code: (at) => `textureStore(${name}, ${place(at)}, vec4(sum));` },
  ],
});
const buffer = (name, type, accesses) => ({
  name,
  memory: "storage",
  declaration: (binding) => `@group(0) @binding(${binding}) var<storage, read_write> ${name}: ${type};`,
  accesses,
});
const shared = (name, type, accesses) => ({
  name,
  memory: "workgroup",
  declaration: () => `var<workgroup> ${name}: ${type};`,
  accesses,
});

/** Every kernel starts with this WGSL. An Item's scalars are numbered from 0: id, v.x, v.y, pair[0], pair[1]. */
const HELPERS = `struct Item { id: u32, v: vec2u, pair: array<u32, 2> }
fn peek(item: ptr<storage, Item, read_write>) -> u32 { return (*item).id; } // peek
fn poke(pair: ptr<storage, array<u32, 2>, read_write>, at: u32) { pair[at % 2] = at; } // poke
fn relay(item: ptr<storage, Item, read_write>, at: u32) { poke(&item.pair, at); }
fn put(to: ptr<workgroup, u32>, value: u32) { *to = value; } // put
fn get2d(of2d: texture_storage_2d<r32uint, read_write>, at: u32) -> u32 { return textureLoad(of2d, vec2(at % 8, at / 8)).r; } // get2d`;

const itemAccesses = (name) => [
  ...plain((at) => `${name}[${at}].id`),
  { kind: "read", scalars: () => [2], code: (at) => `sum += ${name}[${at}].v.y;` },
  { kind: "read", scalars: () => [1, 2], code: (at) => `sum += dot(${name}[${at}].v, vec2(1));` },
  { kind: "write", scalars: () => [1, 2], code: (at) => `${name}[${at}].v.x = sum;` },
  { kind: "read", scalars: () => range(5), code: (at) => `{ let item = ${name}[${at}]; sum += item.id; }` },
  { kind: "write", scalars: () => range(5), code: (at) => `${name}[${at}] = Item();` },
  { kind: "read", via: "peek", code: (at) => `sum += peek(&${name}[${at}]);` },
  { kind: "write", via: "poke", scalars: (lane) => [3 + (lane % 2)], code: (at) => `relay(&${name}[${at}], lane);` },
];

const flat = texture("flat", "2d", "8, 6", (at) => `vec2((${at}) % 8, (${at}) / 8)`);
flat.accesses.push({ kind: "read", via: "get2d", code: (at) => `sum += get2d(flat, ${at});` });

const VARIABLES = [
  shared("tile", `array<u32, ${ELEMENTS}>`, [
    ...plain((at) => `tile[${at}]`),
    { kind: "write", via: "put", code: (at) => `put(&tile[${at}], sum);` },
  ]),
  shared("votes", `array<atomic<u32>, ${ELEMENTS}>`, atomic("votes")),
  buffer("items", `array<Item, ${ELEMENTS}>`, itemAccesses("items")),
  buffer("others", `array<Item, ${ELEMENTS}>`, itemAccesses("others")),
  buffer("totals", `array<atomic<u32>, ${ELEMENTS}>`, atomic("totals")),
  flat,
  texture("row", "1d", ELEMENTS, (at) => at),
  texture("layers", "2d_array", "4, 4, 3", (at) => `vec2((${at}) % 4, (${at}) / 4 % 4), (${at}) / 16`),
  texture("volume", "3d", "4, 3, 4", (at) => `vec3((${at}) % 4, (${at}) / 4 % 3, (${at}) / 12)`),
];

/** These indices are valid WGSL and JavaScript. `n` is the size of a workgroup, and `all` that of the dispatch. */
const OWN_WORKGROUP = ["group * n + lane", "group * n + (lane + 1 + turn) % n", "group * n + n - 1 - lane"];
const ANYWHERE = ["group * n + (lane >> 1)", "(group * n + lane + 2) % all", "lane", "group * n", "5"];
const CONDITIONS = ["true", "true", "true", "lane % 2 == 0", "lane == 1", "lane < 3", "group == 0", "turn == 1"];
const SHAPES = [
  [
    [4, 1, 1],
    [1, 1, 1],
  ],
  [
    [6, 1, 1],
    [3, 1, 1],
  ],
  [
    [3, 2, 1],
    [2, 2, 1],
  ],
  [
    [2, 2, 2],
    [1, 2, 3],
  ],
  [
    [12, 1, 1],
    [2, 1, 1],
  ],
];

const product = (numbers) => numbers.reduce((a, b) => a * b);
const spread = (index, [x, y]) => [index % x, Math.floor(index / x) % y, Math.floor(index / x / y)];

export function kernelMaker(seed) {
  const random = randomFrom(seed);
  const pick = (choices) => choices[Math.floor(random() * choices.length)];
  return () => {
    const [size, workgroups] = pick(SHAPES);
    const variables = [...new Set([pick(VARIABLES), pick(VARIABLES)])];
    const steps = range(pick([3, 4, 5, 6])).flatMap(() => {
      const variable = pick(variables);
      const at = pick(random() < 0.85 ? OWN_WORKGROUP : ANYWHERE);
      const access = { variable, at, condition: pick(CONDITIONS), ...pick(variable.accesses) };
      const barrier = pick([variable.memory, variable.memory, variable.memory, ...Object.keys(BARRIERS), undefined]);
      return barrier ? [access, { barrier, isLoad: barrier === "workgroup" && random() < 0.2 }] : [access];
    });
    return withSource({ size, workgroups, variables, steps, turns: pick([1, 1, 2]) });
  };
}

function withSource(kernel) {
  const { size, workgroups, variables, steps, turns } = kernel;
  const lines = [
    ...HELPERS.split("\n"),
    ...variables.map((variable, binding) => variable.declaration(binding)),
    "var<workgroup> flag: u32;",
    `const n = ${product(size)}u; const all = ${product(size) * product(workgroups)}u;`,
    `// @dispatch(${workgroups})`,
    `@compute @workgroup_size(${size})`,
    "fn main(@builtin(workgroup_id) w: vec3u, @builtin(local_invocation_index) lane: u32) {",
    `let group = w.x + ${workgroups[0]} * (w.y + ${workgroups[1]} * w.z); var sum = lane;`,
    `for (var turn = 0u; turn < ${turns}; turn++) {`,
  ];
  for (const step of steps) {
    if (step.barrier) lines.push(step.isLoad ? "sum += workgroupUniformLoad(&flag);" : `${BARRIERS[step.barrier]}();`);
    else lines.push(`if ${step.condition} { ${step.code(step.at)} }`);
    step.line = step.via ? lines.findIndex((line) => line.endsWith(`// ${step.via}`)) + 1 : lines.length;
  }
  return { ...kernel, source: [...lines, "}}"].join("\n") };
}

const compiled = new Map();

/** Turns an index or a condition into a function. There are few of them, and each is evaluated very often. */
function functionOf(code) {
  if (!compiled.has(code)) compiled.set(code, new Function("group", "lane", "turn", "n", "all", `return ${code}`));
  return compiled.get(code);
}

/** Lists every memory access of every invocation of a kernel, with how many barriers came before it. */
function accessesOf({ size, workgroups, steps, turns }, heedsBarriers) {
  const [n, all] = [product(size), product(size) * product(workgroups)];
  return range(all).flatMap((invocation) => {
    const [group, lane] = [Math.floor(invocation / n), invocation % n];
    const id = spread(group, workgroups).map((at, axis) => at * size[axis] + spread(lane, size)[axis]);
    const passed = { workgroup: 0, storage: 0, texture: 0 };
    return range(turns).flatMap((turn) =>
      steps.flatMap(({ barrier, variable, at, condition, kind, line, scalars = () => [0] }) => {
        const value = (code) => functionOf(code)(group, lane, turn, n, all);
        if (barrier && heedsBarriers) passed[barrier]++;
        if (barrier || !value(condition)) return [];
        const { name, memory } = variable;
        const element = `${memory === "workgroup" ? group : ""} ${value(at)}`;
        return scalars(lane).map((scalar) => ({
          name,
          location: `${name} ${element} ${scalar}`,
          group,
          lane,
          id,
          kind,
          line,
          passed: passed[memory],
        }));
      }),
    );
  });
}

function isRace(one, other) {
  const kinds = [one.kind, other.kind];
  const conflicts = kinds.includes("write") || (kinds.includes("store") && kinds.includes("update"));
  return conflicts && (one.group !== other.group || (one.lane !== other.lane && one.passed === other.passed));
}

/** Returns, for each variable with a race, the `locations` that race and the `pairs` of accesses that do. */
export function racesOf(kernel, heedsBarriers = true) {
  const [byLocation, races] = [new Map(), {}];
  for (const access of accessesOf(kernel, heedsBarriers))
    byLocation.set(access.location, [...(byLocation.get(access.location) ?? []), access]);
  for (const [location, accesses] of byLocation) {
    for (const one of accesses) {
      for (const other of accesses.filter((other) => isRace(one, other))) {
        races[one.name] ??= { locations: new Set(), pairs: new Set() };
        races[one.name].locations.add(location);
        races[one.name].pairs.add(String([one.line, one.id, other.line, other.id]));
      }
    }
  }
  return races;
}
