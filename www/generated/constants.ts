// Written by crates/testing/tests/generated.rs. Do not edit.

export const MAX_SOURCE_BYTES = 1048576;
export const DEFAULT_DELTA = 0.016666666666666666;
export const MOST_FILES = 4096;
export const MOST_MEBIBYTES = 32;
