/** Reads textures, buffers and the picture back for `texelpad run`. */

import { failure } from "../errors.js";
import type { TexelPad } from "../texelpad.js";
import type { JobContext } from "./jobs.js";
import type { Read, Reading } from "./protocol.js";

export async function read(context: JobContext, reads: Read[]): Promise<Reading[]> {
  const readings: Reading[] = [];
  for (const wanted of reads) readings.push(await readOne(context, wanted));
  // A `.bin` file of expected contents is converted to `.npy` by loading it into its buffer and exporting that. Do this
  // after all the reads, because it overwrites what the shader wrote.
  for (const [index, reading] of readings.entries()) {
    const url = reads[index]?.rawReference;
    if (url === undefined || reading.format !== undefined) continue;
    await context.load({ buffers: { [reading.name]: url } });
    reading.reference = context.attach(await context.pad.exportBuffer(reading.name));
  }
  return readings;
}

async function readOne({ pad, attach }: JobContext, { name: given, form }: Read): Promise<Reading> {
  const name = given ?? pad.shown;
  if (name === undefined) throw failure("wrong-resource", "The shader writes no texture and no buffer.");
  const format = await formatOf(pad, name);
  if (format === undefined) {
    const npy = await pad.exportBuffer(name);
    return { name, format, npy: attach(npy), ...(form === "bin" && { raw: attach(await pad.readBuffer(name)) }) };
  }
  if (given === undefined && form === "png") {
    const { width, height, data } = await pad.snapshot();
    return { name: "the picture", format: "rgba8unorm", raw: attach(data), pictureSize: [width, height] };
  }
  const raw = form === "bin" && { raw: attach((await pad.readTexture(name)).data) };
  return { name, format, npy: attach(await pad.exportTexture(name)), ...raw };
}

/**
 * Returns a texture's format, or `undefined` for a buffer. A binding that reads another's resource (`@from`) is not
 * listed in `pad.resources`, so its format is found by reading it back.
 */
async function formatOf(pad: TexelPad, name: string): Promise<string | undefined> {
  const resource = pad.resources.find((known) => known.name === name);
  if (resource) return "format" in resource ? resource.format : undefined;
  return (await pad.readTexture(name).catch(() => undefined))?.format;
}
