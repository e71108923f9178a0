//! Traces a pad, by running the tracer on the debugger's own copy of it. It also turns the names
//! that a pad's user knows (entry points, their repeats, and bindings) into the tracer's indices.

use std::cell::RefCell;
use std::ops::Range;

use texelpad_gpu::Gpu;
use texelpad_instrument::pad::{SHADER, Timeline};
use texelpad_instrument::trace::{Aim, Outline};
use texelpad_instrument::{ResourceId, Unchecked};
use texelpad_pad::PadRequest;
use texelpad_shader::{BindingId, EntryId};
use texelpad_wgsl::diagnostic::{Code, Error, Fault, suggest};

use super::{Checkpoint, Frames, Purpose, Replica};
use crate::tracer::{Location, Prints, Tracer};

/// Answers debugging questions about one pad, such as what wrote a texel, while its shader and
/// resolution stay the same. Each call must finish before the next begins.
pub struct PadTracer {
    pub tracer: Tracer,
    pub request: PadRequest,
    pub replica: Replica,
    /// The frames whose state a replay from frame 0 is known not to reproduce.
    pub(super) lost: RefCell<Range<u32>>,
}

impl PadTracer {
    pub async fn new(gpu: &Gpu, mut request: PadRequest) -> Result<Self, Error> {
        let replica = Replica::new(gpu, &mut request, Purpose::Trace).await?;
        Ok(Self {
            tracer: Tracer::new(gpu, replica.workload.clone())?,
            request,
            replica,
            lost: RefCell::default(),
        })
    }

    pub fn outline(&self) -> &Outline {
        &self.tracer.outlines[SHADER]
    }

    /// Describes the `count` frames that follow a checkpoint, for the tracer to run.
    pub fn frames<'f>(&'f self, checkpoint: &'f Checkpoint, count: u32) -> Frames<'f> {
        Frames::after(&self.tracer.gpu, &self.replica, checkpoint, count)
    }

    pub fn entry_named(&self, name: &str) -> Result<EntryId, Fault> {
        let passes = &self.replica.plan.passes;
        EntryId::find(passes, |pass| pass.entry == name).ok_or_else(|| {
            let hint = suggest(name, passes.iter().map(|pass| pass.entry.as_str()));
            Code::UnknownName.fault(format!("The shader has no entry named \"{name}\". {hint}"))
        })
    }

    /// Returns the position, among a frame's dispatches, of one repeat of an entry point. The error
    /// says why that repeat does not run in the frame.
    pub fn dispatch_number(
        &self,
        frame: u32,
        entry: EntryId,
        iteration: u32,
    ) -> Result<u32, Fault> {
        let (plan, pass) = (&self.replica.plan, &self.replica.plan.passes[entry]);
        let number = Timeline::new(plan, frame).number_of(entry, iteration);
        number.ok_or_else(|| {
            let why = match pass.repeat {
                0 => "never runs".into(),
                _ if pass.once && frame > 0 => {
                    format!("runs in frame 0 alone, and this is frame {frame}")
                }
                count => format!("has no iteration {iteration}: its last is {}", count - 1),
            };
            Code::BadArgument.fault(format!("{} {why}.", pass.entry))
        })
    }

    /// Locates a texel of the texture that the binding called `name` has.
    pub fn texel(&self, name: &str, at: [u32; 3]) -> Result<Location, Fault> {
        let (_, resource) = self.resource_named(name)?;
        Location::of_texel(&self.replica.workload, name, resource, at)
    }

    /// Locates the scalar at a byte offset in the buffer that the binding called `name` has.
    pub fn scalar(&self, name: &str, offset: u64) -> Result<Location, Fault> {
        let (binding, resource) = self.resource_named(name)?;
        let ty = self.replica.program.bindings[binding].buffer_type();
        Location::of_scalar(&self.replica.workload, name, resource, ty, offset)
    }

    fn resource_named(&self, name: &str) -> Result<(BindingId, ResourceId), Fault> {
        let program = &self.replica.program;
        let binding = program.owner(program.binding_named(name)?);
        let resource = self.replica.plan.resource_of(program, binding);
        let unused =
            || Code::WrongResource.fault(format!("{name} has no texture or buffer behind it."));
        Ok((binding, ResourceId(resource.ok_or_else(unused)?.0)))
    }

    /// Gathers what the shader prints in the first `frames` frames, to add to a report of its
    /// faults. If the shader cannot be traced, the reason goes in the result's `mistakes` and is
    /// not an error, so that the report is still delivered.
    pub async fn prints_from_the_start(
        &self,
        frames: u32,
        on_progress: &dyn Fn(f64) -> Result<(), Error>,
    ) -> Result<Prints, Error> {
        let why_not = match &self.replica.shader().unguarded_loop {
            Some(unguarded) => Some(unguarded.reason.clone()),
            None => {
                let compiled = self.tracer.variant_of_each(|_| Some(Aim::Prints)).await;
                compiled.err().map(|error| error.to_string())
            }
        };
        let Some(why) = why_not else {
            let checkpoint = self.measured(self.beginning()?, frames).await?;
            let replay = self.frames(&checkpoint, frames);
            return self.tracer.prints(&replay, None, on_progress).await;
        };
        let entry = self.replica.program.entries.first().map(|entry| entry.span);
        let mistake = Unchecked {
            place: self.replica.source.origin(entry.unwrap_or_default()),
            reason: format!("Nothing was printed. {why}"),
        };
        Ok(Prints {
            mistakes: vec![(SHADER, mistake)],
            ..Default::default()
        })
    }
}
