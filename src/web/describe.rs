//! What the front end is told about a running shader.

use wasm_bindgen::JsValue;

use super::textures::DIMENSIONS;
use crate::diagnostic::{Code, Diagnostic, Severity, Span};
use crate::js::{array, set};
use crate::pad::Scene;
use crate::plan::{Need, Pass, Requirement, ResourceId};
use crate::shader::{Auto, BindingKind, Control, Param, Place, Scalar};
use crate::texture::Descriptor;

pub fn diagnostics(diagnostics: &[Diagnostic]) -> JsValue {
    array(diagnostics.iter().map(|&Diagnostic { severity, code, ref message, ref file, line, column, length }| {
        let severity = ["error", "warning", "info"][severity as usize];
        let described = object! { "severity": severity, "code": code, "message": message, "line": line, "column": column, "length": length };
        file.iter().for_each(|file| set(&described, "file", &file.into()));
        described
    }))
}

pub fn scene(scene: &Scene) -> JsValue {
    let plan = scene.plan();
    object! {
        "width": plan.resolution[0],
        "height": plan.resolution[1],
        "isSizedByImage": scene.setup.image_size(&scene.program).is_some(),
        "animated": plan.animated,
        "hasState": plan.has_state(),
        "follows": object! {
            "pointer": plan.followed.iter().any(|auto| auto.is_pointer()),
            "wheel": plan.followed.contains(&Auto::Zoom),
            "keys": plan.followed.contains(&Auto::Keys(0)),
        },
        "diagnostics": diagnostics(&scene.diagnostics),
        "portability": array(plan.needs.iter().map(|need| describe_need(scene, need))),
        "picture": plan.picture.map(|(picture, _)| &plan.resources[picture].name),
        "resources": array((0..plan.resources.len()).map(|id| resource(scene, id))),
        "entries": array(scene.program.entries.iter().zip(&plan.passes).map(|(entry, pass)| {
            object! { "name": &entry.name, "workgroups": array(pass.workgroups), "repeat": pass.repeat, "once": pass.once }
        })),
    }
}

fn resource(scene: &Scene, id: ResourceId) -> JsValue {
    let resource = &scene.plan().resources[id];
    let entries = |uses: fn(&Pass) -> &[ResourceId]| {
        let all = scene.program.entries.iter().zip(&scene.plan().passes);
        array(all.filter(|(_, pass)| uses(pass).contains(&id)).map(|(entry, _)| &entry.name))
    };
    let described = match (resource.descriptor(), &scene.program.bindings[resource.binding].kind) {
        (Some(&Descriptor { format, size: [width, height, depth], dimension, mip_level_count, .. }), _) => object! {
            "kind": if resource.is_canvas() { "canvas" } else { "texture" },
            "format": format.name(),
            "channels": format.channels(),
            "dimension": DIMENSIONS[dimension as usize].0,
            "width": width,
            "height": height,
            "depthOrArrayLayers": depth,
            "mipLevelCount": mip_level_count,
        },
        (_, BindingKind::Buffer(buffer)) => object! { "kind": "buffer", "type": buffer.ty.to_string() },
        (_, BindingKind::Uniform(ty)) => object! { "kind": "uniform", "type": ty.to_string() },
        _ => object! {},
    };
    set(&described, "name", &resource.name.as_str().into());
    set(&described, "bytes", &(resource.memory_bytes() as f64).into());
    set(&described, "readBy", &entries(|pass| &pass.reads));
    set(&described, "writtenBy", &entries(|pass| &pass.writes));
    described
}

fn line(scene: &Scene, span: Span) -> u32 {
    scene.source.diagnostic(Severity::Info, span.fault(Code::Other, "")).line
}

fn describe_need(scene: &Scene, need: &Need) -> JsValue {
    let (line, reason) = (line(scene, need.span), &need.reason);
    match &need.requirement {
        Requirement::Feature(feature) => object! { "feature": feature, "line": line, "reason": reason },
        &Requirement::Limit(limit, value) => {
            object! { "limit": limit.name, "value": value as f64, "baseline": limit.baseline as f64, "line": line, "reason": reason }
        }
    }
}

pub fn params(scene: &Scene) -> JsValue {
    let settable = scene.program.params.iter().filter(|param| !matches!(param.control, Control::Auto(_)));
    array(settable.map(|param| describe_param(scene, param)))
}

fn describe_param(scene: &Scene, param: &Param) -> JsValue {
    let value: JsValue = match *scene.values.get(param) {
        [number] if param.scalar == Scalar::Bool => (number != 0.0).into(),
        [number] => number.into(),
        ref numbers => array(numbers.iter().copied()),
    };
    let is_used = match param.place {
        Place::Uniform { binding, .. } => scene.plan().resource_of(&scene.program, binding).is_some(),
        Place::Override { .. } => true,
    };
    let control = match &param.control {
        &Control::Range { min, max, step } => object! { "kind": "range", "min": min, "max": max, "step": step },
        Control::Choice(labels) => object! { "kind": "choice", "labels": array(labels) },
        Control::Color => object! { "kind": "color" },
        Control::Toggle => object! { "kind": "toggle" },
        Control::Number | Control::Auto(_) => object! { "kind": "number" },
    };
    object! {
        "name": &param.name,
        "path": &param.path,
        "scalar": param.scalar.name(),
        "rows": param.rows as u32,
        "initial": array(param.initial.iter().copied()),
        "isSet": scene.values.is_set(param),
        "isUsed": is_used,
        "control": control,
        "value": value,
    }
}
