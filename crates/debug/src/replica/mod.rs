//! A pad as a source of dispatches for the debugger.
//!
//! A [`Replica`] is the debugger's own copy of a pad. It reads and plans the shader again, with its
//! `@assert`s or `@print`s, its loop guard and the debugger's bindings, and describes the result as
//! a `Workload`. [`Frames`] runs that workload, frame by frame.

mod check;
mod checkpoint;
mod frames;
mod plain;
mod request;
mod run;
mod tracer;

use std::rc::Rc;

pub use check::{CheckedPad, check_pad};
pub use checkpoint::{Checkpoint, Live};
pub use frames::Frames;
pub use request::first_frame;
pub use run::{FramePart, Run, frame_after};
use texelpad_gpu::Gpu;
use texelpad_instrument::annotations::AnnotationKind;
use texelpad_instrument::pad::{SHADER, workload};
use texelpad_instrument::{DebugBindings, Names, Shader, Unchecked, Workload};
use texelpad_pad::{self as pad, Guarding, PadRequest, guard_rewriting};
use texelpad_plan::guard::{self, Guard};
use texelpad_plan::{self as plan, EngineResource, Form, Plan, bindings_counted};
use texelpad_shader::{self as shader, EntryId, Program};
use texelpad_texture::capabilities::{Capabilities, Limit};
use texelpad_wgsl::diagnostic::{Error, Fault};
use texelpad_wgsl::eval::Resolver;
use texelpad_wgsl::source::{MappedText, Source};
pub use tracer::PadTracer;

use crate::annotations::with_annotations;

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// The debugger's copy of the pad is for finding faults, and has code for each `@assert`.
    Check,
    /// The debugger's copy of the pad is for tracing. It has code for each `@print`, and a uniform
    /// that tells the shader what to record.
    Trace,
}

pub struct Replica {
    /// What the pad dispatches, as the checker and the tracer take it.
    pub workload: Rc<Workload>,
    /// The WGSL with the code of its `@assert`s or `@print`s, but without the code that cuts off
    /// endless loops. The spans in the fields `program` and `guard` refer to this text.
    pub source: Source,
    pub program: Program,
    /// The resources and passes that the pad runs with. The debugger's own resources come last,
    /// each if it is needed: the one that reports a cut-off loop, the uniform that says what to
    /// trace, and the buffer of recorded results.
    pub plan: Rc<Plan>,
    guard: Option<Guard>,
}

