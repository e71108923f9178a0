//! The steps that turn a request to load a shader into a program, a plan and GPU memory.

use std::rc::Rc;

use texelpad_gpu::{Allocation, Allocations, Gpu, Upload, needs_preferred_canvas_format};
use texelpad_plan::guard::Guard;
use texelpad_plan::{
    self as plan, Context, EngineResource, Plan, Resource, ResourceId, ResourceKind, uniform_stride,
};
use texelpad_shader::dialect::Translation;
use texelpad_shader::frame_inputs::FrameInputs;
use texelpad_shader::values::Values;
use texelpad_shader::{self as shader, Program};
use texelpad_texture::capabilities::{BGRA8_STORAGE, Capabilities};
use texelpad_wgsl::diagnostic::Fault;
use texelpad_wgsl::syntax::Module;

use super::scene::SceneRequest;
use super::setup::{Guarding, Settings, Setup};

/// Analyses the shader, finds the loops that may be endless, and plans its resources and commands.
/// These are all the steps of loading a shader that need no GPU work.
pub fn prepare(
    gpu: &Gpu,
    translation: &Translation,
    module: &Module,
    request: &mut SceneRequest,
    settings: &Settings,
) -> Result<(Program, Option<Guard>, Plan), Fault> {
    let mut program = read_program(translation, module, request)?;
    let mut guard = None;
    if request.setup.guarding != Guarding::Off {
        let overrides = request.values.overrides(&program);
        guard = Guard::or_warning(
            &shader::resolver(module, &overrides),
            &mut program,
            gpu.capabilities(),
        );
    }
    let report = guard
        .as_ref()
        .map(|guard| std::slice::from_ref(&guard.report));
    let own = report.unwrap_or_default();
    let plan = plan_for(gpu, &program, request, settings, own, plan::plan)?;
    Ok((program, guard, plan))
}

/// Reads a parsed shader into a [`Program`], and merges the request's new uploads and parameter
/// values into its `setup` and `values`.
pub fn read_program(
    translation: &Translation,
    module: &Module,
    request: &mut SceneRequest,
) -> Result<Program, Fault> {
    let mut program = translation.read(module, &[])?;
    let mut misfits = Vec::new();
    for (name, given) in request.early_values.drain(..) {
        misfits.extend(
            given
                .and_then(|given| request.values.set(&program, &name, &given))
                .err(),
        );
    }
    for (name, given) in &request.new_values {
        request.values.set(&program, name, given)?;
    }
    request
        .setup
        .uploads
        .retain(|(name, _)| !request.forgotten.contains(name));
    for (name, upload) in request.new_uploads.drain(..) {
        request.setup.give(&program, &name, upload)?;
    }
    // The program is read again with the user's override values, since sizes and counts may depend
    // on them.
    let overrides = request.values.overrides(&program);
    if !overrides.is_empty() {
        program = translation.read(module, &overrides)?;
    }
    request.setup.start_uniforms(&mut program);
    program.warnings.append(&mut misfits);
    Ok(program)
}

/// Plans a program with `planner`, for this device and for the request's resolution, data and
/// overrides.
pub fn plan_for(
    gpu: &Gpu,
    program: &Program,
    request: &SceneRequest,
    settings: &Settings,
    engine_resources: &[EngineResource],
    planner: fn(&Program, &Context) -> Result<Plan, Fault>,
) -> Result<Plan, Fault> {
    if let Some(used) = program.extensions.first().filter(|_| settings.core_only) {
        return Err(used.lacked_by("some browsers lack"));
    }
    let context = Context {
        device: settings.device(gpu.capabilities()),
        canvas_format: gpu.canvas_format(),
        resolution: request.setup.resolution(program, settings),
        inputs: &request.setup.inputs(program),
        constants: &request.values.constants(program),
        engine_resources,
    };
    let plan = planner(program, &context)?;
    // In `core_only` mode the shader was just planned for a device with no optional feature. This
    // browser works only with its preferred canvas format, though, so the shader is planned again
    // with the one feature that lets it write that format.
    if settings.core_only
        && plan.canvas_format != context.canvas_format
        && needs_preferred_canvas_format()
        && gpu.capabilities().has(BGRA8_STORAGE)
    {
        let device = &Capabilities::new(vec![BGRA8_STORAGE.into()], Vec::new());
        return planner(program, &Context { device, ..context });
    }
    Ok(plan)
}

/// A callback that is given a resource and the user's data for it. It returns existing GPU memory
/// to reuse, or `None` to have new memory allocated.
pub type Keeper<'k> = &'k dyn Fn(ResourceId, Option<&Rc<Upload>>) -> Option<Rc<Allocation>>;

/// Allocates the memory of a plan's resources, and reuses any of `kept` that still fits.
pub fn allocate(
    gpu: &Gpu,
    setup: &Setup,
    program: &Program,
    plan: &Plan,
    kept: &Allocations,
) -> Result<Allocations, Fault> {
    allocate_rest(gpu, setup, program, plan, &|id, upload| {
        kept.iter()
            .find(|it| it.serves(&plan.resources[id], upload))
            .cloned()
    })
}

/// Allocates the memory of those of a plan's resources for which `keeper` offers none.
pub fn allocate_rest(
    gpu: &Gpu,
    setup: &Setup,
    program: &Program,
    plan: &Plan,
    keeper: Keeper,
) -> Result<Allocations, Fault> {
    let allocation = |(id, resource): (ResourceId, &Resource)| {
        let given = setup
            .bound(program)
            .find(|&(owner, _)| Some(owner) == resource.binding)
            .map(|(_, upload)| upload);
        let upload = given.filter(|upload| !matches!(***upload, Upload::Wanted));
        if let Some(kept) = keeper(id, upload) {
            return Ok(kept);
        }
        let created = Allocation::new(gpu, resource, upload.cloned());
        created
            .map(Rc::new)
            .map_err(|fault| fault.about(&resource.name).at(resource.span(program)))
    };
    ResourceId::enumerate(&plan.resources)
        .map(allocation)
        .collect()
}

/// Returns the bytes of a uniform buffer for one frame. If it holds the `iteration` of a `@repeat`,
/// they have a copy for each iteration.
pub fn uniform_bytes(
    program: &Program,
    plan: &Plan,
    id: ResourceId,
    values: &Values,
    inputs: FrameInputs,
) -> Vec<u8> {
    let resource = &plan.resources[id];
    let mut all = vec![0; resource.memory_bytes() as usize];
    if let (ResourceKind::Uniform { bytes, .. }, Some(binding)) = (&resource.kind, resource.binding)
    {
        for (copy, iteration) in all.chunks_mut(uniform_stride(*bytes) as usize).zip(0..) {
            values.write_uniform(
                program,
                binding,
                &FrameInputs {
                    iteration,
                    resolution: plan.resolution,
                    ..inputs
                },
                copy,
            );
        }
    }
    all
}
