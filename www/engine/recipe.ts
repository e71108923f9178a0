/**
 * All that a pad has been given. It lives in JavaScript, so that a pad that was removed holds no
 * wasm or GPU memory, and one whose device was lost can be made again.
 */

import type { Runtime } from "#wasm";
import type { Source } from "../data/source.js";
import { recycle } from "../element/copies.js";
import { type GivenProject, type Linked, NO_PROJECT, type Texts } from "../project/texts.js";
import type {
  DataLayout,
  Diagnostic,
  Extent,
  LoadOptions,
  ParamInput,
  TextureDescriptor,
  TexturePlace,
} from "../types.js";
import type { Toy } from "./toy.js";

/** As `upload` in `crates/web/src/request.rs` reads it. */
export type Upload =
  | { source: ImageBitmap | HTMLVideoElement; width: number; height: number }
  | { descriptor: TextureDescriptor; levels?: Uint8Array[]; sort?: string }
  | { bytes: Uint8Array };

export interface Given {
  /** `undefined` while an edit has left its binding unable to take it. */
  upload: Upload | undefined;
  /** Such as what was lost on the way in. */
  notes: Diagnostic[];
  /** What the upload was made from, and as JSON what its binding took then. */
  source?: Source;
  fittedTo?: string;
  /** Set once the debugger has been handed it, and may read it at any time. */
  isLent?: true;
  /** The URL in the `@image` or `@data` that it came from, if it did. */
  annotated?: string;
}

export interface Write {
  destination: TexturePlace & { texture: string };
  data: Uint8Array;
  layout: DataLayout;
  size: Extent;
}

export function uploadsOf(given: Iterable<readonly [string, Given]>): [string, Upload][] {
  return [...given].flatMap(([name, { upload }]) => (upload ? [[name, upload]] : []));
}

export class Recipe {
  source = "";
  project: GivenProject = NO_PROJECT;
  linked: Linked | undefined;
  toy: Toy | undefined;
  guard: LoadOptions["guard"];
  params = new Map<string, ParamInput>();
  /** By the name that each was given under. */
  readonly given = new Map<string, Given>();
  /** About the options and the imports of the last load. */
  warnings: Diagnostic[] = [];
  /** By the region written, in order, each with the allocation that it went to. */
  #writes = new Map<string, Write & { serial: number | undefined }>();

  /** All but the textures of `createTexture`. */
  get files(): [string, Given & { source: Source }][] {
    return [...this.given].filter((pair): pair is [string, Given & { source: Source }] => pair[1].source !== undefined);
  }

  give(name: string, given: Given): void {
    const old = this.given.get(name);
    this.given.set(name, given);
    if (old?.upload && "bytes" in old.upload && !old.isLent) recycle(old.upload.bytes);
  }

  /** The request, for the debugger. */
  lend(): Recipe["request"] {
    for (const given of this.given.values()) given.isLent = true;
    return this.request;
  }

  /** A later write to a region takes the place of an earlier one, under whichever name it was made. */
  write(runtime: Runtime, write: Write): void {
    const { resource = write.destination.texture, serial } = runtime.allocationOf(write.destination.texture) ?? {};
    const destination = { ...write.destination, texture: resource };
    const region = JSON.stringify([destination, write.size]);
    this.#writes.delete(region);
    this.#writes.set(region, { ...write, destination, serial });
  }

  /** Forgets all that the engine has let go of. Only the engine knows which names share a texture. */
  catchUp(runtime: Runtime): void {
    if (!runtime.isLoaded()) return;
    const [given, held] = [new Map(this.given), runtime.uploadNames()];
    const ownerOf = (name: string): string => runtime.allocationOf(name)?.resource ?? name;
    const isSetAside = (name: string): boolean =>
      !given.get(name)?.upload && !held.some((other) => ownerOf(other) === ownerOf(name));
    this.given.clear();
    for (const name of [...held, ...[...given.keys()].filter(isSetAside)]) {
      const kept = given.get(name);
      if (kept) this.given.set(name, kept);
    }
    for (const [region, { destination, serial }] of this.#writes) {
      if (runtime.allocationOf(destination.texture)?.serial !== serial) this.#writes.delete(region);
    }
  }

  /** As the engine reads a load, and the debugger a check. Later changes leave it as it is. */
  get request(): Texts & Record<string, unknown> {
    return {
      source: this.source,
      project: this.project,
      linked: this.linked,
      toy: this.toy,
      guard: this.guard,
      params: [...this.params],
      uploads: uploadsOf(this.given),
      forgotten: [],
      writes: [...this.#writes.values()],
    };
  }

  async replay(runtime: Runtime): Promise<void> {
    await runtime.load({ ...this.request, isReplay: true });
    // What the shader itself writes would not survive the first frame, so it goes in afterwards.
    await this.#replayWrites(runtime, false);
    await runtime.step({}).finally(() => this.#replayWrites(runtime, true));
  }

  async #replayWrites(runtime: Runtime, toOutputs: boolean): Promise<void> {
    for (const write of this.#writes.values()) {
      const { destination, data, layout, size } = write;
      if (runtime.isWritten(destination.texture) !== toOutputs) continue;
      // A resize while the pad was away may have taken the region that it went to.
      await runtime.writeTexture(destination, data, layout, size).catch(() => {});
      write.serial = runtime.allocationOf(destination.texture)?.serial;
    }
  }
}
