/** Runs the command's check of a capture. */

import { asFailure } from "../errors.js";
import { type CheckProgress, openCapture } from "../texelpad.js";
import type { CaptureJob, CaptureReply } from "./protocol.js";

const PROGRESS_MS = 100;

export async function checkCapture({ capture: url, allow }: CaptureJob): Promise<CaptureReply> {
  let toldAt = -Infinity;
  const onProgress = (progress: CheckProgress): void => {
    if (performance.now() - toldAt < PROGRESS_MS) return;
    toldAt = performance.now();
    fetch(new URL("progress", location.href), { method: "POST", body: JSON.stringify(progress) });
  };
  try {
    const capture = await openCapture(url);
    const { dispatches, errors, ending } = capture;
    const { findings, unchecked } = await capture.check({ allow, onProgress }).finally(() => capture.close());
    return { result: { dispatches, errors, ending, findings, unchecked }, diagnostics: [] };
  } catch (error) {
    return { diagnostics: asFailure(error).diagnostics };
  }
}
