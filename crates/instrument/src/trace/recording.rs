//! Builds a shader module in which one entry point is instrumented to record one kind of thing,
//! such as its stores, its prints or how often each line runs.

use texelpad_wgsl::diagnostic::{Code, Fault};

use super::listener::TraceListener;
use super::log::MOST_PRINTS;
use super::{Aim, Outline, Site};
use crate::walk::walk;
use crate::{Grid, TypedShader, Unchecked};

#[derive(Default)]
pub struct Recording {
    /// The WGSL of the whole module.
    pub wgsl: String,
    /// The name of the entry point to run in `wgsl`. Instrumenting adds one with a generated name.
    pub entry: String,
    pub sites: Vec<Site>,
    /// Whether tracing one invocation takes the whole dispatch, not just its own workgroup, as when
    /// the shader uses atomics in a buffer or `workgroup_index`.
    pub needs_all_workgroups: bool,
    /// The code that is not understood, so that its values and its stores may be missing.
    pub gaps: Vec<Unchecked>,
}

impl Recording {
    /// Returns the entry point with no instrumentation, so that it records nothing.
    pub fn plain(shader: &TypedShader) -> Self {
        Self {
            wgsl: shader.source.wgsl().into(),
            entry: shader.names.renamed(&shader.dispatch.entry),
            ..Default::default()
        }
    }

    pub fn new(shader: &TypedShader, outline: &Outline, aim: &Aim) -> Result<Self, Fault> {
        let refusal = |why: &str| {
            let name = shader.entry().map(|(_, entry)| entry.name_span);
            name.unwrap_or_default().fault(
                Code::Limit,
                format!("{} cannot be traced: {why}.", shader.dispatch.entry),
            )
        };
        let firsts = outline.first_statements(shader.source, shader.module());
        let mut listener = TraceListener::new(aim, outline, firsts.into_values().collect());
        let (function, _) = shader
            .entry()
            .ok_or_else(|| refusal("it is not in the source"))?;
        let functions = walk(shader, function, &mut listener).map_err(refusal)?;
        if listener.emitter.sites.is_empty() {
            return Ok(Self {
                gaps: listener.gaps,
                ..Self::plain(shader)
            });
        }
        if !shader.dispatch.can_record(shader.shader()) {
            return Err(refusal(
                "it uses every storage buffer or every uniform that the device allows, and the \
                 tracer needs one of each",
            ));
        }
        if Grid::of(shader.dispatch).invocations() > u32::MAX.into() {
            return Err(refusal("it has 2³² invocations or more"));
        }
        let appendix = shader
            .names
            .spelled(&appendix(shader, &functions, &listener));
        Ok(Self {
            wgsl: format!("{}\n{appendix}", shader.source.wgsl()),
            entry: shader.names.spelled("$entry"),
            sites: listener.emitter.sites,
            needs_all_workgroups: listener.needs_all_workgroups,
            gaps: listener.gaps,
        })
    }

    /// Returns how many words the longest record of any site has.
    pub fn most_words(&self) -> u32 {
        self.sites
            .iter()
            .map(|site| site.words() as u32)
            .max()
            .unwrap_or(0)
    }
}

/// Returns all the WGSL that has to be added to the shader for its instrumented entry point to run.
fn appendix(shader: &TypedShader, functions: &str, listener: &TraceListener) -> String {
    let emitter = &listener.emitter;
    let of_aim = match emitter.aim {
        Aim::Steps => include_str!("../../../../shaders/trace_steps.wgsl"),
        Aim::Counts => include_str!("../../../../shaders/trace_counts.wgsl"),
        Aim::Watch(_) => include_str!("../../../../shaders/trace_watch.wgsl"),
        Aim::Stores | Aim::StoresAndReads | Aim::Prints => {
            include_str!("../../../../shaders/trace_log.wgsl")
        }
    };
    let shared = include_str!("../../../../shaders/trace.wgsl");
    let (records, sites) = (shader.shader().debug_bindings.records, emitter.sites.len());
    let mut text = format!("{shared}{of_aim}").replace("trace_", "$");
    text += &format!(
        "const $MOST_PRINTS = {MOST_PRINTS}u; const $SITES = {sites}u;
         @group(0) @binding({records}) var<storage, read_write> $records: $Records;
         @group(0) @binding({}) var<uniform> $query: $Query;\n",
        shader.shader().debug_bindings.query,
    );
    if shader
        .module()
        .enables
        .iter()
        .any(|(name, _)| *name == "f16")
    {
        text += "fn $put_f16(value: f16) { $put_f32(f32(value)); }\n";
    }
    text + functions + &emitter.declarations + &listener.locators_wgsl()
}
