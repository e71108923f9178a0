//! Generates the exported JavaScript's `frame` function, and the variables that it keeps between
//! calls.

use texelpad_plan::{COUNTS_BYTES, Side};
use texelpad_shader::{Auto, EntryId};
use texelpad_wgsl::eval::Member;

use crate::kernel::Kernel;
use crate::steps::{Iteration, Step};
use crate::text::lines;
use crate::uniforms::Uniform;

pub fn function(kernel: &Kernel) -> String {
    let fronts = kernel.fronts.iter();
    let mut state: Vec<_> = fronts.map(|front| format!("let {front} = 0;")).collect();
    let mut ending = Vec::new();
    if kernel.counts_frames() {
        state.push("let frameCount = 0;".into());
        ending.push("frameCount++;");
    }
    if kernel.follows(Auto::Delta) {
        state.push("let lastTime = 0;".into());
        ending.push("lastTime = time;");
    }
    let (about, parameter) = match kernel.needs_time() {
        true => (" `time` is in seconds.", "time"),
        false => ("", ""),
    };
    format!(
        "{}

        /** Submits the next frame.{about} */
        function frame({parameter}) {{
        {}

        const encoder = device.createCommandEncoder();
        {}
        device.queue.submit([encoder.finish()]);
        {}
        }}",
        lines(state),
        lines(kernel.uniforms.iter().map(|it| write_uniform(kernel, it))),
        block(kernel, &kernel.steps),
        ending.join("\n"),
    )
}

fn write_uniform(kernel: &Kernel, uniform: &Uniform) -> String {
    let (values, buffer) = (
        format!("uniforms.{}", uniform.name),
        &kernel.variables[uniform.resource].name,
    );
    let (mut once, mut each) = (Vec::new(), Vec::new());
    for filled in uniform.filled(&spell) {
        let (list, value) = match filled.auto {
            Auto::Time => (&mut once, "time"),
            Auto::Delta => (&mut once, "frameCount === 0 ? 1 / 60 : time - lastTime"),
            Auto::Frame => (&mut once, "frameCount"),
            Auto::Iteration if uniform.copies > 1 => (&mut each, "iteration"),
            _ => continue,
        };
        list.push(format!("{values}{} = {value};", filled.path));
    }
    let write = |offset: &str| {
        let packer = &uniform.packer;
        format!("device.queue.writeBuffer({buffer}, {offset}, {packer}({values}));")
    };
    once.push(match uniform.copies {
        1 => write("0"),
        copies => format!(
            "for (let iteration = 0; iteration < {copies}; iteration++) {{\n{}\n{}\n}}",
            lines(each),
            write(&format!("{} * iteration", uniform.stride))
        ),
    });
    lines(once)
}

pub fn spell(members: &[Member]) -> Vec<String> {
    members.iter().map(|member| member.name.clone()).collect()
}

fn block(kernel: &Kernel, steps: &[Step]) -> String {
    let passes = steps.iter().filter(|it| matches!(it, Step::Compute(_)));
    let has_one_pass = passes.count() == 1;
    lines(steps.iter().map(|it| match step(kernel, it) {
        code if matches!(it, Step::Compute(_)) && !has_one_pass => format!("{{\n{code}\n}}"),
        code => code,
    }))
}

fn step(kernel: &Kernel, step: &Step) -> String {
    let sides = |id| [Side::Front, Side::Back].map(|side| kernel.half(id, side, ""));
    match *step {
        Step::Clear(id) => format!("clear(encoder, {});", sides(id)[0]),
        Step::Copy(id, ref layers) => {
            let ([front, back], resource) = (sides(id), &kernel.plan.resources[id]);
            let (first, count, bytes) = (layers.start, layers.len(), resource.bytes());
            match resource.descriptor() {
                Some(_) => format!("copyLayers(encoder, {front}, {back}, {first}, {count});"),
                None => format!("encoder.copyBufferToBuffer({front}, 0, {back}, 0, {bytes});"),
            }
        }
        Step::BuildMips(id, side) => {
            format!("{}.build(encoder);", kernel.mip_builder(id, side, ""))
        }
        Step::TakeCounts(id, offset) => format!(
            "encoder.copyBufferToBuffer({}, {offset}, indirectCounts, 0, {COUNTS_BYTES});",
            sides(id)[0]
        ),
        Step::Compute(ref inside) => format!(
            "const pass = encoder.beginComputePass();\n{}\npass.end();",
            block(kernel, inside)
        ),
        Step::SetPipeline(pass) => format!("\npass.setPipeline({});", kernel.pipeline(pass).name),
        Step::Dispatch(pass, iteration) => dispatch(kernel, pass, iteration),
        Step::Repeat(ref range, ref body) => format!(
            "for (let iteration = {}; iteration < {}; iteration++) {{\n{}\n}}",
            range.start,
            range.end,
            block(kernel, body)
        ),
        Step::Branch {
            ref first,
            ref later,
        } => match [first, later].map(|steps| block(kernel, steps)) {
            [first, none] if none.is_empty() => format!("if (frameCount === 0) {{\n{first}\n}}"),
            [none, later] if none.is_empty() => format!("if (frameCount > 0) {{\n{later}\n}}"),
            [first, later] => format!("if (frameCount === 0) {{\n{first}\n}} else {{\n{later}\n}}"),
        },
    }
}

fn dispatch(kernel: &Kernel, pass: EntryId, iteration: Iteration) -> String {
    let mut code = Vec::new();
    for (index, group) in kernel.pipeline(pass).groups.iter().enumerate() {
        let current = kernel.current_group(group, "");
        code.push(match kernel.dynamic_offsets(group, iteration).join(", ") {
            none if none.is_empty() => format!("pass.setBindGroup({index}, {current});"),
            offsets => format!("pass.setBindGroup({index}, {current}, [{offsets}]);"),
        });
    }
    let planned = &kernel.plan.passes[pass];
    code.push(match (planned.indirect, planned.workgroups) {
        (Some(_), _) => "pass.dispatchWorkgroupsIndirect(indirectCounts, 0);".into(),
        (_, [x, 1, 1]) => format!("pass.dispatchWorkgroups({x});"),
        (_, [x, y, 1]) => format!("pass.dispatchWorkgroups({x}, {y});"),
        (_, [x, y, z]) => format!("pass.dispatchWorkgroups({x}, {y}, {z});"),
    });
    code.extend(kernel.swaps(pass, ""));
    lines(code)
}
