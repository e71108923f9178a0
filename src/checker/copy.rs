//! Reads and plans a pad's shader again: with its assertions, its guard, and a binding for records.

use std::rc::Rc;

use super::CheckRequest;
use crate::capabilities::{Capabilities, Limit};
use crate::debug::assertions::{self, Assertion};
use crate::debug::{Names, Probed, Room, Subject, Unchecked};
use crate::diagnostic::{Error, Fault, Severity};
use crate::eval::Resolver;
use crate::gpu::{Gpu, messages_for};
use crate::guard::{self, Guard};
use crate::pad::{self, guard_rewriting};
use crate::plan::{EngineResource, Plan, bindings_counted};
use crate::shader::{self, EntryId, Program};
use crate::source::{MappedText, Source};
use crate::syntax::{self, Module};

/// Each takes a compilation.
const MOST_ASSERTIONS_ASKED_ABOUT: usize = 64;

pub struct PadCopy {
    pub source: Source,
    pub program: Program,
    /// Its last resource stands in for the records. The guard's report, if any, is before that.
    pub plan: Rc<Plan>,
    pub guard: Option<Guard>,
    /// `false` if a loop could run away with nothing to stop it.
    pub is_safe_to_run: bool,
}

impl PadCopy {
    pub async fn build(gpu: &Gpu, request: &mut CheckRequest) -> Result<(Self, Probed), Error> {
        let CheckRequest {
            scene, settings, ..
        } = request;
        let mut translation = scene.setup.translate(settings)?;
        let (asserting, names, mut unchecked) = {
            let written = &translation.source;
            let module = translation.parse().map_err(|fault| written.error(fault))?;
            let names = Names::new(written.wgsl(), &module);
            let (asserting, mistakes) = with_assertions(gpu, written, &module, &names).await?;
            (asserting, names, mistakes)
        };
        translation.source = asserting;
        let source = &translation.source;
        let placed = |fault| source.error(fault);

        let module = translation.parse().map_err(placed)?;
        let mut program = pad::read_program(&translation, &module, scene).map_err(placed)?;
        let overrides = scene.values.overrides(&program);
        let resolver = shader::resolver(&module, &overrides);
        let (guard, mut unguarded) = guard_for(&resolver, &mut program, gpu.capabilities());
        let records = records_for(&program, guard.as_ref(), gpu.capabilities());
        let own: Vec<_> = guard
            .iter()
            .map(|guard| guard.report.clone())
            .chain([records.clone()])
            .collect();
        let plan = Rc::new(pad::plan_for(gpu, &program, scene, settings, &own).map_err(placed)?);

        let edits = program.edits(plan.canvas_format);
        let mut code = None;
        if let Some(guard) = &guard {
            code = guard_rewriting(gpu, source.wgsl(), &module, &edits, guard).await;
            unguarded = unguarded.or(code.is_none().then(|| guard.rewriting_failed()));
        }
        let guarded =
            source.rewritten(&code.unwrap_or_else(|| MappedText::edited(source.wgsl(), edits)));
        let compiled = guarded.rewritten(
            &names
                .uncovered(guarded.wgsl())
                .map_err(|fault| guarded.error(fault))?,
        );
        drop(module);

        let module = syntax::parse(compiled.wgsl()).map_err(|fault| compiled.error(fault))?;
        let overrides: Vec<_> = overrides
            .iter()
            .map(|(name, value)| (names.renamed(name), *value))
            .collect();
        let resolver = shader::resolver(&module, &overrides);
        let guard_prefix = guard::prefix(source.wgsl());
        let can_annotate = scene.setup.dialect.has_annotations();
        let subject = Subject::new(
            &compiled,
            &resolver,
            &program,
            &plan,
            &names,
            &guard_prefix,
            can_annotate,
        );
        let mut probed = Probed::new(
            subject,
            plan.clone(),
            names,
            &records,
            Room::on(gpu.capabilities()),
        );

        unchecked.extend(unguarded.iter().map(|fault| Unchecked {
            place: source.origin(fault.span),
            reason: format!(
                "Nothing was checked, since it might never end. {}",
                fault.message
            ),
        }));
        probed.unchecked.append(&mut unchecked);
        let copy = Self {
            source: translation.source,
            is_safe_to_run: unguarded.is_none(),
            program,
            plan,
            guard,
        };
        Ok((copy, probed))
    }
}

/// With those assertions that compile. The others are mistakes.
async fn with_assertions(
    gpu: &Gpu,
    source: &Source,
    module: &Module<'_>,
    names: &Names,
) -> Result<(Source, Vec<Unchecked>), Fault> {
    let (mut found, mut mistakes) = assertions::find(source, module);
    let complaint = async |some: &[Assertion]| {
        let asserting = assertions::inserted(source, some, names);
        if let Err(fault) = syntax::lex(asserting.wgsl()) {
            return Ok(Some(fault.message));
        }
        let messages = messages_for(gpu, asserting.wgsl()).await?;
        let error = messages
            .into_iter()
            .find(|(severity, _)| *severity == Severity::Error);
        Ok::<_, Fault>(error.map(|(_, fault)| format!("The browser said: {}", fault.message)))
    };
    if !found.is_empty() && complaint(&found).await?.is_some() {
        for (index, assertion) in std::mem::take(&mut found).into_iter().enumerate() {
            let why = match index {
                ..MOST_ASSERTIONS_ASKED_ABOUT => {
                    complaint(std::slice::from_ref(&assertion)).await?
                }
                _ => Some("Mend the others first.".into()),
            };
            match why {
                Some(why) => {
                    mistakes.push(assertion.mistake(source, &why.replace(&names.spelled("$"), "@")))
                }
                None => found.push(assertion),
            }
        }
    }
    Ok((assertions::inserted(source, &found, names), mistakes))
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
