// Helpers that the benchmark cases share. They run in the browser.

/**
 * Makes a paused pad that has loaded `source`. It is not added to the page, because the plain WebGPU canvases that it
 * is timed against are not either.
 */
export async function padWith(source, width, height) {
  const pad = Object.assign(document.createElement("texel-pad"), { width, height, paused: true });
  await pad.load(source);
  return pad;
}

/** Returns the total size in bytes of some GPU buffers and textures. A texture counts as 4 bytes a texel. */
export function bytesIn(objects) {
  return [...objects].reduce((sum, object) => sum + (object.size ?? object.width * object.height * 4), 0);
}
