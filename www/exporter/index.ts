/** Has the exporter's wasm print a pad as a stand-alone project. It is a chunk of its own. */

import { withReader } from "../data/reader.js";
import type { Upload } from "../engine/recipe.js";
import type { Capture } from "../engine/session.js";
import type { ProjectFiles } from "../types.js";

export async function exportProject({ connection, request }: Capture, language: unknown): Promise<ProjectFiles> {
  const isVideo = (upload: Upload): boolean => "source" in upload && upload.source instanceof HTMLVideoElement;
  const videos = (request.uploads as [string, Upload][]).flatMap(([name, upload]) => (isVideo(upload) ? [name] : []));
  const files = await withReader(import("#packed/exporter"), (exporter) =>
    exporter.exportProject(connection.device.handles(), { ...request, videos }, language),
  );
  return Object.fromEntries(files);
}
