/** Sets up the playground's buttons under the picture, and its fields for the shader's name and resolution. */

import { byId } from "../page.js";
import type { TexelPad } from "../texelpad.js";
import { attempt, notify } from "./notice.js";
import type { Workspace } from "./workspace.js";

export function setUpToolbar(workspace: Workspace): void {
  const { pad } = workspace;
  const onClick = (id: string, act: () => unknown): void =>
    byId(id).addEventListener("click", () => attempt("That did not work.", act));

  const showPlay = (): void => {
    byId("play").textContent = pad.paused ? "Play" : "Pause";
  };
  for (const type of ["play", "pause"]) pad.addEventListener(type, showPlay);
  showPlay();
  onClick("play", () => pad.toggleAttribute("paused"));
  onClick("step", () => {
    pad.pause();
    return pad.step();
  });
  onClick("reset", () => Promise.all([pad.reset(), pad.step()]));

  for (const attribute of ["inspector", "core-only"]) {
    byId(attribute).ariaPressed = "false";
    onClick(attribute, () => (byId(attribute).ariaPressed = String(pad.toggleAttribute(attribute))));
  }
  setUpCheck(pad);
  hintAtTracing(pad);
  byId("full-screen").hidden = !document.fullscreenEnabled;
  onClick("full-screen", () => (document.fullscreenElement ? document.exitFullscreen() : pad.requestFullscreen()));

  const name = byId<HTMLInputElement>("name");
  name.addEventListener("change", () => {
    name.value = name.value.trim() || workspace.sketch.name;
    workspace.keep({ name: name.value });
  });

  const side = (id: string): number | undefined =>
    Math.max(0, Math.round(byId<HTMLInputElement>(id).valueAsNumber)) || undefined;
  byId("resolution").addEventListener("change", () =>
    workspace.change({ width: side("width"), height: side("height") }),
  );
}

function openInspector(pad: TexelPad): void {
  pad.inspector = true;
  byId("inspector").ariaPressed = "true";
}

/** On the first click on the picture, tells the user that clicks trace a texel once the inspector is open. */
function hintAtTracing(pad: TexelPad): void {
  const onClick = (event: MouseEvent): void => {
    const [target] = event.composedPath();
    // Skip the hint if the canvas has a special mouse cursor, which shows that a click already does something.
    if (!(target instanceof HTMLCanvasElement) || getComputedStyle(target).cursor !== "auto") return;
    if (byId("notice").firstChild) return;
    pad.removeEventListener("click", onClick);
    notify("With the inspector open, a click on a texel shows who wrote it, and how.", {
      "Open it": () => openInspector(pad),
    });
  };
  pad.addEventListener("click", onClick);
}

/** Waits up to 60 frames for the inspector to appear, because it shrinks the picture and so changes the resolution. */
async function inspectorInPlace(pad: TexelPad): Promise<void> {
  const isThere = (): boolean => Boolean(pad.shadowRoot?.querySelector('[part="inspector"]')?.clientHeight);
  for (let frames = 0; frames < 60 && !isThere(); frames++) await new Promise(requestAnimationFrame);
}

/** Makes the Check button open the inspector and run a check, whose progress and outcome the inspector shows. */
function setUpCheck(pad: TexelPad): void {
  let running: AbortController | undefined;
  pad.addEventListener("load", () => running?.abort());
  byId("check").addEventListener("click", async () => {
    openInspector(pad);
    await inspectorInPlace(pad);
    running?.abort();
    const own = new AbortController();
    // Loading a shader aborts `running`. Set that only once the check reports progress, because a load before then is
    // of the very edit that is to be checked.
    pad
      .check({
        signal: own.signal,
        onProgress: () => {
          running = own;
        },
      })
      .catch(() => {});
  });
}
