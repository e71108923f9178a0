//! The methods by which the inspector panel reads a running shader's textures, buffers and timings.

use js_sys::Uint8Array;
use texelpad_gpu::{self as gpu, Slice, Texture, Viewport};
use texelpad_plan::inspect::{Statistics, Table, tables};
use texelpad_shader::{BindingKind, Buffer};
use texelpad_texture::encoding::Encoding;
use texelpad_texture::{Descriptor, Format};
use texelpad_wgsl::diagnostic::{Code, Error, Fault};

use super::Pad;

/// Identifies one layer or slice of one mip level of a texture, by its binding's name.
pub struct Subresource {
    pub name: String,
    pub mip: u32,
    pub layer: u32,
}

impl Pad {
    fn with_slice<T>(
        &self,
        subresource: &Subresource,
        read: impl FnOnce(&Texture, Slice) -> Result<T, Fault>,
    ) -> Result<T, Error> {
        let resource = self.scene()?.resource_named(&subresource.name)?;
        self.with_texture(resource, subresource.mip > 0, |texture| {
            read(
                texture,
                Slice::new(&self.gpu, texture, subresource.mip, subresource.layer),
            )
        })
    }

    pub async fn view(
        &self,
        subresource: &Subresource,
        viewport: Viewport,
        size: [u32; 2],
    ) -> Result<Uint8Array, Error> {
        Ok(self
            .with_slice(subresource, |_, slice| slice.view(viewport, size))?
            .await?)
    }

    /// Computes the statistics of each channel of one layer of a texture.
    pub async fn statistics(
        &self,
        subresource: &Subresource,
        viewport: Viewport,
    ) -> Result<Vec<Statistics>, Error> {
        let (format, totals) = self.with_slice(subresource, |texture, slice| {
            Ok((texture.descriptor.format, slice.totals(viewport)?))
        })?;
        let totals = totals.await?.to_vec();
        Ok((0..format.channels().into())
            .map(|channel| Statistics::read(&totals, channel, format.kind()))
            .collect())
    }

    /// Reads the texel at `at`. Returns each channel's value, with the stored integer too if the
    /// format is normalised.
    pub async fn probe(
        &self,
        subresource: &Subresource,
        at: [u32; 2],
    ) -> Result<Vec<(f64, Option<f64>)>, Error> {
        let (format, copied, reading) = self.with_slice(subresource, |texture, slice| {
            let format = texture.descriptor.format;
            // WebGPU cannot copy a single texel of depth or stencil, so those formats are read
            // through a shader.
            let copied =
                copied_as(&texture.descriptor).filter(|_| format.wgpu().has_color_aspect());
            let reading = match copied {
                Some(_) => gpu::read_texture(&self.gpu, texture, &slice.region_of(at))?,
                None => slice.unpack(Some(at))?,
            };
            Ok((format, copied, reading))
        })?;
        let bytes = if copied.is_some() {
            in_rgba_order(format, reading.await?)
        } else {
            reading.await?
        }
        .to_vec();
        let encoding = copied.unwrap_or(Encoding::loaded(format.kind()));
        let channel = |(index, bytes)| {
            let stored = encoding.stored(bytes);
            (
                encoding.value(stored, format.is_srgb() && index < 3),
                encoding.is_norm().then_some(stored),
            )
        };
        Ok(bytes
            .chunks(encoding.bytes)
            .enumerate()
            .map(channel)
            .collect())
    }

    pub fn tables(&self, name: &str) -> Result<Vec<Table>, Error> {
        let scene = self.scene()?;
        let resource = &scene.plan().resources[scene.resource_named(name)?];
        match &scene.program.bindings[scene.program.binding_named(name)?].kind {
            // A binding marked `@from` may view the buffer as another type, so the length is worked
            // out from this binding's type.
            BindingKind::Buffer(Buffer { ty, .. }) => {
                Ok(tables(name, ty, ty.elements_in(resource.bytes())))
            }
            BindingKind::Uniform(ty) => Ok(tables(name, ty, 0)),
            _ => Err(Code::WrongResource
                .fault(format!("{name} is not a buffer."))
                .into()),
        }
    }

    /// Reads back the bytes of each of these rows of a table over the buffer `name`.
    pub async fn rows(
        &self,
        name: &str,
        table: &Table,
        rows: std::ops::Range<u64>,
    ) -> Result<Vec<Vec<u8>>, Error> {
        const MOST_BYTES_AT_ONCE: u64 = 1 << 20;
        self.settle();
        let mut readings = Vec::new();
        {
            let scene = self.scene()?;
            let buffer = scene
                .allocation(scene.resource_named(name)?)
                .front_buffer()
                .ok_or_else(|| Code::WrongResource.fault("That is not a buffer."))?;
            // Consecutive rows are read in one copy, up to a limit in bytes.
            let at_once = (MOST_BYTES_AT_ONCE / table.stride.max(1)).max(1);
            for row in rows.clone().step_by(at_once as usize) {
                let (start, count) = (
                    table.offset + row * table.stride,
                    at_once.min(rows.end - row),
                );
                // A copy must start and end on a multiple of 4 bytes, but a row of f16s need not.
                let (first, end) = (
                    start / 4 * 4,
                    (start + (count - 1) * table.stride + table.reach()).next_multiple_of(4),
                );
                readings.push((
                    start - first,
                    count,
                    gpu::read_buffer(&self.gpu, buffer, first, end - first)?,
                ));
            }
        }
        let mut all = Vec::new();
        for (skipped, count, reading) in readings {
            let bytes = reading.await?;
            for start in (0..count).map(|row| skipped + row * table.stride) {
                all.push(
                    bytes
                        .subarray(start as u32, (start + table.reach()) as u32)
                        .to_vec(),
                );
            }
        }
        Ok(all)
    }

    /// Returns each entry point's last GPU time in milliseconds. The list is empty unless the
    /// settings ask for timing.
    pub async fn timings(&self, measure_again: bool) -> Result<Vec<Option<f64>>, Error> {
        if measure_again {
            self.player.borrow_mut().schedule.request_redraw();
        }
        self.settle();
        let Some(timings) = self
            .scene()?
            .runner
            .timer()
            .map(|timer| timer.read(&self.gpu))
        else {
            return Ok(Vec::new());
        };
        Ok(timings?.await?)
    }
}

/// Returns how a texture's channels are encoded when it is copied out directly, or `None` if it
/// takes a shader to turn its texels into numbers.
pub fn copied_as(texture: &Descriptor) -> Option<Encoding> {
    Encoding::of(texture.format).filter(|_| texture.sample_count == 1)
}

pub fn in_rgba_order(format: Format, texels: Uint8Array) -> Uint8Array {
    const CHUNK_BYTES: u32 = 1 << 16;
    if format.is_bgra() {
        for start in (0..texels.length()).step_by(CHUNK_BYTES as usize) {
            let chunk = texels.subarray(start, start + CHUNK_BYTES);
            let mut bytes = chunk.to_vec();
            bytes.chunks_exact_mut(4).for_each(|texel| texel.swap(0, 2));
            chunk.copy_from(&bytes);
        }
    }
    texels
}
