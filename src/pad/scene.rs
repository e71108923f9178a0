//! A shader that is ready to run. Building one leaves the one before it untouched, so a failure
//! loses nothing.

use std::rc::Rc;

use super::setup::{Settings, Setup, read_with};
use crate::capabilities::Capabilities;
use crate::diagnostic::{Diagnostic, Error, Fault, Severity};
use crate::gpu::{Compiling, Gpu, Message, Payload, Pipelines, Runner, Store, Stores, messages_for};
use crate::params::{Given, Unchecked, Values};
use crate::plan::{self, Context, Plan, ResourceId};
use crate::shader::{self, Program, Source};

pub struct Scene {
    pub setup: Setup,
    pub settings: Settings,
    pub source: Source,
    pub program: Program,
    pub values: Values,
    /// The user's overrides as they were compiled.
    pub overrides: Vec<(String, f64)>,
    pub runner: Runner,
    pub diagnostics: Vec<Diagnostic>,
}

/// What a new scene is made from.
#[derive(Default)]
pub struct Draft {
    pub setup: Setup,
    pub values: Values,
    /// These must fit the program. What is in `setup` and `values` need not.
    pub new_payloads: Vec<(String, Rc<Payload>)>,
    pub new_values: Vec<(String, Given)>,
    /// Set before there was a program to check them against. One that does not fit is a warning.
    pub early_values: Vec<Unchecked>,
    /// Bindings that go back to their default.
    pub forgotten: Vec<String>,
    /// What may be kept from the scene before.
    pub pipelines: Option<Rc<Pipelines>>,
    pub stores: Stores,
}

impl Scene {
    pub fn draft(&self) -> Draft {
        let (pipelines, stores) = (Some(self.runner.pipelines().clone()), self.runner.stores().clone());
        Draft { setup: self.setup.clone(), values: self.values.clone(), pipelines, stores, ..Default::default() }
    }

    pub async fn build(gpu: &Gpu, mut draft: Draft, settings: Settings) -> Result<Self, Error> {
        let source = draft.setup.source(&settings)?;
        let (program, plan) = match prepare(gpu, &source, &mut draft, &settings) {
            Ok(prepared) => prepared,
            Err(fault) => return Err(explain(gpu, &source, fault).await),
        };
        let Draft { setup, values, pipelines, stores, .. } = draft;
        let code = program.code(source.wgsl(), plan.canvas_format);
        let place = |(severity, Fault { span, message }): Message| {
            source.diagnostic(severity, code.origin(span).fault(message))
        };

        // Resources are made while the browser compiles.
        let ((compiling, stores), verdict) = gpu.watch(|| {
            let compiling =
                Compiling::start(gpu, &code.text, &program, &plan, &values.constants(&program), pipelines.as_deref());
            (compiling, allocate(gpu, &setup, &program, &plan, &stores))
        });
        let pipelines =
            compiling?.finish().await.map_err(|(mut messages, entry)| match entry.zip(messages.first_mut()) {
                Some((entry, (_, fault))) => {
                    source.error(program.entries[entry].span.fault(std::mem::take(&mut fault.message)))
                }
                None => Error { diagnostics: messages.into_iter().map(place).collect() },
            })?;
        let stores = stores.map_err(|fault| source.error(fault))?;
        verdict.await?;

        let mut diagnostics: Vec<Diagnostic> = pipelines.messages.iter().cloned().map(place).collect();
        diagnostics
            .extend(program.warnings.iter().map(|warning| source.diagnostic(Severity::Warning, warning.clone())));
        let runner = Runner::new(gpu, Rc::new(plan), Rc::new(pipelines), stores);
        Ok(Self {
            overrides: values.overrides(&program),
            setup,
            settings,
            source,
            program,
            values,
            runner,
            diagnostics,
        })
    }

    pub fn plan(&self) -> &Plan {
        self.runner.plan()
    }

    pub fn resource_named(&self, name: &str) -> Result<ResourceId, String> {
        let resource = self.plan().resource_of(&self.program, self.program.binding_named(name)?);
        resource.ok_or_else(|| format!("{name} has no texture or buffer behind it."))
    }

    pub fn store(&self, resource: ResourceId) -> &Store {
        &self.runner.stores()[resource]
    }

    /// Puts back what the written resources held before the first frame.
    pub fn clear_written(&mut self, gpu: &Gpu) -> Result<(), Error> {
        let (plan, pipelines) = (self.runner.plan().clone(), self.runner.pipelines().clone());
        let unwritten = self.runner.stores().iter().enumerate().filter(|&(id, _)| !plan.is_written(id));
        let kept: Stores = unwritten.map(|(_, store)| store.clone()).collect();
        let stores =
            allocate(gpu, &self.setup, &self.program, &plan, &kept).map_err(|fault| self.source.error(fault))?;
        self.runner = Runner::new(gpu, plan, pipelines, stores);
        Ok(())
    }
}

fn prepare(gpu: &Gpu, source: &Source, draft: &mut Draft, settings: &Settings) -> Result<(Program, Plan), Fault> {
    let unplaced = |message| Fault { span: Default::default(), message };
    let program = source.read(&[])?;
    let mut misfits = Vec::new();
    for (name, given) in draft.early_values.drain(..) {
        misfits.extend(given.and_then(|given| draft.values.set(&program, &name, &given)).err().map(unplaced));
    }
    for (name, given) in &draft.new_values {
        draft.values.set(&program, name, given).map_err(unplaced)?;
    }
    draft.setup.payloads.retain(|(name, _)| !draft.forgotten.contains(name));
    for (name, payload) in draft.new_payloads.drain(..) {
        draft.setup.give(&program, &name, payload).map_err(unplaced)?;
    }
    let mut program = read_with(source, program, &draft.values)?;
    program.warnings.append(&mut misfits);
    let baseline = Capabilities::default();
    let context = Context {
        device: if settings.core_only { &baseline } else { gpu.capabilities() },
        canvas_format: gpu.canvas_format(),
        resolution: draft.setup.resolution(&program, settings),
        inputs: &draft.setup.inputs(&program),
    };
    let plan = plan::plan(&program, &context)?;
    Ok((program, plan))
}

/// The browser is the judge of WGSL, so where it finds an error too, its words are the ones shown.
async fn explain(gpu: &Gpu, source: &Source, fault: Fault) -> Error {
    if shader::check_limits(source.wgsl()).is_ok()
        && let Ok(messages) = messages_for(gpu, source.wgsl()).await
        && messages.iter().any(|(severity, _)| *severity == Severity::Error)
    {
        return Error {
            diagnostics: messages.into_iter().map(|(severity, fault)| source.diagnostic(severity, fault)).collect(),
        };
    }
    source.error(fault)
}

fn allocate(gpu: &Gpu, setup: &Setup, program: &Program, plan: &Plan, kept: &Stores) -> Result<Stores, Fault> {
    let store = |resource: &plan::Resource| {
        let given = setup.bound(program).find(|&(owner, _)| owner == resource.binding).map(|(_, payload)| payload);
        let payload = given.filter(|payload| !matches!(***payload, Payload::Wanted));
        if let Some(kept) = kept.iter().find(|store| store.serves(resource, payload)) {
            return Ok(kept.clone());
        }
        let created = Store::new(gpu, resource, payload.cloned());
        created
            .map(Rc::new)
            .map_err(|why| program.bindings[resource.binding].span.fault(format!("{}: {why}", resource.name)))
    };
    plan.resources.iter().map(store).collect()
}
