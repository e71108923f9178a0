/** A buffer's layout, beside the bytes that it holds. */

import type { Runtime, TypeInfo } from "#wasm";
import { h } from "../dom.js";
import { table } from "../inspector/text.js";
import { elementsIn, type Part, partsOf, strideOf } from "./layout.js";
import { scalarAt, scalarText } from "./scalars.js";

/** Of one part. Padding can be far longer. */
const MOST_BYTES_SHOWN = 16;

/** `first` is the element from which its arrays are shown. */
export async function layoutTable(runtime: Runtime, name: string, type: TypeInfo, first: number): Promise<HTMLElement> {
  const bytes = runtime.allocationOf(name)?.bytes ?? 0;
  const parts = partsOf(name, type, elementsIn(type, bytes), first);
  const held = await bytesOf(runtime, name, parts.filter(isLeaf));
  const cellsOf = (part: Part): (string | Node)[] => {
    const [own, stride] = [held.get(part), strideOf(part)];
    const isStray = !part.type && own?.some(Boolean);
    return [
      h(
        "span",
        { class: part.type ? undefined : "padding" },
        "\u00a0\u00a0".repeat(part.depth),
        part.name || "padding",
      ),
      part.type?.name ?? "",
      ...[part.offset, part.size, part.type?.align ?? "", stride ?? ""].map(String),
      h("span", { class: isStray ? "stray" : undefined }, own ? hex(own) + (part.size > own.length ? " …" : "") : ""),
      isStray ? h("span", { class: "stray" }, "not zero, and no shader sees it") : own ? valueIn(part, own) : "",
    ];
  };
  const head = ["Part", "Type", "Offset", "Size", "Align", "Stride", "Bytes", "Value"];
  const element = table(`Layout of ${name}`, head, parts.map(cellsOf));
  element.className = "layout";
  return element;
}

function isLeaf({ type }: Part): boolean {
  return !type || ("columns" in type.shape && type.shape.columns === 1);
}

/** Parts that follow each other are read together. */
async function bytesOf(runtime: Runtime, name: string, leaves: Part[]): Promise<Map<Part, Uint8Array>> {
  const endOf = ({ offset, size }: Part): number => offset + Math.min(size, MOST_BYTES_SHOWN);
  const runs: { start: number; end: number; parts: Part[] }[] = [];
  for (const part of leaves) {
    const last = runs.at(-1);
    if (last?.end === part.offset) Object.assign(last, { end: endOf(part) }).parts.push(part);
    else runs.push({ start: part.offset - (part.offset % 4), end: endOf(part), parts: [part] });
  }
  const read = runs.map(async ({ start, end, parts }) => {
    const bytes = new Uint8Array(await runtime.readBuffer(name, start, Math.ceil(end / 4) * 4));
    return parts.map((part) => [part, bytes.slice(part.offset - start, endOf(part) - start)] as const);
  });
  return new Map((await Promise.all(read)).flat());
}

/** In the order of memory, a word at a time. */
function hex(bytes: Uint8Array): string {
  return [...bytes]
    .map((byte, index) => (index > 0 && index % 4 === 0 ? " " : "") + byte.toString(16).padStart(2, "0"))
    .join("");
}

function valueIn({ type, size }: Part, bytes: Uint8Array): string {
  if (!type || !("scalar" in type.shape) || bytes.length < size) return "";
  const [{ scalar, rows }, view] = [type.shape, new DataView(bytes.buffer)];
  return Array.from({ length: rows }, (_, row) => scalarText(scalarAt(view, (row * size) / rows, scalar), scalar)).join(
    ", ",
  );
}
