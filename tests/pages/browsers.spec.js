// Tests what other browsers do differently, by imitating them in Chromium. tests/firefox/ runs a real Firefox.

import { refuseUnusedConstants } from "./support/adapters.js";
import { CLEAN } from "./support/checking.js";
import { expect, said, skipWithout, test } from "./support/fixtures.js";
import { EXTERNAL, GREEN, OVERRIDDEN, OVERRIDES, testShader } from "./support/shaders.js";

// The imitations must be in place before anything is compiled.
test.use({ startsFresh: true });

const USED = { sized: ["lanes"], derived: ["base"], called: ["7"], plain: [] };
const DECLARED = testShader("language-extension");

test("no pipeline is given an override that its entry does not use", async ({ inPage }) => {
  await inPage(refuseUnusedConstants, USED);
  const seen = await inPage(
    async ([source, params]) => {
      const pad = await loadPad(source, {}, { params, guard: true });
      const [sums, checked] = [await words(pad, "sums"), await pad.check()];
      const { writers } = await pad.trace({ buffer: "sums", offset: 4 });
      pipelinesMade = 0;
      pad.setParam("base", 5);
      await pad.step();
      return { sums, checked, traced: writers.at(-1).value, changed: (await words(pad, "sums"))[1], pipelinesMade };
    },
    [OVERRIDES, OVERRIDDEN],
  );
  expect(seen).toEqual({ sums: [4, 6, 9, 1], checked: CLEAN, traced: 6, changed: 10, pipelinesMade: 1 });
});

test("nor is one in exported JavaScript", async ({ inPage }) => {
  const files = await inPage(
    async ([source, params]) => (await loadPad(source, {}, { params })).exportProject("js"),
    [OVERRIDES, OVERRIDDEN],
  );
  const pipelines = files["main.js"].match(/(?<=createPipeline\(device, \{ module, entryPoint: ").*(?= \}, \[)/g);
  expect(pipelines).toEqual([
    'sized", constants: { "lanes": constants["lanes"] }',
    'derived", constants: { "base": constants["base"] }',
    'called", constants: { "7": constants["7"] }',
    'plain"',
  ]);
});

test("a language extension is reported at its line, declared or not, and core-only refuses it", async ({ inPage }) => {
  const feature = "uniform_buffer_standard_layout";
  await skipWithout(inPage, feature);
  for (const [source, lines] of [
    [DECLARED, [4, 5]],
    [DECLARED.replace(/^requires.*/m, ""), [5]],
  ]) {
    expect(await inPage(async (source) => (await loadPad(source)).portability, source)).toMatchObject(
      lines.map((line) => ({ feature, language: true, line })),
    );
    const { diagnostics } = await inPage((source) => refusal(() => loadPad(source, { "core-only": "" })), source);
    expect(diagnostics).toMatchObject([{ code: "unsupported", line: lines[0], message: said(`"${feature}"`) }]);
  }
});

test("an external texture reads its image, and a call that only a plain one allows is refused", async ({ inPage }) => {
  const { out, film, mistake } = await inPage(async (source) => {
    const pad = await loadPad(source);
    const mistake = await refusal(() => loadPad(source.replace("(frame, at)", "(frame, at, 0)")));
    return { out: await texels(pad, "out"), film: await texels(pad, "film"), mistake };
  }, EXTERNAL);
  expect(out).toEqual(film);
  expect(mistake.diagnostics[0]).toMatchObject({ line: 3, message: said("texture_external") });
});

test("only Firefox is sent empty submits while a read is awaited", async ({ inPage }) => {
  const submits = await inPage(async (source) => {
    const pad = await loadPad(source, { width: 1500, height: 1500 });
    await pad.readTexture("out");
    return (await countCalls(() => pad.readTexture("out"))).submit;
  }, GREEN);
  expect(submits).toBe(1);
});
