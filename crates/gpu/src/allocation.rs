//! The GPU memory behind one resource of a plan. It is reused when an edited shader describes the
//! same resource, so its contents survive the edit.

use std::cell::{Cell, RefCell};
use std::ops::Range;
use std::rc::Rc;
use std::sync::atomic::{AtomicU32, Ordering};

use texelpad_js as js;
use texelpad_plan::{Content, Half, Resource, ResourceKind};
use texelpad_shader::fill::{Fill, Filler};
use texelpad_texture::{Region, check_write, refuse_any};
use texelpad_wgsl::diagnostic::{Code, Fault};
use texelpad_wgsl::eval::Type;
use wasm_bindgen::JsValue;
use wgpu::{BufferUsages, TexelCopyBufferLayout};

use super::memory::{Buffer, Texture, extent};
use super::readback::Reading;
use super::resample::Resampler;
use super::{Batch, Gpu, Upload, bridge, read_buffer, read_texture, upload};

/// The GPU memory of every resource of a plan, indexed as the plan's resources are.
pub type Allocations = Vec<Rc<Allocation>>;

/// The textures or buffers behind one [`Resource`]: two if it is double-buffered, and otherwise
/// one.
pub struct Allocation {
    /// A number unique to this allocation, by which the front end can tell whether data that it
    /// wrote is still there.
    pub serial: u32,
    resource: Resource,
    upload: RefCell<Option<Rc<Upload>>>,
    /// The resource's texture, or both if it is double-buffered, indexed by `Half`. The list is
    /// empty for a buffer and for the canvas.
    textures: Vec<Mipped>,
    buffers: Vec<Buffer>,
    pub(super) front: Cell<Half>,
    /// Whether something other than the plan's frames, such as an upload, has written here since
    /// the last frame, so that mips and copies need refreshing.
    pub(super) is_touched: Cell<bool>,
}

pub(super) struct Mipped {
    pub texture: Texture,
    pub chain: Vec<Resampler>,
}

impl Allocation {
    pub fn new(gpu: &Gpu, resource: &Resource, upload: Option<Rc<Upload>>) -> Result<Self, Fault> {
        let allocation = Self {
            upload: upload.into(),
            ..Self::zeroed(gpu, resource)?
        };
        allocation.fill(gpu)?;
        Ok(allocation)
    }

    fn zeroed(gpu: &Gpu, resource: &Resource) -> Result<Self, Fault> {
        let name = &resource.name;
        let buffer = |bytes, usage| Buffer::new(gpu, name, bytes, usage | BufferUsages::COPY_SRC);
        let (mut textures, mut buffers) = (Vec::new(), Vec::new());
        for _ in 0..=usize::from(resource.doubled) {
            match &resource.kind {
                ResourceKind::Texture(planned) => {
                    let texture = Texture::new(gpu, name, &planned.descriptor)?;
                    let chain = if planned.mips {
                        Resampler::mip_chain(gpu, &texture)
                    } else {
                        Vec::new()
                    };
                    textures.push(Mipped { texture, chain });
                }
                ResourceKind::Buffer { bytes, .. } => {
                    buffers.push(buffer(*bytes, BufferUsages::STORAGE))
                }
                ResourceKind::Uniform { .. } => {
                    buffers.push(buffer(resource.memory_bytes(), BufferUsages::UNIFORM))
                }
                ResourceKind::Canvas(_) => {}
            }
        }
        Ok(Self::of(resource, textures, buffers))
    }

    pub(super) fn of(resource: &Resource, textures: Vec<Mipped>, buffers: Vec<Buffer>) -> Self {
        static COUNT: AtomicU32 = AtomicU32::new(0);
        Self {
            serial: COUNT.fetch_add(1, Ordering::Relaxed),
            resource: resource.clone(),
            upload: RefCell::default(),
            textures,
            buffers,
            front: Half::A.into(),
            is_touched: false.into(),
        }
    }

    /// Makes a new allocation with a copy of this one's current contents.
    pub fn duplicate(&self, gpu: &Gpu) -> Result<Self, Fault> {
        let copy = Self {
            front: self.front.clone(),
            is_touched: true.into(),
            upload: self.upload.clone(),
            ..Self::zeroed(gpu, &self.resource)?
        };
        let mut batch = gpu.batch();
        for (from, to) in self.textures().zip(copy.textures()) {
            for mip_level in 0..from.descriptor.mip_level_count {
                copy_region(
                    &mut batch,
                    from,
                    to,
                    &Region::default().with_mip_level(mip_level),
                );
            }
        }
        self.buffers
            .iter()
            .zip(&copy.buffers)
            .for_each(|(from, to)| copy_buffer(&mut batch, from, to));
        Ok(copy)
    }

