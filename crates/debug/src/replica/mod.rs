//! The debugger's own copy of a pad. The shader is read and planned again: with its annotations, its
//! guard, and bindings for what the debugger records.

mod annotations;
mod plain;
mod request;
mod run;

use std::rc::Rc;

use annotations::with_annotations;
pub use request::first_frame;
pub use run::{PARTS_AT_ONCE, Run, frame_after};
use texelpad_gpu::Gpu;
use texelpad_instrument::annotations::AnnotationKind;
use texelpad_instrument::{Names, Planned, TypedShader, Unchecked, with_typed_shader};
use texelpad_pad::{self as pad, Guarding, PadRequest, guard_rewriting};
use texelpad_plan::guard::{self, Guard};
use texelpad_plan::{self as plan, EngineResource, Form, Plan, bindings_counted};
use texelpad_shader::{self as shader, EntryId, Program};
use texelpad_texture::capabilities::{Capabilities, Limit};
use texelpad_wgsl::diagnostic::{Error, Fault};
use texelpad_wgsl::eval::Resolver;
use texelpad_wgsl::source::{MappedText, Source};

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// It has the assertions.
    Check,
    /// It has the prints, and a uniform for the query.
    Trace,
}

pub struct Replica {
    /// As the dialect made it.
    pub written: Source,
    /// With the annotations. The spans of the program and of the guard are in this.
    pub source: Source,
    pub names: Names,
    /// Of the annotations that were left out.
    pub mistakes: Vec<Unchecked>,
    pub program: Program,
    /// Its last resources stand in for the guard's report, the query and the records, as it has them.
    pub plan: Rc<Plan>,
    pub guard: Option<Guard>,
    /// Why there is no guard, if one was asked for and a loop could run away.
    pub unguarded: Option<Fault>,
    records: EngineResource,
    /// What the engine would compile, with the guard.
    code: Source,
    overrides: Vec<(String, f64)>,
    can_annotate: bool,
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
        Ok(Self {
            code: source.rewritten(&code),
            overrides,
            can_annotate: request.scene.setup.dialect.has_annotations(),
            plan: Rc::new(plan),
            written,
            source,
            names,
            mistakes,
            program,
            guard,
            unguarded,
            records,
        })
    }

    pub fn with_typed_shader<T>(&self, work: impl FnOnce(TypedShader) -> T) -> Result<T, Error> {
        let planned = Planned {
            program: &self.program,
            plan: &self.plan,
            overrides: &self.overrides,
            records: &self.records,
            query_binding: query_binding(&self.program, &self.records),
            guard_prefix: &guard::prefix(self.source.wgsl()),
            can_annotate: self.can_annotate,
        };
        with_typed_shader(&self.code, planned, &self.names, work)
    }

    /// The text with the user's names, for any that the linker or the debugger has changed.
    pub fn as_written(&self, text: &str) -> String {
        self.source.files().as_written(&self.names.as_written(text))
    }

    pub fn may_print(&self) -> bool {
        self.program.debug_printf.is_some() || AnnotationKind::Print.may_be_in(self.written.wgsl())
    }
}

fn query_binding(program: &Program, records: &EngineResource) -> u32 {
    program.free_binding_number(records.binding + 1)
}

/// The guard leaves the last storage buffer to the records, if it can do with a texture. The fault
/// says why there is no guard, where one is needed.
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
