//! Reads what one invocation recorded, and works out which call and which loop iteration each event
//! is in.

use std::ops::Range;
use std::rc::Rc;

use texelpad_wgsl::source::FileSpan;

use super::{Kind, Recording, Site, SiteId, Target, Value};

const MOST_STEPS: u32 = 250_000;
/// The most events that are read from a trace. The limit on steps (parameters, declarations,
/// assignments and returns) is not enough, since a loop may record only iterations, conditions and
/// reads.
const MOST_EVENTS: usize = 4 * MOST_STEPS as usize;

/// One entry of a trace: the traced invocation reached a place in the shader that records
/// something.
pub struct Event {
    pub site: SiteId,
    /// How many calls deep the event is. The entry point's own events are at depth 0.
    pub depth: u32,
    /// The index of the event that began the call, the loop or the iteration that this event is in.
    pub parent: Option<usize>,
    words: Range<usize>,
}

pub struct Steps {
    pub recording: Rc<Recording>,
    pub events: Vec<Event>,
    /// How many steps (recorded parameters, declarations, assignments and returns) are missing from
    /// the end of the trace, because it was too long.
    pub steps_cut: u32,
    /// Whether the events go on to the end of the entry point.
    pub is_whole: bool,
    words: Vec<u32>,
}

impl Steps {
    /// How many words come before the records in a trace's buffer. One holds the records' total
    /// length, and one counts the parameters, declarations, assignments and returns among them.
    pub const HEADER: usize = 2;

    /// Reads the events from `words`, the records that there was room for, of which the last may be
    /// incomplete. `steps` is how many steps the invocation took in all.
    pub fn read(recording: Rc<Recording>, words: Vec<u32>, steps: u32) -> Self {
        let (mut events, mut open): (Vec<Event>, Vec<usize>) = Default::default();
        let (mut at, mut steps_cut, mut calls) = (0, steps, 0u32);
        while let Some(&number) = words.get(at)
            && steps - steps_cut < MOST_STEPS
            && events.len() < MOST_EVENTS
            && let Some(site) = recording.sites.get(number as usize)
            && at + site.words() < words.len()
        {
            let own = at + 1..at + 1 + site.words();
            at = own.end;
            let kind_of = |events: &[Event], index: usize| recording.sites[events[index].site].kind;
            if matches!(site.kind, Kind::Iteration | Kind::LoopEnd) {
                open.pop_if(|&mut index| kind_of(&events, index) == Kind::Iteration);
            }
            calls += u32::from(site.kind == Kind::Call);
            if !matches!(site.kind, Kind::CallEnd | Kind::LoopEnd) {
                events.push(Event {
                    site: SiteId(number as usize),
                    depth: calls.saturating_sub(1),
                    parent: open.last().copied(),
                    words: own,
                });
            }
            match site.kind {
                Kind::Call | Kind::Loop | Kind::Iteration => open.push(events.len() - 1),
                Kind::LoopEnd => _ = open.pop(),
                Kind::Return | Kind::CallEnd => {
                    while open
                        .pop()
                        .is_some_and(|index| kind_of(&events, index) != Kind::Call)
                    {
                    }
                    calls = calls.saturating_sub(1);
                }
                _ => {}
            }
            steps_cut = steps_cut.saturating_sub(site.kind.is_step().into());
        }
        Self {
            is_whole: open.is_empty(),
            recording,
            events,
            steps_cut,
            words,
        }
    }

    pub fn site(&self, event: &Event) -> &Site {
        &self.recording.sites[event.site]
    }

    pub fn places(&self) -> impl Iterator<Item = FileSpan> {
        self.events.iter().map(|event| self.site(event).place)
    }

    /// Returns an event's location (a texel's coordinates, or a buffer's scalar) and the words of
    /// its value.
    pub fn words_of(&self, event: &Event) -> (&[u32], &[u32]) {
        self.words[event.words.clone()].split_at(self.site(event).location_words())
    }

    pub fn value(&self, event: &Event) -> Option<Value> {
        let ty = self.site(event).types.first()?;
        Some(Value::read(ty, &mut self.words_of(event).1.iter().copied()))
    }

    /// Returns the index of each event that stores to the target, with the words that it stores
    /// there.
    pub fn stores_to(&self, target: Target) -> impl Iterator<Item = (usize, &[u32])> {
        self.events
            .iter()
            .enumerate()
            .filter_map(move |(index, event)| {
                let site = self.site(event);
                if site.kind == Kind::Read || site.touch.as_ref()?.resource != target.resource {
                    return None;
                }
                match self.words_of(event) {
                    (&[first], value) => {
                        let word = value.get(target.at[0].checked_sub(first)? as usize)?;
                        Some((index, std::slice::from_ref(word)))
                    }
                    (at, value) => (at == target.at).then_some((index, value)),
                }
            })
    }
}
