// Tests every shader in the gallery and the lesson against a CPU reference or an invariant.

import { readdirSync } from "node:fs";
import { DIST, expect } from "./fixtures.js";
import { around, clamp, fract, hash, hex, mix, range, smoothstep, sum, valueNoise } from "./reference.js";

const [W, H] = [141, 67];
const pixels = range(W * H).map((index) => [index % W, Math.floor(index / W)]);

/** Returns the largest difference between a picture and the reference `color`, in steps of 1/255. */
function worst(picture, color) {
  return Math.max(
    ...pixels.flatMap(([x, y]) =>
      color(x, y).map((value, channel) => Math.abs(clamp(value) - picture(x, y)[channel]) * 255),
    ),
  );
}

const expectPicture = async (pad, color) => expect(worst(await pad.texture("picture"), color)).toBeLessThanOrEqual(1);

const magnified = (blend) => (pad) =>
  expectPicture(pad, (x, y) => {
    const small = (u, v) => [u % 2, v, u / 3];
    const [u, v] = [((x + 0.5) / W) * 4, ((y + 0.5) / H) * 2];
    if (!blend) return small(Math.floor(u), Math.min(Math.floor(v + 1e-6), 1));
    const [s, t] = [clamp(u - 0.5, 0, 3), clamp(v - 0.5)];
    return mix(small(Math.floor(s), t), small(Math.ceil(s), t), fract(s));
  });

