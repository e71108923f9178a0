/** Defines and times the benchmarks of the kernels page, each a set of shaders that do one job in different ways. */

import { h } from "../dom.js";
import { fetchSource } from "../media/source.js";
import type { TexelPad } from "../texelpad.js";
import "../texelpad.js";
import { medians, requireSamePixels } from "./timing.js";

interface Kernel {
  name: string;
  file: string;
  params?: Record<string, number>;
}

export interface Contest {
  title: string;
  /** The shaders to time. The first is the baseline, with which the others are compared. */
  kernels: Kernel[];
  isSamePicture: boolean;
}

/** The least duration of one timing sample, so that presenting and awaiting its last frame count for little. */
const SAMPLE_MS = 400;
const ROUNDS = 7;

const runningSums = (radius: number): Kernel => ({
  name: `Running sums, radius ${radius}`,
  file: "gallery/box-blur",
  params: { radius },
});
const blurs = (radius: number): Contest => ({
  title: `Blur of radius ${radius}`,
  isSamePicture: true,
  kernels: [
    { name: `${(2 * radius + 1) ** 2} samples`, file: "kernels/textbook-blur", params: { radius } },
    { name: "Tiles in workgroup memory", file: "kernels/tiled-blur", params: { radius } },
    runningSums(radius),
  ],
});
const circles = (side: number): Kernel => ({
  name: `Workgroups of ${side}×${side}`,
  file: "kernels/plain-circles",
  params: { side },
});

export const CONTESTS: Contest[] = [
  blurs(2),
  blurs(7),
  { title: "Wider blur", isSamePicture: false, kernels: [2, 32].map(runningSums) },
  {
    title: "Circles",
    isSamePicture: true,
    kernels: [...[1, 8, 16].map(circles), { name: "16×16, mirrored", file: "gallery/circles" }],
  },
];

async function load({ file, params = {} }: Kernel, [width, height]: number[]): Promise<TexelPad> {
  const pad = h("texel-pad", { width, height, paused: true, hidden: true });
  const { source } = await fetchSource(new URL(`${file}.wgsl`, location.href));
  await document.body.appendChild(pad).load(source, { params });
  return pad;
}

/** Times a contest's kernels at the given resolution, and returns each one's milliseconds per frame. */
export async function runContest({ kernels, isSamePicture }: Contest, size: number[]): Promise<number[]> {
  const pads = await Promise.all(kernels.map((kernel) => load(kernel, size)));
  try {
    const [first, ...others] = await Promise.all(pads.map((pad) => pad.snapshot()));
    if (first && isSamePicture) for (const other of others) requireSamePixels(first.data, other.data, 1);
    const entrants = [];
    for (const pad of pads) entrants.push({ pad, frames: await framesToFill(pad) });
    const times = await medians(
      entrants.map(
        ({ pad, frames }) =>
          () =>
            pad.step({ frames }),
      ),
      ROUNDS,
    );
    return entrants.map(({ frames }, index) => (times[index] ?? Number.NaN) / frames);
  } finally {
    for (const pad of pads) pad.remove();
  }
}

async function framesToFill(pad: TexelPad): Promise<number> {
  for (let frames = 1; ; frames *= 2) {
    const start = performance.now();
    await pad.step({ frames });
    if (performance.now() - start > SAMPLE_MS) return frames;
  }
}
