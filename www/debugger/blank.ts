/** A first look at the output, which spares a pad that has a picture from fetching the debugger. */

import type { Session } from "../engine/session.js";

const BYTES_LOOKED_AT = 1 << 18;

/** Whether nine in ten of its pixels, or of its first words, are the same. */
export async function looksBlank(session: Session): Promise<boolean> {
  const bytes = await session.run(async (runtime): Promise<ArrayBuffer | undefined> => {
    const { picture, output } = session.scene ?? {};
    return output ? runtime.readBuffer(output, 0, BYTES_LOOKED_AT) : picture && (await runtime.snapshot()).data.buffer;
  });
  if (!bytes) return false;
  const words = new Uint32Array(bytes);
  // A word that is so common is almost surely at one of a few places.
  const candidates = [0.31, 0.57, 0.93].map((part) => words[Math.floor(part * words.length)]);
  return candidates.some((usual) => {
    let others = 0;
    for (let index = 0; index < words.length && others * 10 <= words.length; index++)
      if (words[index] !== usual) others++;
    return others * 10 <= words.length;
  });
}
