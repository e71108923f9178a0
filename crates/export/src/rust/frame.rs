//! Generates the exported Rust's `Kernel::frame` method, which submits one frame.

use texelpad_plan::{COUNTS_BYTES, Side};
use texelpad_shader::{Auto, EntryId};
use texelpad_wgsl::eval::Scalar;

use super::types::spell;
use crate::kernel::Kernel;
use crate::steps::{self, Iteration, Step};
use crate::text::lines;
use crate::uniforms::Uniform;

const SELF: &str = "self.";

pub fn method(kernel: &Kernel) -> String {
    let (mut start, mut ending) = (Vec::new(), Vec::new());
    if kernel.counts_frames() {
        ending.push("self.frame_count += 1;");
    }
    if kernel.follows(Auto::Delta) {
        start.push(
            "let delta = match self.frame_count {\n0 => 1.0 / 60.0,\n_ => time - self.last_time,\n};"
                .into(),
        );
        ending.push("self.last_time = time;");
    }
    start.extend(kernel.uniforms.iter().map(|it| write_uniform(kernel, it)));
    let (about, parameter) = match kernel.needs_time() {
        true => (" `time` is in seconds.", ", time: f64"),
        false => ("", ""),
    };
    format!(
        "/// Submits the next frame.{about}
        pub fn frame(&mut self, device: &wgpu::Device, queue: &wgpu::Queue{parameter}) {{
        {}

        let mut encoder = device.create_command_encoder(&Default::default());
        {}
        queue.submit([encoder.finish()]);
        {}
        }}",
        lines(start),
        block(kernel, &kernel.steps),
        ending.join("\n"),
    )
}

fn write_uniform(kernel: &Kernel, uniform: &Uniform) -> String {
    let (values, buffer) = (&uniform.name, &kernel.variables[uniform.resource].name);
    let (mut once, mut each) = (Vec::new(), Vec::new());
    for filled in uniform.filled(&spell) {
        let (list, value, is_whole) = match filled.auto {
            Auto::Time => (&mut once, "time", false),
            Auto::Delta => (&mut once, "delta", false),
            Auto::Frame => (&mut once, "self.frame_count", true),
            Auto::Iteration if uniform.copies > 1 => (&mut each, "iteration", true),
            _ => continue,
        };
        let value = match filled.scalar {
            Scalar::U32 => value.into(),
            Scalar::F16 if is_whole => format!("half::f16::from_f64({value}.into())"),
            Scalar::F16 => format!("half::f16::from_f64({value})"),
            scalar => format!("{value} as {}", scalar.name()),
        };
        list.push(format!("self.{values}{} = {value};", filled.path));
    }
    let write = |offset: &str| {
        let mut bytes = format!("bytemuck::bytes_of(&self.{values})");
        if !uniform.ty.size.is_multiple_of(4) {
            bytes = format!("&gpu::in_whole_words({bytes})");
        }
        format!("queue.write_buffer(&self.{buffer}, {offset}, {bytes});")
    };
    once.push(match uniform.copies {
        1 => write("0"),
        copies => format!(
            "for iteration in 0..{copies}_u32 {{
            {}
            let offset = {} * u64::from(iteration);
            {}
            }}",
            lines(each),
            uniform.stride,
            write("offset")
        ),
    });
    lines(once)
}

fn block(kernel: &Kernel, steps: &[Step]) -> String {
    lines(steps.iter().map(|it| step(kernel, it)))
}

fn step(kernel: &Kernel, step: &Step) -> String {
    let sides = |id| [Side::Front, Side::Back].map(|side| kernel.half(id, side, SELF));
    match *step {
        Step::Clear(id) => format!("gpu::clear(&mut encoder, &{});", sides(id)[0]),
        Step::Copy(id, ref layers) => match (sides(id), kernel.plan.resources[id].descriptor()) {
            ([front, back], Some(_)) => {
                format!("gpu::copy_layers(&mut encoder, &{front}, &{back}, {layers:?});")
            }
            ([front, back], None) => {
                format!("encoder.copy_buffer_to_buffer(&{front}, 0, &{back}, 0, None);")
            }
        },
        Step::BuildMips(id, side) => {
            format!(
                "{}.build(&mut encoder);",
                kernel.mip_builder(id, side, SELF)
            )
        }
        Step::TakeCounts(id, offset) => format!(
            "encoder.copy_buffer_to_buffer(&{}, {offset}, &self.indirect_counts, 0, {COUNTS_BYTES});",
            sides(id)[0]
        ),
        Step::Compute(ref inside) => format!(
            "{{\nlet mut pass = encoder.begin_compute_pass(&Default::default());\n{}\n}}",
            block(kernel, inside)
        ),
        Step::SetPipeline(pass) => {
            format!("\npass.set_pipeline(&self.{});", kernel.pipeline(pass).name)
        }
        Step::Dispatch(pass, iteration) => dispatch(kernel, pass, iteration),
        Step::Repeat(ref range, ref body) => {
            let is_counted = steps::any(body, &|step| match *step {
                Step::Dispatch(pass, iteration) => (kernel.pipeline(pass).groups.iter())
                    .any(|group| !kernel.dynamic_offsets(group, iteration).is_empty()),
                _ => false,
            });
            let counter = if is_counted { "iteration" } else { "_" };
            format!("for {counter} in {range:?} {{\n{}\n}}", block(kernel, body))
        }
        Step::Branch {
            ref first,
            ref later,
        } => match [first, later].map(|steps| block(kernel, steps)) {
            [first, none] if none.is_empty() => format!("if self.frame_count == 0 {{\n{first}\n}}"),
            [none, later] if none.is_empty() => format!("if self.frame_count > 0 {{\n{later}\n}}"),
            [first, later] => {
                format!("if self.frame_count == 0 {{\n{first}\n}} else {{\n{later}\n}}")
            }
        },
    }
}

fn dispatch(kernel: &Kernel, pass: EntryId, iteration: Iteration) -> String {
    let mut code = Vec::new();
    for (index, group) in kernel.pipeline(pass).groups.iter().enumerate() {
        let current = kernel.current_group(group, SELF);
        let offsets = kernel.dynamic_offsets(group, iteration).join(", ");
        code.push(format!(
            "pass.set_bind_group({index}, &{current}, &[{offsets}]);"
        ));
    }
    let planned = &kernel.plan.passes[pass];
    code.push(match (planned.indirect, planned.workgroups) {
        (Some(_), _) => "pass.dispatch_workgroups_indirect(&self.indirect_counts, 0);".into(),
        (_, [x, y, z]) => format!("pass.dispatch_workgroups({x}, {y}, {z});"),
    });
    code.extend(kernel.swaps(pass, SELF));
    lines(code)
}
