/** The entry point of the chunk that handles images and data. It is fetched when a pad is first given any. */

export { bufferSource } from "./buffers.js";
export { exportBuffer } from "./export.js";
export { gather, give } from "./fitting.js";
export { imageSource } from "./textures.js";
