//! The memory behind one resource. It is keyed by its description, so it survives an edit.

use std::cell::Cell;
use std::rc::Rc;

use wgpu::{BufferUsages, TexelCopyBufferLayout};

use super::memory::{Buffer, Texture, extent};
use super::resample::Resampler;
use super::{Batch, Gpu, Upload, upload};
use crate::diagnostic::{Code, Fault};
use crate::plan::{Content, Resource, ResourceKind, Side};
use crate::shader::{ALL_PARTS, Parts};
use crate::texture::{Region, check_write, refuse_any};

/// In the order of a plan's resources.
pub type Allocations = Vec<Rc<Allocation>>;

pub struct Allocation {
    name: String,
    kind: ResourceKind,
    doubled: bool,
    upload: Option<Rc<Upload>>,
    /// One for each side. A allocation has textures or buffers, or neither if it is the canvas.
    textures: Vec<Mipped>,
    buffers: Vec<Buffer>,
    front: Cell<usize>,
    /// Those written on the front since they were copied to the back.
    stale_layers: Cell<Parts>,
}

struct Mipped {
    texture: Texture,
    chain: Vec<Resampler>,
    chain_is_stale: Cell<bool>,
}

impl Allocation {
    pub fn new(gpu: &Gpu, resource: &Resource, upload: Option<Rc<Upload>>) -> Result<Self, Fault> {
        let &Resource { ref name, ref kind, doubled, .. } = resource;
        let (mut textures, mut buffers) = (Vec::new(), Vec::new());
        for _ in 0..=usize::from(doubled) {
            match kind {
                ResourceKind::Texture(planned) => {
                    let texture = Texture::new(gpu, name, &planned.descriptor)?;
                    let chain = if planned.mips { Resampler::mip_chain(gpu, &texture) } else { Vec::new() };
                    textures.push(Mipped { texture, chain, chain_is_stale: false.into() });
                }
                ResourceKind::Buffer { bytes, .. } => {
                    buffers.push(Buffer::new(gpu, name, *bytes, BufferUsages::STORAGE | BufferUsages::COPY_SRC))
                }
                ResourceKind::Uniform { .. } => buffers.push(Buffer::new(
                    gpu,
                    name,
                    resource.memory_bytes(),
                    BufferUsages::UNIFORM | BufferUsages::COPY_SRC,
                )),
                ResourceKind::Canvas(_) => {}
            }
        }
        let allocation = Self {
            name: name.clone(),
            kind: kind.clone(),
            doubled,
            upload,
            textures,
            buffers,
            front: 0.into(),
            stale_layers: 0.into(),
        };
        allocation.fill(gpu)?;
        Ok(allocation)
    }

    pub fn serves(&self, resource: &Resource, upload: Option<&Rc<Upload>>) -> bool {
        (&self.name, &self.kind, self.doubled) == (&resource.name, &resource.kind, resource.doubled)
            && self.upload.as_ref().map(Rc::as_ptr) == upload.map(Rc::as_ptr)
    }

    /// Puts in what it holds before the first frame. For a video, that is its current frame.
    pub fn fill(&self, gpu: &Gpu) -> Result<(), Fault> {
        let (ResourceKind::Texture(planned), Some(texture)) = (&self.kind, self.texture(Side::Front)) else {
            return Ok(());
        };
        match (&planned.content, &self.upload) {
            (&Content::Card(kind), _) => upload::write_card(gpu, texture, kind),
            (Content::Input { staging: None }, Some(upload)) => upload.upload(gpu, texture)?,
            (Content::Input { staging: Some(descriptor) }, Some(upload)) => {
                let staging = Texture::new(gpu, &self.name, descriptor)?;
                upload.upload(gpu, &staging)?;
                let steps = Resampler::conversion(gpu, &staging, texture);
                let mut batch = gpu.batch();
                steps.iter().for_each(|step| step.run(&mut batch));
            }
            _ => return Ok(()),
        }
        self.mark_written(ALL_PARTS);
        Ok(())
    }

