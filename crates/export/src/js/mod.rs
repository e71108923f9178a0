//! Generates the JavaScript project: `main.js`, which runs the shader, and a page that shows what
//! it writes.

mod frame;
mod page;
mod setup;
mod values;

use texelpad_plan::Side;
use texelpad_shader::BindingId;

use super::kernel::Kernel;
use super::requirements;
use super::text::{helpers_for, indented, lines, list, quoted};

const HELPERS: &str = include_str!("../templates/js/helpers.js");

pub fn files(kernel: &Kernel) -> Vec<(String, String)> {
    let own = indented(&main(kernel), "  ");
    let helpers = helpers_for(&own, " ", HELPERS).replace("export ", "");
    let mut files = vec![("main.js".into(), format!("{own}\n{helpers}"))];
    files.extend(page::files(kernel));
    files
}

fn main(kernel: &Kernel) -> String {
    let (file, [width, height]) = (kernel.shader_file(), kernel.plan.resolution);
    let mut returned = vec!["frame".into(), "resource".into()];
    returned.extend((!kernel.uniforms.is_empty()).then(|| "uniforms".into()));
    format!(
        "// Runs {file} on plain WebGPU, at {width}×{height}.

        /** For `requestDevice`. */
        export const requirements = {requirements};

        export async function create(device) {{
        const module = device.createShaderModule({{ code: await loadText({path}) }});

        {uniforms}

        {setup}

        {frame}

        {resource}

        return {returned};
        }}

        {packers}",
        requirements = device_descriptor(kernel),
        path = quoted(&file),
        uniforms = values::declaration(kernel),
        setup = setup::statements(kernel),
        frame = frame::function(kernel),
        resource = resource_function(kernel),
        returned = object(&returned),
        packers = values::packers(kernel),
    )
}

fn device_descriptor(kernel: &Kernel) -> String {
    let features = requirements::features(kernel.plan).into_keys();
    let features: Vec<_> = features.map(quoted).collect();
    let limits = requirements::limits(kernel.plan).into_iter();
    let limits: Vec<_> = limits.map(|(name, it)| format!("{name}: {it}")).collect();
    object(&[
        format!("requiredFeatures: {}", list("[", &features, "]")),
        format!("requiredLimits: {}", object(&limits)),
    ])
}

fn resource_function(kernel: &Kernel) -> String {
    let (program, mut cases) = (kernel.program, Vec::new());
    for (id, binding) in BindingId::enumerate(&program.bindings) {
        if let Some(resource) = kernel.plan.resource_of(program, id) {
            let half = kernel.half(resource, Side::Front, "");
            cases.push(format!("case {}: return {half};", quoted(&binding.name)));
        }
    }
    format!(
        "/** The texture or buffer that has what this binding holds now. */
        function resource(name) {{
        switch (name) {{
        {}
        default: throw new Error(`There is no texture or buffer named ${{name}}.`);
        }}
        }}",
        lines(cases)
    )
}

fn object(properties: &[String]) -> String {
    match properties {
        [] => "{}".into(),
        _ => list("{ ", properties, " }"),
    }
}
