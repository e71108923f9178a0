// Runs an app that tests/pages/support/apps.js has generated, on plain WebGPU.

import { startApp, USAGE } from "./kit.js";

const HEAD = "@compute @workgroup_size(16) fn main(@builtin(global_invocation_id) id: vec3u)";
const mixing = (access) => `@id(3) override gain = 1u;
  @group(0) @binding(0) var<storage, ${access}> src: array<u32>;
  @group(0) @binding(2) var<storage, read_write> dst: array<u32>;
  @group(1) @binding(0) var<uniform> k: u32;
  ${HEAD} { if id.x < arrayLength(&dst) { dst[id.x] = dst[id.x] * 3 + src[id.x % arrayLength(&src)] + k * gain; } }`;
const SOURCES = {
  mix: mixing("read"),
  twice: mixing("read_write"),
  count: `@group(0) @binding(0) var<storage> src: array<u32>;
    @group(0) @binding(2) var<storage, read_write> dst: array<u32>;
    ${HEAD} { if id.x < 3 { let word = &dst[id.x]; *word = select(1, src[0] % 4, id.x == 0); } }`,
  paint: `@group(0) @binding(0) var<storage> src: array<u32>;
    @group(0) @binding(2) var dst: texture_storage_2d_array<r32uint, write>;
    ${HEAD} {
      let size = textureDimensions(dst);
      let at = vec3(id.x % size.x, id.x / size.x % size.y, id.x / size.x / size.y);
      if at.z < textureNumLayers(dst) { textureStore(dst, at.xy, at.z, vec4(src[id.x % arrayLength(&src)] + id.x)); }
    }`,
  gather: `@group(0) @binding(0) var src: texture_2d_array<u32>;
    @group(0) @binding(2) var<storage, read_write> dst: array<u32>;
    ${HEAD} {
      let size = textureDimensions(src);
      let at = vec3(id.x % size.x, id.x / size.x % size.y, id.x / size.x / size.y % textureNumLayers(src));
      if id.x < arrayLength(&dst) { dst[id.x] += textureLoad(src, at.xy, at.z, 0).x; }
    }`,
};
const DRAWING = `@group(0) @binding(0) var<storage, read_write> dst: array<u32>;
  @vertex fn corner(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f { return vec4f(vec2f(vec2(i & 1, i >> 1)) * 4 - 1, 0, 1); }
  @fragment fn shade(@builtin(position) at: vec4f) -> @location(0) u32 { if all(at.xy < vec2(1)) { dst[1] += 7; } return 5; }`;

/** Returns a function that runs an app, and resolves to its errors and to what its memory holds at the end. */
export async function appRunner() {
  const kit = await startApp();
  const { device } = kit;
  const layoutOf = (...entries) =>
    device.createBindGroupLayout({ entries: entries.map(([binding, buffer]) => ({ binding, visibility: 4, buffer })) });
  // The entries are out of order, and one of them is for no variable.
  const bufferLayout = (type) =>
    layoutOf([2, { type: "storage", hasDynamicOffset: true }], [1, {}], [0, { type, hasDynamicOffset: true }]);
  const uniformLayout = layoutOf([0, { hasDynamicOffset: true }]);
  const pipelines = {};
  for (const [name, code] of Object.entries(SOURCES)) {
    const type = { mix: "read-only-storage", twice: "storage" }[name];
    const layout = type
      ? device.createPipelineLayout({ bindGroupLayouts: [bufferLayout(type), uniformLayout] })
      : "auto";
    pipelines[name] = kit.pipeline(code, { label: name, layout, ...(name === "twice" && { constants: { 3: 2 } }) });
  }
  const module = device.createShaderModule({ code: DRAWING });
  const drawing = device.createRenderPipeline({
    layout: "auto",
    vertex: { module },
    fragment: { module, targets: [{ format: "r32uint" }] },
  });
  return (app, whileRecording) => run({ ...kit, pipelines, uniformLayout, drawing }, app, whileRecording);
}

async function run(kit, { buffers: contents, operations }, whileRecording = (work) => work()) {
  const { device } = kit;
  const usage = USAGE.STORAGE | USAGE.UNIFORM | USAGE.INDIRECT;
  // The last buffer lacks COPY_SRC.
  const buffers = contents.map((words, index) =>
    kit.buffer(words, usage | (index < contents.length - 1 ? USAGE.COPY_SRC : 0)),
  );
  const textures = [0, 1].map(() =>
    device.createTexture({ size: [8, 4, 3], mipLevelCount: 2, format: "r32uint", usage: 31 }),
  );
  const memory = {
    bytes: ({ buffer, start, length }) => ({ buffer: buffers[buffer], offset: start * 4, size: length * 4 }),
    rows: ({ buffer, start }) => ({ buffer: buffers[buffer], offset: start * 4, bytesPerRow: 256 }),
    texels: ({ texture, mip, origin }) => ({ texture: textures[texture], mipLevel: mip, origin }),
    view: ({ texture, mip, layer, layers }, dimension = "2d-array") =>
      textures[texture].createView({
        dimension,
        baseMipLevel: mip,
        mipLevelCount: 1,
        baseArrayLayer: layer,
        arrayLayerCount: layers,
      }),
    uncopyable: buffers.at(-1),
  };

  const [finished, errors] = [[], []];
  const perform = {
    writeBuffer: ({ to, words }) =>
      device.queue.writeBuffer(buffers[to.buffer], to.start * 4, Uint32Array.of(9, ...words), 1),
    writeTexture: ({ to, words }) =>
      device.queue.writeTexture(memory.texels(to), Uint32Array.from(words), { bytesPerRow: 8 }, [2, 2]),
    encode({ commands }) {
      const encoder = device.createCommandEncoder({ label: `encoder ${finished.length}` });
      const after = commands.map((command) => ENCODERS[command.kind](encoder, command, memory, kit));
      finished.push(encoder.finish({ label: `commands ${finished.length}` }));
      for (const work of after) work?.();
    },
    submit: ({ indices }) => device.queue.submit(indices.map((index) => finished[index])),
  };
  await whileRecording(() => {
    for (const operation of operations) errors.push(kit.errorOf(() => perform[operation.kind](operation)));
  });

  const dump = kit.buffer(1024, USAGE.COPY_SRC);
  kit.submit((encoder) => {
    for (const index of [0, 1, 2]) encoder.copyBufferToBuffer(buffers[index], 0, dump, index * 1024, 1024);
  });
  const result = {
    errors: await Promise.all(errors),
    words: (await kit.read(dump)).slice(0, 768),
    usages: buffers.map((it) => it.usage),
  };
  for (const it of [...buffers, ...textures]) it.destroy();
  return result;
}

