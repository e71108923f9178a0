import { test as base } from "./fixtures.js";

export const test = base.extend({
  /** Loads a source in a hidden pad without drawing it, and resolves to what `pad.check()` gives. */
  check: async ({ inPage }, use) => {
    await use((source, { frames = 1, size = [8, 8], ...options } = {}) =>
      inPage(
        async ([source, frames, [width, height], options]) => {
          window.pad?.remove();
          return (await loadPad(source, { width, height, hidden: "" }, { draw: false, ...options })).check({ frames });
        },
        [source, frames, size, options],
      ),
    );
  },
});

export const CLEAN = { findings: [], unchecked: [], prints: [] };

/** Returns the number, from 1, of the first line of `source` that contains `text`. */
export function lineOf(source, text = "BUG") {
  const index = source.split("\n").findIndex((line) => line.includes(text));
  if (index < 0) throw new Error(`No line has ${text}.`);
  return index + 1;
}

/** Applies `[before, after]` replacements to `source`, and throws if a `before` is not in it. */
export function edited(source, ...changes) {
  return changes.reduce((text, [before, after]) => {
    if (!text.includes(before)) throw new Error(`The source has no ${before}.`);
    return text.replace(before, after);
  }, source);
}

/** Wraps `body` in a shader with workgroups of 8. In it, `i` is the invocation's index and `zero` is a uniform 0. */
export const kernel = (body, declarations = "", workgroups = 1) => `${declarations}
  @group(3) @binding(0) var<uniform> zero: f32; // @default(0)
  // @dispatch(${workgroups})
  @compute @workgroup_size(8) fn main(@builtin(global_invocation_id) id: vec3u) {
    let i = id.x;
    ${body}
  }`;

/** Reduces a check's result to rows: `[code, line, count]` for a finding, `["unchecked", line, reason]` for a gap. */
export const outline = ({ findings, unchecked }) => [
  ...findings.map(({ code, line, count }) => [code, line, count]),
  ...unchecked.map(({ line, reason }) => ["unchecked", line, reason]),
];
