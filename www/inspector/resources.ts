/** Builds the items for a pad's textures and buffers in the inspector's list. */

import type { FindingInfo } from "#debugger";
import type { Slot, TypeInfo } from "#wasm";
import { layoutTable } from "../buffers/memory.js";
import { BufferPanel } from "../buffers/panel.js";
import type { BufferResource, Location, Resource, TextureResource } from "../types.js";
import { memory } from "./text.js";
import { TexturePanel } from "./texture.js";
import type { Item } from "./types.js";

type Trace = (location: Location) => void;

export function textureItem(resource: TextureResource, findings: () => FindingInfo[], trace: Trace): Item {
  const { name, kind, format, dimension, width, height, depthOrArrayLayers: depth, mipLevelCount } = resource;
  return {
    title: name,
    takes: kind === "texture",
    // Leave the size out, so that a window resize does not rebuild the panel and lose the user's zoom and cursor.
    shape: [format, dimension, depth > 1, mipLevelCount > 1],
    lines: linesOf(resource, `${format} ${width}×${height}${depth > 1 ? `×${depth}` : ""}`),
    open: (onChange) => new TexturePanel(resource, findings, trace, onChange),
  };
}

/**
 * Returns a buffer's item in the inspector's list, plus one for each binding that reads the same buffer as another type
 * through a `@from` annotation.
 */
export function bufferItems(resource: BufferResource, slots: Slot[], root: ShadowRoot, trace: Trace): Item[] {
  const item = (name: string, type: TypeInfo, lines: string[]): Item => {
    const isTraced = name === resource.name && resource.writtenBy.length > 0;
    return {
      title: name,
      takes: true,
      shape: [type, isTraced],
      lines,
      open: (onChange) =>
        new BufferPanel(name, {
          root,
          onChange,
          trace: isTraced ? (offset) => trace({ buffer: name, offset }) : undefined,
          layout: (runtime, first) => layoutTable(runtime, name, type, first),
          showsLayout: name !== resource.name,
        }),
    };
  };
  return slots
    .flatMap(({ name, owner, takes, ownType }) => {
      if (owner !== resource.name || !takes || !("type" in takes)) return [];
      if (!ownType) return [item(name, takes.type, linesOf(resource, resource.type))];
      return ownType.name === takes.type.name ? [] : [item(name, ownType, [ownType.name, `the bytes of ${owner}`])];
    })
    .sort((a, b) => Number(b.title === resource.name) - Number(a.title === resource.name));
}

function linesOf({ kind, bytes, readBy, writtenBy }: Resource, what: string): string[] {
  const uses = [
    writtenBy.length > 0 && `written by ${writtenBy.join(", ")}`,
    readBy.length > 0 && `read by ${readBy.join(", ")}`,
  ];
  return [`${what} · ${kind === "canvas" ? "canvas" : memory(bytes)}`, uses.filter(Boolean).join(" · ")];
}
