/**
 * Warns of names of WebGPU features and limits that look misspelt. They are no error, since they may come from a newer
 * browser than this one. This file is fetched on first use.
 */

/** The names in WebGPU's `GPUFeatureName`. A browser reveals only those that its adapter has. */
const FEATURES = [
  "bgra8unorm-storage",
  "clip-distances",
  "core-features-and-limits",
  "depth-clip-control",
  "depth32float-stencil8",
  "dual-source-blending",
  "float32-blendable",
  "float32-filterable",
  "indirect-first-instance",
  "primitive-index",
  "rg11b10ufloat-renderable",
  "shader-f16",
  "subgroup-size-control",
  "subgroups",
  "texture-component-swizzle",
  "texture-compression-astc",
  "texture-compression-astc-sliced-3d",
  "texture-compression-bc",
  "texture-compression-bc-sliced-3d",
  "texture-compression-etc2",
  "texture-compression-unaligned",
  "texture-formats-tier1",
  "texture-formats-tier2",
  "timestamp-query",
];

/** The WebGPU globals used here. They are optional, since TypeScript's DOM library and the browser may lack them. */
interface WebGpu {
  navigator?: { gpu?: { requestAdapter(): Promise<{ features: Iterable<string> } | null> } };
  GPUSupportedLimits?: { prototype: object };
}

export async function warnOfMisspelt(features: string[], limits: string[]): Promise<void> {
  const { navigator, GPUSupportedLimits } = globalThis as WebGpu;
  if (features.some((name) => !FEATURES.includes(name))) {
    const adapter = await navigator?.gpu?.requestAdapter().catch(() => null);
    warn("feature", features, [...FEATURES, ...(adapter?.features ?? [])]);
  }
  if (GPUSupportedLimits) warn("limit", limits, Object.keys(GPUSupportedLimits.prototype));
}

function warn(kind: string, names: string[], known: string[]): void {
  for (const name of names.filter((name) => !known.includes(name))) {
    const [nearest] = known.toSorted((a, b) => likeness(name, b) - likeness(name, a));
    console.warn(`texelpad: "${name}" is not a known ${kind}, so it has no effect. Did you mean "${nearest}"?`);
  }
}

/**
 * Scores how alike two names are, by the share of letter pairs that both have. Unlike a count of edits, this also finds
 * a name from a part of it.
 */
function likeness(one: string, other: string): number {
  const pairsOf = (name: string): Set<string> =>
    new Set(Array.from(name, (_, at) => name.slice(at, at + 2).toLowerCase()));
  const [ones, others] = [pairsOf(one), pairsOf(other)];
  return [...ones].filter((pair) => others.has(pair)).length / (ones.size + others.size);
}
