//! Reads the user's data files into the bytes that a binding takes, and writes buffers back out.
//!
//! [`data_file`] lays the numbers of a `.npy`, CSV or JSON file out by a buffer's WGSL type.
//! [`texture_file`] decodes EXR, Radiance, KTX2, DDS, 16-bit PNG and `.cube` files into texels.

pub mod data_file;
pub mod texture_file;
