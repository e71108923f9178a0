//! Describes a running shader to the front end, as JavaScript objects.

use texelpad_js::diagnostics::diagnostics;
use texelpad_js::{array, set, shape};
use texelpad_pad::Scene;
use texelpad_plan::{Need, Pass, Plan, Requirement, Resource, ResourceId};
use texelpad_shader::{Auto, BindingKind, Control, Param, Place};
use texelpad_texture::Descriptor;
use texelpad_web::textures::DIMENSIONS;
use texelpad_wgsl::eval::Scalar;
use texelpad_wgsl::source::Position;
use wasm_bindgen::JsValue;

pub fn scene(scene: &Scene) -> JsValue {
    let plan = scene.plan();
    let follows = shape!(Follows {
        "pointer": "boolean" = plan.followed.iter().any(|auto| auto.is_pointer()),
        "wheel": "boolean" = plan.followed.contains(&Auto::Zoom),
        "keys": "boolean" = plan.followed.contains(&Auto::Keys(0)),
    });
    let resources = ResourceId::enumerate(&plan.resources)
        .filter_map(|(id, planned)| resource(scene, id, planned));
    shape!(SceneInfo {
        "width": "number" = plan.resolution[0],
        "height": "number" = plan.resolution[1],
        "isSizedByImage": "boolean" = scene.setup.image_size(&scene.program).is_some(),
        "animated": "boolean" = plan.animated,
        /// Whether a reset would lose anything that earlier frames computed.
        "hasState": "boolean" = plan.has_state(),
        /// Which kinds of input the shader reads.
        "follows": "Follows" = follows,
        "diagnostics": "DiagnosticInfo[]" = diagnostics(&scene.diagnostics),
        "portability": "(FeatureNeed | LanguageNeed | LimitNeed)[]" = array(plan.needs.iter().map(|found| need(scene, found))),
        /// The name of the texture that is shown as the picture.
        "picture": "string | undefined" = plan.picture.map(|(picture, _)| &plan.resources[picture].name),
        /// The name of the buffer that is shown instead, if the shader has no picture.
        "output": "string | undefined" = plan.output.map(|output| &plan.resources[output].name),
        "resources": "(ResourceUse & (TextureInfo | BufferInfo))[]" = array(resources),
        "entries": "EntryInfo[]" = array(plan.passes.iter().map(|pass| entry(plan, pass))),
    })
}

fn entry(plan: &Plan, pass: &Pass) -> JsValue {
    shape!(EntryInfo {
        "name": "string" = &pass.entry,
        "workgroups": "[number, number, number]" = array(pass.workgroups),
        /// The name of the buffer that has the entry's workgroup counts, if it is dispatched
        /// indirectly.
        "indirect": "string | undefined" = pass.indirect.map(|(counts, _)| &plan.resources[counts].name),
        "repeat": "number" = pass.repeat,
        "once": "boolean" = pass.once,
    })
}

/// Describes a texture or a buffer. Returns `None` for one that the engine made for its own use.
fn resource(scene: &Scene, id: ResourceId, resource: &Resource) -> Option<JsValue> {
    let entries = |uses: fn(&Pass) -> &[ResourceId]| {
        array(
            scene
                .plan()
                .passes
                .iter()
                .filter(|pass| uses(pass).contains(&id))
                .map(|pass| &pass.entry),
        )
    };
    let buffer = |kind: &str, ty: String| {
        shape!(BufferInfo {
            "kind": "'buffer' | 'uniform'" = kind,
            "type": "string" = scene.source.files().as_written(&ty),
        })
    };
    let described = match &scene.program.bindings[resource.binding?].kind {
        BindingKind::Buffer(declared) => buffer("buffer", declared.ty.to_string()),
        BindingKind::Uniform(ty) => buffer("uniform", ty.to_string()),
        _ => texture(resource.descriptor()?, resource.is_canvas()),
    };
    let usage = shape!(ResourceUse {
        "name": "string" = &resource.name,
        "bytes": "number" = resource.memory_bytes() as f64,
        "readBy": "string[]" = entries(|pass| &pass.reads),
        "writtenBy": "string[]" = entries(|pass| &pass.writes),
    });
    Some(js_sys::Object::assign(&described.into(), &usage.into()).into())
}

