/** Saves a buffer's contents as a `.npy`, CSV or raw file. */

import type { Runtime } from "#wasm";
import { failure } from "../errors.js";
import { withReader } from "./reader.js";

export async function exportBuffer(runtime: Runtime, name: string, format: unknown = "npy"): Promise<Blob> {
  if (format !== "npy" && format !== "csv" && format !== "bin")
    throw failure("bad-argument", `options.format cannot be "${format}". Choose from: npy, csv, bin.`);
  const bytes = new Uint8Array<ArrayBuffer>(await runtime.readBuffer(name));
  const slot = runtime.slots().find((slot) => slot.name === name)?.takes;
  if (format === "bin" || !slot || !("type" in slot)) return new Blob([bytes]);
  const file = await withReader(import("#packed/numbers"), (reader) =>
    reader[format === "npy" ? "writeNpy" : "writeCsv"](bytes, slot),
  );
  return new Blob([file as Uint8Array<ArrayBuffer>], { type: format === "csv" ? "text/csv" : "" });
}
