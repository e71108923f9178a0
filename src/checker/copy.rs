//! Reads and plans a pad's shader again: with its assertions, its guard, and a binding for records.

use std::rc::Rc;

use super::CheckRequest;
use super::assertions::with_assertions;
use crate::capabilities::{Capabilities, Limit};
use crate::debug::{Names, Planned, Probed, Room, Unchecked};
use crate::diagnostic::{Error, Fault};
use crate::dialect::Translation;
use crate::eval::Resolver;
use crate::gpu::Gpu;
use crate::guard::{self, Guard};
use crate::pad::{self, guard_rewriting};
use crate::plan::{EngineResource, Plan, bindings_counted};
use crate::shader::{self, EntryId, Program};
use crate::source::{MappedText, Source};

pub struct PadCopy {
    pub program: Program,
    /// Its last resource stands in for the records. The guard's report, if any, is before that.
    pub plan: Rc<Plan>,
    pub guard: Option<Guard>,
    /// Why there is no guard, if a loop could run away. The copy must then not be run.
    pub unguarded: Option<Fault>,
    records: EngineResource,
    /// What the engine would compile, with the guard.
    code: MappedText,
}

/// The source is the one that the copy's spans are in.
pub async fn copy_with_probes(
    gpu: &Gpu,
    request: &mut CheckRequest,
) -> Result<(Source, PadCopy, Probed), Error> {
    let mut translation = request.scene.setup.translate(&request.settings)?;
    let written = &translation.source;
    let names = Names::new(written.wgsl()).map_err(|fault| written.error(fault))?;
    let (asserting, mistakes) = with_assertions(gpu, written, &names).await?;
    translation.source = asserting;

    let copy = PadCopy::new(gpu, &translation, request).await;
    let source = translation.source;
    let copy = copy.map_err(|fault| source.error(fault))?;
    let planned = Planned {
        program: &copy.program,
        plan: &copy.plan,
        overrides: &request.scene.values.overrides(&copy.program),
        records: &copy.records,
        guard_prefix: &guard::prefix(source.wgsl()),
        can_annotate: request.scene.setup.dialect.has_annotations(),
    };
    let mut probed = Probed::new(
        &source.rewritten(&copy.code),
        planned,
        names,
        Room::on(gpu.capabilities()),
    )?;
    probed.unchecked.extend(mistakes);
    probed
        .unchecked
        .extend(copy.unguarded.iter().map(|fault| Unchecked {
            place: source.origin(fault.span),
            reason: format!(
                "Nothing was checked, since it might never end. {}",
                fault.message
            ),
        }));
    Ok((source, copy, probed))
}

impl PadCopy {
    async fn new(
        gpu: &Gpu,
        translation: &Translation,
        request: &mut CheckRequest,
    ) -> Result<Self, Fault> {
        let (wgsl, module) = (translation.source.wgsl(), translation.parse()?);
        let mut program = pad::read_program(translation, &module, &mut request.scene)?;
        let overrides = request.scene.values.overrides(&program);
        let resolver = shader::resolver(&module, &overrides);
        let (guard, mut unguarded) = guard_for(&resolver, &mut program, gpu.capabilities());
        let records = records_for(&program, guard.as_ref(), gpu.capabilities());
        let report = guard.iter().map(|guard| guard.report.clone());
        let own: Vec<_> = report.chain([records.clone()]).collect();
        let plan = pad::plan_for(gpu, &program, &request.scene, &request.settings, &own)?;

        let edits = program.edits(plan.canvas_format);
        let mut guarded = None;
        if let Some(guard) = &guard {
            guarded = guard_rewriting(gpu, wgsl, &module, &edits, guard).await;
            unguarded = guarded.is_none().then(|| guard.rewriting_failed());
        }
        Ok(Self {
            code: guarded.unwrap_or_else(|| MappedText::edited(wgsl, edits)),
            plan: Rc::new(plan),
            program,
            guard,
            unguarded,
            records,
        })
    }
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
        match Guard::new(resolver, program, device) {
            Ok(guard) => return (guard, None),
            Err(fault) => why_not = Some(fault),
        }
    }
    (None, why_not)
}

fn records_for(program: &Program, guard: Option<&Guard>, device: &Capabilities) -> EngineResource {
    let report = guard.map(|guard| &guard.report);
    let has_room = |&(id, entry): &(EntryId, _)| {
        let has_report =
            report.is_some_and(|report| !report.is_texel && report.entries.contains(&id));
        bindings_counted(program, entry, Limit::STORAGE_BUFFERS) + u64::from(has_report)
            < device.limit(Limit::STORAGE_BUFFERS)
    };
    EngineResource {
        name: "records",
        binding: program.free_binding_number(report.map_or(0, |report| report.binding + 1)),
        is_texel: false,
        entries: EntryId::enumerate(&program.entries)
            .filter(has_room)
            .map(|(id, _)| id)
            .collect(),
    }
}
