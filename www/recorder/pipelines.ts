/** Keeps what the app's shaders, pipelines, samplers and bind groups were made from. */

import type { Glance } from "./glance.js";
import { after, around, copied } from "./hooks.js";

export interface Module {
  code: string;
  /** It is worked out only once a recording needs it. */
  glance?: Glance;
}

export interface BoundEntry {
  binding: number;
  /** The buffer, texture, view, external texture or sampler. */
  target: object;
  offset: number;
  size: number | undefined;
}

export const modules = new WeakMap<object, Module>();
/** The stage of each pipeline that can write to a binding: its compute stage, or its fragment stage if it has one. */
export const stages = new WeakMap<object, GPUProgrammableStage | undefined>();
export const samplers = new WeakMap<object, GPUSamplerDescriptor>();
/** The entries of each bind group, and the bindings among them that take a dynamic offset, in the order of those. */
export const bindGroups = new WeakMap<object, [BoundEntry[], (number[] | undefined)?]>();

const dynamicBindings = new WeakMap<object, number[]>();

export function hookPipelines(): void {
  after("Device", "createShaderModule", (module, _, { code }) => modules.set(module, { code: `${code}` }));
  after("Device", "createSampler", (sampler, _, descriptor) => samplers.set(sampler, descriptor ?? {}));
  for (const method of ["ComputePipeline", "ComputePipelineAsync", "RenderPipeline", "RenderPipelineAsync"] as const) {
    around("Device", `create${method}`, (_, proceed, descriptor) => {
      const given = copied(descriptor) as GPUComputePipelineDescriptor & GPURenderPipelineDescriptor;
      const note = (pipeline: object): object => {
        stages.set(pipeline, given.compute ?? given.fragment);
        return pipeline;
      };
      const result = proceed(given);
      return ("then" in result ? result.then(note) : note(result)) as never;
    });
  }
  after("Device", "createBindGroupLayout", (layout, _, { entries }) => {
    const dynamic = entries.filter(({ buffer }) => buffer?.hasDynamicOffset).map(({ binding }) => binding);
    dynamicBindings.set(
      layout,
      dynamic.sort((a, b) => a - b),
    );
  });
  after("Device", "createBindGroup", (group, _, { layout, entries }) => {
    bindGroups.set(group, [entries.map(boundEntry), dynamicBindings.get(layout)]);
  });
}

function boundEntry({ binding, resource }: GPUBindGroupEntry): BoundEntry {
  const { buffer: target = resource, offset = 0, size } = resource as Partial<GPUBufferBinding>;
  return { binding, target, offset, size };
}
