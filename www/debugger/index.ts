/** The entry point of the debugger's JavaScript chunk, which is fetched when first used. */

export { looksBlank } from "./blank.js";
export { Checks } from "./checks.js";
export { reasonsFor } from "./reasons.js";
export { Tracing } from "./tracing.js";
