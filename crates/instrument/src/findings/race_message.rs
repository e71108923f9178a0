//! Words the message for a race: what raced, and how to fix it.

use super::race::{Pair, Sighting, Watch};
use super::wording::{axes_of, counted, doubt_about, line, tuple};
use crate::grid::coordinates;
use crate::probe::{AccessKind, Memory, Variable};
use crate::scalars::path;
use crate::{InstrumentedDispatch, Shader};

pub struct RaceMessage<'s> {
    pub shader: &'s Shader,
    /// Whether the dispatch is an app's, whose shader may be generated and so take no comment.
    pub is_recorded: bool,
    pub dispatch: &'s InstrumentedDispatch,
    pub variable: &'s Variable,
    /// The size of the variable that has the race, if it is a texture.
    pub size: Option<[u32; 3]>,
    pub count: u64,
    pub watch: Watch,
}

impl RaceMessage<'_> {
    pub fn text(&self, pair: Option<&Pair>) -> String {
        let name = &self.variable.name;
        let counted = match self.size {
            Some(_) => counted(self.count, "texel", "texels"),
            None => counted(self.count, "scalar", "scalars"),
        };
        let verb = if self.count == 1 { "races" } else { "race" };
        let Some(&Pair {
            sides,
            has_one_value,
        }) = pair
        else {
            return format!(
                "{counted} of {name} {verb}. texelpad cannot say on which lines, since other \
                 ones race in each run."
            );
        };
        let [one, other] = sides.map(|side| self.access(side));
        let who = if self.watch.is_across_workgroups() {
            "workgroup"
        } else {
            "invocation"
        };
        let kinds = sides.map(|side| side.kind);
        let fact = format!(
            "{counted} of {name} {verb}: {} is {one} by one {who} and {other} by another.",
            self.example()
        );
        let reach = if kinds.contains(&AccessKind::ComponentWrite) {
            " A write to one component may write the whole vector."
        } else {
            ""
        };
        let advice = if kinds == [AccessKind::Write; 2] && has_one_value {
            format!(
                "The racing writes all store the same value, so the result is likely right. Let \
                 one invocation write it{}.",
                if self.is_recorded {
                    ""
                } else {
                    ", or mark the line // @allow(race)"
                }
            )
        } else {
            self.advice(kinds, sides[0].probe == sides[1].probe)
        };
        let doubt = if self.watch.is_across_workgroups() {
            doubt_about(self.dispatch.grid)
        } else {
            String::new()
        };
        format!("{fact}{reach} {advice}{doubt}")
    }

    fn example(&self) -> String {
        let Variable {
            name,
            locations,
            ty,
            ..
        } = self.variable;
        let location = self.watch.location;
        match (self.size, ty) {
            (Some(size), _) => tuple(&coordinates(location, size)[..axes_of(size)]),
            (_, Some(ty)) => format!(
                "{name}{}",
                path(ty, u64::from(location) % locations.max(&1))
            ),
            _ => name.clone(),
        }
    }

    fn access(&self, side: Sighting) -> String {
        let probe = &self.dispatch.rewritten.probes[side.probe];
        let verb = match side.kind {
            AccessKind::Read => "read".into(),
            AccessKind::Write | AccessKind::ComponentWrite => "written".into(),
            AccessKind::Update => "updated".into(),
            AccessKind::AtomicStore => "set with atomicStore".into(),
            AccessKind::AtomicUpdate => format!(
                "changed with {}",
                probe.text.split('(').next().unwrap_or_default()
            ),
        };
        format!("{verb} on {}", line(self.shader.files(), probe.place))
    }

    fn advice(&self, kinds: [AccessKind; 2], is_one_place: bool) -> String {
        let (name, memory) = (&self.variable.name, self.variable.memory);
        let is_across = self.watch.is_across_workgroups();
        if kinds == [AccessKind::Update; 2] && (is_one_place || is_across) {
            return "Updates can be lost. Use an atomic integer, and atomicAdd() or its like."
                .into();
        }
        let has_read = kinds.contains(&AccessKind::Read);
        let unit = if memory == Memory::Texture {
            "texel"
        } else {
            "element"
        };
        if !is_across {
            return if is_one_place {
                format!(
                    "Which write is kept depends on the GPU. Give each {unit} one writer, or put \
                     {}() between their turns.",
                    memory.barrier()
                )
            } else {
                format!(
                    "{}Put {}() between them.",
                    self.wrong_barrier(),
                    memory.barrier()
                )
            };
        }
        let why = match self.barriers().max_by_key(|&found| found == memory) {
            Some(found) => format!("{}() does not reach other workgroups.", found.barrier()),
            None => "Workgroups run in any order.".into(),
        };
        let (turn, a_turn) = match self.is_recorded {
            true => ("dispatch", "a dispatch"),
            false => ("entry", "an entry"),
        };
        let what = match kinds {
            _ if kinds.contains(&AccessKind::AtomicStore) => {
                format!("Do the atomicStore in {a_turn} of its own.")
            }
            _ if !has_read => {
                format!("Give each {unit} one writer, or move one write to a later {turn}.")
            }
            _ if !self.shader.can_annotate => {
                format!(
                    "Read from one place and write to another, or do each in {a_turn} of its own."
                )
            }
            _ if memory == Memory::Texture => {
                format!("Write to one texture and read another, marked @from({name}).")
            }
            _ => format!(
                "Write to one buffer and read another, marked @from({name}), or do each in an \
                 entry of its own."
            ),
        };
        format!("{why} {what}")
    }

    fn barriers(&self) -> impl Iterator<Item = Memory> {
        let barriers = self.dispatch.rewritten.barriers;
        Memory::ALL
            .into_iter()
            .filter(move |&memory| barriers[memory as usize])
    }

    fn wrong_barrier(&self) -> String {
        let memory = self.variable.memory;
        match self.barriers().max_by_key(|&found| found == memory) {
            Some(found) if found != memory => {
                let ordered =
                    ["workgroup memory", "storage buffers", "storage textures"][found as usize];
                format!("{}() orders only {ordered}. ", found.barrier())
            }
            _ => String::new(),
        }
    }
}
