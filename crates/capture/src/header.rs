//! Reads the first bytes of a capture, which say what the file is and how long its parts are.

use std::ops::Range;

use texelpad_wgsl::diagnostic::{Code, Fault};

pub const MAGIC: &str = "TEXELPAD";
/// The version of the format that the recorder writes, and the newest that can be read.
pub const VERSION: u32 = 1;
pub const HEADER_BYTES: usize = 24;
/// The index is read into the wasm's memory as a whole.
const MOST_INDEX_BYTES: u64 = 512 << 20;

/// Where the two parts of a capture lie in its file.
#[derive(Debug)]
pub struct Header {
    pub index: Range<u64>,
    pub data: Range<u64>,
}

impl Header {
    /// Reads the header from `start`, which is the first [`HEADER_BYTES`] of a file of `length`
    /// bytes, or all of a shorter one. An error is a sentence that lacks its subject, the file.
    pub fn read(start: &[u8], length: u64) -> Result<Self, Fault> {
        let refuse = |why: String| Err(Code::BadFile.fault(why));
        if start.is_empty() {
            return refuse("is empty.".into());
        }
        if !start.iter().zip(MAGIC.bytes()).all(|(&a, b)| a == b) {
            return refuse("is not a texelpad capture.".into());
        }
        let number = |bytes: Range<usize>| {
            let bytes = start.get(bytes)?.iter().rev();
            Some(bytes.fold(0, |number, &byte| number << 8 | u64::from(byte)))
        };
        let (Some(version), Some(index_bytes), Some(data_bytes)) =
            (number(8..12), number(12..16), number(16..24))
        else {
            return refuse(format!("is cut short: it has only {length} bytes."));
        };
        if version > VERSION.into() {
            return refuse(format!(
                "is a capture of version {version}, and this texelpad reads up to version \
                 {VERSION}. Use a newer texelpad."
            ));
        }
        let index_end = HEADER_BYTES as u64 + index_bytes;
        let whole = index_end.saturating_add(data_bytes);
        if length < whole {
            refuse(format!(
                "is cut short: it has {length} of its {whole} bytes. Copy or record it again."
            ))
        } else if length > whole || version == 0 {
            refuse("is damaged: its header does not describe it.".into())
        } else if index_bytes > MOST_INDEX_BYTES {
            let why = "has an index of more than 512 MiB. Record fewer dispatches.";
            Err(Code::Limit.fault(why))
        } else {
            Ok(Self {
                index: HEADER_BYTES as u64..index_end,
                data: index_end..whole,
            })
        }
    }
}