    pub fn write(&self, gpu: &Gpu, region: &Region, bytes: &[u8], layout: TexelCopyBufferLayout) -> Result<(), Fault> {
        let (ResourceKind::Texture(planned), Some(texture)) = (&self.kind, self.texture(Side::Front)) else {
            return Err(Code::WrongResource.fault(format!("{} is not a texture that can be written to.", self.name)));
        };
        let declared = crate::texture::Descriptor { usage: planned.declared_usage, ..planned.descriptor.clone() };
        refuse_any(check_write(&declared, region, bytes.len() as u64, &layout, gpu.capabilities()))?;
        upload::write(gpu, texture, region, bytes, layout);
        if region.mip_level == 0 {
            self.mark_written(ALL_PARTS);
        }
        Ok(())
    }

    pub fn write_uniform(&self, gpu: &Gpu, bytes: &[u8]) {
        self.buffers.iter().for_each(|buffer| gpu.queue().write_buffer(&buffer.raw, 0, bytes));
    }

    /// Which of the two is on this side now.
    pub(super) fn index(&self, side: Side) -> usize {
        self.front.get() ^ usize::from(side == Side::Back)
    }

    pub fn texture(&self, side: Side) -> Option<&Texture> {
        self.textures.get(self.index(side)).map(|mipped| &mipped.texture)
    }

    pub fn buffer(&self, side: Side) -> Option<&Buffer> {
        self.buffers.get(self.index(side))
    }

    pub(super) fn textures(&self) -> impl Iterator<Item = &Texture> {
        self.textures.iter().map(|mipped| &mipped.texture)
    }

    pub(super) fn swap(&self) {
        self.front.set(self.index(Side::Back));
    }

    pub(super) fn mark_written(&self, layers: Parts) {
        self.stale_layers.set(self.stale_layers.get() | layers);
        self.mark_mips_stale(Side::Front);
    }

    fn mark_mips_stale(&self, side: Side) {
        if let Some(mipped) = self.textures.get(self.index(side)) {
            mipped.chain_is_stale.set(!mipped.chain.is_empty());
        }
    }

    pub(super) fn has_stale_mips(&self, side: Side) -> bool {
        self.textures.get(self.index(side)).is_some_and(|mipped| mipped.chain_is_stale.get())
    }

    pub fn refresh_mips(&self, batch: &mut Batch, side: Side) {
        if let Some(mipped) = self.textures.get(self.index(side)).filter(|mipped| mipped.chain_is_stale.take()) {
            mipped.chain.iter().for_each(|step| step.run(batch));
        }
    }

    pub(super) fn has_stale_back(&self, layers: Parts) -> bool {
        self.stale_layers.get() & layers != 0
    }

    pub(super) fn refresh_back(&self, batch: &mut Batch, layers: Parts) {
        let due = self.stale_layers.replace(self.stale_layers.get() & !layers) & layers;
        if due == 0 {
            return;
        }
        if let (Some(front), Some(back)) = (self.texture(Side::Front), self.texture(Side::Back)) {
            let [width, height, depth] = front.descriptor.size;
            let mut copy = |first, count| {
                let region = Region { origin: [0, 0, first], ..Default::default() };
                batch.encoder().copy_texture_to_texture(
                    front.at(&region),
                    back.at(&region),
                    extent([width, height, count]),
                );
            };
            if due.leading_zeros() == 0 {
                copy(0, depth);
            } else {
                (0..depth.min(Parts::BITS)).filter(|layer| due >> layer & 1 == 1).for_each(|layer| copy(layer, 1));
            }
            self.mark_mips_stale(Side::Back);
        } else if let (Some(front), Some(back)) = (self.buffer(Side::Front), self.buffer(Side::Back)) {
            batch.encoder().copy_buffer_to_buffer(&front.raw, 0, &back.raw, 0, front.raw.size());
        }
    }
}
