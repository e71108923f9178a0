/** Tests cheaply whether a shader's output looks blank, so that the debugger's wasm is fetched only if it does. */

import type { Session } from "../engine/session.js";

const BYTES_LOOKED_AT = 1 << 18;

/** Returns whether nine in ten of the picture's pixels, or of the output buffer's first 32-bit words, are equal. */
export async function looksBlank(session: Session): Promise<boolean> {
  const bytes = await session.run(async (runtime): Promise<ArrayBuffer | undefined> => {
    const { picture, output } = session.scene ?? {};
    return output ? runtime.readBuffer(output, 0, BYTES_LOOKED_AT) : picture && (await runtime.snapshot()).data.buffer;
  });
  if (!bytes) return false;
  const words = new Uint32Array(bytes);
  // A value that fills 90% of the data is almost surely at one of three sampled positions, so only those are counted.
  const candidates = [0.31, 0.57, 0.93].map((part) => words[Math.floor(part * words.length)]);
  return candidates.some((usual) => {
    let others = 0;
    for (let index = 0; index < words.length && others * 10 <= words.length; index++)
      if (words[index] !== usual) others++;
    return others * 10 <= words.length;
  });
}
