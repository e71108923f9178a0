//! Builds a plan's command lists by simulating its frames. The simulation tracks which half of each
//! double-buffered resource is current, and which copies and mip chains are out of date.

use texelpad_shader::EntryId;
use texelpad_wgsl::flow::{ALL_PARTS, LAST_PART, Parts};

use super::commands::{BindGroup, BindGroupId, Command, Frame};
use super::{Half, Pass, Resource, ResourceId, ResourceKind, Side, Target, uniform_stride};

/// The parts of a resource that must be brought up to date before they are read.
#[derive(Clone, Copy, Debug, Default)]
struct Stale {
    /// Whether the mip chain is out of date in each half of a double-buffered texture: first the
    /// current half, then the spare one.
    mips: [bool; 2],
    /// A bit mask of the layers in which the resource's back half differs from its front.
    layers: Parts,
}

const ALL_STALE: Stale = Stale {
    mips: [true; 2],
    layers: ALL_PARTS,
};

pub struct CommandLists {
    /// The commands of the first, the odd and the even frames, indexed by `Phase`.
    pub frames: [Frame; 3],
    pub bind_groups: Vec<BindGroup>,
    /// The commands that update a resource's mips and double-buffer copy after an upload or another
    /// write from outside a frame. They are indexed by resource, and then by its current half.
    pub refreshes: Vec<[Vec<Command>; 2]>,
}

/// Builds the command lists of all frames.
///
/// Mip chains, and the spare copies of double-buffered resources, are updated only when needed. So
/// that the lists can run in any order, each assumes that those which an ordinary frame leaves out
/// of date are so when it starts. A list that would leave more, as one with a `@once` (first frame
/// only) entry point may, ends with commands that update the rest.
pub fn build(resources: &[Resource], passes: &[Pass]) -> CommandLists {
    let count = resources.len();
    let mut builder = Builder {
        resources,
        passes,
        fronts: vec![Half::A; count],
        stale: vec![Stale::default(); count],
        resting: vec![ALL_STALE; count],
        commands: Vec::new(),
        bind_groups: Vec::new(),
        by_pass: vec![Vec::new(); passes.len()],
    };
    // Ordinary frames are simulated to find which mips and copies they leave out of date. That
    // takes two, since swapping a double-buffered resource moves stale data to its other half.
    for _ in 0..2 {
        builder.play(&|pass| !pass.once);
    }
    builder.resting = builder.stale.clone();
    builder.restart();

    let frames = [true, false, false].map(|is_first| builder.frame(is_first));
    let refreshes = ResourceId::enumerate(resources)
        .map(|(id, _)| [Half::A, Half::B].map(|front| builder.refresh(id, front)));
    CommandLists {
        frames,
        refreshes: refreshes.collect(),
        bind_groups: builder.bind_groups,
    }
}

struct Builder<'a> {
    resources: &'a [Resource],
    passes: &'a [Pass],
    fronts: Vec<Half>,
    stale: Vec<Stale>,
    /// For each resource, which of its mip chains and double-buffer copies may stay out of date
    /// between frames.
    resting: Vec<Stale>,
    commands: Vec<Command>,
    bind_groups: Vec<BindGroup>,
    by_pass: Vec<Vec<BindGroupId>>,
}

