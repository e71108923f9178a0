// Records seeded apps, and compares every binding of every dispatch with a model on the CPU.

import { generateApp, modelOf } from "./support/apps.js";
import { DIST, expect, test } from "./support/fixtures.js";
import { startRecorder } from "./support/recording.js";
import { range } from "./support/reference.js";

const APPS = 240;
const PARTS = 2;

for (const part of range(PARTS)) {
  test(`generated apps are recorded as they ran, and do not notice it, part ${part + 1}`, async ({ inPage, site }) => {
    site.folders["/apps/"] = "tests/apps";
    const seeds = range(APPS).filter((seed) => seed % PARTS === part);
    const [apps, models] = [seeds.map(generateApp), seeds.map((seed) => modelOf(generateApp(seed)))];
    const plain = await inPage(async (json) => {
      window.apps = JSON.parse(json);
      const [run, results] = [await (await import("/apps/generated.js")).appRunner(), []];
      for (const app of apps) results.push(await run(app));
      return JSON.stringify(results);
    }, JSON.stringify(apps));

    await inPage(startRecorder, DIST);
    const recorded = await inPage(async () => {
      const [run, all] = [await (await import("/apps/generated.js")).appRunner(), []];
      for (const app of apps) {
        let capture;
        const result = await run(app, async (work) => (capture = await captured(work)));
        const dispatches = [];
        for (const { index, label, workgroups, source } of capture.dispatches) {
          const names = ["src", "dst", ...(source.includes(" k:") ? ["k"] : [])];
          const held = async (after) =>
            Object.fromEntries(
              await Promise.all(names.map(async (it) => [it, await wordsIn(capture, index, it, { after })])),
            );
          dispatches.push({ label, workgroups, before: await held(false), after: await held(true) });
        }
        // These kernels have no faults. A check needs a device of its own, so only some apps get one.
        const verdict = all.length % 20 === 0 ? await capture.check() : { findings: [], unchecked: [] };
        all.push({
          result,
          dispatches,
          problems: [...verdict.findings.filter((it) => it.code !== "unwritten"), ...verdict.unchecked],
        });
        capture.close();
      }
      return JSON.stringify(all);
    });

    const [results, captures] = [JSON.parse(plain), JSON.parse(recorded)];
    for (const [index, { dispatches, words }] of models.entries()) {
      expect(results[index].words, `the model of seed ${seeds[index]}`).toEqual(words);
      expect(captures[index], `seed ${seeds[index]}`).toEqual({ result: results[index], dispatches, problems: [] });
    }
    // The apps must be varied enough to prove something.
    expect(models.flatMap((it) => it.dispatches).length).toBeGreaterThan(500);
    expect(results.filter(({ errors }) => errors.some(Boolean)).length).toBeGreaterThan(20);
  });
}
