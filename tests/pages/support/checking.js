import { test as base } from "./fixtures.js";

export const test = base.extend({
  /** Loads a source without drawing it, and resolves to what `check` gives. */
  check: async ({ inPage }, use) => {
    await use((source, { frames = 1, size = [8, 8], ...options } = {}) =>
      inPage(
        async ([source, frames, [width, height], options]) => {
          window.pad?.remove();
          return (await loadPad(source, { width, height }, { draw: false, ...options })).check({ frames });
        },
        [source, frames, size, options],
      ),
    );
  },
});

export const CLEAN = { findings: [], unchecked: [], prints: [] };

/** The first line that has this text. */
export function lineOf(source, text = "BUG") {
  const index = source.split("\n").findIndex((line) => line.includes(text));
  if (index < 0) throw new Error(`No line has ${text}.`);
  return index + 1;
}

/** With each of some texts changed. It is a mistake if one is not there. */
export function edited(source, ...changes) {
  return changes.reduce((text, [before, after]) => {
    if (!text.includes(before)) throw new Error(`The source has no ${before}.`);
    return text.replace(before, after);
  }, source);
}

/** One workgroup of 8 invocations, or more. `i` is the invocation, and `zero` is not a constant. */
export const kernel = (body, declarations = "", workgroups = 1) => `${declarations}
  @group(3) @binding(0) var<uniform> zero: f32; // @default(0)
  // @dispatch(${workgroups})
  @compute @workgroup_size(8) fn main(@builtin(global_invocation_id) id: vec3u) {
    let i = id.x;
    ${body}
  }`;

/** Each finding as its code, line and count. */
export const outline = ({ findings, unchecked }) => [
  ...findings.map(({ code, line, count }) => [code, line, count]),
  ...unchecked.map(({ line, reason }) => ["unchecked", line, reason]),
];
