// Runs in the page: what the cases share.

/** Like the baselines' canvases, these pads are not on the page. */
export async function padWith(source, width, height) {
  const pad = Object.assign(document.createElement("texel-pad"), { width, height, paused: true });
  await pad.load(source);
  return pad;
}

/** Of buffers and textures. A texture counts as 4 bytes a texel. */
export function bytesIn(objects) {
  return [...objects].reduce((sum, object) => sum + (object.size ?? object.width * object.height * 4), 0);
}
