/** All that needs the wasm. It is one chunk, fetched when a pad first needs it. */

export { capabilities, checkTexture, checkWrite, formats } from "./checks.js";
export { Session } from "./session.js";