const CHECKS = {
  "gallery/gradient": (pad) => expectPicture(pad, (x, y) => [(x + 0.5) / W, (y + 0.5) / H, 1 - (x + 0.5) / W]),

  async "gallery/patterns"(pad) {
    const depths = [
      (x, y, u, v) => {
        const turned = hash(x, y) > 2 ** 31 ? -u : u;
        return 0.13 - Math.abs(Math.min(Math.hypot(turned - 0.5, v - 0.5), Math.hypot(turned + 0.5, v + 0.5)) - 0.5);
      },
      (x, y, u, v) => (0.5 - Math.max(Math.abs(u), Math.abs(v))) * ((x + y) % 2 ? 1 : -1),
      (_x, _y, u, v) => (Math.abs(fract(u + v) - 0.5) - 0.25) / Math.SQRT2,
      (_x, _y, u, v) => 0.35 - Math.hypot(u, v),
    ];
    for (const [pattern, depth] of depths.entries()) {
      await pad.set({ pattern, cell: 16 });
      await expectPicture(pad, (x, y) =>
        mix(
          hex("#1d2b53"),
          hex("#f6c945"),
          clamp(depth(x >> 4, y >> 4, fract((x + 0.5) / 16) - 0.5, fract((y + 0.5) / 16) - 0.5) * 16 + 0.5),
        ),
      );
    }
  },

  async "gallery/circles"(pad) {
    const edge = (x, y) => (Math.abs(fract(Math.hypot(x + 0.5 - W / 2, y + 0.5 - H / 2) / 28) - 0.5) - 0.25) * 28;
    expect(
      worst(await pad.texture("canvas"), (x, y) => mix(hex("#12304a"), hex("#ff5a3c"), clamp(edge(x, y) + 0.5))),
    ).toBeLessThanOrEqual(1);
  },

  async "gallery/noise"(pad) {
    await pad.set({ scale: 5, offset: [-2, 1], octaves: 3 });
    const random = (x, y) => (Math.imul(hash(x, y) ^ (hash(x, y) >>> 12), 0x297a2d39) >>> 8) / 2 ** 24;
    await expectPicture(pad, (x, y) => {
      const octave = (n) =>
        valueNoise(random, ...[(x / H) * 5 - 2, (y / H) * 5 + 1].map((p) => p * 2 ** n + 17.3 * (2 ** n - 1))) / 2 ** n;
      const n = sum(range(3).map(octave)) / 1.75;
      return mix(mix([0.04, 0.1, 0.3], [0.3, 0.55, 0.85], n), [1, 0.96, 0.9], smoothstep(0.42, 0.8, n));
    });
  },

  async "gallery/julia"(pad) {
    // With c = 0 the set is the unit disc, and each step squares the distance.
    await pad.set({ c: [0, 0] });
    const escaped = await pad.texture("escape");
    const errors = pixels.map(([x, y]) => {
      const radius = Math.hypot(2 * x + 1 - W, 2 * y + 1 - H) / H;
      return Math.abs(radius - 1) < 0.01
        ? 0
        : Math.abs(escaped(x, y)[0] - (radius < 1 ? 200 : 2 - Math.log2(Math.log2(radius))));
    });
    expect(Math.max(...errors)).toBeLessThan(0.01);
  },

  async "gallery/box-blur"(pad) {
    const photo = await pad.texture("photo");
    await expectPicture(pad, (x, y) =>
      range(3).map((channel) => sum(around(6).map(([u, v]) => photo(x + u, y + v)[channel])) / 169),
    );
  },

  async "gallery/filters"(pad) {
    const photo = await pad.texture("photo");
    const luma = (x, y) => sum([0.2126, 0.7152, 0.0722].map((weight, channel) => weight * photo(x, y)[channel]));
    await expectPicture(pad, (x, y) => {
      const slope = (weights) => sum(around(1).map(([u, v], index) => weights[index] * luma(x + u, y + v)));
      const edge = Math.hypot(slope([-1, 0, 1, -2, 0, 2, -1, 0, 1]), slope([-1, -2, -1, 0, 0, 0, 1, 2, 1])) / 4;
      return photo(x, y)
        .slice(0, 3)
        .map((value) => (Math.round(value * 3) / 3) * (1 - clamp(edge * 3)));
    });
  },

  async "gallery/histogram"(pad) {
    const [photo, bins] = [await pad.texture("photo"), Array(64 * 3).fill(0)];
    for (const [x, y] of pixels)
      for (const channel of range(3)) bins[(Math.round(photo(x, y)[channel] * 255) >> 2) * 3 + channel]++;
    await pad.step(2);
    expect(await pad.buffer("bins")).toEqual(bins);
  },

  async "gallery/life"(pad) {
    const alive = async () => {
      const cells = await pad.texture("next");
      return pixels.map(([x, y]) => cells(x, y)[0] === 24);
    };
    const before = await alive();
    await pad.step(1);
    const neighbours = (x, y) =>
      around(1).filter(([u, v]) => (u || v) && before[((y + v + H) % H) * W + ((x + u + W) % W)]).length;
    expect(before.filter(Boolean).length).toBeGreaterThan(1000);
    expect(await alive()).toEqual(
      pixels.map(([x, y], index) => neighbours(x, y) === 3 || (neighbours(x, y) === 2 && before[index])),
    );
  },

  async "gallery/reaction-diffusion"(pad) {
    let at = await pad.texture("next");
    for (let step = 0; step < 16; step++) {
      const next = pixels.map(([x, y]) => {
        const [a, b] = at(x, y);
        const spread = (k) => at(x - 1, y)[k] + at(x + 1, y)[k] + at(x, y - 1)[k] + at(x, y + 1)[k] - 4 * at(x, y)[k];
        return [a + 0.2 * spread(0) - a * b * b + 0.046 * (1 - a), b + 0.1 * spread(1) + a * b * b - 0.108 * b];
      });
      at = (x, y) => next[clamp(y, 0, H - 1) * W + clamp(x, 0, W - 1)];
    }
    await pad.step(1);
    expect(Math.max(...pixels.map(([x, y]) => at(x, y)[1]))).toBeGreaterThan(0.3);
    expect(worst(await pad.texture("next"), at)).toBeLessThan(0.01);
  },

  async "gallery/magnet"(pad) {
    // The mean agreement of neighbours is known exactly: 0.2786 at a temperature of 4. At 0 it never falls.
    const agreement = async () => {
      const spins = await pad.texture("spins");
      const pairs = pixels
        .flatMap(([x, y]) => [
          x + 1 < W && spins(x, y)[0] * spins(x + 1, y)[0],
          y + 1 < H && spins(x, y)[0] * spins(x, y + 1)[0],
        ])
        .filter(Boolean);
      return sum(pairs) / pairs.length;
    };
    await pad.set({ temperature: 4 });
    await pad.step(50);
    expect(Math.abs((await agreement()) - 0.2786)).toBeLessThan(0.03);
    await pad.set({ temperature: 0 });
    const cooling = [];
    for (const _ of range(6)) cooling.push(await pad.step(1).then(agreement));
    expect(cooling).toEqual(cooling.toSorted());
    expect(cooling.at(-1)).toBeGreaterThan(0.75);
  },

  async "gallery/jump-flood"(pad) {
    const nearest = await pad.texture("nearest");
    const seeds = pixels.filter(([x, y]) => nearest(x, y)[0] === x && nearest(x, y)[1] === y);
    const away = (x, y, [u, v]) => (u - x) ** 2 + (v - y) ** 2;
    const wrong = pixels.filter(
      ([x, y]) => away(x, y, nearest(x, y)) > Math.min(...seeds.map((seed) => away(x, y, seed))),
    );
    expect(seeds).toHaveLength(24);
    // Jump flooding is known to miss a few texels.
    expect(wrong.length / pixels.length).toBeLessThan(0.001);
  },

  async "gallery/volume"(pad) {
    const volume = await pad.texture("volume");
    const errors = range(64 * 64).map((index) => {
      const at = [index % 64, index >> 6, (index * 7) % 64];
      const p = at.map((side) => (side + 0.5) / 32 - 1);
      const gyroid = sum(range(3).map((axis) => Math.sin(p[axis] * 7) * Math.cos(p[(axis + 1) % 3] * 7)));
      return Math.abs(volume(...at)[3] - clamp(1.5 - 4 * Math.abs(gyroid)) * clamp((0.95 - Math.hypot(...p)) * 20));
    });
    expect(Math.max(...errors) * 255).toBeLessThanOrEqual(2);
    expect((await pad.texture("picture"))(W >> 1, H >> 1)[0]).toBeGreaterThan(0.4);
    await pad.set({ density: 0 });
    await expectPicture(pad, () => [0.04, 0.04, 0.08]);
  },

  async "gallery/mipmaps"(pad) {
    // At the horizon, the half with mips is the tile's mean, and the other half is far from it.
    const picture = await pad.texture("picture");
    const stray = (first) => Math.max(...range(60).map((x) => Math.abs(picture(first + x, 0)[0] - 0.52)));
    expect(stray(75)).toBeLessThan(0.02);
    expect(stray(0)).toBeGreaterThan(0.3);
  },

  async "gallery/paint"(pad, page) {
    await pad.set({ radius: 3 });
    const before = await pad.texture("sheet");
    const {
      x: left,
      y: top,
      width,
    } = await (await page.$("texel-pad")).evaluate((pad) =>
      pad.shadowRoot.querySelector("canvas").getBoundingClientRect().toJSON(),
    );
    const moveTo = (x) => page.mouse.move(left + (x * width) / W, top + (8 * width) / W);
    for (const act of [
      () => moveTo(20),
      () => page.mouse.down(),
      () => moveTo(120),
      () => page.mouse.up(),
      () => moveTo(140),
    ])
      await act().then(() => pad.step(1));
    const sheet = await pad.texture("sheet");
    const away = (x, y) => Math.hypot(x + 0.5 - clamp(x + 0.5, 20, 120), y + 0.5 - 8);
    expect(worst(sheet, (x, y) => (away(x, y) < 2 ? hex("#e8452c") : away(x, y) > 4 ? before(x, y) : []))).toBeLessThan(
      0.5,
    );
  },

  "lesson/first-store": (pad) => expectPicture(pad, (x, y) => [x / W, y / H, 0.5]),

  "lesson/value-noise": (pad) =>
    expectPicture(pad, (x, y) => [valueNoise((u, v) => (hash(u, v) >>> 8) / 2 ** 24, x / 32, y / 32)]),

  async "lesson/emboss"(pad) {
    const photo = await pad.texture("photo");
    await expectPicture(pad, (x, y) =>
      range(3).map((k) => photo(x, y)[k] + photo(x + 2, y + 2)[k] - photo(x - 2, y - 2)[k]),
    );
  },

  "lesson/sampled": magnified(true),
  "lesson/stored": magnified(false),

  async "lesson/ping-pong"(pad) {
    await pad.step(3);
    const cells = await pad.texture("next");
    const rows = range(6).map((y) =>
      range(9)
        .map((x) => cells(66 + x, y)[0])
        .join(""),
    );
    expect(rows).toEqual(["000010000", "000111000", "001100100", "011011110", "110010001", "000000000"]);
  },

  // This shader has a race, so its picture is up to the GPU. check-ui.spec.js mends it and then tests the picture.
  async "lesson/mirror"(pad) {
    expect((await pad.check()).findings).toMatchObject([
      { code: "race", resource: "strip", line: 8, other: { line: 9 } },
    ]);
  },

  async "lesson/race"(pad) {
    const [racing, atomic] = await pad.buffer("counts");
    expect([racing < 4096, atomic]).toEqual([true, 4096]);
  },
};

