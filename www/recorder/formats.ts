/** The little that the recorder must know of texture formats. The reader of a capture has the whole table. */

export const COMPRESSED = /^(bc|etc|eac|astc)/;

/** Returns the width, the height and the bytes of a format's block, which is one texel unless it is compressed. */
export function blockOf(format: string): [number, number, number] {
  if (COMPRESSED.test(format)) {
    const [, width = 4, height = 4] = /(\d+)x(\d+)/.exec(format) ?? [];
    return [Number(width), Number(height), /bc[14]|rgb8|r11/.test(format) ? 8 : 16];
  }
  const [, channels = "r", bits = 32] = /^(?:([rgba]+)|\D+)(8|16|32)/.exec(format) ?? [];
  return [1, 1, (channels.length * Number(bits)) / 8];
}

/** Returns the format of one aspect of a texture, such as `stencil8` of `depth24plus-stencil8`. */
export function formatOfAspect(format: string, aspect: string): string {
  return aspect === "stencil-only" ? "stencil8" : format.replace("-stencil8", "");
}
