// This script runs in the page. It compares the last store in a trace with what the texture holds.

/** Traces `count` seeded texels of the textures that the shader writes, and resolves to `{ at, trace }` for each. */
window.traceRandomTexels = async (pad, count, seed, avoidsZeros = false) => {
  const upTo = (end) => {
    seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
    return Math.floor((seed / 2 ** 32) * end);
  };
  const textures = pad.resources.filter(({ format, writtenBy }) => format && writtenBy.length > 0).reverse();
  const rows = [];
  for (let index = 0; index < count && textures.length > 0; index++) {
    const { name, width, height, depthOrArrayLayers } = textures[index % textures.length];
    // A shader may write few of its texels, so `avoidsZeros` moves on to the next texel that is not 0.
    const [all, { data }] = [width * height * depthOrArrayLayers, await pad.readTexture(name)];
    const [drawn, bytes] = [upTo(all), data.length / all];
    const byte = [drawn * bytes, 0]
      .map((from) => data.findIndex((it, at) => at >= from && it !== 0))
      .find((at) => at >= 0);
    const texel = avoidsZeros && byte !== undefined ? Math.floor(byte / bytes) : drawn;
    const [x, y, z] = [texel % width, Math.floor(texel / width) % height, Math.floor(texel / width / height)];
    rows.push({ at: { texture: name, x, y, z }, trace: await pad.trace({ texture: name, x, y, z }) });
  }
  return rows;
};

/**
 * Compares a trace with the texel that it is about, and resolves to "right", "unwritten", "racing" or a description
 * of the mismatch. The pad must be on the frame that was traced.
 */
window.verdictOn = async (pad, { at: { texture, x, y, z }, trace: { frame, writers, steps, isUnstable } }) => {
  const { format, data } = await pad.readTexture(texture, { origin: [x, y, z], size: [1, 1, 1] });
  const last = writers.at(-1);
  if (!last)
    return frame > 0 || data.every((byte) => byte === 0)
      ? "unwritten"
      : `${texture}(${[x, y, z]}) has no writer, and is not 0`;
  const isRival = ({ entry, iteration, invocation }) =>
    entry === last.entry && iteration === last.iteration && String(invocation) !== String(last.invocation);
  const held = heldIn(format, data);
  const isRight = held.every((number, channel) => becomes(format, last.value[channel], number));
  if (isRight && steps.length > 0 && !isUnstable) return "right";
  return writers.some(isRival)
    ? "racing"
    : `${texture}(${[x, y, z]}) holds ${held}, not ${last.value}, ${isUnstable ? "unstable" : "stable"}`;
};

window.traceAndCompare = async (pad, count) => {
  const [rows, verdicts] = [await traceRandomTexels(pad, count, 1, true), []];

  for (const row of rows) verdicts.push(await verdictOn(pad, row));
  return { verdicts };
};

function heldIn(format, { buffer }) {
  const [, bits, kind] = format.match(/(\d+)([a-z]+)$/);
  const View = window[`${kind === "float" ? "Float" : kind[0] === "s" ? "Int" : "Uint"}${bits}Array`];
  const numbers = [...new View(buffer)];
  return format.startsWith("bgra") ? [2, 1, 0, 3].map((channel) => numbers[channel]) : numbers;
}

/** Whether a value that is stored in this format may come out as `held`. WebGPU lets it round either way. */
function becomes(format, value, held) {
  const [, bits, kind] = format.match(/(\d+)([a-z]+)$/);
  const most = 2 ** (bits - Number(kind[0] === "s")) - 1;
  const least = kind[0] === "s" ? -most - Number(kind === "sint") : 0;
  const clamped = (number) => Math.min(Math.max(number, least), most);
  if (kind.endsWith("int")) return held === clamped(value);
  // What a NaN becomes in a norm format is not defined.
  if (kind.endsWith("norm")) return Number.isNaN(value) || Math.abs(held - clamped(value * most)) <= 0.6;
  if (Object.is(held, value) || bits === "32") return Object.is(held + 0, value + 0);
  if (Math.abs(value) > 65504) return Math.abs(held) >= 65504;
  return Math.abs(held - value) <= Math.max(Math.abs(value) / 1024, 2 ** -14);
}
