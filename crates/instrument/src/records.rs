//! Lays out the records: the one buffer of 32-bit words that all of the checker's probes write to.
//! A probe is a generated function that tests one operation of the shader for a fault.
//!
//! A check has two stages. The *survey* only sets a bit, an *alarm*, for each probe that finds a
//! fault. That keeps probes small and quick to compile, and a correct shader needs no more. A *run
//! for details* then has full probes at those few places, each with a *slot* of words to fill.

use super::probe::{Check, Function, Probe, ProbeId, VariableId};
use super::shadows::{DETAIL_WORDS, Shadows};
use super::{DispatchId, Instrumented, InstrumentedDispatch, ResourceId};

/// Declares word offsets as Rust constants, and lists them in `NAMED_WORDS` for the generated WGSL.
macro_rules! words {
    ($($(#[$doc:meta])* $name:ident = $value:literal,)*) => {
        $($(#[$doc])* pub const $name: u32 = $value;)*
        pub const NAMED_WORDS: &[(&str, u32)] = &[$((stringify!($name), $value)),*];
    };
}

// These are word offsets in the buffer where shaders record faults. A minimum is stored as its
// bitwise complement, so that `atomicMax` can update it and 0 means "none yet". The WANTED_ and
// WATCHED_ words, which the CPU sets to choose an example to record, are complements too, unless
// they say otherwise.
words! {
    // These offsets are in the header of the buffer, which the host writes before each dispatch.
    DISPATCH = 0,
    WINDOW = 1,

    // Each fault has a slot, a group of words that describes it. Every slot starts with the
    // position in the run of the first dispatch that went wrong, and a count of the faults.
    FIRST_DISPATCH = 0,
    COUNT = 1,

    // These offsets are within the words that count and describe the faults of one checked
    // operation, such as an array access.
    LEAST_INVOCATION = 2,
    WANTED_INVOCATION = 3,
    HAS_EXAMPLE = 4,
    EXAMPLE_INVOCATION = 5,
    VALUES = 6,

    // These offsets are within the words that count and describe one variable's races.
    /// How many of the locations that raced were written with more than one value.
    DIFFERING = 2,
    /// The lowest index in the variable that raced within a workgroup. The next word has the lowest
    /// that raced across workgroups.
    LEAST_WITHIN = 3,
    LEAST_ACROSS = 4,
    LEAST_EPOCH = 5,
    WATCHED_DISPATCH = 6,
    /// The location and the epoch at which to record an example of a race. They are stored plainly,
    /// not as bitwise complements. An epoch is a stretch between barriers: they count from 1, and 0
    /// stands for all of them.
    WATCHED_LOCATION = 7,
    WATCHED_EPOCH = 8,
}

const HEADER_WORDS: u32 = 2;
/// The most scalars of operands that are recorded as the example of a fault. One more word may say
/// whether a maths fault was an invalid operand or an overflow.
pub const MOST_SCALARS: usize = 12;
const SLOT_WORDS: u32 = VALUES + MOST_SCALARS as u32 + 1;

/// A fault that a check's first run flags with one bit, for later runs to count and describe.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Alarm {
    /// An invocation passed more barriers than the race detector can count.
    TooManyBarriers,
    Probe(ProbeId),
    Race(VariableId),
}

impl Alarm {
    pub fn bit(self, dispatch: &InstrumentedDispatch) -> u32 {
        (match self {
            Self::TooManyBarriers => 0,
            Self::Probe(probe) => 1 + probe.0,
            Self::Race(variable) => 1 + dispatch.rewritten.probes.len() + variable.0,
        }) as u32
    }

    pub fn words(dispatch: &InstrumentedDispatch) -> u32 {
        let past_the_last = Self::Race(VariableId(dispatch.rewritten.variables.len()));
        past_the_last.bit(dispatch).div_ceil(32)
    }
}

#[derive(Clone, Copy)]
pub struct Slot {
    /// The first of the words in which one fault is counted and described.
    pub start: u32,
    /// The first word of a bitmap of the texels that the fault touches, if there is such a bitmap.
    pub texels: Option<u32>,
}

#[derive(Default)]
pub struct DispatchRecords {
    /// The offset in the buffer of the bits that flag which of the dispatch's operations and
    /// variables had a fault. Only a check's first run has them.
    pub alarms: Option<u32>,
    /// For each checked operation in the shader, where in the buffer its faults are counted, if
    /// they are counted in this run.
    pub tallies: Vec<Option<Slot>>,
    /// For each operation that accesses a variable which raced, the offset of two words. They keep
    /// the lowest and the highest invocation that accessed the one location chosen as the race's
    /// example.
    pub sightings: Vec<Option<u32>>,
    /// For each variable, where in the buffer its races are counted, if they are counted in this
    /// run.
    pub races: Vec<Option<Slot>>,
    pub shadows: Shadows,
}

impl DispatchRecords {
    /// Whether the dispatch records anything in this run. If not, it runs uninstrumented.
    pub fn is_wanted(&self) -> bool {
        self.alarms.is_some() || self.tallies.iter().chain(&self.races).any(Option::is_some)
    }
}

/// The first words of the bitmaps that mark which texels of a texture were written.
#[derive(Clone, Copy)]
pub struct Written {
    pub each_frame: u32,
    /// The offset of the bitmap of texels written by dispatches that run only in the first frame.
    /// It equals `each_frame`, unless the other dispatches swap the texture's two copies.
    pub once: u32,
}

pub struct Records {
    pub dispatches: Vec<DispatchRecords>,
    /// For each resource, where its bitmaps of written texels are. Only a check's first run records
    /// them.
    pub written: Vec<Option<Written>>,
    /// The first word of the race detector's shadow memory, which is cleared before each dispatch.
    /// The words before it are read back.
    pub shadows_start: u32,
}

/// Allocates consecutive words of the buffer in which instrumented shaders record faults.
struct Cursor {
    next: u32,
    /// How many more words of the buffer may go to bitmaps that mark written or faulty texels.
    bitmap_room: u64,
}

impl Cursor {
    fn new(instrumented: &Instrumented) -> Self {
        Self {
            next: HEADER_WORDS,
            bitmap_room: instrumented.room.bitmaps,
        }
    }

    fn take(&mut self, words: u32) -> u32 {
        self.next += words;
        self.next - words
    }

    fn bitmap(&mut self, instrumented: &Instrumented, texture: Option<ResourceId>) -> Option<u32> {
        let words = bitmap_words(instrumented.workload.resources[texture?].descriptor()?.size);
        self.bitmap_room = self.bitmap_room.checked_sub(words)?;
        Some(self.take(words as u32))
    }

    fn written(&mut self, instrumented: &Instrumented, texture: ResourceId) -> Option<Written> {
        let workload = &instrumented.workload;
        let is_output =
            workload.resources[texture].bytes().is_none() && workload.is_written(texture);
        let each_frame = self.bitmap(instrumented, is_output.then_some(texture))?;
        let mut steady = workload.dispatches.iter().filter(|it| !it.is_once);
        let swaps = steady.any(|dispatch| dispatch.swaps(texture));
        let once = if swaps {
            self.bitmap(instrumented, Some(texture))?
        } else {
            each_frame
        };
        Some(Written { each_frame, once })
    }

    fn slot(&mut self, instrumented: &Instrumented, texture: Option<ResourceId>) -> Slot {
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
    pub fn for_survey(instrumented: &Instrumented) -> Self {
        let mut cursor = Cursor::new(instrumented);
        let dispatches = instrumented
            .dispatches
            .iter()
            .map(|dispatch| DispatchRecords {
                alarms: dispatch
                    .has_probes()
                    .then(|| cursor.take(Alarm::words(dispatch))),
                shadows: Shadows::new(
                    &dispatch.rewritten,
                    dispatch.grid,
                    &dispatch.watched,
                    0,
                    instrumented.room.shadows,
                ),
                ..Default::default()
            });
        let dispatches = dispatches.collect();
        let written = ResourceId::enumerate(&instrumented.workload.resources)
            .map(|(id, _)| cursor.written(instrumented, id));
        Self {
            dispatches,
            written: written.collect(),
            shadows_start: cursor.next,
        }
    }

    pub fn for_details(
        instrumented: &Instrumented,
        is_raised: &dyn Fn(DispatchId, Alarm) -> bool,
    ) -> Self {
        let mut cursor = Cursor::new(instrumented);
        let dispatches = DispatchId::enumerate(&instrumented.dispatches).map(|(id, _)| {
            let details = details_of(instrumented, id, &|it| is_raised(id, it), &mut cursor);
            // A capture has thousands of dispatches, and few of them need their lists.
            Some(details)
                .filter(DispatchRecords::is_wanted)
                .unwrap_or_default()
        });
        Self {
            dispatches: dispatches.collect(),
            written: vec![None; instrumented.workload.resources.len()],
            shadows_start: cursor.next,
        }
    }

    pub fn words(&self) -> u32 {
        let shadows = self
            .dispatches
            .iter()
            .map(|dispatch| dispatch.shadows.words());
        self.shadows_start + shadows.max().unwrap_or(0)
    }

    /// Returns the words that the host writes at the start of the buffer before a dispatch.
    pub fn header(dispatch_number: u32, window: u32) -> [u32; HEADER_WORDS as usize] {
        let mut header = [0; HEADER_WORDS as usize];
        (header[DISPATCH as usize], header[WINDOW as usize]) = (dispatch_number, window);
        header
    }

    /// Returns the range of words in which the race detector tracks a dispatch's memory accesses.
    /// They must be cleared before the dispatch runs.
    pub fn shadows_of(&self, dispatch: DispatchId) -> std::ops::Range<u32> {
        self.shadows_start..self.shadows_start + self.dispatches[dispatch].shadows.words()
    }

    /// Whether a dispatch records anything in the run for this range of memory locations.
    pub fn has_window(&self, dispatch: DispatchId, window: u32) -> bool {
        let own = &self.dispatches[dispatch];
        own.is_wanted() && window < own.shadows.windows.max(1)
    }

    /// Returns how many runs the race detector needs. If it has no room to track all memory
    /// locations at once, each run covers one range of them.
    pub fn windows(&self) -> u32 {
        let windows = self
            .dispatches
            .iter()
            .map(|dispatch| dispatch.shadows.windows);
        windows.fold(1, u32::max)
    }
}

fn details_of(
    instrumented: &Instrumented,
    id: DispatchId,
    is_raised: &dyn Fn(Alarm) -> bool,
    cursor: &mut Cursor,
) -> DispatchRecords {
    let dispatch = &instrumented.dispatches[id];
    let rewritten = &dispatch.rewritten;
    let clamped =
        |probe| clamped_texture(probe).map(|it| instrumented.workload.counterpart(id, it));
    let mut raced = dispatch.watched.clone();
    raced.retain(|&id| is_raised(Alarm::Race(id)) && !is_raised(Alarm::TooManyBarriers));
    let mut records = DispatchRecords {
        shadows: Shadows::new(
            rewritten,
            dispatch.grid,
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
        let slot = is_raised(Alarm::Probe(id)).then(|| cursor.slot(instrumented, clamped(probe)));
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
