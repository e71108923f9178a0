//! Writes the WGSL of the checker's probes for one entry point. Their parameters all have names
//! that start with `$`, so that none can hide a type or a texture of the shader's.

mod math;
mod races;
mod sizes;
mod texels;
pub mod words;

use std::cell::RefCell;

pub use sizes::Size;
use texelpad_wgsl::eval::Type;
pub use words::{fit_a_slot, recorded_scalars};

use super::probe::{AccessKind, Comparison, Function, Memory, Probe, ProbeId};
use super::records::{self, Alarm, DispatchRecords, Records, Slot};
use super::walk::{LocatorId, parameter_list, pointer_locator};
use super::{Dispatch, DispatchId, Instrumented, InstrumentedDispatch};

/// The predeclared names that the checker's and the tracer's generated code uses, besides those of
/// numeric types.
pub const NAMES_NEEDED: [&str; 21] = [
    "abs",
    "all",
    "any",
    "array",
    "atomic",
    "atomicAdd",
    "atomicCompareExchangeWeak",
    "atomicExchange",
    "atomicLoad",
    "atomicMax",
    "atomicOr",
    "atomicStore",
    "bitcast",
    "dot",
    "max",
    "min",
    "ptr",
    "read_write",
    "select",
    "storage",
    "uniform",
];

struct Emitter<'p> {
    instrumented: &'p Instrumented,
    id: DispatchId,
    entry: &'p InstrumentedDispatch,
    dispatch: &'p Dispatch,
    records: &'p Records,
    own: &'p DispatchRecords,
    /// For each variable, whether all its accesses are of one size.
    has_one_size: Vec<bool>,
    /// The sizes that the code reads from its uniform, in order.
    sizes: RefCell<Vec<Size>>,
}

/// Returns all the WGSL that has to be added to the shader for its instrumented entry point to run,
/// and the sizes that it reads from a uniform.
pub fn appendix(
    instrumented: &Instrumented,
    records: &Records,
    id: DispatchId,
) -> (String, Vec<Size>) {
    let emitter = Emitter {
        instrumented,
        id,
        has_one_size: races::have_one_size(&instrumented.dispatches[id].rewritten),
        sizes: RefCell::default(),
        entry: &instrumented.dispatches[id],
        dispatch: &instrumented.workload.dispatches[id],
        records,
        own: &records.dispatches[id],
    };
    let rewritten = &emitter.entry.rewritten;
    let probes = ProbeId::enumerate(&rewritten.probes).map(|(id, probe)| emitter.probe(id, probe));
    let bindings = instrumented.workload.shader_of(id).debug_bindings;
    let parts = [
        rewritten.functions.to_string(),
        emitter.preamble(bindings.records),
        emitter.barriers(),
        emitter.begin(),
        emitter.end(),
        emitter.visitors(),
        probes.collect(),
        emitter.sizes_uniform(bindings.query),
    ];
    (parts.join("\n"), emitter.sizes.into_inner())
}