/** Each of these encodes one command. It may return something to do once the encoder is finished. */
const ENCODERS = {
  copy(encoder, { from, to }, { bytes }) {
    const [source, target] = [bytes(from), bytes(to)];
    encoder.copyBufferToBuffer(source.buffer, source.offset, target.buffer, target.offset, source.size);
  },
  clear(encoder, { to }, { bytes }) {
    const { buffer, offset, size } = bytes(to);
    encoder.clearBuffer(buffer, offset, size);
  },
  upload(encoder, { to, words }, { bytes }, { device }) {
    const staging = device.createBuffer({
      size: words.length * 4,
      usage: USAGE.MAP_WRITE | USAGE.COPY_SRC,
      mappedAtCreation: true,
    });
    const { buffer, offset } = bytes(to);
    encoder.copyBufferToBuffer(staging, 0, buffer, offset, staging.size);
    return () => {
      new Uint32Array(staging.getMappedRange()).set(words);
      staging.unmap();
    };
  },
  toTexture: (encoder, { from, to }, { rows, texels }) =>
    encoder.copyBufferToTexture(rows(from), texels(to), { width: 2, height: 2 }),
  toBuffer: (encoder, { from, to }, { rows, texels }) => encoder.copyTextureToBuffer(texels(from), rows(to), [2, 2]),
  across: (encoder, { from, to }, { texels }) => encoder.copyTextureToTexture(texels(from), texels(to), [2, 2]),
  render(encoder, { to, storage, isBundled }, { view, bytes }, { device, drawing, bind }) {
    const attachment = { view: view(to, "2d"), loadOp: "clear", storeOp: "store", clearValue: [4, 0, 0, 0] };
    const pass = encoder.beginRenderPass({ colorAttachments: [attachment] });
    // Apps reuse their descriptors.
    attachment.clearValue[0] = 99;
    if (storage) {
      const drawer = isBundled ? device.createRenderBundleEncoder({ colorFormats: ["r32uint"] }) : pass;
      drawer.setPipeline(drawing);
      drawer.setBindGroup(0, bind(drawing, [bytes(storage)]));
      drawer.draw(3);
      if (isBundled) pass.executeBundles([drawer.finish()]);
    }
    pass.end();
  },
  compute(encoder, { dispatches }, memory, kit) {
    const pass = encoder.beginComputePass();
    pass.pushDebugGroup("all");
    for (const dispatch of dispatches) {
      if (!dispatch.repeats) setState(pass, dispatch, memory, kit);
      const { buffer, offset } = dispatch.indirect ? memory.bytes(dispatch.indirect) : {};
      if (buffer) pass.dispatchWorkgroupsIndirect(buffer, offset);
      else pass.dispatchWorkgroups(dispatch.count);
    }
    pass.popDebugGroup();
    pass.end();
  },
  mistake(encoder, { name }, { uncopyable, bytes }, { buffer, pipelines }) {
    if (name === "no COPY_SRC") return encoder.copyBufferToBuffer(uncopyable, 0, bytes({ buffer: 0 }).buffer, 0, 4);
    if (name === "destroyed") {
      const doomed = buffer(1);
      encoder.clearBuffer(doomed);
      return () => doomed.destroy();
    }
    const pass = encoder.beginComputePass();
    if (name === "open group") pass.pushDebugGroup("open");
    if (name === "nothing bound") pass.setPipeline(pipelines.count);
    if (name === "nothing bound") pass.dispatchWorkgroups(1);
    if (name !== "open pass") pass.end();
  },
};

function setState(pass, { kernel, src, dst, k }, { bytes, view }, { device, pipelines, uniformLayout }) {
  const pipeline = pipelines[kernel];
  const groupOf = (layout, entries) =>
    device.createBindGroup({
      layout,
      entries: Object.entries(entries).map(([binding, resource]) => ({ binding: Number(binding), resource })),
    });
  pass.setPipeline(pipeline);
  if (!k) {
    const [from, to] = [src, dst].map((it) => ("texture" in it ? view(it) : bytes(it)));
    return pass.setBindGroup(0, groupOf(pipeline.getBindGroupLayout(0), { 0: from, 2: to }));
  }
  const [from, to, uniform] = [src, dst, k].map((it) => bytes({ ...it, start: 0 }));
  const offsets = Uint32Array.of(1, src.start * 4, dst.start * 4);
  pass.setBindGroup(0, groupOf(pipeline.getBindGroupLayout(0), { 0: from, 1: uniform, 2: to }), offsets, 1, 2);
  offsets.fill(1);
  pass.setBindGroup(1, groupOf(uniformLayout, { 0: uniform }), [k.start * 4]);
}
