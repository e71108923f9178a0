//! Makes the findings that belong to a single place in a shader: bad indices, undefined maths,
//! clamped stores and failed assertions.

use texelpad_wgsl::diagnostic::Severity;
use texelpad_wgsl::eval::Scalar;
use texelpad_wgsl::number::Shown;

use super::wording::{counted, doubt_about, extent, times, tuple, values};
use super::{Finding, Texels};
use crate::domain::exclusion;
use crate::emit::fit_a_slot;
use crate::probe::{
    Check, Comparison, Function, Index, Math, Probe, Purpose, TexelCall, parameter_names,
};
use crate::range::Range;
use crate::readings::Found;
use crate::records::{self, clamped_texture};
use crate::{DispatchId, Instrumented};

pub const CLAMPING_MAY_BE_MEANT: &str =
    "That is harmless if it is meant. To say so, clamp the value yourself.";

pub struct Tally<'t> {
    pub dispatch: DispatchId,
    pub probe: Probe,
    /// The dispatches of the same pipeline in which the probe found a fault.
    pub sharing: &'t [DispatchId],
    pub counted: Found<'t>,
    /// The fault's details from a later run, which recorded the values of the lowest invocation
    /// that went wrong. It is needed if the counting run recorded another invocation's.
    pub example: Option<Found<'t>>,
}

/// Makes one finding for each place in the source that went wrong. A place can have several counts
/// of faults, since instrumenting makes a separate copy of a function for each dispatch, and for
/// each set of variables that its pointer or texture arguments refer to.
pub fn findings(instrumented: &Instrumented, mut tallies: Vec<Tally>) -> Vec<Finding> {
    let place = |tally: &Tally| {
        let Probe { place, check, .. } = &tally.probe;
        let shader = instrumented.workload.dispatches[tally.dispatch].shader;
        (
            shader,
            place.file,
            place.span,
            check.map(|check| check as u8),
        )
    };
    tallies.sort_by_key(|tally| {
        (
            place(tally),
            tally.counted.dispatch_number,
            tally.counted.least(records::LEAST_INVOCATION),
        )
    });
    let of_place = |copies: &[Tally]| {
        let first = copies.first()?.counted.dispatch_number;
        let in_first = copies.partition_point(|copy| copy.counted.dispatch_number == first);
        Some(Finding {
            dispatches: copies.iter().flat_map(|it| it.sharing).copied().collect(),
            ..finding(instrumented, &copies[..in_first])?
        })
    };
    tallies
        .chunk_by(|a, b| place(a) == place(b))
        .filter_map(of_place)
        .collect()
}

fn finding(instrumented: &Instrumented, copies: &[Tally]) -> Option<Finding> {
    let &Tally {
        dispatch,
        ref probe,
        ref counted,
        ref example,
        ..
    } = copies.first()?;
    let (check, example) = (probe.check?, example.as_ref().unwrap_or(counted));
    let grid = instrumented.dispatches[dispatch].grid;
    let invocation = grid.global_id(example.get(records::EXAMPLE_INVOCATION));
    let is_recorded = instrumented.workload.is_recorded;
    // Fewer workgroups help only if those before the first fault have all the work.
    let least = counted.least(records::LEAST_INVOCATION).unwrap_or(0);
    let app_advice = if least > 0 && grid.workgroup_of(least) != grid.workgroup_of(least - 1) {
        "Lower the workgroup count, or add a guard that skips the invocations with no work."
    } else {
        "Add a guard: test the index first, and skip the invocations with no work."
    };
    let mut facts = Facts {
        app_advice: is_recorded.then_some(app_advice),
        probe,
        count: copies
            .iter()
            .map(|copy| copy.counted.sum(records::COUNT))
            .sum(),
        who: format!("invocation {}", tuple(invocation)),
        words: (records::VALUES..).map(|field| example.get(field)),
    };
    let is_read = |call: &TexelCall| instrumented.workload.is_read(call.resource);
    let place = (
        instrumented.workload.dispatches[dispatch].shader,
        probe.place,
    );
    let (severity, mut message) = match (&probe.function, check) {
        (Function::Index(index), _) => (Severity::Warning, facts.index(index) + &doubt_about(grid)),
        (Function::Math(math) | Function::Update(math), _) => (Severity::Warning, facts.math(math)),
        (Function::Texel(call), Check::Bounds) => (Severity::Warning, facts.load(call, invocation)),
        (Function::Texel(call), _) if is_read(call) => {
            (Severity::Warning, facts.store(call, true)?)
        }
        (Function::Texel(call), _) => (Severity::Info, facts.store(call, false)?),
        (Function::Assert(comparison), _) => {
            (Severity::Error, facts.assertion(comparison.as_ref()))
        }
        (Function::Pointer | Function::Pass(_) | Function::UniformLoad(_), _) => return None,
    };
    if probe.is_in_select {
        message += " select() works out both of its values, even the one that it drops: use if";
        message += if is_recorded { "." } else { ", or @allow." };
    }
    Some(Finding {
        dispatch_number: counted.dispatch_number,
        resource: probe.resource.clone(),
        count: Some(facts.count),
        invocation: Some(invocation),
        texels: clamped_texels(instrumented, copies),
        ..Finding::new(severity, check.code(), place, dispatch, message)
    })
}