fn texture(descriptor: &Descriptor, is_canvas: bool) -> JsValue {
    let [width, height, depth] = descriptor.size;
    shape!(TextureInfo {
        "kind": "'texture' | 'canvas'" = if is_canvas { "canvas" } else { "texture" },
        "format": "string" = descriptor.format.name(),
        "channels": "number" = descriptor.format.channels(),
        "dimension": "'1d' | '2d' | '3d'" = DIMENSIONS[descriptor.dimension as usize].0,
        "width": "number" = width,
        "height": "number" = height,
        "depthOrArrayLayers": "number" = depth,
        "mipLevelCount": "number" = descriptor.mip_level_count,
    })
}

fn need(scene: &Scene, need: &Need) -> JsValue {
    let ((file, Position { line, .. }), reason) = (scene.source.position(need.span), &need.reason);
    let described = match &need.requirement {
        Requirement::Feature(feature) => shape!(FeatureNeed {
            "feature": "string" = feature,
            "line": "number" = line,
            "reason": "string" = reason,
        }),
        Requirement::Language(extension) => shape!(LanguageNeed {
            "feature": "string" = extension,
            "language": "true" = true,
            "line": "number" = line,
            "reason": "string" = reason,
        }),
        &Requirement::Limit(limit, value) => shape!(LimitNeed {
            "limit": "string" = limit.name,
            "value": "number" = value as f64,
            "baseline": "number" = limit.baseline as f64,
            "line": "number" = line,
            "reason": "string" = reason,
        }),
    };
    file.inspect(|&file| set(&described, "file", &file.into()));
    described
}

pub fn params(scene: &Scene) -> JsValue {
    let settable = scene
        .program
        .params
        .iter()
        .filter(|param| !matches!(param.control, Control::Auto(_)));
    array(settable.map(|found| param(scene, found)))
}

fn param(scene: &Scene, param: &Param) -> JsValue {
    let value: JsValue = match *scene.values.get(param) {
        [number] if param.scalar == Scalar::Bool => (number != 0.0).into(),
        [number] => number.into(),
        ref numbers => array(numbers.iter().copied()),
    };
    let is_used = match param.place {
        Place::Uniform { binding, .. } => {
            scene.plan().resource_of(&scene.program, binding).is_some()
        }
        Place::Override { .. } => true,
    };
    shape!(ParamInfo {
        "name": "string" = &param.name,
        "path": "string" = &param.path,
        "scalar": "'f32' | 'f16' | 'i32' | 'u32' | 'bool'" = param.scalar.name(),
        "rows": "number" = param.rows as u32,
        "initial": "number[]" = array(param.initial.iter().copied()),
        /// Whether the user has given the parameter a value.
        "isSet": "boolean" = scene.values.is_set(param),
        /// Whether any entry point uses the uniform that the parameter is in.
        "isUsed": "boolean" = is_used,
        "control": "PlainControl | RangeControl | ChoiceControl" = control(&param.control),
        "value": "number | boolean | number[]" = value,
    })
}

fn control(control: &Control) -> JsValue {
    let plain =
        |kind: &str| shape!(PlainControl { "kind": "'number' | 'color' | 'toggle'" = kind });
    match control {
        &Control::Range { min, max, step } => shape!(RangeControl {
            "kind": "'range'" = "range",
            "min": "number" = min,
            "max": "number" = max,
            "step": "number | undefined" = step,
        }),
        Control::Choice(labels) => shape!(ChoiceControl {
            "kind": "'choice'" = "choice",
            "labels": "string[]" = array(labels),
        }),
        Control::Color => plain("color"),
        Control::Toggle => plain("toggle"),
        Control::Number | Control::Auto(_) => plain("number"),
    }
}
