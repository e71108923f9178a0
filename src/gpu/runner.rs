//! Encodes a plan's passes. A steady frame creates nothing but its encoder.

use std::cell::OnceCell;
use std::rc::Rc;

use super::binding::BoundResource;
use super::timer::Timer;
use super::{Allocations, Batch, Gpu, Pipelines, Screen};
use crate::plan::{BindGroupEntry, Pass, Plan, ResourceKind, Side, Target, uniform_stride};

/// Which of the passes run.
#[derive(Clone, Copy)]
pub struct Frame {
    pub is_first: bool,
    /// Draws the same frame again, so it leaves out what would move a simulation on.
    pub is_redraw: bool,
    /// Gives each entry a compute pass of its own, and measures it.
    pub is_timed: bool,
}

impl Frame {
    fn runs(self, pass: &Pass) -> bool {
        (self.is_first || !pass.once) && !(self.is_redraw && pass.advances)
    }
}

pub struct Runner {
    gpu: Gpu,
    plan: Rc<Plan>,
    pipelines: Rc<Pipelines>,
    allocations: Allocations,
    /// For each pass and each of its groups, the bind groups made so far.
    bind_groups: Vec<Vec<Vec<Bound>>>,
    timer: Option<Timer>,
}

/// A bind group, with the side of each resource that was the front when it was made.
struct Bound {
    fronts: Vec<usize>,
    bind_group: wgpu::BindGroup,
}

impl Runner {
    pub fn new(gpu: &Gpu, plan: Rc<Plan>, pipelines: Rc<Pipelines>, allocations: Allocations) -> Self {
        let bind_groups = plan.passes.iter().map(|pass| pass.groups.iter().map(|_| Vec::new()).collect()).collect();
        let mut runner = Self { gpu: gpu.clone(), plan, pipelines, allocations, bind_groups, timer: None };
        runner.rehearse();
        runner
    }

    pub fn plan(&self) -> &Rc<Plan> {
        &self.plan
    }

    pub fn pipelines(&self) -> &Rc<Pipelines> {
        &self.pipelines
    }

    pub fn allocations(&self) -> &Allocations {
        &self.allocations
    }

    pub fn timer(&self) -> Option<&Timer> {
        self.timer.as_ref()
    }

    /// Makes every bind group now, by going through the swaps of the first three frames. The
    /// sides repeat after that.
    fn rehearse(&mut self) {
        let plan = self.plan.clone();
        let fronts: Vec<usize> = self.allocations.iter().map(|allocation| allocation.index(Side::Front)).collect();
        for is_first in [true, false, false] {
            for (index, pass) in plan.passes.iter().enumerate().filter(|(_, pass)| is_first || !pass.once) {
                for _ in 0..pass.repeat.min(2 + pass.repeat % 2) {
                    (0..pass.groups.len())
                        .filter(|&group| !has_canvas(&pass.groups[group]))
                        .for_each(|group| _ = self.bind_group(index, group));
                    pass.swaps.iter().for_each(|&resource| self.allocations[resource].swap());
                }
            }
        }
        self.allocations
            .iter()
            .zip(fronts)
            .filter(|(allocation, front)| allocation.index(Side::Front) != *front)
            .for_each(|(allocation, _)| allocation.swap());
    }

