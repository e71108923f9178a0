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

/** The bindings of a group that take a dynamic offset, in the order of those offsets. */
type DynamicBindings = number[] | undefined;

/** A pipeline's stage that can write to a binding, which is its compute stage or else any fragment stage. */
interface Pipeline extends Partial<GPUProgrammableStage> {
  groups: DynamicBindings[] | undefined;
}

export const modules = new WeakMap<object, Module>();
export const pipelines = new WeakMap<object, Pipeline>();
export const samplers = new WeakMap<object, GPUSamplerDescriptor>();
export const bindGroups = new WeakMap<object, BoundEntry[]>();

const groupLayouts = new WeakMap<object, DynamicBindings>();
const pipelineLayouts = new WeakMap<object, DynamicBindings[]>();

export function hookPipelines(): void {
  after("Device", "createShaderModule", (module, _, { code }) => modules.set(module, { code: `${code}` }));
  after("Device", "createSampler", (sampler, _, descriptor) => samplers.set(sampler, descriptor ?? {}));
  for (const method of ["ComputePipeline", "ComputePipelineAsync", "RenderPipeline", "RenderPipelineAsync"] as const) {
    around("Device", `create${method}`, (_, proceed, descriptor) => {
      const given = copied(descriptor) as GPUComputePipelineDescriptor & GPURenderPipelineDescriptor;
      const note = (pipeline: object): object => {
        pipelines.set(pipeline, {
          ...(given.compute ?? given.fragment),
          groups: pipelineLayouts.get(given.layout as object),
        });
        return pipeline;
      };
      const result = proceed(given);
      return ("then" in result ? result.then(note) : note(result)) as never;
    });
  }
  after("Device", "createBindGroupLayout", (layout, _, { entries }) => {
    const dynamic = entries.filter(({ buffer }) => buffer?.hasDynamicOffset).map(({ binding }) => binding);
    groupLayouts.set(
      layout,
      dynamic.sort((a, b) => a - b),
    );
  });
  after("Device", "createPipelineLayout", (layout, _, { bindGroupLayouts }) => {
    pipelineLayouts.set(
      layout,
      bindGroupLayouts.map((it) => groupLayouts.get(it as object)),
    );
  });
  for (const name of ["ComputePipeline", "RenderPipeline"] as const)
    after(name, "getBindGroupLayout", (layout, pipeline, group) =>
      groupLayouts.set(layout, pipelines.get(pipeline)?.groups?.[group]),
    );
  // Apps make many bind groups in every frame, so this hook copies no more than it keeps.
  around("Device", "createBindGroup", (_, proceed, given) => {
    const descriptor = Array.isArray(given?.entries) ? given : copied(given);
    const group = proceed(descriptor);
    bindGroups.set(group, descriptor.entries.map(boundEntry));
    return group;
  });
}

function boundEntry({ binding, resource }: GPUBindGroupEntry): BoundEntry {
  const { buffer: target = resource, offset = 0, size } = resource as Partial<GPUBufferBinding>;
  return { binding, target, offset, size };
}
