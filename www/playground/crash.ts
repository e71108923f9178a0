/**
 * Detects whether a shader was running when the page or its GPU device died. A running page writes a key to
 * `localStorage` and holds a Web Lock of the same name, so a key without its lock was left by a crash.
 */

import type { TexelPad } from "../texelpad.js";

const PREFIX = "texelpad.running.";

export async function takeCrashMarks(): Promise<boolean> {
  try {
    const { held = [] } = await navigator.locks.query();
    const marks = Object.keys(localStorage).filter((key) => key.startsWith(PREFIX));
    const orphans = marks.filter((key) => localStorage[key] === "lost" || !held.some(({ name }) => name === key));
    for (const key of orphans) localStorage.removeItem(key);
    return orphans.length > 0;
  } catch {
    return false;
  }
}

export function markWhileRunning(pad: TexelPad): void {
  const key = PREFIX + Math.random();
  let hasLostDevice = false;
  const update = (event?: Event): void => {
    const isRunning = !pad.paused && !document.hidden && event?.type !== "pagehide";
    try {
      if (hasLostDevice || isRunning) localStorage.setItem(key, hasLostDevice ? "lost" : "running");
      else localStorage.removeItem(key);
    } catch {
      // Storage is full or blocked. Saving the draft reports that to the user, so nothing is said here.
    }
  };
  navigator.locks?.request(key, () => new Promise(() => {})).catch(() => {});
  for (const type of ["play", "pause"]) pad.addEventListener(type, update);
  for (const type of ["pagehide", "pageshow", "visibilitychange"]) addEventListener(type, update);
  for (const type of ["devicelost", "load"]) {
    pad.addEventListener(type, () => {
      hasLostDevice = type === "devicelost";
      update();
    });
  }
  update();
}
