//! Turns the raw totals that `shaders/statistics.wgsl` computes for a texture into statistics.

use texelpad_texture::SampleKind;
use texelpad_texture::encoding::Encoding;

const BINS: usize = 64;
const SUM_SCALE: f64 = (1 << 22) as f64;

/// The statistics of one channel of a texture. NaNs and infinities are counted, and left out of the
/// summary and the histogram.
#[derive(Debug)]
pub struct Statistics {
    /// The minimum, maximum and mean, or `None` if no value is finite.
    pub summary: Option<[f64; 3]>,
    pub nan: u32,
    pub infinite: u32,
    pub histogram: Vec<u32>,
}

impl Statistics {
    pub const WORKGROUPS: u32 = 64;
    /// The size in bytes of the `Totals` struct in `shaders/statistics.wgsl`.
    pub const BYTES: u64 = 16 * (4 + BINS as u64 + Self::WORKGROUPS as u64);

    pub fn read(totals: &[u8], channel: usize, kind: SampleKind) -> Self {
        let words = totals
            .as_chunks()
            .0
            .iter()
            .skip(channel)
            .step_by(4)
            .map(|&word| u32::from_le_bytes(word));
        let words: Vec<u32> = words.collect();
        let (histogram, sums) = words[4..].split_at(BINS);
        let count: f64 = histogram.iter().copied().map(f64::from).sum();
        let sum: f64 = sums
            .iter()
            .map(|&bits| f64::from(f32::from_bits(bits)))
            .sum();
        let summary = [
            value_of_key(!words[0], kind),
            value_of_key(words[1], kind),
            sum * SUM_SCALE / count,
        ];
        Self {
            summary: (count > 0.0).then_some(summary),
            nan: words[2],
            infinite: words[3],
            histogram: histogram.into(),
        }
    }
}

fn value_of_key(key: u32, kind: SampleKind) -> f64 {
    const SIGN: u32 = 1 << 31;
    let bits = match kind {
        SampleKind::Uint => key,
        SampleKind::Float | SampleKind::Depth if key < SIGN => !key,
        _ => key ^ SIGN,
    };
    Encoding::loaded(kind).stored(&bits.to_le_bytes())
}
