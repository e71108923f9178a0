/** Keeps the playground in sync with the file on disk that `texelpad open` serves. */

import type { Saved } from "../headless/protocol.js";
import { type Draft, SCRATCH } from "./drafts.js";
import { attempt, notify } from "./notice.js";
import type { Workspace } from "./workspace.js";

/** Reloads the workspace on each save. `url` is a stream of server-sent events, each holding a `Saved` as JSON. */
export function followDisk(workspace: Workspace, url: string, mayDraw: boolean): void {
  const { pad } = workspace;
  let last: { json: string; saved: Saved } | undefined;
  let hasLoaded = false;
  pad.addEventListener("load", () => {
    hasLoaded = true;
  });

  const show = async (saved: Saved, before: Saved | undefined): Promise<void> => {
    const { source, files, path, toy, images, buffers, url, attributes } = saved.shader;
    const isShown = workspace.sketch.path === path && before?.shader.url === url;
    const hasSameInputs = before?.inputsVersion === saved.inputsVersion;
    if (isShown && hasSameInputs && hasLoaded) return workspace.takeSaved({ source, files, toy });

    const [width, height] = [attributes.width, attributes.height].map((side) => (side ? Number(side) : undefined));
    const { params, defines } = saved.shader;
    const settings = isShown ? workspace.sketch : { name: path.replace(/.*\//, ""), params, defines, width, height };
    const sketch = { ...settings, source, files, path, toy };
    const draft: Draft = { id: SCRATCH, savedAt: 0, sketch, onDisk: { baseUrl: url, images, buffers } };
    const frames = before ? undefined : saved.frames;
    if (frames !== undefined) pad.pause();
    hasLoaded = false;
    await workspace.openDraft(draft, mayDraw || before !== undefined);
    // Loading silently drops an invalid parameter value. Assign the values from the command's `--set` flags again, so
    // that an invalid one is reported.
    if (!before && hasLoaded) await attempt("--set was left out.", () => Object.assign(pad, { params }));
    // The rejection is ignored, because the pad shows the error itself.
    if (frames !== undefined && frames > 1 && mayDraw) await pad.step({ frames: frames - 1 }).catch(() => {});
  };

  const events = new EventSource(url);
  let isCutOff = false;
  events.addEventListener("message", ({ data: json }: MessageEvent<string>) => {
    if (isCutOff) notify("The page follows the file again.");
    isCutOff = false;
    if (json === last?.json) return;
    const before = last?.saved;
    last = { json, saved: JSON.parse(json) };
    show(last.saved, before);
  });
  events.addEventListener("error", () => {
    if (!isCutOff) notify("texelpad open has stopped, so this page no longer follows the file.", {}, true);
    isCutOff = true;
  });
}