    /// Returns a JavaScript array for lending the memory to the debugger: the resource's name, the
    /// index of its current half, and the `GPUTexture` or `GPUBuffer` of each half.
    pub fn handles(&self) -> JsValue {
        let textures = self
            .textures()
            .map(|texture| bridge::raw(texture.raw.as_webgpu()));
        let buffers = self
            .buffers
            .iter()
            .map(|buffer| bridge::raw(buffer.raw.as_webgpu()));
        let about = [
            JsValue::from(&self.resource.name),
            (self.front.get() as u32).into(),
        ];
        js::array(about.into_iter().chain(textures).chain(buffers))
    }

    /// Whether this memory can be reused for `resource`, because it has the same description and
    /// the same upload.
    pub fn serves(&self, resource: &Resource, upload: Option<&Rc<Upload>>) -> bool {
        let own = &self.resource;
        (&own.name, &own.kind, own.doubled) == (&resource.name, &resource.kind, resource.doubled)
            && (&own.fill, &own.filled_type) == (&resource.fill, &resource.filled_type)
            && own.binding.and(resource.binding).is_some()
            && self.upload.borrow().as_ref().map(Rc::as_ptr) == upload.map(Rc::as_ptr)
    }

    /// Whether `upload` can overwrite this buffer's earlier data in place, which takes raw bytes of
    /// the same length.
    pub fn can_refill(&self, upload: &Upload) -> bool {
        let has_same_size =
            |old: &Upload| matches!(old, Upload::Bytes(_)) && old.input() == upload.input();
        matches!(self.resource.kind, ResourceKind::Buffer { .. })
            && self.upload.borrow().as_deref().is_some_and(has_same_size)
    }

    pub fn refill(&self, gpu: &Gpu, upload: Rc<Upload>) -> Result<(), Fault> {
        self.upload.replace(Some(upload));
        self.fill(gpu)
    }

    /// Writes the resource's initial contents: its upload, its `@fill` or the test pattern. For a
    /// video, that is the video's current frame.
    pub fn fill(&self, gpu: &Gpu) -> Result<(), Fault> {
        self.fill_with(
            gpu,
            self.resource.fill.as_ref(),
            self.resource.filled_type.as_ref(),
        )
    }

    /// Writes initial contents as [`Self::fill`] does, but with the given `fill`. For a buffer,
    /// `ty` is its WGSL type.
    pub fn fill_with(
        &self,
        gpu: &Gpu,
        fill: Option<&Fill>,
        ty: Option<&Type>,
    ) -> Result<(), Fault> {
        let filler = fill.map(|fill| Filler::new(fill, &self.resource.name));
        match (
            &self.resource.kind,
            self.front_texture(),
            self.front_buffer(),
        ) {
            (ResourceKind::Texture(planned), Some(texture), _) => match filler {
                Some(filler) => upload::write_fill(gpu, texture, &filler),
                None if planned.content == Content::Zero => return Ok(()),
                None => self.fill_texture(gpu, texture, &planned.content)?,
            },
            (&ResourceKind::Buffer { elements, .. }, _, Some(buffer)) => {
                match (filler.zip(ty), self.upload.borrow().as_deref()) {
                    (Some((filler, ty)), _) => filler.buffer(ty, elements, &mut |offset, bytes| {
                        gpu.queue().write_buffer(&buffer.raw, offset, bytes)
                    }),
                    (_, Some(Upload::Bytes(bytes))) => {
                        bridge::write_buffer(gpu.queue(), &buffer.raw, bytes)?
                    }
                    _ => return Ok(()),
                }
            }
            _ => return Ok(()),
        }
        self.touch();
        Ok(())
    }

    fn fill_texture(&self, gpu: &Gpu, texture: &Texture, content: &Content) -> Result<(), Fault> {
        match (content, &*self.upload.borrow()) {
            (&Content::Card(kind), _) => upload::write_card(gpu, texture, kind),
            (Content::Input { staging: None }, Some(upload)) => upload.write_to(gpu, texture)?,
            (
                Content::Input {
                    staging: Some(descriptor),
                },
                Some(upload),
            ) => {
                let staging = Texture::new(gpu, &self.resource.name, descriptor)?;
                upload.write_to(gpu, &staging)?;
                let steps = Resampler::conversion(gpu, &staging, texture);
                let mut batch = gpu.batch();
                steps.iter().for_each(|step| step.run(&mut batch));
            }
            _ => {}
        }
        Ok(())
    }

