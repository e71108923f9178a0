//! Lays out the one buffer that all probes write to, in words.
//!
//! A survey only raises a bit for each probe that finds something. That keeps probes small, which
//! the time to compile depends on, and a shader that is right needs no more. A run for details has
//! full probes, at those few places alone.

use texelpad_plan::ResourceId;
use texelpad_shader::EntryId;

use super::probe::{Check, Function, Probe, ProbeId, VariableId};
use super::shadows::{DETAIL_WORDS, Shadows};
use super::{InstrumentedEntry, InstrumentedShader};

/// Declares the constants here and for WGSL.
macro_rules! words {
    ($($(#[$doc:meta])* $name:ident = $value:literal,)*) => {
        $($(#[$doc])* pub const $name: u32 = $value;)*
        pub const NAMED_WORDS: &[(&str, u32)] = &[$((stringify!($name), $value)),*];
    };
}

// The least of some numbers is kept as its complement, and so is what is wanted or watched.
words! {
    // The start of the buffer, which is written before each dispatch.
    DISPATCH = 0,
    WINDOW = 1,

    // Every slot.
    FIRST_DISPATCH = 0,
    COUNT = 1,

    // A probe's slot.
    LEAST_INVOCATION = 2,
    WANTED_INVOCATION = 3,
    HAS_EXAMPLE = 4,
    EXAMPLE_INVOCATION = 5,
    VALUES = 6,

    // A variable's slot.
    /// How many of the locations that raced were written with more than one value.
    DIFFERING = 2,
    /// The least location that raced within a workgroup, and the least across workgroups.
    LEAST_WITHIN = 3,
    LEAST_ACROSS = 4,
    LEAST_EPOCH = 5,
    WATCHED_DISPATCH = 6,
    /// These two are not complements. Epochs count from 1, and 0 stands for all of them.
    WATCHED_LOCATION = 7,
    WATCHED_EPOCH = 8,
}

const HEADER_WORDS: u32 = 2;
/// Of an example's values. One more word may give its cause.
pub const MOST_SCALARS: usize = 12;
const SLOT_WORDS: u32 = VALUES + MOST_SCALARS as u32 + 1;

/// What a survey can find in one entry.
#[derive(Clone, Copy)]
pub enum Alarm {
    /// An invocation passed more barriers than a shadow word can count.
    TooManyBarriers,
    Probe(ProbeId),
    Race(VariableId),
}

impl Alarm {
    pub fn bit(self, entry: &InstrumentedEntry) -> u32 {
        (match self {
            Self::TooManyBarriers => 0,
            Self::Probe(probe) => 1 + probe.0,
            Self::Race(variable) => 1 + entry.rewritten.probes.len() + variable.0,
        }) as u32
    }

    pub fn words(entry: &InstrumentedEntry) -> u32 {
        let past_the_last = Self::Race(VariableId(entry.rewritten.variables.len()));
        past_the_last.bit(entry).div_ceil(32)
    }
}

#[derive(Clone, Copy)]
pub struct Slot {
    pub start: u32,
    /// Where a bitmap of the texels concerned starts, if there is one.
    pub texels: Option<u32>,
}

#[derive(Default)]
pub struct EntryRecords {
    /// Where its alarms start, in a survey.
    pub alarms: Option<u32>,
    /// By probe.
    pub tallies: Vec<Option<Slot>>,
    /// By probe, two words for each that touches a variable which raced.
    pub sightings: Vec<Option<u32>>,
    /// By variable.
    pub races: Vec<Option<Slot>>,
    pub shadows: Shadows,
}

impl EntryRecords {
    /// If not, the entry runs without probes.
    pub fn is_wanted(&self) -> bool {
        self.alarms.is_some() || self.tallies.iter().chain(&self.races).any(Option::is_some)
    }
}

/// Where the bitmaps of a texture's written texels start.
#[derive(Clone, Copy)]
pub struct Written {
    pub each_frame: u32,
    /// For `@once` entries. It is the same one, unless the frames swap the texture.
    pub once: u32,
}

pub struct Records {
    pub entries: Vec<EntryRecords>,
    /// By resource, in a survey.
    pub written: Vec<Option<Written>>,
    /// All before this is read back. All from here on is cleared before each dispatch.
    pub shadows_start: u32,
}

/// Hands out words.
struct Cursor {
    next: u32,
    /// What bitmaps may still take.
    bitmap_room: u64,
}

impl Cursor {
    fn new(instrumented: &InstrumentedShader) -> Self {
        Self {
            next: HEADER_WORDS,
            bitmap_room: instrumented.room.bitmaps,
        }
    }

    fn take(&mut self, words: u32) -> u32 {
        self.next += words;
        self.next - words
    }

    fn bitmap(
        &mut self,
        instrumented: &InstrumentedShader,
        texture: Option<ResourceId>,
    ) -> Option<u32> {
        let words = bitmap_words(instrumented.plan.resources[texture?].descriptor()?.size);
        self.bitmap_room = self.bitmap_room.checked_sub(words)?;
        Some(self.take(words as u32))
    }

    fn written(
        &mut self,
        instrumented: &InstrumentedShader,
        texture: ResourceId,
    ) -> Option<Written> {
        let each_frame = self.bitmap(
            instrumented,
            instrumented.plan.is_written(texture).then_some(texture),
        )?;
        let mut steady = instrumented.plan.passes.iter().filter(|pass| !pass.once);
        let swaps = steady.any(|pass| pass.swaps.contains(&texture));
        let once = if swaps {
            self.bitmap(instrumented, Some(texture))?
        } else {
            each_frame
        };
        Some(Written { each_frame, once })
    }

    fn slot(&mut self, instrumented: &InstrumentedShader, texture: Option<ResourceId>) -> Slot {
        Slot {
            start: self.take(SLOT_WORDS),
            texels: self.bitmap(instrumented, texture),
        }
    }
}

pub fn bitmap_words(size: [u32; 3]) -> u64 {
    size.map(u64::from).iter().product::<u64>().div_ceil(32)
}

impl Records {
    pub fn for_survey(instrumented: &InstrumentedShader) -> Self {
        let mut cursor = Cursor::new(instrumented);
        let entries = instrumented.entries.iter().map(|entry| EntryRecords {
            alarms: entry.has_probes().then(|| cursor.take(Alarm::words(entry))),
            shadows: Shadows::new(
                &entry.rewritten,
                entry.grid,
                &entry.watched,
                0,
                instrumented.room.shadows,
            ),
            ..Default::default()
        });
        let entries = entries.collect();
        let written = ResourceId::enumerate(&instrumented.plan.resources)
            .map(|(id, _)| cursor.written(instrumented, id));
        Self {
            entries,
            written: written.collect(),
            shadows_start: cursor.next,
        }
    }

    pub fn for_details(
        instrumented: &InstrumentedShader,
        is_raised: &dyn Fn(EntryId, Alarm) -> bool,
    ) -> Self {
        let mut cursor = Cursor::new(instrumented);
        let entries = EntryId::enumerate(&instrumented.entries).map(|(id, entry)| {
            details_of(
                instrumented,
                entry,
                &|alarm| is_raised(id, alarm),
                &mut cursor,
            )
        });
        Self {
            entries: entries.collect(),
            written: vec![None; instrumented.plan.resources.len()],
            shadows_start: cursor.next,
        }
    }

    pub fn words(&self) -> u32 {
        let shadows = self.entries.iter().map(|entry| entry.shadows.words());
        self.shadows_start + shadows.max().unwrap_or(0)
    }

    /// The words to write before a dispatch, from the first on.
    pub fn header(dispatch: u32, window: u32) -> [u32; HEADER_WORDS as usize] {
        let mut header = [0; HEADER_WORDS as usize];
        (header[DISPATCH as usize], header[WINDOW as usize]) = (dispatch, window);
        header
    }

    /// The words to clear before a dispatch.
    pub fn shadows_of(&self, entry: EntryId) -> std::ops::Range<u32> {
        self.shadows_start..self.shadows_start + self.entries[entry].shadows.words()
    }

    /// How many runs it takes.
    pub fn windows(&self) -> u32 {
        let windows = self.entries.iter().map(|entry| entry.shadows.windows);
        windows.fold(1, u32::max)
    }
}

fn details_of(
    instrumented: &InstrumentedShader,
    entry: &InstrumentedEntry,
    is_raised: &dyn Fn(Alarm) -> bool,
    cursor: &mut Cursor,
) -> EntryRecords {
    let rewritten = &entry.rewritten;
    let mut raced = entry.watched.clone();
    raced.retain(|&id| is_raised(Alarm::Race(id)) && !is_raised(Alarm::TooManyBarriers));
    let mut records = EntryRecords {
        shadows: Shadows::new(
            rewritten,
            entry.grid,
            &raced,
            DETAIL_WORDS,
            instrumented.room.shadows,
        ),
        ..Default::default()
    };
    for (id, variable) in VariableId::enumerate(&rewritten.variables) {
        let slot = raced
            .contains(&id)
            .then(|| cursor.slot(instrumented, variable.resource));
        records.races.push(slot);
    }
    for (id, probe) in ProbeId::enumerate(&rewritten.probes) {
        let slot =
            is_raised(Alarm::Probe(id)).then(|| cursor.slot(instrumented, clamped_texture(probe)));
        let sighting = probe
            .access
            .filter(|access| raced.contains(&access.variable));
        records.tallies.push(slot);
        records.sightings.push(sighting.map(|_| cursor.take(2)));
    }
    records
}

pub fn clamped_texture(probe: &Probe) -> Option<ResourceId> {
    match &probe.function {
        Function::Texel(call) if probe.check == Some(Check::Clamping) => Some(call.resource),
        _ => None,
    }
}
