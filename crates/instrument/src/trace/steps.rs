//! Reads what one invocation recorded, and works out which call and which turn each event is in.

use std::ops::Range;
use std::rc::Rc;

use texelpad_wgsl::source::FileSpan;

use super::{Kind, Recording, Site, SiteId, Target, Value};

const MOST_STEPS: u32 = 250_000;
/// Turns, conditions and reads are no steps, and a loop may have nothing else.
const MOST_EVENTS: usize = 4 * MOST_STEPS as usize;

pub struct Event {
    pub site: SiteId,
    /// Of calls. It is 0 in the entry.
    pub depth: u32,
    /// The event that began the call, the loop or the turn that it is in.
    pub parent: Option<usize>,
    words: Range<usize>,
}

pub struct Steps {
    pub recording: Rc<Recording>,
    pub events: Vec<Event>,
    /// How many steps followed those that were kept.
    pub steps_cut: u32,
    /// Whether it goes on to the end of the entry.
    pub is_whole: bool,
    words: Vec<u32>,
}

impl Steps {
    /// The words before the records: their length, and the number of steps.
    pub const HEADER: usize = 2;

    /// `words` are the records that there was room for. The last may be incomplete.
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
            if matches!(site.kind, Kind::Turn | Kind::LoopEnd) {
                open.pop_if(|&mut index| kind_of(&events, index) == Kind::Turn);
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
                Kind::Call | Kind::Loop | Kind::Turn => open.push(events.len() - 1),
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

    /// The texel's coordinates or the buffer's scalar, and then the words of the value.
    pub fn words_of(&self, event: &Event) -> (&[u32], &[u32]) {
        self.words[event.words.clone()].split_at(self.site(event).location_words())
    }

    pub fn value(&self, event: &Event) -> Option<Value> {
        let ty = self.site(event).types.first()?;
        Some(Value::read(ty, &mut self.words_of(event).1.iter().copied()))
    }

    /// The events that store to it, each with the words that it gets.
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
