// The apps that the benchmark records. Each resolves to its device, and a function that submits one frame.

import { startApp, USAGE } from "../tests/apps/kit.js";

const PARTICLE = "struct Particle { position: vec4f, velocity: vec4f }";
const MAIN = "@compute @workgroup_size(64) fn main(@builtin(global_invocation_id) id: vec3u)";

const FALL = `${PARTICLE} @group(0) @binding(0) var<storage, read_write> particles: array<Particle>;
  @group(0) @binding(1) var<uniform> delta: f32;
  ${MAIN} {
    if id.x >= arrayLength(&particles) { return; }
    var particle = particles[id.x];
    particle.velocity += vec4(sin(particle.position.yzx * 5 + f32(id.x)), 0) * delta;
    particle.position = fract((particle.position + particle.velocity * delta + 1) / 2) * 2 - 1;
    particles[id.x] = particle;
  }`;
const DRAW = `${PARTICLE} @group(0) @binding(0) var<storage> particles: array<Particle>;
  @vertex fn place(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f { return vec4(particles[i].position.xy, 0, 1); }
  @fragment fn shade() -> @location(0) vec4f { return vec4(1); }`;
const FLOCK = `${PARTICLE} @group(0) @binding(0) var<storage> flock: array<Particle>;
  @group(0) @binding(1) var<storage, read_write> next: array<Particle>;
  ${MAIN} {
    var bird = flock[id.x];
    for (var other = 0u; other < arrayLength(&flock); other++) {
      let apart = flock[other].position - bird.position;
      bird.velocity += apart / (1 + dot(apart, apart)) * 1e-4;
    }
    next[id.x] = Particle(bird.position + bird.velocity + sin(f32(id.x)) * 1e-2, bird.velocity);
  }`;
const LAYER = `@group(0) @binding(0) var<storage> weights: array<u32>;
  @group(0) @binding(1) var<storage, read_write> sums: array<u32, 64>;
  ${MAIN} { sums[id.x] += weights[(sums[id.x] * 2654435761 + id.x) % arrayLength(&weights)]; }`;

const APPS = {
  /** Moves particles, and unless told otherwise draws them as points at 512². */
  async particles({ count = 50_000, isDrawn = true }) {
    const { device, buffer, pipeline, bind, submit } = await startApp();
    const [fall, particles, delta] = [pipeline(FALL), buffer(count * 8), buffer(4, USAGE.UNIFORM)];
    const [module, format] = [device.createShaderModule({ code: DRAW }), "rgba8unorm"];
    const stages = { vertex: { module }, fragment: { module, targets: [{ format }] } };
    const draw = device.createRenderPipeline({ layout: "auto", ...stages, primitive: { topology: "point-list" } });
    const view = device.createTexture({ size: [512, 512], format, usage: 16 }).createView();
    const groups = [bind(fall, [particles, delta]), bind(draw, [particles])];
    return [
      device,
      () => {
        device.queue.writeBuffer(delta, 0, Float32Array.of(1 / 60));
        submit((encoder) => {
          const pass = encoder.beginComputePass();
          pass.setPipeline(fall);
          pass.setBindGroup(0, groups[0]);
          pass.dispatchWorkgroups(Math.ceil(count / 64));
          pass.end();
          if (!isDrawn) return;
          const drawing = encoder.beginRenderPass({ colorAttachments: [{ view, loadOp: "clear", storeOp: "store" }] });
          drawing.setPipeline(draw);
          drawing.setBindGroup(0, groups[1]);
          drawing.draw(count);
          drawing.end();
        });
      },
    ];
  },

  /** Moves 1,024 birds, each of which looks at all the others. */
  async flock() {
    const { device, buffer, pipeline, dispatch } = await startApp();
    const [flock, buffers] = [pipeline(FLOCK), [buffer(1024 * 8), buffer(1024 * 8)]];
    return [device, () => dispatch([flock, buffers.reverse(), 16])];
  },

  /** Makes many small dispatches on one buffer of weights, each with a new bind group, as an ML library does. */
  async layers({ mebibytes = 1, dispatches = 200 }) {
    const { device, buffer, pipeline, dispatch } = await startApp();
    const [layer, weights, sums] = [pipeline(LAYER), buffer(mebibytes * 2 ** 18), buffer(64)];
    for (let at = 0; at < mebibytes; at++)
      device.queue.writeBuffer(
        weights,
        at * 2 ** 20,
        new Uint32Array(2 ** 18).map((_, index) => at + index * 7),
      );
    return [device, () => dispatch(...Array(dispatches).fill([layer, [weights, sums]]))];
  },
};

/** Starts an app, and resolves to a function that runs some frames of it, and waits for the GPU after each. */
export async function runnerOf(name, options = {}) {
  const [device, frame] = await APPS[name](options);
  await device.queue.onSubmittedWorkDone();
  return async (frames = 1) => {
    for (let left = frames; left > 0; left--) {
      frame();
      await device.queue.onSubmittedWorkDone();
    }
  };
}
