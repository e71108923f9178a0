//! Builds a scene: a shader that is ready to run. Building one leaves the running scene untouched,
//! so a failure loses nothing.

use std::rc::Rc;
use std::sync::atomic::{AtomicU32, Ordering};

use texelpad_gpu::{
    Allocation, Allocations, CompileError, Compiling, Gpu, Pipelines, Runner, Upload,
};
use texelpad_plan::guard::Guard;
use texelpad_plan::{Plan, ResourceId, ResourceKind};
use texelpad_shader::Program;
use texelpad_shader::values::{ParamInput, UncheckedParam, Values};
use texelpad_wgsl::diagnostic::{Code, Diagnostic, Error, Fault, Severity};
use texelpad_wgsl::source::{MappedText, Source};

use super::compile::{browser_error_or, guarded_code, place_messages, with_lacking_extensions};
use super::prepare::{allocate, prepare};
use super::setup::{Guarding, Settings, Setup};

/// A loaded shader that is ready to run, with its plan, its pipelines and its memory.
pub struct Scene {
    /// A number unique to this scene and its data, by which the debugger can tell whether what it
    /// compiled earlier still applies.
    pub serial: u32,
    pub setup: Setup,
    pub settings: Settings,
    pub source: Source,
    pub program: Program,
    pub values: Values,
    /// The last parameter values that passed the test for endless loops. Frames use these while
    /// newer `values` wait for that test.
    pub(crate) tried_values: Option<Values>,
    /// The user's values of `override`s, with which the pipelines were compiled.
    pub overrides: Vec<(String, f64)>,
    /// The guard against endless loops. It is `None` if guarding is off, or no loop needs it.
    pub guard: Option<Guard>,
    pub runner: Runner,
    pub diagnostics: Vec<Diagnostic>,
}

/// The source, data and parameter values from which a new [`Scene`] is built.
#[derive(Default)]
pub struct SceneRequest {
    pub setup: Setup,
    pub values: Values,
    /// Data that is newly given, by binding name. The build fails if any of it, or of `new_values`,
    /// does not fit the shader, whereas older data in `setup` and `values` may be left unused.
    pub new_uploads: Vec<(String, Rc<Upload>)>,
    pub new_values: Vec<(String, ParamInput)>,
    /// Parameter values that were set before any shader was loaded. One that does not fit the
    /// shader causes only a warning.
    pub early_values: Vec<UncheckedParam>,
    /// The names of the bindings whose data is dropped, so that they go back to their default
    /// contents.
    pub forgotten: Vec<String>,
    /// The pipelines of the shader that is being replaced, which are reused where nothing that they
    /// depend on has changed.
    pub pipelines: Option<Rc<Pipelines>>,
    pub allocations: Allocations,
}

fn next_serial() -> u32 {
    static COUNT: AtomicU32 = AtomicU32::new(0);
    COUNT.fetch_add(1, Ordering::Relaxed)
}

impl Scene {
    /// Whether new data can be written straight into the existing buffer `name`. That is several
    /// times as fast as rebuilding the shader, but the data cannot be tested for endless loops
    /// first, and entry points marked `@once` (first frame only) do not rerun.
    pub(crate) fn can_refill(&self, name: &str, upload: &Upload) -> bool {
        let is_plain = |id| self.allocation(id).can_refill(upload) && !self.plan().is_read_once(id);
        !self.tries_changes() && self.resource_named(name).is_ok_and(is_plain)
    }

    pub(crate) fn refill(
        &mut self,
        gpu: &Gpu,
        name: &str,
        upload: Rc<Upload>,
    ) -> Result<(), Fault> {
        self.setup.give(&self.program, name, upload.clone())?;
        self.serial = next_serial();
        self.allocation(self.resource_named(name)?)
            .refill(gpu, upload)
    }

    pub fn request(&self) -> SceneRequest {
        SceneRequest {
            setup: self.setup.clone(),
            values: self.values.clone(),
            pipelines: Some(self.runner.pipelines().clone()),
            allocations: self.runner.allocations().clone(),
            ..Default::default()
        }
    }

