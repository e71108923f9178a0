/** Turns an image or a texture file into a source of texels for a binding. */

import { asFailure } from "../errors.js";
import { type Decoded, decodeImage } from "../media/image.js";
import type { ImageInput } from "../types.js";
import { withReader } from "./reader.js";
import type { Fitted, Source } from "./source.js";

export async function imageSource(input: ImageInput, signal?: AbortSignal): Promise<Source> {
  return sourceOf(await decodeImage(input, signal));
}

function sourceOf(decoded: Decoded): Source {
  if ("source" in decoded) {
    const { loss, ...upload } = decoded;
    return { kind: "texture", fit: async () => ({ upload, notes: notesOf(loss) }) };
  }
  return {
    kind: "texture",
    label: decoded.name,
    async fit(slot, device): Promise<Fitted> {
      const { loss, note, ...upload } = await withReader(import("#packed/textures"), (reader) =>
        reader.readTexture(decoded.file, slot, device),
      );
      return { upload, notes: notesOf(loss, note) };
    },
  };
}

function notesOf(loss: string | undefined, note?: string): Fitted["notes"] {
  return [
    ...(loss ? [{ severity: "warning", code: "image-loss", message: loss } as const] : []),
    ...(note ? [{ severity: "info", code: "image-format", message: note } as const] : []),
  ];
}

/**
 * Prepares the image for a compute.toys input texture, such as `channel0`. An image that cannot be fetched or decoded
 * is replaced by a black one, with a warning.
 */
export function channelSource(url: URL | string | undefined, signal: AbortSignal): Source {
  const blank = async (error?: unknown): Promise<Fitted> => {
    const black = new ImageData(128, 128);
    new Uint32Array(black.data.buffer).fill(0xff000000);
    const upload = { source: await createImageBitmap(black), width: black.width, height: black.height };
    return { upload, notes: error ? notesOf(`It is left blank. ${asFailure(error).message}`) : [] };
  };
  const fetching = url ? imageSource(url, signal) : undefined;
  fetching?.catch(() => {});
  return {
    kind: "texture",
    fit: async (slot, device) =>
      fetching ? fetching.then((source) => source.fit(slot as never, device)).catch(blank) : blank(),
  };
}