function remote(inPage) {
  return {
    set: (params) => inPage((params) => (pad.params = params), params),
    step: (frames) => inPage((frames) => pad.step({ frames }), frames),
    check: () => inPage(() => pad.check()),
    buffer: (name) => inPage((name) => words(pad, name), name),
    /** Reads a texture, and resolves to a function that gives the texel at (x, y, z), clamped to the edges. */
    async texture(name) {
      const { format, width, height, channels, values } = await inPage(async (name) => {
        const resource = pad.resources.find((known) => known.name === name);
        const View = {
          "8unorm": Uint8Array,
          "16uint": Uint16Array,
          "32uint": Uint32Array,
          "32sint": Int32Array,
          "32float": Float32Array,
        }[resource.format.match(/\d.*/)];
        return { ...resource, values: (await texels(pad, name, View)).join() };
      }, name);
      const numbers = values.split(",").map((value) => value / (format.endsWith("unorm") ? 255 : 1));
      return (x, y, z = 0) => {
        const start = ((z * height + clamp(y, 0, height - 1)) * width + clamp(x, 0, width - 1)) * channels;
        const texel = numbers.slice(start, start + channels);
        return format.startsWith("bgra") ? [2, 1, 0, 3].map((channel) => texel[channel]) : texel;
      };
    },
  };
}

/** Declares a test for each shader of the gallery and the lesson. `test` has Chromium's fixtures or Firefox's. */
export function testEveryShader(test) {
  for (const folder of ["gallery", "lesson"]) {
    for (const file of readdirSync(`shaders/${folder}`)) {
      test(`${folder}/${file}`, async ({ page, inPage }) => {
        const attributes = { src: `${DIST}${folder}/${file}`, width: W, height: H, "core-only": "", "no-controls": "" };
        const diagnostics = await inPage(
          (attributes) => nextEvent(addPad(attributes), "load").then(() => pad.diagnostics),
          attributes,
        );
        expect(diagnostics).toEqual([]);
        await CHECKS[`${folder}/${file.replace(".wgsl", "")}`](remote(inPage), page);
      });
    }
  }
}
