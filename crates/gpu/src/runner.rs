//! Encodes a plan's commands for the GPU. All decisions were made in the plan, and an ordinary
//! frame creates no GPU object but its command encoder.

use std::cell::OnceCell;
use std::ops::Range;
use std::rc::Rc;

use texelpad_plan::{
    BindGroup, BindGroupId, COUNTS_BYTES, Command, Half, Phase, Plan, ResourceId, Target,
};
use texelpad_shader::EntryId;

use super::binding::BoundResource;
use super::memory::Buffer;
use super::timer::Timer;
use super::{Allocations, Batch, Gpu, Pipelines};

/// Which of a plan's command lists to run, with the uniform data and the canvas that the caller
/// supplies.
pub struct FrameRequest<'a> {
    pub phase: Phase,
    pub is_redraw: bool,
    /// Whether to measure each entry point's GPU time, which gives each a compute pass of its own.
    pub is_timed: bool,
    pub uniform_bytes: &'a dyn Fn(ResourceId) -> Vec<u8>,
    /// Returns the canvas's current texture. It is called only if a command binds the canvas, since
    /// getting that texture blanks it.
    pub canvas: &'a dyn Fn() -> Option<wgpu::TextureView>,
}

/// Runs the frames of one plan, on its compiled pipelines and its allocated memory.
pub struct Runner {
    gpu: Gpu,
    plan: Rc<Plan>,
    pipelines: Rc<Pipelines>,
    allocations: Allocations,
    /// For each double-buffered resource, whether its two textures or buffers are in the opposite
    /// order to the one that the planned commands assume. Memory that is kept from an earlier
    /// shader may have been left either way round.
    is_flipped: Vec<bool>,
    /// The wgpu object for each of the plan's bind groups. One that binds the canvas is `None`, and
    /// is created anew in each frame.
    bind_groups: Vec<Option<wgpu::BindGroup>>,
    timer: Option<Timer>,
    /// The buffer that holds the workgroup counts of the last indirect dispatch.
    pub(super) counts: OnceCell<Buffer>,
    /// If set, the workgroup counts that every direct dispatch uses in place of the plan's.
    pub workgroups_instead: Option<[u32; 3]>,
}

/// The pipeline and the bind groups, with their dynamic offsets, that a dispatch sets on a compute
/// pass.
type Bound<'p> = (EntryId, &'p [(BindGroupId, Vec<u32>)]);

impl Runner {
    pub fn new(
        gpu: &Gpu,
        plan: Rc<Plan>,
        pipelines: Rc<Pipelines>,
        allocations: Allocations,
    ) -> Self {
        let (is_flipped, bind_groups) = Default::default();
        Self {
            gpu: gpu.clone(),
            plan,
            pipelines,
            allocations,
            is_flipped,
            bind_groups,
            timer: None,
            counts: OnceCell::new(),
            workgroups_instead: None,
        }
    }

    /// Makes a runner with the same plan and pipelines, on other memory.
    pub fn with_allocations(&self, allocations: Allocations) -> Self {
        Self::new(
            &self.gpu,
            self.plan.clone(),
            self.pipelines.clone(),
            allocations,
        )
    }

    pub fn plan(&self) -> &Rc<Plan> {
        &self.plan
    }

    pub fn pipelines(&self) -> &Rc<Pipelines> {
        &self.pipelines
    }

    /// Replaces the pipelines. The new ones must have the same bind group layouts, since the bind
    /// groups are kept.
    pub fn set_pipelines(&mut self, pipelines: Rc<Pipelines>) {
        self.pipelines = pipelines;
    }

    pub fn allocations(&self) -> &Allocations {
        &self.allocations
    }

    pub fn timer(&self) -> Option<&Timer> {
        self.timer.as_ref()
    }

    /// Encodes one whole frame into `batch`. Returns the canvas's texture if the frame bound it.
    pub fn run(&mut self, batch: &mut Batch, request: &FrameRequest) -> Option<wgpu::TextureView> {
        self.run_part(batch, request, 0..usize::MAX)
    }

