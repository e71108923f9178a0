// Benchmark cases for `pad.trace`, run in the browser. Each call traces a different texel or buffer element, as a
// user's click would, and verifies that a write to it was found.

import { medians } from "../www/kernels/timing.ts";
import { SHADERS } from "./checker.js";
import { padWith } from "./pads.js";

const SIDE = 512;

/**
 * Loads the named shader, and resolves to a function that traces another texel or buffer element on each call, as a
 * user's click would. It has been called once already, so the tracer is compiled.
 */
async function clickerOn(name) {
  const pad = await padWith(await SHADERS[name](SIDE * SIDE), SIDE, SIDE);
  await pad.step({ frames: 3 });
  const { name: written, kind } = pad.resources.findLast(({ writtenBy }) => writtenBy.length > 0);
  let clicks = 0;
  const click = async () => {
    const [x, y] = [++clicks * 97, clicks * 211].map((place) => place % SIDE);
    const { frame, writers, steps } = await pad.trace(
      kind === "buffer" ? { buffer: written, offset: 4 * x } : { texture: written, x, y },
    );
    if (frame !== 3 || writers.length === 0 || steps.length === 0) throw new Error(`Click ${clicks} found nothing.`);
  };
  await click();
  return click;
}

export const TRACER_CASES = {
  async secondClick(name) {
    const click = await clickerOn(name);
    const other = await padWith(await SHADERS[name](SIDE * SIDE), SIDE, SIDE);
    for (const method of ["createShaderModule", "createComputePipeline", "createComputePipelineAsync"]) {
      GPUDevice.prototype[method] = () => {
        throw new Error(`A second click called ${method}.`);
      };
    }
    return medians([click, () => other.step()], 21);
  },
};