impl Replica {
    pub async fn new(gpu: &Gpu, request: &mut PadRequest, purpose: Purpose) -> Result<Self, Error> {
        let mut translation = request.scene.setup.translate(&request.settings)?;
        let written = &translation.source;
        let names = Names::new(written.wgsl()).map_err(|fault| written.error(fault))?;
        let kind = if purpose == Purpose::Check {
            AnnotationKind::Assert
        } else {
            AnnotationKind::Print
        };
        let (annotated, mistakes) = with_annotations(gpu, written, kind, &names).await?;
        let written = std::mem::replace(&mut translation.source, annotated);

        let blame = |fault| translation.source.error(fault);
        let (wgsl, module) = (
            translation.source.wgsl(),
            translation.parse().map_err(blame)?,
        );
        let mut program =
            pad::read_program(&translation, &module, &mut request.scene).map_err(blame)?;
        let overrides = request.scene.values.overrides(&program);
        let resolver = shader::resolver(&module, &overrides);
        let (guard, mut unguarded) = match request.scene.setup.guarding {
            Guarding::Off => (None, None),
            _ => guard_for(&resolver, &mut program, gpu.capabilities()),
        };
        let records = records_for(&program, guard.as_ref(), gpu.capabilities(), purpose);
        let query = (purpose == Purpose::Trace).then(|| EngineResource {
            name: "query",
            binding: query_binding(&program, &records),
            form: Form::Uniform,
            entries: records.entries.clone(),
        });
        let report = guard.iter().map(|guard| guard.report.clone());
        let own: Vec<_> = report.chain(query).chain([records.clone()]).collect();
        let (scene, settings) = (&request.scene, &request.settings);
        let plan =
            pad::plan_for(gpu, &program, scene, settings, &own, plan::plan).map_err(blame)?;

        let edits = program.edits(plan.canvas_format);
        let mut guarded = None;
        if let Some(guard) = &guard {
            guarded = guard_rewriting(gpu, wgsl, &module, &edits, guard).await;
            unguarded = guarded.is_none().then(|| guard.rewriting_failed());
        }
        let code = guarded.unwrap_or_else(|| MappedText::edited(wgsl, edits));
        drop(resolver);
        drop(module);
        let source = translation.source;
        let debug_bindings = DebugBindings {
            records: records.binding,
            query: query_binding(&program, &records),
        };
        let shader = Shader {
            guard_prefix: guard.is_some().then(|| guard::prefix(source.wgsl())),
            unguarded_loop: unguarded.map(|fault| Unchecked {
                place: source.origin(fault.span),
                reason: fault.message,
            }),
            skipped_annotations: mistakes,
            may_print: program.debug_printf.is_some()
                || AnnotationKind::Print.may_be_in(written.wgsl()),
            can_annotate: request.scene.setup.dialect.has_annotations(),
            ..Shader::new(written, &source.rewritten(&code), names, debug_bindings)?
        };
        Ok(Self {
            workload: workload(shader, &program, &plan, guard.as_ref()).into(),
            plan: Rc::new(plan),
            source,
            program,
            guard,
        })
    }

    /// Returns the pad's only shader.
    pub fn shader(&self) -> &Shader {
        &self.workload.shaders[SHADER]
    }
}

fn query_binding(program: &Program, records: &EngineResource) -> u32 {
    program.free_binding_number(records.binding + 1)
}

/// Makes the loop guard (added code that cuts off endless loops), or returns why a shader that
/// needs one cannot have it. Where it can, the guard reports a cut-off loop in a texture rather
/// than take the last storage buffer binding, which the debugger needs for its results.
fn guard_for(
    resolver: &Resolver,
    program: &mut Program,
    device: &Capabilities,
) -> (Option<Guard>, Option<Fault>) {
    let buffers = device.limit(Limit::STORAGE_BUFFERS);
    let mut limits = vec![(
        Limit::STORAGE_BUFFERS.name.to_owned(),
        buffers.saturating_sub(1),
    )];
    limits.extend_from_slice(device.limits());
    let mut why_not = None;
    for device in [&Capabilities::new(Vec::new(), limits), device] {
        match Guard::new(resolver, program, device, guard::Counting::WhileRunning) {
            Ok(guard) => return (guard, None),
            Err(fault) => why_not = Some(fault),
        }
    }
    (None, why_not)
}

/// Chooses a binding number for the storage buffer that instrumented code writes its results to,
/// and lists the entry points that can bind it within the device's limits.
fn records_for(
    program: &Program,
    guard: Option<&Guard>,
    device: &Capabilities,
    purpose: Purpose,
) -> EngineResource {
    let report = guard.map(|guard| &guard.report);
    let has_room = |&(id, entry): &(EntryId, _)| {
        let has_report =
            report.is_some_and(|report| report.form == Form::Word && report.entries.contains(&id));
        let has_spare = |limit, taken: bool| {
            bindings_counted(program, entry, limit) + u64::from(taken) < device.limit(limit)
        };
        has_spare(Limit::STORAGE_BUFFERS, has_report)
            && (purpose == Purpose::Check || has_spare(Limit::UNIFORM_BUFFERS, false))
    };
    EngineResource {
        name: "records",
        binding: program.free_binding_number(report.map_or(0, |report| report.binding + 1)),
        form: Form::Word,
        entries: EntryId::enumerate(&program.entries)
            .filter(has_room)
            .map(|(id, _)| id)
            .collect(),
    }
}