    /// Encodes only the commands of a frame whose indices are in `part`. The caller must run a
    /// frame's parts in order, up to its end.
    pub fn run_part(
        &mut self,
        batch: &mut Batch,
        request: &FrameRequest,
        part: Range<usize>,
    ) -> Option<wgpu::TextureView> {
        let plan = self.plan.clone();
        let frame = plan.frame(request.phase);
        if request.is_timed != self.timer.is_some() {
            self.timer = request
                .is_timed
                .then(|| Timer::new(&self.gpu, plan.passes.len()))
                .flatten();
        }
        self.refresh(batch);
        let (fronts_before, commands) = if request.is_redraw {
            (&frame.fronts, &frame.redraw)
        } else {
            (&frame.fronts_before, &frame.commands)
        };
        self.align(fronts_before);
        let canvas = self.encode(
            batch,
            &commands[part.start..part.end.min(commands.len())],
            request,
        );
        if part.end >= commands.len() {
            for (id, allocation) in ResourceId::enumerate(&self.allocations) {
                allocation.front.set(self.actual(id, frame.fronts[id]));
            }
        }
        canvas
    }

    /// Updates the mips, and the spare copy if it is double-buffered, of each resource that was
    /// written from outside a frame, such as by an upload.
    pub fn refresh(&self, batch: &mut Batch) {
        for (id, allocation) in ResourceId::enumerate(&self.allocations)
            .filter(|(_, allocation)| allocation.is_touched.take())
        {
            self.plan
                .refresh(id, allocation.front.get())
                .iter()
                .for_each(|command| self.transfer(batch, command, &|_, half| half));
        }
    }

    fn align(&mut self, planned_fronts: &[Half]) {
        let is_flipped = self
            .allocations
            .iter()
            .zip(planned_fronts)
            .map(|(allocation, &front)| allocation.front.get() != front);
        if self.bind_groups.is_empty() || !is_flipped.clone().eq(self.is_flipped.iter().copied()) {
            self.is_flipped = is_flipped.collect();
            self.bind_groups = self
                .plan
                .bind_groups
                .iter()
                .map(|planned| self.create_bind_group(planned, None))
                .collect();
        }
    }

    fn actual(&self, resource: ResourceId, planned: Half) -> Half {
        if self.is_flipped[resource] {
            planned.other()
        } else {
            planned
        }
    }

    fn encode(
        &self,
        batch: &mut Batch,
        commands: &[Command],
        request: &FrameRequest,
    ) -> Option<wgpu::TextureView> {
        let canvas = OnceCell::new();
        let mut open: Option<(wgpu::ComputePass, Option<Bound>)> = None;
        let mut timed = None;
        for command in commands {
            match *command {
                Command::WriteUniform(id) => {
                    self.allocations[id].write_buffers(&self.gpu, &(request.uniform_bytes)(id))
                }
                Command::Dispatch {
                    pass,
                    ref bind_groups,
                } => {
                    let is_start = timed != Some(pass);
                    if let Some(timer) = self.timer.as_ref().filter(|_| is_start) {
                        open = None;
                        timed
                            .replace(pass)
                            .iter()
                            .for_each(|ended| timer.resolve(batch, ended.0));
                    }
                    let (compute, bound) = open.get_or_insert_with(|| {
                        let timestamp_writes = self
                            .timer
                            .as_ref()
                            .and_then(|timer| timer.writes(pass.0, is_start));
                        let descriptor = wgpu::ComputePassDescriptor {
                            label: Some("frame"),
                            timestamp_writes,
                        };
                        (
                            batch
                                .encoder()
                                .begin_compute_pass(&descriptor)
                                .forget_lifetime(),
                            None,
                        )
                    });
                    let before = bound.replace((pass, bind_groups));
                    self.dispatch(compute, (pass, bind_groups), before, &|| {
                        canvas.get_or_init(request.canvas).as_ref()
                    });
                }
                _ => {
                    open = None;
                    self.transfer(batch, command, &|resource, half| {
                        self.actual(resource, half)
                    });
                }
            }
        }
        drop(open);
        if let (Some(timer), Some(ended)) = (&self.timer, timed) {
            timer.resolve(batch, ended.0);
        }
        canvas.into_inner().flatten()
    }

