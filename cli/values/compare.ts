/** Compares what a shader wrote with a reference file. */

import { withReader } from "../../www/data/reader.js";
import { CallError } from "../errors.js";
import { counted } from "../report/messages.js";
import { decodePng, encodePng, gridOf, type Picture, pictureOf } from "./pictures.js";
import { type Numbers, numbersIn, numbersOf, stepsOf, type Written } from "./written.js";

export interface Reference {
  file: string;
  form: "png" | "npy" | "bin";
  bytes: Buffer;
}

export interface Comparison {
  isSame: boolean;
  text: string;
  /** A PNG that shows where the output and the reference differ. */
  picture?: Buffer;
}

/** The numbers of an output and of its reference, in the same order and the same units. */
interface Pair {
  actual: ArrayLike<number>;
  expected: ArrayLike<number>;
  grid: ReturnType<typeof gridOf>;
  /** The stored integer that means 1.0, such as 255 for `rgba8unorm`, if the numbers are normalised integers. */
  steps: number | undefined;
}

export async function compare(written: Written, reference: Reference, tolerance: number): Promise<Comparison> {
  const numbers = await numbersOf(written);
  const pair = await pairUp(written, numbers, reference);
  if (typeof pair === "string") return { isSame: false, text: pair };
  const { actual, expected, steps } = pair;
  // For normalised integers, a tolerance below 1 is a share of the whole range, and one from 1 on counts integer steps.
  // The small margin lets a rounded 1/255 allow one step.
  const allowed = steps === undefined ? tolerance : tolerance < 1 ? tolerance * steps * (1 + 1e-6) : tolerance;

  const distances = Float64Array.from(actual, (value, index) => distance(value, expected[index] ?? 0));
  let [count, worst] = [0, 0];
  distances.forEach((apart, index) => {
    if (apart > allowed) count++;
    if (apart > (distances[worst] ?? 0)) worst = index;
  });
  const [all, by] = [counted(actual.length, "value"), tolerance > 0 ? ` by more than ${tolerance}` : ""];
  if (count === 0)
    return { isSame: true, text: `None of the ${all} of ${written.name} differs from ${reference.file}${by}.` };

  const shown = async (value = 0): Promise<string> =>
    `${await shortest(value)}${steps === undefined ? "" : `/${steps}`}`;
  const text =
    `${count.toLocaleString("en")} of ${all} of ${written.name} ${count === 1 ? "differs" : "differ"} from ` +
    `${reference.file}${by}. The worst is at ${await placeOf(worst, pair, written, numbers)}: ` +
    `it is ${await shown(actual[worst])}, and ${await shown(expected[worst])} was expected.`;
  return { isSame: false, text, picture: encodePng(differences(pair, distances, allowed, distances[worst] ?? 0)) };
}

/** Reads the reference and pairs its numbers with those of the output, or returns why they cannot be compared. */
async function pairUp(written: Written, numbers: Numbers, { file, form, bytes }: Reference): Promise<Pair | string> {
  const [{ name }, grid] = [written, gridOf(written, numbers)];
  const read = async <T>(decode: () => T | Promise<T>): Promise<T> => {
    try {
      return await decode();
    } catch (error) {
      throw new CallError(`${file} cannot be read as a .${form} file. ${(error as Error).message}`);
    }
  };
  if (form === "png") {
    const expected = await read(() => decodePng(bytes));
    const actual = pictureOf(written, numbers, expected.steps);
    const [size, wanted] = [actual, expected].map(({ width, height }) => `${width}x${height}`);
    if (size !== wanted) return `The size of ${name} is ${size}, and that of ${file} is ${wanted}.`;
    return { actual: actual.data, expected: expected.data, grid: { ...grid, channels: 4 }, steps: expected.steps };
  }
  if (form === "bin" && bytes.length !== written.raw.length)
    return `The size of ${name} is ${counted(written.raw.length, "byte")}, and that of ${file} is ${bytes.length}.`;

  const npy = form === "npy" ? bytes : (written.reference ?? texelsAsNpy(written, numbers, bytes));
  const expected = await read(() => numbersIn(npy));
  const [shape, wanted] = [numbers, expected].map(({ shape }) => shape.filter((extent) => extent > 1).join("x") || "1");
  // A texture's reference must have its shape, but a buffer's needs only as many numbers.
  if (written.format === undefined ? numbers.values.length !== expected.values.length : shape !== wanted)
    return `The shape of ${name} is ${shape}, and that of ${file} is ${wanted}.`;
  const steps = stepsOf(written, numbers);
  // Reference values are rounded to what the shader can store, since NumPy works in f64. A whole number in a struct is
  // left alone, as it may be a `u32`.
  const asStored = (value: number): number => {
    if (steps !== undefined) return expected.dtype?.startsWith("<f") ? Math.round(value * steps) : value;
    return numbers.dtype === "<f4" || (!numbers.dtype && !Number.isInteger(value)) ? Math.fround(value) : value;
  };
  return { actual: numbers.values, expected: expected.values.map(asStored), grid, steps };
}

