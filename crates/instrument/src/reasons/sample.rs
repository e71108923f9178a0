//! Measures how much an output's values differ from each other, as they are stored and as they are
//! shown.

use texelpad_shader::Transfer;

/// Chooses which texels of a picture are sampled: one in every `step`.
pub struct Sampling {
    pub step: usize,
}

impl Sampling {
    const MOST: usize = 1 << 16;

    /// Chooses the step between the texels that are sampled from an image. It shares no factor with
    /// the width, so that every column is sampled.
    pub fn of([width, height]: [usize; 2]) -> Self {
        let shares_a_factor =
            |step: usize| (2..=step).any(|it| step.is_multiple_of(it) && width.is_multiple_of(it));
        let least = (width * height).div_ceil(Self::MOST).max(1);
        Self {
            step: (least..).find(|&step| !shares_a_factor(step)).unwrap_or(1),
        }
    }
}

/// A sample of an output: some of a texture's texels, or of a buffer's elements. Both are called
/// rows.
pub struct Sample {
    /// The sampled texels or buffer elements one after another, each with `channels` numbers.
    values: Vec<f64>,
    channels: usize,
    /// What a buffer held before the shader ran. It is `None` for a texture.
    before: Option<Vec<f64>>,
}

impl Sample {
    pub fn of_texture(values: Vec<f64>, channels: usize) -> Self {
        Self {
            values,
            channels,
            before: None,
        }
    }

    /// Makes the sample of a buffer, whose elements have `channels` scalars each.
    pub fn of_buffer(values: Vec<f64>, channels: usize, before: Vec<f64>) -> Self {
        Self {
            values,
            channels: channels.max(1),
            before: Some(before),
        }
    }

    fn rows(&self) -> std::slice::ChunksExact<'_, f64> {
        self.values.chunks_exact(self.channels)
    }

    /// Lists the sampled texels without their alpha channel, or the sampled buffer elements whole.
    fn colors(&self) -> impl Iterator<Item = &[f64]> + Clone {
        let kept = if self.before.is_some() {
            self.channels
        } else {
            self.channels.min(3)
        };
        self.rows().map(move |row| &row[..kept])
    }

    /// Counts the sampled texels or buffer elements that differ from the commonest value. For a
    /// buffer, the count is no more than the number of elements that the shader changed.
    pub fn unlike(&self) -> usize {
        let unlike = minority(self.colors().map(|row| key(row.iter().copied())));
        let Some(before) = &self.before else {
            // Texels that differ only by rounding count as alike.
            return if self.range().is_some() { unlike } else { 0 };
        };
        let rows = self.rows().zip(before.chunks_exact(self.channels));
        let changed = rows
            .filter(|(now, then)| key(now.iter().copied()) != key(then.iter().copied()))
            .count();
        if self.rows().len() == 1 {
            changed
        } else {
            changed.min(unlike)
        }
    }

    /// Counts the texels that differ from most of the others once they are shown on the screen.
    /// `white` is the value that the texture's format shows as white.
    pub fn unlike_as_shown(&self, transfer: Transfer, white: f32) -> usize {
        let [black, white] = transfer.range(white).map(f64::from);
        let level = |value: &f64| {
            let unit = (value - black) / (white - black);
            // A square root is near enough to sRGB for telling levels apart.
            f64::from(
                (if transfer == Transfer::LinearToSrgb {
                    unit.sqrt()
                } else {
                    unit
                } * 255.0
                    + 0.5) as u8,
            )
        };
        minority(self.colors().map(|row| key(row.iter().map(level))))
    }

    pub fn unlike_in_alpha(&self) -> usize {
        minority(
            self.rows()
                .filter_map(|row| Some(key(row.get(3..)?.iter().copied()))),
        )
    }

    /// Whether the output looks blank, given that `unlike` of the sampled texels or elements differ
    /// from the commonest value.
    pub fn is_blank(&self, unlike: usize) -> bool {
        let rows = self.rows().len();
        unlike <= (rows / 500).max(usize::from(rows > 16))
    }

    /// Whether the output is so nearly uniform that an `if` may be skipping most of the work.
    /// `unlike` is how many sampled texels or elements differ from the commonest value.
    pub fn is_sparse(&self, unlike: usize) -> bool {
        self.is_blank(unlike) || unlike * 10 <= self.rows().len()
    }

    /// Whether this sample of an output has far more varied values than `earlier`. A texture must
    /// also not be blank. A buffer may be, since it can be far longer than the part in use.
    pub fn improves_on(&self, earlier: &Self) -> bool {
        let unlike = self.unlike();
        unlike > 4 * earlier.unlike() && (self.before.is_some() || !self.is_blank(unlike))
    }

    /// Returns the least and the greatest colour value, leaving out the outliers at either end.
    /// Returns `None` if no channel varies by more than rounding would explain.
    pub fn range(&self) -> Option<[f64; 2]> {
        let of_channel = |channel: usize| {
            let mut sorted: Vec<_> = self
                .rows()
                .map(|row| row[channel])
                .filter(|it| it.is_finite())
                .collect();
            sorted.sort_by(f64::total_cmp);
            let ends =
                |skipped: usize| Some([*sorted.get(skipped)?, sorted[sorted.len() - 1 - skipped]]);
            let spreads = |&[low, high]: &[f64; 2]| high - low > 0.004 * low.abs().max(high.abs());
            ends(sorted.len() / 100)
                .filter(spreads)
                .or(ends(0).filter(spreads))
        };
        let ranges = (0..self.channels.min(3)).filter_map(of_channel);
        ranges.reduce(|[a, b], [low, high]| [a.min(low), b.max(high)])
    }

    /// Whether most sampled texels or buffer elements have a number, other than alpha, for which
    /// `holds` is true.
    pub fn mostly(&self, holds: impl Fn(f64) -> bool) -> bool {
        2 * self
            .colors()
            .filter(|row| row.iter().any(|&value| holds(value)))
            .count()
            > self.rows().len()
    }

    /// Returns the value that most sampled texels or buffer elements have. If there is no majority,
    /// it returns an arbitrary one of them.
    pub fn usual(&self) -> &[f64] {
        let most = majority(self.colors().map(|row| key(row.iter().copied())));
        self.colors()
            .find(|row| key(row.iter().copied()) == most)
            .unwrap_or_default()
    }

    pub fn is_like(&self, other: &Self) -> bool {
        key(self.values.iter().copied()) == key(other.values.iter().copied())
    }

    pub fn is_unchanged(&self) -> bool {
        self.before
            .as_ref()
            .is_some_and(|before| key(before.iter().copied()) == key(self.values.iter().copied()))
    }
}

/// Hashes a row of numbers. All NaNs hash alike, and so do both zeros.
fn key(values: impl Iterator<Item = f64>) -> u64 {
    let bits = values.map(|value| {
        if value.is_nan() {
            u64::MAX
        } else {
            (value + 0.0).to_bits()
        }
    });
    bits.fold(0, |key: u64, bits| {
        (key.rotate_left(23) ^ bits).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    })
}

/// Returns the key that more than half of the keys equal, by Boyer and Moore's vote. If there is
/// none, it returns an arbitrary key.
fn majority(keys: impl Iterator<Item = u64>) -> u64 {
    let vote = |(leader, lead): (u64, usize), key| match lead {
        0 => (key, 1),
        _ if key == leader => (leader, lead + 1),
        _ => (leader, lead - 1),
    };
    keys.fold((0, 0), vote).0
}

fn minority(keys: impl Iterator<Item = u64> + Clone) -> usize {
    let most = majority(keys.clone());
    keys.filter(|&key| key != most).count()
}