    pub fn encode(&mut self, batch: &mut Batch, frame: Frame, screen: Option<&Screen>) {
        let plan = self.plan.clone();
        if frame.is_timed != self.timer.is_some() {
            self.timer = frame.is_timed.then(|| Timer::new(&self.gpu, plan.passes.len())).flatten();
        }
        let canvas = OnceCell::new();
        let mut open: Option<wgpu::ComputePass> = None;
        let mut offsets = Vec::new();
        for (index, pass) in plan.passes.iter().enumerate().filter(|(_, pass)| frame.runs(pass)) {
            for iteration in 0..pass.repeat {
                if self.needs_refresh(pass) {
                    open = None;
                    self.refresh(batch, pass);
                }
                let is_bound = open.is_some() && iteration > 0;
                let timestamp_writes = self.timer.as_ref().and_then(|timer| timer.writes(index, iteration == 0));
                let descriptor = wgpu::ComputePassDescriptor { label: Some("frame"), timestamp_writes };
                let compute =
                    open.get_or_insert_with(|| batch.encoder().begin_compute_pass(&descriptor).forget_lifetime());
                if !is_bound {
                    compute.set_pipeline(&self.pipelines.stages[index].pipeline);
                }
                for (group, slots) in pass.groups.iter().enumerate() {
                    self.dynamic_offsets(slots, iteration, &mut offsets);
                    if has_canvas(slots) {
                        let Some(view) = canvas.get_or_init(|| screen?.view()) else { return };
                        compute.set_bind_group(
                            group as u32,
                            &self.create_bind_group(index, group, Some(view)),
                            &offsets,
                        );
                    } else if !is_bound || !offsets.is_empty() || !pass.swaps.is_empty() {
                        compute.set_bind_group(group as u32, self.bind_group(index, group), &offsets);
                    }
                }
                let [x, y, z] = pass.workgroups;
                compute.dispatch_workgroups(x, y, z);
                pass.swaps.iter().for_each(|&resource| self.allocations[resource].swap());
                for (&resource, &layers) in pass.writes.iter().zip(&pass.written_layers) {
                    self.allocations[resource].mark_written(layers);
                }
            }
            if let Some(timer) = &self.timer {
                open = None;
                timer.resolve(batch, index);
            }
        }
        drop(open);
        if let (Some(screen), Some(Some(view))) = (screen, canvas.get()) {
            screen.update_copy(batch, view);
        }
    }

    /// Whether a copy or a mip chain has to be brought up to date first, outside a compute pass.
    fn needs_refresh(&self, pass: &Pass) -> bool {
        pass.copies.iter().any(|&(resource, layers)| self.allocations[resource].has_stale_back(layers))
            || sampled(pass).any(|(resource, side)| self.allocations[resource].has_stale_mips(side))
    }

    fn refresh(&self, batch: &mut Batch, pass: &Pass) {
        pass.copies.iter().for_each(|&(resource, layers)| self.allocations[resource].refresh_back(batch, layers));
        sampled(pass).for_each(|(resource, side)| self.allocations[resource].refresh_mips(batch, side));
    }

    fn dynamic_offsets(&self, slots: &[BindGroupEntry], iteration: u32, offsets: &mut Vec<u32>) {
        offsets.clear();
        offsets.extend(slots.iter().filter_map(|slot| match self.plan.resources[slot.target.resource()?].kind {
            ResourceKind::Uniform { bytes, copies } if copies > 1 => Some(uniform_stride(bytes) as u32 * iteration),
            _ => None,
        }));
    }

    fn bind_group(&mut self, pass: usize, group: usize) -> &wgpu::BindGroup {
        let resources = self.plan.passes[pass].groups[group].iter().filter_map(|slot| slot.target.resource());
        let fronts = resources.map(|resource| self.allocations[resource].index(Side::Front));
        let known =
            self.bind_groups[pass][group].iter().position(|bound| fronts.clone().eq(bound.fronts.iter().copied()));
        let index = known.unwrap_or(self.bind_groups[pass][group].len());
        if known.is_none() {
            let bound = Bound { fronts: fronts.collect(), bind_group: self.create_bind_group(pass, group, None) };
            self.bind_groups[pass][group].push(bound);
        }
        &self.bind_groups[pass][group][index].bind_group
    }

    fn create_bind_group(&self, pass: usize, group: usize, canvas: Option<&wgpu::TextureView>) -> wgpu::BindGroup {
        let slots = &self.plan.passes[pass].groups[group];
        let handle =
            |slot: &BindGroupEntry| BoundResource::new(&self.gpu, &self.plan, &self.allocations, slot.target, canvas);
        let handles: Vec<_> = slots.iter().filter_map(|slot| Some((slot.binding, handle(slot)?))).collect();
        let entries: &Vec<_> = &handles
            .iter()
            .map(|(binding, handle)| wgpu::BindGroupEntry { binding: *binding, resource: handle.resource() })
            .collect();
        let stage = &self.pipelines.stages[pass];
        self.gpu.device().create_bind_group(&wgpu::BindGroupDescriptor {
            label: Some(stage.name()),
            layout: &stage.layouts[group],
            entries,
        })
    }
}

fn has_canvas(slots: &[BindGroupEntry]) -> bool {
    slots.iter().any(|slot| matches!(slot.target, Target::Canvas))
}

fn sampled(pass: &Pass) -> impl Iterator<Item = (usize, Side)> {
    pass.groups.iter().flatten().filter_map(|slot| match slot.target {
        Target::Texture { resource, side, view } if view.all_mips && pass.reads.contains(&resource) => {
            Some((resource, side))
        }
        _ => None,
    })
}