impl Builder<'_> {
    fn restart(&mut self) {
        self.fronts.fill(Half::A);
        self.bind_groups.clear();
        self.by_pass.iter_mut().for_each(Vec::clear);
    }

    fn frame(&mut self, is_first: bool) -> Frame {
        let runs = |pass: &Pass| is_first || !pass.once;
        let (fronts_before, commands) = (self.fronts.clone(), self.list(&runs));
        // A redraw (the same frame run again) must end with the same half of each double-buffered
        // resource current as the frame did, so it starts with its swaps undone. That is safe, as
        // it overwrites whatever it swaps before reading it.
        let is_redrawn = |pass: &Pass| runs(pass) && !pass.advances;
        for pass in self
            .passes
            .iter()
            .filter(|pass| is_redrawn(pass) && pass.repeat % 2 == 1)
        {
            pass.swaps
                .iter()
                .for_each(|&id| self.fronts[id] = self.fronts[id].other());
        }
        let redraw = self.list(&is_redrawn);
        Frame {
            commands,
            redraw,
            fronts_before,
            fronts: self.fronts.clone(),
        }
    }

    fn list(&mut self, runs: &dyn Fn(&Pass) -> bool) -> Vec<Command> {
        self.stale.clone_from(&self.resting);
        let uniforms = ResourceId::enumerate(self.resources)
            .filter(|(_, resource)| matches!(resource.kind, ResourceKind::Uniform { .. }));
        self.commands = uniforms.map(|(id, _)| Command::WriteUniform(id)).collect();
        self.play(runs);
        ResourceId::enumerate(self.resources).for_each(|(id, _)| self.catch_up(id));
        std::mem::take(&mut self.commands)
    }

    fn refresh(&mut self, id: ResourceId, front: Half) -> Vec<Command> {
        (self.fronts[id], self.stale[id]) = (front, ALL_STALE);
        self.catch_up(id);
        std::mem::take(&mut self.commands)
    }

    fn catch_up(&mut self, id: ResourceId) {
        let copies = self
            .passes
            .iter()
            .flat_map(|pass| &pass.copies)
            .filter(|(copied, _)| *copied == id);
        self.copy(
            id,
            copies.fold(0, |all, (_, layers)| all | layers) & !self.resting[id].layers,
        );
        for side in [Side::Front, Side::Back] {
            if !self.resting[id].mips[side as usize] {
                self.build_mips(id, side);
            }
        }
    }

    fn play(&mut self, runs: &dyn Fn(&Pass) -> bool) {
        for (id, pass) in EntryId::enumerate(self.passes).filter(|(_, pass)| runs(pass)) {
            (0..pass.repeat).for_each(|iteration| self.dispatch(id, pass, iteration));
        }
    }

    fn dispatch(&mut self, id: EntryId, pass: &Pass, iteration: u32) {
        pass.copies
            .iter()
            .for_each(|&(resource, layers)| self.copy(resource, layers));
        for entry in pass.groups.iter().flatten() {
            if let Target::Texture { resource, view } = entry.target
                && view.all_mips
                && pass.reads.contains(&resource)
            {
                self.build_mips(resource, entry.side);
            }
        }
        if let Some((resource, offset)) = pass.indirect {
            let half = self.fronts[resource];
            self.commands.push(Command::TakeCounts {
                resource,
                half,
                offset,
            });
        }
        let bind_groups = (0..pass.groups.len())
            .map(|group| self.bind(id, group, iteration))
            .collect();
        self.commands.push(Command::Dispatch {
            pass: id,
            bind_groups,
        });
        for &resource in &pass.swaps {
            self.fronts[resource] = self.fronts[resource].other();
            self.stale[resource].mips.reverse();
            self.stale[resource].layers = ALL_PARTS;
        }
        for (&resource, &layers) in pass.writes.iter().zip(&pass.written_layers) {
            self.stale[resource].layers |= layers;
            self.stale[resource].mips[Side::Front as usize] = true;
        }
    }

    fn half(&self, resource: ResourceId, side: Side) -> Half {
        if side == Side::Front {
            self.fronts[resource]
        } else {
            self.fronts[resource].other()
        }
    }

    fn bind(&mut self, pass: EntryId, group: usize, iteration: u32) -> (BindGroupId, Vec<u32>) {
        let (mut halves, mut offsets) = (Vec::new(), Vec::new());
        for entry in &self.passes[pass].groups[group] {
            let resource = entry.target.resource();
            halves.push(resource.map_or(Half::A, |resource| self.half(resource, entry.side)));
            if let Some(&ResourceKind::Uniform { bytes, copies: 2.. }) =
                resource.map(|id| &self.resources[id].kind)
            {
                offsets.push(uniform_stride(bytes) as u32 * iteration);
            }
        }
        let wanted = BindGroup {
            pass,
            group,
            halves,
        };
        if let Some(&known) = self.by_pass[pass]
            .iter()
            .find(|&&id| self.bind_groups[id] == wanted)
        {
            return (known, offsets);
        }
        let id = BindGroupId(self.bind_groups.len());
        self.bind_groups.push(wanted);
        self.by_pass[pass].push(id);
        (id, offsets)
    }

    fn build_mips(&mut self, id: ResourceId, side: Side) {
        let resource = &self.resources[id];
        let has_chain = resource.has_mips() && (side == Side::Front || resource.doubled);
        if std::mem::take(&mut self.stale[id].mips[side as usize]) && has_chain {
            self.commands.push(Command::BuildMips {
                resource: id,
                half: self.half(id, side),
            });
        }
    }

    /// Adds commands that copy those of `layers` that are out of date from the resource's front
    /// half to its back.
    fn copy(&mut self, resource: ResourceId, layers: Parts) {
        let due = self.stale[resource].layers & layers;
        if due == 0 {
            return;
        }
        self.stale[resource].layers &= !layers;
        self.stale[resource].mips[Side::Back as usize] = true;
        let (from, depth) = (
            self.fronts[resource],
            self.resources[resource]
                .descriptor()
                .map(|texture| texture.size[2]),
        );
        let mut copy = |layers| {
            self.commands.push(Command::Copy {
                resource,
                from,
                layers,
            })
        };
        match depth {
            Some(depth) if due & LAST_PART == 0 => {
                (0..depth.min(Parts::BITS))
                    .filter(|layer| due >> layer & 1 == 1)
                    .for_each(|layer| copy(layer..layer + 1));
            }
            _ => copy(0..depth.unwrap_or(1)),
        }
    }
}
