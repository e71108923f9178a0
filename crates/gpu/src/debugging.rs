//! The memory operations that only the debugger needs: buffers of its own, and access to the
//! textures and buffers of a running shader.

use std::ops::Range;
use std::rc::Rc;

use texelpad_plan::{COUNTS_BYTES, Half, Resource, ResourceKind};
use texelpad_texture::Region;
use texelpad_texture::capabilities::Limit;
use texelpad_wgsl::diagnostic::Fault;
use wasm_bindgen::JsValue;
use wgpu::BufferUsages;

use super::allocation::Mipped;
use super::memory::{Buffer, Texture};
use super::{Allocation, Batch, Gpu, Runner, bridge, read_buffer, read_texture};

/// The browser's handles to one resource of a running shader, which [`Allocation::handles`] lends
/// from the engine's wasm module to the debugger's.
pub struct Lent {
    pub name: String,
    pub front: Half,
    pub halves: Vec<JsValue>,
}

impl Runner {
    /// Reads back how many workgroups the last indirect dispatch ran along each axis.
    pub async fn last_counts(&self, gpu: &Gpu) -> Result<[u32; 3], Fault> {
        let mut counts = [0; 3];
        if let Some(buffer) = self.counts.get() {
            read_buffer(gpu, buffer, 0, COUNTS_BYTES)?
                .await?
                .copy_to(bytemuck::cast_slice_mut(&mut counts));
        }
        // WebGPU skips the whole of an indirect dispatch if any of its counts is 0 or over the
        // limit.
        let is_run = |&count: &u32| {
            (1..=gpu.capabilities().limit(Limit::WORKGROUPS)).contains(&count.into())
        };
        Ok(if counts.iter().all(is_run) {
            counts
        } else {
            [0; 3]
        })
    }
}

impl Allocation {
    /// Allocates a zeroed buffer of this many 32-bit words, which can be bound as storage or as a
    /// uniform.
    pub fn of_words(gpu: &Gpu, name: &str, words: u64) -> Rc<Self> {
        let resource = Resource::own(
            name,
            ResourceKind::Buffer {
                bytes: words * 4,
                elements: words,
            },
        );
        let usage = BufferUsages::STORAGE | BufferUsages::UNIFORM | BufferUsages::COPY_SRC;
        Rc::new(Self::of(
            &resource,
            Vec::new(),
            vec![Buffer::new(gpu, name, words * 4, usage)],
        ))
    }

    /// Wraps textures or buffers that another wasm module owns. The result can be read and
    /// duplicated for as long as the owner keeps them.
    pub fn borrowed(gpu: &Gpu, resource: &Resource, lent: &Lent, front: Half) -> Rc<Self> {
        let (mut textures, mut buffers) = (Vec::new(), Vec::new());
        for handle in &lent.halves {
            match resource.descriptor() {
                Some(descriptor) => textures.push(Mipped {
                    texture: Texture::borrowed(gpu, &lent.name, descriptor, handle),
                    chain: Vec::new(),
                }),
                None => buffers.push(Buffer {
                    raw: bridge::wrap_buffer(gpu.device(), handle),
                    is_borrowed: true,
                }),
            }
        }
        let allocation = Self::of(resource, textures, buffers);
        allocation.front.set(front);
        Rc::new(allocation)
    }

    pub fn words(&self) -> u64 {
        self.front_buffer()
            .map_or(0, |buffer| buffer.raw.size() / 4)
    }

    pub fn write_words(&self, gpu: &Gpu, start: u32, words: &[u32]) {
        if let Some(buffer) = self.front_buffer() {
            gpu.queue().write_buffer(
                &buffer.raw,
                u64::from(start) * 4,
                bytemuck::cast_slice(words),
            );
        }
    }

    pub fn clear_words(&self, batch: &mut Batch, words: Range<u32>) {
        let [start, end] = [words.start, words.end].map(|word| u64::from(word) * 4);
        if let Some(buffer) = self.front_buffer().filter(|_| start < end) {
            batch
                .encoder()
                .clear_buffer(&buffer.raw, start, Some(end - start));
        }
    }

    pub async fn read_words(&self, gpu: &Gpu, range: Range<u32>) -> Result<Vec<u32>, Fault> {
        let mut words = vec![0; range.len()];
        if let Some(buffer) = self.front_buffer().filter(|_| !range.is_empty()) {
            let reading = read_buffer(
                gpu,
                buffer,
                u64::from(range.start) * 4,
                range.len() as u64 * 4,
            )?;
            reading.await?.copy_to(bytemuck::cast_slice_mut(&mut words));
        }
        Ok(words)
    }

    /// Reads back the current contents of two allocations, and says whether their bytes are equal.
    /// Only the top mip level of a texture is compared.
    pub async fn holds_the_same(&self, gpu: &Gpu, other: &Self) -> Result<bool, Fault> {
        // The bytes are compared in small chunks, because wasm memory never shrinks once it has
        // grown.
        const CHUNK_BYTES: u32 = 1 << 16;
        let read = |allocation: &Self| match (allocation.front_texture(), allocation.front_buffer())
        {
            (Some(texture), _) => read_texture(gpu, texture, &Region::default()).map(Some),
            (_, buffer) => buffer
                .map(|it| read_buffer(gpu, it, 0, it.raw.size()))
                .transpose(),
        };
        let (Some(own), Some(other)) = (read(self)?, read(other)?) else {
            return Ok(true);
        };
        let both = [own.await?, other.await?];
        Ok((0..both[0].length())
            .step_by(CHUNK_BYTES as usize)
            .all(|start| {
                let [own, other] = both
                    .each_ref()
                    .map(|it| it.subarray(start, start + CHUNK_BYTES).to_vec());
                own == other
            }))
    }
}