    /// Encodes one dispatch, and sets only the pipeline and bind groups that differ from the
    /// dispatch `before`. A dispatch that binds the canvas is skipped if there is no canvas.
    fn dispatch<'c>(
        &self,
        compute: &mut wgpu::ComputePass,
        (pass, bind_groups): Bound,
        before: Option<Bound>,
        canvas: &dyn Fn() -> Option<&'c wgpu::TextureView>,
    ) {
        let already_set = before
            .filter(|&(previous, _)| previous == pass)
            .map(|(_, bind_groups)| bind_groups);
        if already_set.is_none() {
            compute.set_pipeline(&self.pipelines.passes[pass].pipeline);
        }
        for (group, wanted @ (id, offsets)) in bind_groups.iter().enumerate() {
            match &self.bind_groups[*id] {
                Some(_) if already_set.is_some_and(|set| set[group] == *wanted) => {}
                Some(bind_group) => compute.set_bind_group(group as u32, bind_group, offsets),
                None => match self.create_bind_group(&self.plan.bind_groups[*id], canvas()) {
                    Some(bind_group) => compute.set_bind_group(group as u32, &bind_group, offsets),
                    None => return,
                },
            }
        }
        if let (Some(_), Some(counts)) = (self.plan.passes[pass].indirect, self.counts.get()) {
            return compute.dispatch_workgroups_indirect(&counts.raw, 0);
        }
        let [x, y, z] = self.plan.passes[pass].workgroups;
        let [x, y, z] = self.workgroups_instead.unwrap_or([x, y, z]);
        compute.dispatch_workgroups(x, y, z);
    }

    /// Encodes a command that belongs outside a compute pass: a copy, or the building of mips.
    fn transfer(
        &self,
        batch: &mut Batch,
        command: &Command,
        actual: &dyn Fn(ResourceId, Half) -> Half,
    ) {
        match *command {
            Command::BuildMips { resource, half } => {
                self.allocations[resource].build_mips(batch, actual(resource, half))
            }
            Command::Copy {
                resource,
                from,
                ref layers,
            } => self.allocations[resource].copy_across(batch, actual(resource, from), layers),
            Command::TakeCounts {
                resource,
                half,
                offset,
            } => {
                let usage = wgpu::BufferUsages::INDIRECT | wgpu::BufferUsages::COPY_SRC;
                let counts = self
                    .counts
                    .get_or_init(|| Buffer::new(&self.gpu, "counts", COUNTS_BYTES, usage));
                if let Some(source) = self.allocations[resource].buffer(actual(resource, half)) {
                    batch.encoder().copy_buffer_to_buffer(
                        &source.raw,
                        offset.into(),
                        &counts.raw,
                        0,
                        COUNTS_BYTES,
                    );
                }
            }
            Command::WriteUniform(_) | Command::Dispatch { .. } => {}
        }
    }

    /// Creates a planned bind group, or returns `None` if it binds the canvas and none is given.
    fn create_bind_group(
        &self,
        planned: &BindGroup,
        canvas: Option<&wgpu::TextureView>,
    ) -> Option<wgpu::BindGroup> {
        let pass = &self.plan.passes[planned.pass];
        let entries = &pass.groups[planned.group];
        if canvas.is_none() && entries.iter().any(|entry| entry.target == Target::Canvas) {
            return None;
        }
        let mut bound = Vec::new();
        for (entry, &half) in entries.iter().zip(&planned.halves) {
            let half = entry
                .target
                .resource()
                .map_or(half, |resource| self.actual(resource, half));
            bound.push((
                entry.binding,
                BoundResource::new(
                    &self.gpu,
                    &self.plan,
                    &self.allocations,
                    entry.target,
                    half,
                    canvas,
                )?,
            ));
        }
        let entries: &Vec<_> = &bound
            .iter()
            .map(|(binding, bound)| wgpu::BindGroupEntry {
                binding: *binding,
                resource: bound.resource(),
            })
            .collect();
        let layout = &self.pipelines.passes[planned.pass].layouts[planned.group];
        Some(
            self.gpu
                .device()
                .create_bind_group(&wgpu::BindGroupDescriptor {
                    label: Some(&pass.entry),
                    layout,
                    entries,
                }),
        )
    }
}
