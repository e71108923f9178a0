/** Where a WGSL type keeps each of its parts in memory. The engine has worked the offsets out. */

import type { ArrayInfo, BufferSlot, TypeInfo } from "#wasm";

const MOST_ROWS = 400;
/** Of an array of plain numbers, and of any other. */
const [NUMBERS_SHOWN, ELEMENTS_SHOWN] = [8, 2];

export interface Part {
  /** Empty for padding. */
  name: string;
  /** Padding has none. */
  type?: TypeInfo;
  offset: number;
  size: number;
  depth: number;
}

/** The array that a type is or ends in, if the data decides its length. */
function runtimeArray({ shape }: TypeInfo): (ArrayInfo & { offset: number }) | undefined {
  const { offset = 0, type: { shape: last } = { shape } } = ("members" in shape && shape.members.at(-1)) || {};
  return "element" in last && last.count === undefined ? { ...last, offset } : undefined;
}

function sizeWith(type: TypeInfo, elements: number): number {
  const array = runtimeArray(type);
  return Math.max(type.size, array ? array.offset + elements * array.stride : 0);
}

/** How many elements a buffer of this size has in its runtime-sized array. */
export function elementsIn(type: TypeInfo, bytes: number): number {
  const array = runtimeArray(type);
  return array ? Math.max(1, Math.floor((bytes - array.offset) / array.stride)) : 1;
}

/** The same, but `undefined` unless the bytes are just what the binding takes. */
export function elementsFilling({ type, count, rounding }: BufferSlot, bytes: number): number | undefined {
  const elements = count ?? elementsIn(type, bytes);
  const size = sizeWith(type, elements);
  return bytes === size || bytes === Math.ceil(size / rounding) * rounding ? elements : undefined;
}

/** Each struct and array comes before its own parts. Of the outermost arrays, it shows a few from `first` on. */
export function partsOf(name: string, type: TypeInfo, elements: number, first = 0): Part[] {
  const parts: Part[] = [];
  const pad = (offset: number, end: number, depth: number): unknown =>
    end > offset && parts.push({ name: "", offset, size: end - offset, depth });
  /** Returns its size. */
  const add = (name: string, type: TypeInfo, offset: number, depth: number, first: number): number => {
    const [{ shape }, size] = [type, sizeWith(type, elements)];
    if (parts.length >= MOST_ROWS) return size;
    parts.push({ name, type, offset, size, depth });
    if ("members" in shape) {
      for (const [index, member] of shape.members.entries()) {
        const end = member.offset + add(member.name, member.type, offset + member.offset, depth + 1, first);
        pad(offset + end, offset + (shape.members[index + 1]?.offset ?? size), depth + 1);
      }
    } else if ("element" in shape) {
      const count = shape.count ?? elements;
      const shown = Math.min(count, shape.stride <= 4 ? NUMBERS_SHOWN : ELEMENTS_SHOWN);
      const start = Math.min(first, count - shown);
      for (let index = start; index < start + shown; index++) {
        const at = offset + index * shape.stride;
        pad(at + add(`[${index}]`, shape.element, at, depth + 1, 0), at + shape.stride, depth + 1);
      }
    } else if (shape.columns > 1) {
      const [stride, length] = [size / shape.columns, shape.rows * (shape.scalar === "f16" ? 2 : 4)];
      const column = {
        name: `vec${shape.rows}<${shape.scalar}>`,
        size: length,
        align: stride,
        shape: { ...shape, columns: 1 },
      };
      for (let index = 0, at = offset; index < shape.columns; index++, at += stride)
        pad(at + add(`[${index}]`, column, at, depth + 1, 0), at + stride, depth + 1);
    }
    return size;
  };
  add(name, type, 0, 0, first);
  return parts.slice(0, MOST_ROWS);
}

export function strideOf({ type }: Part): number | undefined {
  return type && "element" in type.shape ? type.shape.stride : undefined;
}

/** Why this many bytes do not fit, with the layout that was expected. */
export function misfit({ type, count }: BufferSlot, bytes: number): string {
  const MOST_LINES = 24;
  const array = count === undefined ? runtimeArray(type) : undefined;
  const wanted = array
    ? `${array.offset ? `${array.offset} bytes and then ` : ""}${array.stride} bytes for each element`
    : `${sizeWith(type, count ?? 1)} bytes${count === undefined ? "" : ` with @count(${count})`}`;
  const lines = partsOf("", type, count ?? 1)
    .slice(1)
    .map(
      ({ name, type, offset, size, depth }) =>
        `\n${"  ".repeat(depth)}${type ? `${name}: ${type.name}` : "padding"}, ${size} bytes at offset ${offset}`,
    );
  const layout = lines.slice(0, MOST_LINES).join("") + (lines.length > MOST_LINES ? "\n  …" : "");
  const hint = count === undefined ? "" : " Without @count, the data sets the length.";
  return `The data has ${bytes} bytes, and ${type.name} takes ${wanted}.${hint}${layout && ` Its layout is:${layout}`}`;
}
