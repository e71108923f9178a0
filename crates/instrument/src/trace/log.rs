//! Reads the records that `shaders/trace_log.wgsl` writes: stores or prints, from any invocation.

use super::SiteId;

pub const MOST_PRINTS: u32 = 10_000;

/// One store or print, as an invocation logged it.
pub struct Logged {
    pub site: SiteId,
    pub dispatch: u32,
    /// The invocation's global id as one number, as `Grid::index_of` gives it.
    pub invocation: u32,
    pub words: Vec<u32>,
}

impl Logged {
    /// How many words come before the records in the log buffer. One counts the records, and one
    /// counts the prints that were dropped for being over an invocation's limit.
    pub const HEADER: usize = 2;

    /// Returns the length in words of a log record whose values take this many words. Three more
    /// say where in the shader, in which dispatch and by which invocation it was written.
    pub fn stride(words: u32) -> u32 {
        3 + words
    }

    /// Returns the length in words of a log that has room for this many records, and for one more,
    /// which all further records overwrite.
    pub fn words(records: u32, stride: u32) -> u32 {
        Self::HEADER as u32 + (records + 1) * stride
    }

    pub fn read(records: &[u32], stride: u32) -> Vec<Self> {
        let read = |record: &[u32]| {
            let (&[site, dispatch, invocation], words) = record.split_first_chunk()?;
            Some(Self {
                site: SiteId(site as usize),
                dispatch,
                invocation,
                words: words.into(),
            })
        };
        records
            .chunks_exact(stride as usize)
            .filter_map(read)
            .collect()
    }
}
