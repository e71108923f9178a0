// The browser is the oracle for the texture rules and the format table.

import { expect, skipIf, test } from "./support/fixtures.js";

const CASES = 10_000;

test.beforeEach(({ page }) => page.addInitScript({ path: "tests/pages/support/cases.js" }));

async function allowsTransientViewFormats() {
  const [device, format] = [await rawDevice(true), "rgba8unorm"];
  return !(await objection(device, () =>
    device.createTexture({ format, size: [1], usage: 0x30, viewFormats: [format] }),
  ));
}

for (const hasAll of [false, true]) {
  const device = hasAll ? "a device with every feature" : "a device with none";

  for (const kind of ["texture", "write"]) {
    test(`${CASES} ${kind} calls get the browser's verdict, on ${device}`, async ({ inPage }) => {
      const isOutdated = hasAll && kind === "texture" && (await inPage(allowsTransientViewFormats));
      skipIf(isOutdated, "This browser lacks the rule that a transient attachment has no viewFormats.");
      const { disagreements, valid, rules } = await inPage(
        async ([hasAll, kind, count]) => {
          const device = await rawDevice(hasAll);
          const options = { features: [...device.features], limits: device.limits };
          const maker = caseMaker(hasAll ? 1 : 2, await texelpad.formats(), device.limits);
          const judge = async () => {
            const args = kind === "write" ? maker.write() : [maker.texture()];
            const [descriptor, destination, byteLength, layout, size] = args;
            const theirs = objection(device, () => {
              const texture = device.createTexture(descriptor);
              if (destination)
                device.queue.writeTexture({ ...destination, texture }, new Uint8Array(byteLength), layout, size);
              texture.destroy();
            });
            const ours = await (destination ? texelpad.checkWrite : texelpad.checkTexture)(...args, options);
            return { args, ours, theirs: await theirs };
          };
          const results = [];
          while (results.length < count) results.push(...(await Promise.all(Array.from({ length: 500 }, judge))));
          return {
            disagreements: results
              .filter(({ ours, theirs }) => ours.length > 0 !== Boolean(theirs))
              .slice(0, 8)
              .map((result) => JSON.stringify(result)),
            valid: results.filter(({ theirs }) => !theirs).length,
            rules: new Set(results.flatMap(({ ours }) => ours.map(({ rule }) => rule))).size,
          };
        },
        [hasAll, kind, CASES],
      );
      console.log(`${valid} valid, ${rules} different rules broken`);
      expect(disagreements).toEqual([]);
      expect(Math.min(valid, CASES - valid)).toBeGreaterThan(CASES / 5);
      expect(rules).toBeGreaterThanOrEqual(20);
    });
  }

  test(`the table agrees with the browser, on ${device}`, async ({ inPage }) => {
    const { table, browser } = await inPage(async (hasAll) => {
      const device = await rawDevice(hasAll);
      const works = async (call) => !(await objection(device, call));
      const layout = (entry) => device.createBindGroupLayout({ entries: [{ binding: 0, visibility: 4, ...entry }] });
      const tried = async ({ format, blockWidth, blockHeight, blockBytes, sampleType }) => {
        const size = [blockWidth, blockHeight];
        const create = (more) => device.createTexture({ format, size, usage: 4, ...more });
        const aspect = format.includes("-stencil") ? "depth-only" : "all";
        const bind = (sampleType) => () =>
          device.createBindGroup({
            layout: layout({ texture: { sampleType } }),
            entries: [{ binding: 0, resource: create().createView({ aspect }) }],
          });
        const copyOut = (bytes) => () => {
          const encoder = device.createCommandEncoder();
          encoder.copyTextureToBuffer(
            { texture: create({ usage: 1 }) },
            { buffer: device.createBuffer({ size: bytes, usage: 8 }) },
            size,
          );
          encoder.finish();
        };
        const storage = [];
        for (const [name, access] of Object.entries({
          write: "write-only",
          read: "read-only",
          read_write: "read-write",
        })) {
          if (await works(() => layout({ storageTexture: { format, access } }) && create({ usage: 8 })))
            storage.push(name);
        }
        const available = await works(create);
        const fitsExactly = async () => (await works(copyOut(blockBytes))) && !(await works(copyOut(blockBytes - 1)));
        const hasBytes = blockBytes ? await fitsExactly() : !(await works(copyOut(256)));
        const hasType = await works(bind(sampleType.replace("float", "unfilterable-float")));
        return {
          available,
          storage,
          blockBytes: !available || hasBytes ? blockBytes : "another size",
          sampleType: !available || hasType ? sampleType : "another type",
          filterable: await works(bind("float")),
          renderable: await works(() => create({ usage: 16 })),
          multisample: await works(() => create({ usage: 16, sampleCount: 4 })),
          volume: await works(() => create({ dimension: "3d" })),
        };
      };
      const table = await texelpad.formats({ features: device.features });
      return { table, browser: await Promise.all(table.map(async (row) => ({ ...row, ...(await tried(row)) }))) };
    }, hasAll);
    expect(table).toHaveLength(101);
    expect(table).toEqual(browser);
  });
}

test("the table names the feature that unlocks each ability", async ({ inPage }) => {
  const rows = await inPage(() => texelpad.formats({ features: [] }));
  expect(rows.find(({ format }) => format === "rgba32float")).toMatchObject({
    storage: ["write", "read"],
    filterable: false,
    unlockedBy: { filterable: "float32-filterable", read_write: "texture-formats-tier2" },
  });
});