fn clamped_texels(instrumented: &Instrumented, copies: &[Tally]) -> Option<Texels> {
    let texture = clamped_texture(&copies.first()?.probe)?;
    let size = instrumented.workload.resources[texture].descriptor()?.size;
    let bitmaps = copies
        .iter()
        .filter(|copy| clamped_texture(&copy.probe) == Some(texture))
        .filter_map(|copy| copy.counted.bitmap(size));
    let bits = bitmaps.reduce(|all, more| all.iter().zip(more).map(|(a, b)| a | b).collect())?;
    Some(Texels {
        texture,
        size,
        bits,
    })
}

/// The facts that the message about one fault is made from. `words` yields the raw values, such as
/// a bad index, that were recorded from one invocation that went wrong.
struct Facts<'c, Words> {
    /// What to tell the author of an app, who chooses the counts, about an index past a buffer's end.
    app_advice: Option<&'static str>,
    probe: &'c Probe,
    count: u64,
    who: String,
    words: Words,
}

impl<Words: Iterator<Item = u32>> Facts<'_, Words> {
    fn resource(&self) -> &str {
        self.probe.resource.as_deref().unwrap_or("it")
    }

    fn index(&mut self, index: &Index) -> String {
        let word = self.words.next().unwrap_or(0);
        let is_signed = index.ty.scalar() == Some(Scalar::I32);
        let value = if is_signed {
            i64::from(word as i32)
        } else {
            word.into()
        };
        let (accesses, outcome) = match index.purpose {
            Purpose::Load => (
                counted(self.count, "load is", "loads are"),
                "gives 0 or another element",
            ),
            Purpose::Store | Purpose::Update => (
                counted(self.count, "store is", "stores are"),
                "drops it or writes another element",
            ),
            Purpose::Address => (
                counted(self.count, "access is", "accesses are"),
                "skips it or takes another element",
            ),
        };
        let indexed = if index.indexed.is_empty() {
            self.resource()
        } else {
            &index.indexed
        };
        let wrapped = if !is_signed && (word as i32) < 0 {
            format!(" As a u32, that is {} wrapped round.", word as i32)
        } else {
            String::new()
        };
        let is_past_a_buffer = index.runtime.is_some() && wrapped.is_empty() && value > 0;
        let advice = match self.app_advice {
            Some(advice) if is_past_a_buffer && !self.probe.is_in_select => advice,
            _ => "Test the index first, or clamp it.",
        };
        format!(
            "{accesses} out of bounds: {} has the index {value}, and {indexed} has the length \
             {}.{wrapped} \
             A GPU {outcome}, as it likes. {advice}",
            self.who, index.length
        )
    }

    fn load(&mut self, call: &TexelCall, invocation: [u32; 3]) -> String {
        let (given, limits) = (values(&call.arguments, &mut self.words), call.limits());
        let (size, rest) = limits.split_at(call.axes());
        let last = if call.descriptor.sample_count > 1 {
            "sample"
        } else {
            "mip level"
        };
        let names = call.has_layer.then_some("layer").into_iter().chain([last]);
        let (mut asked, mut has) = (given[0].clone(), extent(size));
        if size.len() == 1 {
            has += " wide";
        }
        for ((name, value), &limit) in names.zip(&given[1..]).zip(rest) {
            if value != "0" {
                asked += &format!(" of {name} {value}");
                has += &format!(
                    ", with {}",
                    counted(limit.into(), name, &format!("{name}s"))
                );
            }
        }
        let is_past_the_edge = invocation.iter().zip(size).any(|(at, extent)| at >= extent);
        let advice = if is_past_the_edge && given[0] == tuple(&invocation[..size.len()]) {
            "Whole workgroups reach past the edge, so return early from the invocations that do."
        } else if call.is_stand_in && !given[0].contains('-') {
            "Clamp or wrap the coordinates. If the texture should not have the pad's size, give \
             it an image or a @size."
        } else {
            "Clamp or wrap the coordinates, or test them first."
        };
        format!(
            "{} out of bounds: {} reads {asked}, and {} is {has}. A GPU gives 0 or another texel, \
             as it likes. {advice}",
            counted(self.count, "load is", "loads are"),
            self.who,
            self.resource(),
        )
    }

    fn store(&mut self, call: &TexelCall, is_read: bool) -> Option<String> {
        let (format, given) = (
            call.descriptor.format,
            values(&call.arguments, &mut self.words),
        );
        let range = Range::of(format)?;
        let highs = match range.highs.iter().all(|high| *high == range.highs[0]) {
            true => &range.highs[..1],
            false => &range.highs,
        };
        let wider = match format.kind().wgsl_scalar() {
            "f32" if range.highs[0] == 1.0 => "rgba16float".into(),
            "f32" => "rgba32float".into(),
            "u32" => "rgba32uint".to_owned(),
            _ => "rgba32sint".into(),
        };
        let advice = if is_read {
            format!(
                "The shader reads this texture, and gets other values back. Scale them to fit, \
                 or use {wider}."
            )
        } else {
            CLAMPING_MAY_BE_MEANT.into()
        };
        Some(format!(
            "{} not fit {}, as {format} holds {} to {}: {} stores {}. {advice}",
            counted(
                self.count,
                "store is clamped. It does",
                "stores are clamped. They do"
            ),
            self.resource(),
            Shown(range.low),
            tuple(highs.iter().map(|&high| Shown(high))),
            self.who,
            given.last()?,
        ))
    }

    fn math(&mut self, math: &Math) -> String {
        let is_excluded = self.words.next() == Some(1);
        let (what, advice) = match exclusion(&math.name).filter(|_| is_excluded) {
            Some(exclusion) => (exclusion.what, exclusion.advice),
            None => ("overflows", "Scale its operands down, or clamp them."),
        };
        let subject = if math.name.starts_with(char::is_alphabetic) {
            format!("{}()", math.name)
        } else {
            format!("`{}`", self.probe.text)
        };
        let example = if fit_a_slot(&math.operands) {
            let operands = parameter_names(math.operands.len())
                .into_iter()
                .zip(values(&math.operands, &mut self.words));
            // The placeholders `$a0`, `$a1` and so on in the formula are replaced by the operands'
            // values from the last to the first, since `$a1` is a prefix of `$a10`.
            let worked_out = operands.rfold(math.formula.clone(), |text, (name, value)| {
                text.replace(&name, &value)
            });
            format!(": {} works out {worked_out}", self.who)
        } else {
            format!(", as in {}", self.who)
        };
        format!(
            "{subject} {what}, {}{example}. WGSL promises no finite result, so it differs between \
             GPUs. {advice}",
            times(self.count)
        )
    }

    fn assertion(&mut self, comparison: Option<&Comparison>) -> String {
        let sides = comparison.map_or(String::new(), |Comparison { operator, ty }| {
            let sides = values(&[ty.clone(), ty.clone()], &mut self.words);
            format!(", where it is {}", sides.join(&format!(" {operator} ")))
        });
        format!(
            "{} is false {}, as in {}{sides}.",
            self.probe.text,
            times(self.count),
            self.who
        )
    }
}
