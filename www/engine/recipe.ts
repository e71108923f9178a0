/**
 * All that a pad has been given. It lives in JavaScript, so that a pad that was removed holds no
 * wasm or GPU memory, and one whose device was lost can be made again.
 */

import type { Runtime } from "#wasm";
import type { Decoded } from "../media/image.js";
import type { DataLayout, Extent, ParamInput, TextureDescriptor, TexturePlace } from "../types.js";
import type { Toy } from "./toy.js";

export interface GivenImage {
  decoded: Decoded;
  /** The URL in the `@image` annotation that it came from, if it did. */
  annotated?: string;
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
  params = new Map<string, ParamInput>();
  images = new Map<string, GivenImage>();
  #textures = new Map<string, TextureDescriptor>();
  /** By the region written, in order. A later write to a region takes the place of an earlier one. */
  #writes = new Map<string, Write>();

  setImage(name: string, image: GivenImage): void {
    this.#forgetTexture(name);
    this.images.set(name, image);
  }

  createTexture(name: string, descriptor: TextureDescriptor): void {
    this.#forgetTexture(name);
    this.images.delete(name);
    this.#textures.set(name, descriptor);
  }

  write(write: Write): void {
    const region = JSON.stringify([write.destination, write.size]);
    this.#writes.delete(region);
    this.#writes.set(region, write);
  }

  forgetWrites(isForgotten: (texture: string) => boolean): void {
    for (const [region, write] of this.#writes) {
      if (isForgotten(write.destination.texture)) this.#writes.delete(region);
    }
  }

  #forgetTexture(name: string): void {
    this.#textures.delete(name);
    this.forgetWrites((texture) => texture === name);
  }

  async replay(runtime: Runtime): Promise<void> {
    const images = [
      ...[...this.images].map(([name, { decoded }]) => [name, decoded]),
      ...[...this.#textures].map(([name, descriptor]) => [name, { descriptor }]),
    ];
    await runtime.load({
      source: this.source,
      toy: this.toy,
      params: this.params,
      images,
      forgotten: [],
      isReplay: true,
    });
    // What the shader itself writes would not survive the first frame, so it goes in afterwards.
    await this.#replayWrites(runtime, false);
    await runtime.step({});
    await this.#replayWrites(runtime, true);
  }

  async #replayWrites(runtime: Runtime, toOutputs: boolean): Promise<void> {
    for (const { destination, data, layout, size } of this.#writes.values()) {
      if (runtime.isWritten(destination.texture) !== toOutputs) continue;
      // An edit or a resize may have taken away the region that it went to.
      await runtime.writeTexture(destination, data, layout, size).catch(() => {});
    }
  }
}
