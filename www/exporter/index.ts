/** Has the exporter's wasm print a pad as a stand-alone project. It is a chunk of its own. */

import { withReader } from "../data/reader.js";
import type { Capture } from "../engine/session.js";
import type { ProjectFiles } from "../types.js";

/** `videos` are the bindings that were given one. */
export async function exportProject(
  { connection, request }: Capture,
  videos: string[],
  language: unknown,
): Promise<ProjectFiles> {
  const files = await withReader(import("#packed/exporter"), (exporter) =>
    exporter.exportProject(connection.device.handles(), { ...request, videos }, language),
  );
  return Object.fromEntries(files);
}
