// These are CPU versions of the WGSL built-ins and hashes that the gallery uses.

export const clamp = (value, low = 0, high = 1) => Math.min(Math.max(value, low), high);
export const fract = (value) => value - Math.floor(value);
export const mix = (a, b, t) => (Array.isArray(a) ? a.map((value, index) => mix(value, b[index], t)) : a + (b - a) * t);
export const smoothstep = (low, high, value) => {
  const t = clamp((value - low) / (high - low));
  return t * t * (3 - 2 * t);
};
export const hex = (text) => [1, 3, 5].map((at) => Number.parseInt(text.slice(at, at + 2), 16) / 255);

export function hash(x, y) {
  const bits = Math.imul(x, 0x9e3779b1) + Math.imul(y, 0x85ebca77);
  return Math.imul(bits ^ (bits >>> 15), 0x2c1b3c6d) >>> 0;
}

export function valueNoise(random, x, y) {
  const [left, top, across, down] = [
    Math.floor(x),
    Math.floor(y),
    smoothstep(0, 1, fract(x)),
    smoothstep(0, 1, fract(y)),
  ];
  const row = (y) => mix(random(left, y), random(left + 1, y), across);
  return mix(row(top), row(top + 1), down);
}

export const range = (count) => Array.from({ length: count }, (_, index) => index);
export const sum = (values) => values.reduce((total, value) => total + value, 0);
/** Lists the [x, y] offsets of the square that reaches `radius` texels to each side. */
export const around = (radius) =>
  range((2 * radius + 1) ** 2).map((index) => [
    (index % (2 * radius + 1)) - radius,
    Math.floor(index / (2 * radius + 1)) - radius,
  ]);

/** Returns a generator of numbers in [0, 1), which gives the same sequence for the same seed. */
export const randomFrom = (seed) => () => {
  seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
  return seed / 2 ** 32;
};