    pub fn write(
        &self,
        gpu: &Gpu,
        region: &Region,
        bytes: &[u8],
        layout: TexelCopyBufferLayout,
    ) -> Result<(), Fault> {
        let (ResourceKind::Texture(planned), Some(texture)) =
            (&self.resource.kind, self.front_texture())
        else {
            return Err(Code::WrongResource.fault(format!(
                "{} is not a texture that can be written to.",
                self.resource.name
            )));
        };
        let declared = planned
            .descriptor
            .clone()
            .with_usage(planned.declared_usage);
        refuse_any(check_write(
            &declared,
            region,
            bytes.len() as u64,
            &layout,
            gpu.capabilities(),
        ))?;
        upload::write(gpu, texture, region, bytes, layout);
        if region.mip_level == 0 {
            self.touch();
        }
        Ok(())
    }

    /// Marks the resource as written from outside a frame, so that its mips, and its spare copy if
    /// it is double-buffered, are updated before the next frame.
    pub fn touch(&self) {
        self.is_touched.set(true);
    }

    /// Starts reading back a resource of one `u32`, such as the loop guard's report, and resets it
    /// to 0.
    pub fn take_word(&self, gpu: &Gpu) -> Result<Reading, Fault> {
        let reading = match self.front_texture() {
            Some(texture) => read_texture(gpu, texture, &Region::default())?,
            None => read_buffer(gpu, &self.buffers[0], 0, 4)?,
        };
        self.textures().for_each(|texture| {
            upload::write(
                gpu,
                texture,
                &Region::default(),
                &[0; 4],
                Default::default(),
            )
        });
        self.write_buffers(gpu, &[0; 4]);
        Ok(reading)
    }

    pub(super) fn write_buffers(&self, gpu: &Gpu, bytes: &[u8]) {
        self.buffers
            .iter()
            .for_each(|buffer| gpu.queue().write_buffer(&buffer.raw, 0, bytes));
    }

    pub fn front_texture(&self) -> Option<&Texture> {
        self.texture(self.front.get())
    }

    pub fn front_buffer(&self) -> Option<&Buffer> {
        self.buffer(self.front.get())
    }

    pub(super) fn texture(&self, half: Half) -> Option<&Texture> {
        self.textures
            .get(half as usize)
            .map(|mipped| &mipped.texture)
    }

    pub(super) fn buffer(&self, half: Half) -> Option<&Buffer> {
        self.buffers.get(half as usize)
    }

    pub(super) fn textures(&self) -> impl Iterator<Item = &Texture> {
        self.textures.iter().map(|mipped| &mipped.texture)
    }

    pub fn build_front_mips(&self, batch: &mut Batch) {
        self.build_mips(batch, self.front.get());
    }

    pub(super) fn build_mips(&self, batch: &mut Batch, half: Half) {
        self.textures
            .get(half as usize)
            .iter()
            .flat_map(|mipped| &mipped.chain)
            .for_each(|step| step.run(batch));
    }

    pub(super) fn copy_across(&self, batch: &mut Batch, from: Half, layers: &Range<u32>) {
        if let (Some(source), Some(target)) = (self.texture(from), self.texture(from.other())) {
            let [width, height, _] = source.descriptor.size;
            let size = Some([width, height, layers.end - layers.start]);
            copy_region(
                batch,
                source,
                target,
                &Region::default()
                    .with_origin([0, 0, layers.start])
                    .with_size(size),
            );
        } else if let (Some(source), Some(target)) = (self.buffer(from), self.buffer(from.other()))
        {
            copy_buffer(batch, source, target);
        }
    }
}

fn copy_region(batch: &mut Batch, from: &Texture, to: &Texture, region: &Region) {
    batch.encoder().copy_texture_to_texture(
        from.at(region),
        to.at(region),
        extent(region.size_in(&from.descriptor)),
    );
}

fn copy_buffer(batch: &mut Batch, from: &Buffer, to: &Buffer) {
    batch
        .encoder()
        .copy_buffer_to_buffer(&from.raw, 0, &to.raw, 0, from.raw.size());
}