impl Emitter<'_> {
    /// Says whether the code is for the first of the checker's two stages, which only sets one bit
    /// for each fault. The second stage runs the shader again to collect the details.
    fn is_survey(&self) -> bool {
        self.own.alarms.is_some()
    }

    fn preamble(&self, binding: u32) -> String {
        let mut text = include_str!("../../../../shaders/check.wgsl").to_owned();
        if !self.is_survey() {
            text += include_str!("../../../../shaders/check_details.wgsl");
        }
        let own = [
            ("LANE_BITS", self.entry.grid.lane_bits()),
            ("CONFLICT", AccessKind::CONFLICT),
        ];
        for (name, value) in records::NAMED_WORDS.iter().chain(&own) {
            text += &format!("const check_{name} = {value}u;\n");
        }
        text += &format!(
            "@group(0) @binding({binding}) var<storage, read_write> check_records: \
             array<atomic<u32>>;"
        );
        text.replace("check_", "$")
    }

    /// Declares a wrapper for each barrier that counts how often it is passed. Barriers are
    /// uniform, so the count that each invocation keeps is the same throughout its workgroup.
    fn barriers(&self) -> String {
        let counted = |memory: Memory| {
            let (barrier, epoch) = (memory.barrier(), self.epoch(memory));
            format!("var<private> {epoch} = 1u; fn ${barrier}() {{ {barrier}(); {epoch}++; }}\n")
        };
        self.ordered_memories().map(counted).collect()
    }

    fn ordered_memories(&self) -> impl Iterator<Item = Memory> {
        Memory::ALL
            .into_iter()
            .filter(|&memory| self.has_barrier(memory))
    }

    fn has_barrier(&self, memory: Memory) -> bool {
        self.entry.rewritten.barriers[memory as usize]
    }

    /// Returns WGSL for a memory's current epoch: the number of the stretch between two of its
    /// barriers, counted from 1.
    fn epoch(&self, memory: Memory) -> String {
        if self.has_barrier(memory) {
            format!("$epoch{}", memory as usize)
        } else {
            "1u".into()
        }
    }

    fn begin(&self) -> String {
        let [across, down] = [0, 1].map(|axis| self.size(Size::Workgroups(axis)));
        let mut text = format!(
            "fn $begin(id: vec3<u32>, lane: u32) {{
               $invocation = ((id.x + {across} * (id.y + {down} * id.z)) << $LANE_BITS) | lane;"
        );
        if self.records.windows() > 1 {
            let cells = self.size(Size::Cells);
            text += &format!("$window = atomicLoad(&$records[$WINDOW]) * {cells};");
        }
        if !self.is_survey() {
            text += "$dispatch = atomicLoad(&$records[$DISPATCH]);";
        }
        text + "}"
    }

    /// Declares `$end`, which runs as an invocation finishes and writes its alarm bits (one for
    /// each possible fault) to the checker's output buffer. Until then they are in private
    /// variables.
    fn end(&self) -> String {
        if !self.is_survey() {
            return "fn $end() {}".into();
        }
        let start = self.size(Size::Alarms);
        let (mut declarations, mut body) = (String::new(), String::new());
        for memory in self.ordered_memories() {
            let overflows = format!(
                "({} >> {}u) != 0u",
                self.epoch(memory),
                self.entry.grid.epoch_bits()
            );
            body += &self.raise(Alarm::TooManyBarriers, &overflows);
        }
        for word in 0..Alarm::words(self.entry) {
            declarations += &format!("var<private> $alarms{word}: u32;\n");
            body += &format!(
                "if $alarms{word} != 0u {{ atomicOr(&$records[{start} + {word}u], $alarms{word}); }}\n"
            );
        }
        format!("{declarations}fn $end() {{ {body} }}")
    }

    /// Returns a statement that sets the bit which flags this fault, if `condition` holds. The
    /// statement has no branch, which a software GPU would pay for even where it is not taken.
    fn raise(&self, alarm: Alarm, condition: &str) -> String {
        let bit = alarm.bit(self.entry);
        format!(
            "$alarms{} |= select(0u, {}u, {condition});",
            bit / 32,
            1u32 << (bit % 32)
        )
    }

    fn tally(&self, id: ProbeId) -> Option<Slot> {
        self.own.tallies.get(id.0).copied().flatten()
    }

    /// Returns the statements that record a fault if `condition` holds. `example` has `u32`
    /// expressions for the values to show in the report. If the faulty texels are to be marked in a
    /// bitmap, the surrounding WGSL must have declared `$texel`, the texel's index.
    fn report(&self, id: ProbeId, condition: &str, example: &[String]) -> String {
        if self.is_survey() && self.entry.rewritten.probes[id].check.is_some() {
            return self.raise(Alarm::Probe(id), condition);
        }
        let Some(Slot { start, texels }) = self.tally(id) else {
            return String::new();
        };
        let keep = |(word, value)| format!("atomicStore(&$records[{word}], {value});");
        let values: String = (start + records::VALUES..).zip(example).map(keep).collect();
        let mark = texels.map_or(String::new(), |bitmap| {
            format!("$set_bit({bitmap}u, $texel);")
        });
        format!(
            "if ({condition}) && $is_first({start}u) {{ {mark} if $tally({start}u) {{ {values} \
             }} }}"
        )
    }

    fn probe(&self, id: ProbeId, probe: &Probe) -> String {
        let number = id.0;
        match &probe.function {
            Function::Index(index) => {
                let report = self.report(id, "!$inside", &["u32($a0)".into()]);
                let length = index.runtime.map(|array| self.size(Size::Length(array)));
                index.locator(LocatorId(number), length, &report)
            }
            Function::Pointer => pointer_locator(LocatorId(number)),
            Function::Pass(ty) => passing(id, ty, &self.visits(id, None, ty, "$a0")),
            Function::UniformLoad(ty) => {
                passing(id, ty, &format!("{}++;", self.epoch(Memory::Workgroup)))
            }
            Function::Math(math) => self.math(id, math, false),
            Function::Update(math) => self.math(id, math, true),
            Function::Texel(call) => self.texel(id, call),
            Function::Assert(None) => {
                format!(
                    "fn $probe{number}(holds: bool) {{ {} }}\n",
                    self.report(id, "!holds", &[])
                )
            }
            Function::Assert(Some(Comparison { operator, ty })) => {
                let sides = [ty.clone(), ty.clone()];
                let body = self.report(
                    id,
                    &format!("!($a0 {operator} $a1)"),
                    &words::of_parameters(&sides),
                );
                function(id, &sides, None, &body)
            }
        }
    }
}

/// Returns the WGSL of a probe whose parameters are `$a0`, `$a1` and so on.
fn function(id: ProbeId, parameters: &[Type], result: Option<&Type>, body: &str) -> String {
    let result = result.map_or(String::new(), |ty| format!("-> {ty}"));
    format!(
        "fn $probe{}({}) {result} {{ {body} }}\n",
        id.0,
        parameter_list(parameters)
    )
}

/// Returns the WGSL of a probe that runs `body`, and then returns its argument unchanged.
fn passing(id: ProbeId, ty: &Type, body: &str) -> String {
    function(
        id,
        std::slice::from_ref(ty),
        Some(ty),
        &format!("{body} return $a0;"),
    )
}
