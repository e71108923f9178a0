/** `groups` has the layout entries of each bind group. */
export function createPipeline(device, compute, ...groups) {
  const bindGroupLayouts = groups.map((entries) =>
    device.createBindGroupLayout({
      entries: entries.map((entry) => ({ ...entry, visibility: GPUShaderStage.COMPUTE })),
    }),
  );
  const layout = device.createPipelineLayout({ bindGroupLayouts });
  return device.createComputePipelineAsync({ label: compute.entryPoint, layout, compute });
}

export function createGroup(device, pipeline, index, entries) {
  return device.createBindGroup({ layout: pipeline.getBindGroupLayout(index), entries });
}

/** Its `build` draws each mip level of the texture from the one above it. */
export async function createMipBuilder(device, texture) {
  const module = device.createShaderModule({ code: await loadText("support/downsample.wgsl") });
  const pipeline = await device.createRenderPipelineAsync({
    layout: "auto",
    vertex: { module },
    fragment: { module, targets: [{ format: texture.format }] },
  });
  const draws = [];
  for (let level = 1; level < texture.mipLevelCount; level++) {
    for (let baseArrayLayer = 0; baseArrayLayer < texture.depthOrArrayLayers; baseArrayLayer++) {
      const [source, view] = [level - 1, level].map((baseMipLevel) =>
        texture.createView({ dimension: "2d", baseMipLevel, mipLevelCount: 1, baseArrayLayer }),
      );
      const layout = pipeline.getBindGroupLayout(0);
      draws.push({ view, group: device.createBindGroup({ layout, entries: [{ binding: 0, resource: source }] }) });
    }
  }
  const build = (encoder) => {
    for (const { view, group } of draws) {
      const pass = encoder.beginRenderPass({ colorAttachments: [{ view, loadOp: "clear", storeOp: "store" }] });
      pass.setPipeline(pipeline);
      pass.setBindGroup(0, group);
      pass.draw(3);
      pass.end();
    }
  };
  return { build };
}

export function clear(encoder, texture) {
  const view = texture.createView();
  encoder.beginRenderPass({ colorAttachments: [{ view, loadOp: "clear", storeOp: "store" }] }).end();
}

export function copyLayers(encoder, from, to, first, count) {
  const [source, destination] = [from, to].map((texture) => ({ texture, origin: [0, 0, first] }));
  encoder.copyTextureToTexture(source, destination, [from.width, from.height, count]);
}

/** The file's numbers go in as they are, with no colour management. */
export async function loadImage(device, texture, path) {
  const file = await (await load(path)).blob();
  const source = await createImageBitmap(file, { colorSpaceConversion: "none" });
  device.queue.copyExternalImageToTexture({ source }, { texture }, [source.width, source.height]);
}

export async function loadBytes(path) {
  return (await load(path)).arrayBuffer();
}

export async function loadText(path) {
  return (await load(path)).text();
}

export async function load(path) {
  const response = await fetch(new URL(path, import.meta.url));
  if (!response.ok) throw new Error(`${path} could not be fetched: the server answered ${response.status}.`);
  return response;
}
