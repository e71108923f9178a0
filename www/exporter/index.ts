/** Calls the exporter's wasm to write a pad as a stand-alone project. This chunk is fetched when first used. */

import { withReader } from "../data/reader.js";
import type { Handoff } from "../engine/session.js";
import type { ProjectFiles } from "../types.js";

/** Returns the files of the exported project. `videos` names the bindings whose input is a video. */
export async function exportProject(
  { connection, request }: Handoff,
  videos: string[],
  language: unknown,
): Promise<ProjectFiles> {
  const files = await withReader(import("#packed/exporter"), (exporter) =>
    exporter.exportProject(connection.device.handles(), { ...request, videos }, language),
  );
  return Object.fromEntries(files);
}
