//! A shader that is ready to run. Building one leaves the one before it untouched, so a failure
//! loses nothing.

use std::rc::Rc;

use super::setup::{Settings, Setup, read_with};
use crate::capabilities::Capabilities;
use crate::diagnostic::{Code, Diagnostic, Error, Fault, Severity};
use crate::gpu::{Allocation, Allocations, Compiling, Gpu, Message, Pipelines, Runner, Upload, messages_for};
use crate::params::{ParamInput, UncheckedParam, Values};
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
pub struct SceneRequest {
    pub setup: Setup,
    pub values: Values,
    /// These must fit the program. What is in `setup` and `values` need not.
    pub new_uploads: Vec<(String, Rc<Upload>)>,
    pub new_values: Vec<(String, ParamInput)>,
    /// Set before there was a program to check them against. One that does not fit is a warning.
    pub early_values: Vec<UncheckedParam>,
    /// Bindings that go back to their default.
    pub forgotten: Vec<String>,
    /// What may be kept from the scene before.
    pub pipelines: Option<Rc<Pipelines>>,
    pub allocations: Allocations,
}

impl Scene {
    pub fn request(&self) -> SceneRequest {
        let (pipelines, allocations) = (Some(self.runner.pipelines().clone()), self.runner.allocations().clone());
        SceneRequest {
            setup: self.setup.clone(),
            values: self.values.clone(),
            pipelines,
            allocations,
            ..Default::default()
        }
    }

    pub async fn build(gpu: &Gpu, mut request: SceneRequest, settings: Settings) -> Result<Self, Error> {
        let source = request.setup.source(&settings)?;
        let (program, plan) = match prepare(gpu, &source, &mut request, &settings) {
            Ok(prepared) => prepared,
            Err(fault) => return Err(explain(gpu, &source, fault).await),
        };
        let SceneRequest { setup, values, pipelines, allocations, .. } = request;
        let code = program.code(source.wgsl(), plan.canvas_format);
        let place = |(severity, fault): Message| {
            let origin = code.origin(fault.span);
            source.diagnostic(severity, fault.at(origin))
        };

        // Resources are made while the browser compiles.
        let ((compiling, allocations), verdict) = gpu.watch(|| {
            let compiling =
                Compiling::start(gpu, &code.text, &program, &plan, &values.constants(&program), pipelines.as_deref());
            (compiling, allocate(gpu, &setup, &program, &plan, &allocations))
        });
        let pipelines =
            compiling?.finish().await.map_err(|(mut messages, entry)| match entry.zip(messages.first_mut()) {
                Some((entry, (_, fault))) => source.error(fault.clone().at(program.entries[entry].span)),
                None => Error { diagnostics: messages.into_iter().map(place).collect() },
            })?;
        let allocations = allocations.map_err(|fault| source.error(fault))?;
        verdict.await?;

        let mut diagnostics: Vec<Diagnostic> = pipelines.messages.iter().cloned().map(place).collect();
        diagnostics
            .extend(program.warnings.iter().map(|warning| source.diagnostic(Severity::Warning, warning.clone())));
        let runner = Runner::new(gpu, Rc::new(plan), Rc::new(pipelines), allocations);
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

    pub fn resource_named(&self, name: &str) -> Result<ResourceId, Fault> {
        let resource = self.plan().resource_of(&self.program, self.program.binding_named(name)?);
        resource.ok_or_else(|| Code::WrongResource.fault(format!("{name} has no texture or buffer behind it.")))
    }

    pub fn allocation(&self, resource: ResourceId) -> &Allocation {
        &self.runner.allocations()[resource]
    }

    /// Puts back what the written resources held before the first frame.
    pub fn clear_written(&mut self, gpu: &Gpu) -> Result<(), Error> {
        let (plan, pipelines) = (self.runner.plan().clone(), self.runner.pipelines().clone());
        let unwritten = self.runner.allocations().iter().enumerate().filter(|&(id, _)| !plan.is_written(id));
        let kept: Allocations = unwritten.map(|(_, allocation)| allocation.clone()).collect();
        let allocations =
            allocate(gpu, &self.setup, &self.program, &plan, &kept).map_err(|fault| self.source.error(fault))?;
        self.runner = Runner::new(gpu, plan, pipelines, allocations);
        Ok(())
    }
}

fn prepare(
    gpu: &Gpu,
    source: &Source,
    request: &mut SceneRequest,
    settings: &Settings,
) -> Result<(Program, Plan), Fault> {
    let program = source.read(&[])?;
    let mut misfits = Vec::new();
    for (name, given) in request.early_values.drain(..) {
        misfits.extend(given.and_then(|given| request.values.set(&program, &name, &given)).err());
    }
    for (name, given) in &request.new_values {
        request.values.set(&program, name, given)?;
    }
    request.setup.uploads.retain(|(name, _)| !request.forgotten.contains(name));
    for (name, upload) in request.new_uploads.drain(..) {
        request.setup.give(&program, &name, upload)?;
    }
    let mut program = read_with(source, program, &request.values)?;
    program.warnings.append(&mut misfits);
    let baseline = Capabilities::default();
    let context = Context {
        device: if settings.core_only { &baseline } else { gpu.capabilities() },
        canvas_format: gpu.canvas_format(),
        resolution: request.setup.resolution(&program, settings),
        inputs: &request.setup.inputs(&program),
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

fn allocate(
    gpu: &Gpu,
    setup: &Setup,
    program: &Program,
    plan: &Plan,
    kept: &Allocations,
) -> Result<Allocations, Fault> {
    let allocation = |resource: &plan::Resource| {
        let given = setup.bound(program).find(|&(owner, _)| owner == resource.binding).map(|(_, upload)| upload);
        let upload = given.filter(|upload| !matches!(***upload, Upload::Wanted));
        if let Some(kept) = kept.iter().find(|allocation| allocation.serves(resource, upload)) {
            return Ok(kept.clone());
        }
        let created = Allocation::new(gpu, resource, upload.cloned());
        created.map(Rc::new).map_err(|fault| fault.about(&resource.name).at(program.bindings[resource.binding].span))
    };
    plan.resources.iter().map(allocation).collect()
}
