/** Builds the table of a buffer's memory layout, which shows each part beside the bytes that it holds. */

import { type PartInfo, partsOf, type Runtime, type TypeInfo } from "#wasm";
import { h } from "../dom.js";
import { table } from "../inspector/text.js";
import { scalarAt, scalarText } from "./scalars.js";

/** The most bytes shown for one row of a buffer's layout table. A row of padding can be far longer. */
const MOST_BYTES_SHOWN = 16;

/** Builds the layout table of the buffer `name`. Its outermost arrays are shown from the element `first`. */
export async function layoutTable(runtime: Runtime, name: string, type: TypeInfo, first: number): Promise<HTMLElement> {
  const parts = partsOf(type, runtime.allocationOf(name)?.bytes ?? 0, first);
  const held = await bytesOf(runtime, name, parts.filter(isLeaf));
  const cellsOf = (part: PartInfo): (string | Node)[] => {
    const own = held.get(part);
    const isStray = !part.type && own?.some(Boolean);
    return [
      h(
        "span",
        { class: part.type ? undefined : "padding" },
        "\u00a0\u00a0".repeat(part.depth),
        part.type ? part.name || name : "padding",
      ),
      part.type ?? "",
      ...[part.offset, part.size, part.align ?? "", part.stride ?? ""].map(String),
      h("span", { class: isStray ? "stray" : undefined }, own ? hex(own) + (part.size > own.length ? " …" : "") : ""),
      isStray ? h("span", { class: "stray" }, "not zero, and no shader sees it") : own ? valueIn(part, own) : "",
    ];
  };
  const head = ["Part", "Type", "Offset", "Size", "Align", "Stride", "Bytes", "Value"];
  const element = table(`Layout of ${name}`, head, parts.map(cellsOf));
  element.className = "layout";
  return element;
}

/** Whether a piece of a buffer's layout has no pieces inside it: it is a scalar, a vector or padding. */
function isLeaf({ type, scalar }: PartInfo): boolean {
  return !type || scalar !== undefined;
}

/** Reads the first bytes of each scalar, vector or padding in `leaves`. Adjacent ones share one read from the GPU. */
async function bytesOf(runtime: Runtime, name: string, leaves: PartInfo[]): Promise<Map<PartInfo, Uint8Array>> {
  const endOf = ({ offset, size }: PartInfo): number => offset + Math.min(size, MOST_BYTES_SHOWN);
  const runs: { start: number; end: number; parts: PartInfo[] }[] = [];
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

/** Formats bytes as hexadecimal in the order of memory, with a space between words. */
function hex(bytes: Uint8Array): string {
  return [...bytes]
    .map((byte, index) => (index > 0 && index % 4 === 0 ? " " : "") + byte.toString(16).padStart(2, "0"))
    .join("");
}

function valueIn({ scalar, offsets, size }: PartInfo, bytes: Uint8Array): string {
  if (!scalar || bytes.length < size) return "";
  const view = new DataView(bytes.buffer);
  return offsets.map((offset) => scalarText(scalarAt(view, offset, scalar), scalar)).join(", ");
}
