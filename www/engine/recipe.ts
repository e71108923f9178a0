/**
 * A recipe records everything that a pad was given: source, parameters, inputs and texture writes. It lives in
 * JavaScript, so that a removed pad holds no wasm or GPU memory, and a pad whose device was lost can be rebuilt.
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

/** The contents for a texture or a buffer, in the form that `upload` in `crates/web/src/request.rs` reads. */
export type Upload =
  | { source: ImageBitmap | HTMLVideoElement; width: number; height: number }
  | { descriptor: TextureDescriptor; levels?: Uint8Array[]; sort?: string }
  | { bytes: Uint8Array };

export interface Given {
  /** The data to upload, or `undefined` while an edit has changed the binding so that the data does not fit. */
  upload: Upload | undefined;
  /** Warnings from converting the input, such as lost precision. */
  notes: Diagnostic[];
  /**
   * The file or image that `upload` was converted from. `fittedTo` is the binding's type at that time, as JSON, to
   * detect an edit that calls for a new conversion.
   */
  source?: Source;
  fittedTo?: string;
  /** Set once the debugger has been handed this input. It may read the bytes at any time, so they are never reused. */
  isLent?: true;
  /** The URL in the `@image` or `@data` annotation that this input came from, if any. */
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
  /** The pad's inputs (images, data and created textures), by the binding name under which each was given. */
  readonly given = new Map<string, Given>();
  /** Warnings about the options and the imports of the last load. */
  warnings: Diagnostic[] = [];
  /**
   * The `writeTexture` calls to repeat when the pad is rebuilt, in order, keyed by the region written. `serial`
   * identifies the GPU texture that got the write, so that the write is dropped once that texture is replaced.
   */
  #writes = new Map<string, Write & { serial: number | undefined }>();

  /** The inputs that came from a file, an image or bytes, which is all but the textures of `createTexture`. */
  get files(): [string, Given & { source: Source }][] {
    return [...this.given].filter((pair): pair is [string, Given & { source: Source }] => pair[1].source !== undefined);
  }

  give(name: string, given: Given): void {
    const old = this.given.get(name);
    this.given.set(name, given);
    if (old?.upload && "bytes" in old.upload && !old.isLent) recycle(old.upload.bytes);
  }

  /**
   * Returns the pad's source and inputs, from which the debugger loads its own copy. The debugger may read the inputs'
   * bytes at any time, so each is marked `isLent`, which stops its array from being reused.
   */
  lend(): Recipe["request"] {
    for (const given of this.given.values()) given.isLent = true;
    return this.request;
  }

  /**
   * Records a `writeTexture` call. It replaces an earlier write to the same region, even under another binding's name.
   */
  write(runtime: Runtime, write: Write): void {
    const { resource = write.destination.texture, serial } = runtime.allocationOf(write.destination.texture) ?? {};
    const destination = { ...write.destination, texture: resource };
    const region = JSON.stringify([destination, write.size]);
    this.#writes.delete(region);
    this.#writes.set(region, { ...write, destination, serial });
  }

  /**
   * Forgets the recorded images, data and texture writes that the wasm runtime no longer holds. The runtime is asked,
   * because only it knows which binding names share a texture.
   */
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

  /**
   * The pad's recorded source, parameters and inputs, as a load request for the engine or the debugger. It is a
   * snapshot, which later changes to the pad do not affect.
   */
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
    // Repeat the recorded `writeTexture` calls. Those to textures that the shader only reads come before the first
    // frame. Those to textures that it writes come after, as the frame would overwrite them.
    await this.#replayWrites(runtime, false);
    await runtime.step({}).finally(() => this.#replayWrites(runtime, true));
  }

  async #replayWrites(runtime: Runtime, toOutputs: boolean): Promise<void> {
    for (const write of this.#writes.values()) {
      const { destination, data, layout, size } = write;
      if (runtime.isWritten(destination.texture) !== toOutputs) continue;
      // Ignore a failure: a resize while the pad was detached may have removed the region that was written.
      await runtime.writeTexture(destination, data, layout, size).catch(() => {});
      write.serial = runtime.allocationOf(destination.texture)?.serial;
    }
  }
}
