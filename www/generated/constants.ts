// Written by crates/testing/tests/generated.rs. Do not edit.

export const MAX_SOURCE_BYTES = 1048576;
export const DEFAULT_DELTA = 0.016666666666666666;
export const MOST_FILES = 4096;
export const MOST_MEBIBYTES = 32;
export const CAPTURE_MAGIC = "TEXELPAD";
export const CAPTURE_VERSION = 1;
export const DEBUGGER_LABEL = "texelpad debugger";
export const ALLOWED_CODES = ["race", "out-of-bounds", "undefined-math", "clamped", "unwritten", "runaway-loop", "assert"];
