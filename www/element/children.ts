/** Reads the shader source and the images that an author wrote as children of `<texel-pad>`. */

export function childSource(pad: Element): string | undefined {
  const child = pad.querySelector('script[type="text/wgsl"]') ?? pad.querySelector("pre");
  return child ? dedent(child.textContent ?? "") : undefined;
}

export function childImages(pad: Element): Record<string, string> {
  const images = [...pad.querySelectorAll<HTMLImageElement>("img[data-texture][src]")];
  return Object.fromEntries(images.map((image) => [image.dataset.texture, image.src]));
}

/** Removes the lines' common indentation, and the line break that follows the opening tag. */
function dedent(text: string): string {
  const lines = text
    .replace(/^[ \t]*\r?\n/, "")
    .trimEnd()
    .split("\n");
  const indent = lines.reduce((least, line) => (line.trim() ? Math.min(least, line.search(/\S/)) : least), Infinity);
  return lines.map((line) => line.slice(indent)).join("\n");
}
