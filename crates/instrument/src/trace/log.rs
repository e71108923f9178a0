//! The records of `shaders/trace_log.wgsl`: stores or prints, from any invocation.

use super::SiteId;

pub const MOST_PRINTS: u32 = 10_000;

pub struct Logged {
    pub site: SiteId,
    pub dispatch: u32,
    /// By `Grid::index_of`.
    pub invocation: u32,
    pub words: Vec<u32>,
}

impl Logged {
    /// The words before the records: their number, and that of the surplus prints.
    pub const HEADER: usize = 2;

    /// Of a record whose values have this many words.
    pub fn stride(words: u32) -> u32 {
        3 + words
    }

    /// Of a log with room for this many records, and for the place past its end.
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