    pub(crate) async fn build(
        gpu: &Gpu,
        mut request: SceneRequest,
        settings: Settings,
    ) -> Result<Self, Error> {
        let translation = request.setup.translate(&settings)?;
        let source = &translation.source;
        let prepared = translation.parse().and_then(|module| {
            let prepared = prepare(gpu, &translation, &module, &mut request, &settings)?;
            Ok((module, prepared))
        });
        let (module, (mut program, mut guard, plan)) = match prepared {
            Ok(prepared) => prepared,
            Err(fault) => return Err(browser_error_or(gpu, source, fault).await),
        };
        let SceneRequest {
            setup,
            values,
            pipelines,
            allocations: kept,
            ..
        } = request;

        let edits = program.edits(plan.canvas_format);
        let plain = MappedText::edited(source.wgsl(), edits.clone());
        let mut guarded = None;
        if let Some(wanted) = &guard {
            guarded = guarded_code(gpu, source, &module, &plain, &edits, wanted)
                .await
                .map_err(|error| with_lacking_extensions(error, source, &program))?;
            if guarded.is_none() {
                program.warnings.push(wanted.rewriting_failed());
                guard = None;
            }
        }
        drop(module);

        // Textures and buffers are allocated while the browser compiles, to save time.
        let code = guarded
            .as_ref()
            .map_or(&plain.text, |guarded| &guarded.code);
        let ((compiling, allocations), verdict) = gpu.watch(|| {
            (
                Compiling::start(gpu, code, &plan, pipelines.as_deref()),
                allocate(gpu, &setup, &program, &plan, &kept),
            )
        });
        let pipelines = compiling?.finish().await.map_err(|error| match error {
            CompileError::Module(messages) => {
                let diagnostics = place_messages(source, &plain, &messages);
                with_lacking_extensions(Error { diagnostics }, source, &program)
            }
            CompileError::Pipeline(entry, fault) => {
                source.error(fault.at(program.entries[entry].span))
            }
        })?;
        let allocations = allocations.map_err(|fault| source.error(fault))?;
        verdict.await?;

        let messages = guarded
            .as_ref()
            .map_or(&pipelines.messages, |guarded| &guarded.messages);
        let mut diagnostics = place_messages(source, &plain, messages);
        diagnostics.extend(
            program
                .warnings
                .iter()
                .flat_map(|warning| source.diagnostics(Severity::Warning, warning.clone())),
        );
        Ok(Self {
            serial: next_serial(),
            overrides: values.overrides(&program),
            setup,
            settings,
            source: translation.source,
            program,
            values,
            tried_values: None,
            guard,
            runner: Runner::new(gpu, Rc::new(plan), Rc::new(pipelines), allocations),
            diagnostics,
        })
    }

    pub fn plan(&self) -> &Plan {
        self.runner.plan()
    }

    pub fn resource_named(&self, name: &str) -> Result<ResourceId, Fault> {
        let resource = self
            .plan()
            .resource_of(&self.program, self.program.binding_named(name)?);
        resource.ok_or_else(|| {
            Code::WrongResource.fault(format!("{name} has no texture or buffer behind it."))
        })
    }

    pub fn allocation(&self, resource: ResourceId) -> &Allocation {
        &self.runner.allocations()[resource]
    }

    /// Whether a change is first run on a copy of the resources, to test it for endless loops.
    pub(crate) fn tries_changes(&self) -> bool {
        self.guard.is_some() && self.setup.guarding == Guarding::TryFirst
    }

    /// Makes a `Runner`, which runs this shader's frames, with every resource that the shader
    /// writes back at its initial contents.
    pub(crate) fn restarted(&self, gpu: &Gpu) -> Result<Runner, Error> {
        self.runner_without(gpu, &|id| self.plan().is_written(id), false)
    }

    /// Makes a runner with its own memory for all that frames write, so that running it leaves this
    /// scene unchanged. With `keeps_state`, that memory starts as a copy of the scene's.
    pub fn runner_on_copy(&self, gpu: &Gpu, keeps_state: bool) -> Result<Runner, Error> {
        let plan = self.plan();
        let is_changed_by_frames = |id: ResourceId| {
            plan.is_written(id) || matches!(plan.resources[id].kind, ResourceKind::Uniform { .. })
        };
        self.runner_without(gpu, &is_changed_by_frames, keeps_state)
    }

    /// Makes a `Runner` for this shader's frames, with new memory for the resources that
    /// `is_replaced` picks, and the rest shared. The new memory has the current contents if
    /// `copies` is set, and otherwise the initial ones.
    fn runner_without(
        &self,
        gpu: &Gpu,
        is_replaced: &dyn Fn(ResourceId) -> bool,
        copies: bool,
    ) -> Result<Runner, Error> {
        let mut kept = Allocations::new();
        for (id, allocation) in ResourceId::enumerate(self.runner.allocations()) {
            if !is_replaced(id) {
                kept.push(allocation.clone());
            } else if copies {
                kept.push(allocation.duplicate(gpu)?.into());
            }
        }
        let allocations = allocate(gpu, &self.setup, &self.program, self.plan(), &kept);
        Ok(self
            .runner
            .with_allocations(allocations.map_err(|fault| self.source.error(fault))?))
    }
}
