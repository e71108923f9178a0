// This script runs in the page. It intercepts WebGPU calls to read what a check's instrumented shader has written,
// which the API does not expose.

/** Resolves to a check's result, plus `differing`: the resources whose contents in the check differ from the pad's. */
window.checkAndCompare = async (pad, frames) => {
  const [made, originals] = [[], []];
  const replace = (type, method, replacement) => {
    const original = type.prototype[method];
    originals.push(() => (type.prototype[method] = original));
    type.prototype[method] = function (...args) {
      return replacement(this, () => original.apply(this, args));
    };
  };
  await pad.reset();
  await pad.step({ frames });
  // A check may run the frames several times. The last object that its first run creates is the "records" buffer.
  const isOfFirstRun = () => !made.some(({ object }) => object.label === "records" && object.size > 4);
  for (const method of ["createTexture", "createBuffer"]) {
    replace(GPUDevice, method, (device, create) => {
      const object = create();
      if (isOfFirstRun()) made.push({ device, object });
      return object;
    });
  }
  for (const type of [GPUTexture, GPUBuffer])
    replace(type, "destroy", (object, destroy) => made.some((kept) => kept.object === object) || destroy());
  const result = await pad.check({ frames }).finally(() => originals.map((restore) => restore()));

  const differing = [];
  for (const resource of pad.resources.filter(({ writtenBy, kind }) => writtenBy.length > 0 && kind !== "canvas")) {
    const { name, format } = resource;
    const own = format ? (await pad.readTexture(name)).data : new Uint8Array(await pad.readBuffer(name));
    const gaps = [];
    // A ping-pong resource is two objects, and only one of them has to match.
    for (const { device, object } of made.filter(({ object }) => object.label === name))
      gaps.push(shareThatDiffers(own, await contents(device, object, own.length), resource));
    if (Math.min(...gaps) > 0) differing.push({ name, share: Math.min(...gaps) });
  }
  for (const { object } of made) object.destroy();
  return { ...result, differing };
};

async function contents(device, object, length) {
  const rows = object.size ? 1 : object.height * object.depthOrArrayLayers;
  const [rowBytes, stride] = [length / rows, Math.ceil(length / rows / 256) * 256];
  const buffer = device.createBuffer({ size: stride * rows, usage: GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST });
  const encoder = device.createCommandEncoder();
  if (object.size) encoder.copyBufferToBuffer(object, 0, buffer, 0, length);
  else
    encoder.copyTextureToBuffer(
      { texture: object },
      { buffer, bytesPerRow: stride, rowsPerImage: object.height },
      object,
    );
  device.queue.submit([encoder.finish()]);
  await buffer.mapAsync(GPUMapMode.READ);
  const [padded, bytes] = [new Uint8Array(buffer.getMappedRange()), new Uint8Array(length)];
  for (let row = 0; row < rows; row++)
    bytes.set(padded.subarray(row * stride, row * stride + rowBytes), row * rowBytes);
  buffer.destroy();
  return bytes;
}

/** Returns the share of numbers that differ by more than rounding: a step of an 8-bit norm, or 1/500 of a float. */
function shareThatDiffers(one, other, { format = "", type = "" }) {
  const isFloat = /float/.test(format) || (format === "" && !/^(array<)?(vec\d<)?[iu]32/.test(type));
  const View = /16float/.test(format) ? Float16Array : isFloat ? Float32Array : Uint8Array;
  const [a, b] = [one, other].map(
    ({ buffer, byteOffset, length }) => new View(buffer, byteOffset, length / View.BYTES_PER_ELEMENT),
  );
  let count = 0;
  for (let index = 0; index < a.length; index++) {
    const slack = isFloat
      ? Math.abs(a[index]) / 500 + 1e-6 * Number(Math.abs(a[index]) > 1e-30)
      : Number(/8[us]norm/.test(format));
    if (!Object.is(a[index], b[index]) && !(Math.abs(a[index] - b[index]) <= slack)) count++;
  }
  return count / a.length;
}
