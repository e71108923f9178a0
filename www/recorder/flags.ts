/** WebGPU's bit flags, which Node has no globals for until the app adds them. */

export const MAP_READ = 1;
export const MAP_WRITE = 2;
export const COPY_SRC = 4;
export const COPY_DST = 8;
export const UNIFORM = 64;
export const STORAGE = 128;
export const INDIRECT = 256;

export const TEXTURE_COPY_SRC = 1;
export const TEXTURE_BINDING = 4;
export const STORAGE_BINDING = 8;
