/**
 * All that a pad has been given. It lives in JavaScript, so that a pad that was removed holds no
 * wasm or GPU memory, and one whose device was lost can be made again.
 */

import type { Runtime } from "#wasm";
import type { Decoded } from "../media/image.js";
import type { DataLayout, Extent, LoadOptions, ParamInput, TextureDescriptor, TexturePlace } from "../types.js";
import type { Toy } from "./toy.js";

export interface GivenImage {
  decoded: Decoded;
  /** The URL in the `@image` annotation that it came from, if it did. */
  annotated?: string;
  /** What was lost on the way in. */
  loss?: string | undefined;
}

export interface Write {
  destination: TexturePlace & { texture: string };
  data: Uint8Array;
  layout: DataLayout;
  size: Extent;
}

export class Recipe {
  source = "";
  toy: Toy | undefined;
  guard: LoadOptions["guard"];
  params = new Map<string, ParamInput>();
  /** By the name that each was given under. */
  #uploads = new Map<string, GivenImage | { descriptor: TextureDescriptor }>();
  /** By the region written, in order, each with the allocation that it went to. */
  #writes = new Map<string, Write & { serial: number | undefined }>();

  get images(): [string, GivenImage][] {
    return [...this.#uploads].filter((upload): upload is [string, GivenImage] => "decoded" in upload[1]);
  }

  give(name: string, upload: GivenImage | { descriptor: TextureDescriptor }): void {
    this.#uploads.set(name, upload);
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
    const given = this.#uploads;
    this.#uploads = new Map();
    for (const name of runtime.uploadNames()) {
      const upload = given.get(name);
      if (upload) this.#uploads.set(name, upload);
    }
    for (const [region, { destination, serial }] of this.#writes) {
      if (runtime.allocationOf(destination.texture)?.serial !== serial) this.#writes.delete(region);
    }
  }

  /** As the engine reads a load, and the debugger a check. Later changes leave it as it is. */
  get request(): { source: string; [field: string]: unknown } {
    return {
      source: this.source,
      toy: this.toy,
      guard: this.guard,
      params: [...this.params],
      images: [...this.#uploads].map(([name, upload]) => [name, "decoded" in upload ? upload.decoded : upload]),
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
