// Gives a test a page with the recorder and a small app.

import { test as base, DIST, expect } from "./fixtures.js";

/** Runs in the page. It imports the recorder, starts an app, and makes their functions globals. */
export async function startRecorder(dist) {
  Object.assign(window, await import(`${dist}texelpad-capture.js`), await import("/apps/kit.js"));
  Object.assign(window, await startApp());
  window.captured = async (work, options) => {
    const recording = record(options);
    await work();
    return texelpad.openCapture(await recording.stop());
  };
  window.wordsIn = async (capture, index, name, options) => {
    const read = await capture.read(index, name, options);
    return [...new Uint32Array(read.data?.buffer ?? read)];
  };
}

export const withRecorder = (base) =>
  base.extend({
    /** Runs a function in a page that has the recorder, the helpers of tests/apps/kit.js, `captured` and `wordsIn`. */
    inApp: async ({ inPage, site }, use) => {
      site.folders["/apps/"] = "tests/apps";
      await inPage(startRecorder, DIST);
      await use(inPage);
    },
  });

export const test = withRecorder(base);

/** Reduces a check's result to rows: `[code, line, dispatch, dispatches]`, with the reason of each gap at the end. */
export const outline = ({ findings, unchecked }) => [
  ...findings.map(({ code, line, dispatch, dispatches }) => [code, line, dispatch, dispatches]),
  ...unchecked.map(({ line, reason, dispatch, dispatches }) => ["unchecked", line, dispatch, dispatches, reason]),
];

/** Opens a capture of tests/apps/sample.js in the page, and checks all that it should hold. */
export async function expectSample({ inPage, site }, bytes) {
  site.files.set("/sample.texelpad", bytes);
  const seen = await inPage(async () => {
    const capture = await texelpad.openCapture("sample.texelpad");
    const words = async (...args) => [...new Uint32Array(await capture.read(...args))];
    const { data, ...picture } = await capture.read(2, "picture", { after: true });
    const seen = {
      dispatches: capture.dispatches.map(({ label, entry, workgroups, constants }) => [
        label,
        entry,
        workgroups,
        constants,
      ]),
      words: [await words(0, "xs"), await words(1, "xs"), await words(3, "xs", { after: true })],
      picture: { ...picture, data: [...data] },
      rest: [capture.ending, capture.errors],
      result: await capture.check(),
    };
    capture.close();
    return seen;
  });
  const double = ["double", "main", [1, 1, 1], {}];
  expect({ ...seen, result: outline(seen.result) }).toEqual({
    dispatches: [double, double, ["", "shade", [1, 1, 1], { gain: 2 }], double],
    words: [
      [1, 2, 3, 4, 5, 6, 7, 8],
      [6, 8, 10, 12, 14, 16],
      [4, 8, 12, 16, 20, 24, 28, 32],
    ],
    picture: {
      format: "rgba8unorm",
      width: 2,
      height: 1,
      depthOrArrayLayers: 1,
      data: [40, 80, 120, 160, 40, 80, 120, 160],
    },
    rest: [{ reason: "stopped" }, []],
    result: [["out-of-bounds", 3, 1, 1]],
  });
  expect(seen.result.findings[0].stack[0].url).toMatch(/sample\.js$/);
}