/**
 * Turns the expected `texels` from a raw `.bin` file into a `.npy` file, by borrowing the header of `npy`, which holds
 * the texture that the shader wrote.
 */
function texelsAsNpy({ npy, format = "" }: Written, { values, dtype = "" }: Numbers, texels: Buffer): Buffer {
  if (values.length * Number(dtype.slice(2)) !== texels.length)
    throw new CallError(`The numbers of ${format} are packed, and cannot be compared as .bin. Use .npy.`);
  const inRgbaOrder = format.startsWith("bgra") ? texels.map((_, at) => texels[at % 2 ? at : at ^ 2] ?? 0) : texels;
  return Buffer.concat([npy.subarray(0, npy.length - texels.length), inRgbaOrder]);
}

/** Returns how far apart two numbers are. A NaN equals another NaN, and is infinitely far from any number. */
function distance(one: number, other: number): number {
  const apart = Math.abs(one - other);
  return Object.is(one, other) ? 0 : Number.isNaN(apart) ? Infinity : apart;
}

/** Returns the number with the fewest digits that reads back as this `f32`. Any other value comes back as it is. */
async function shortest(value: number): Promise<number> {
  if (Number.isInteger(value) || !Number.isFinite(value) || Math.fround(value) !== value) return value;
  return Number(await withReader(import("#packed/numbers"), (reader) => reader.shortestF32(value)));
}

/** Says where the number with this index is: in which element of a buffer, or in which texel and channel. */
async function placeOf(index: number, { grid }: Pair, { format, npy }: Written, { shape }: Numbers): Promise<string> {
  const [cell, channel] = [Math.floor(index / grid.channels), index % grid.channels];
  if (format === undefined) {
    const member = await withReader(import("#packed/numbers"), (reader) => reader.fieldInNpy(npy, index));
    return `element ${cell}${grid.channels > 1 ? `, in its number ${channel}` : ""}${member && ` (${member})`}`;
  }
  const [row, rows] = [Math.floor(cell / grid.width), shape.at(-3) ?? 1];
  const place = [cell % grid.width, row % rows, ...(shape.length > 3 ? [Math.floor(row / rows)] : [])];
  return `(${place.join(", ")}), in channel ${"rgba"[channel]}`;
}

/**
 * Draws the differences: red where a value is beyond the tolerance, the brighter the further, and grey where one
 * differs within it.
 */
function differences({ grid }: Pair, distances: Float64Array, allowed: number, worst: number): Picture {
  const { width, height, channels } = grid;
  const data = new Uint8ClampedArray(4 * width * height);
  for (let cell = 0; cell < width * height; cell++) {
    const apart = distances.subarray(cell * channels, (cell + 1) * channels).reduce((a, b) => Math.max(a, b), 0);
    const [red, grey] = [apart === worst ? 255 : 128 + (127 * apart) / worst, apart > 0 ? 48 : 0];
    data.set(apart > allowed ? [red, 0, 0, 255] : [grey, grey, grey, 255], 4 * cell);
  }
  return { width, height, data };
}
