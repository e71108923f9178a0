//! Exports a running shader's textures and source, to be saved as files.

use js_sys::Uint8Array;
use texelpad_gpu::{self as gpu, Slice};
use texelpad_shader::dialect::{Dialect, Wgsl};
use texelpad_shader::{self as shader, Param};
use texelpad_texture::Region;
use texelpad_texture::encoding::{Encoding, npy_header};
use texelpad_wgsl::diagnostic::{Code, Error, Span};
use texelpad_wgsl::source::{Source, bom_length};
use wgpu::TextureDimension;

use super::Pad;
use super::inspect::{copied_as, in_rgba_order};

impl Pad {
    /// Reads back one mip level of a texture as a `.npy` file, in chunks to be concatenated.
    pub async fn export_texture(&self, name: &str, mip: u32) -> Result<Vec<Uint8Array>, Error> {
        let resource = self.resource(name).await?;
        let (descriptor, readings) = self.with_texture(resource, mip > 0, |texture| {
            let descriptor = texture.descriptor.clone();
            if mip >= descriptor.mip_level_count {
                return Err(Code::BadArgument.fault(format!(
                    "mipLevel is {mip}, and the last level of {name} is {}.",
                    descriptor.mip_level_count - 1
                )));
            }
            let readings: Result<Vec<_>, _> = match copied_as(&descriptor) {
                Some(_) => {
                    gpu::read_texture(&self.gpu, texture, &Region::default().with_mip_level(mip))
                        .map(|all| vec![all])
                }
                None => (0..descriptor.mip_size(mip)[2])
                    .map(|layer| Slice::new(&self.gpu, texture, mip, layer).unpack(None))
                    .collect(),
            };
            Ok((descriptor, readings?))
        })?;

        let ([width, height, depth], copied) = (descriptor.mip_size(mip), copied_as(&descriptor));
        let shape = [depth, height, width, descriptor.format.channels().into()];
        let unused_axes = match descriptor.dimension {
            TextureDimension::D1 => 2,
            TextureDimension::D2 => usize::from(depth == 1),
            TextureDimension::D3 => 0,
        };
        let encoding = copied.unwrap_or(Encoding::loaded(descriptor.format.kind()));
        let header = npy_header(&format!("'{}'", encoding.dtype()), &shape[unused_axes..]);
        let mut parts = vec![Uint8Array::from(&header[..])];
        for reading in readings {
            parts.push(if copied.is_some() {
                in_rgba_order(descriptor.format, reading.await?)
            } else {
                reading.await?
            });
        }
        Ok(parts)
    }

    /// Returns the source with each parameter's current value written in as its `@default`
    /// annotation. A shader in a dialect that has no annotations, such as compute.toys, is returned
    /// unchanged. A project of several files is returned as one text, with its imports resolved.
    pub fn export_source(&self) -> Result<String, Error> {
        let scene = self.scene()?;
        if !scene.setup.dialect.has_annotations() {
            return Ok(scene.setup.text.to_string());
        }
        // Parameter values are written into the user's own text, since the WGSL that runs has had
        // any `debugPrintf` call removed.
        let linked = scene.setup.dialect.linked_text();
        let text = linked.map_or_else(|| scene.setup.text.clone(), Into::into);
        let (written, running) = (Source::plain(&text)?, Wgsl.translate(&text, [1, 1])?.source);
        let mut params = scene.program.params.clone();
        for Param { span, .. } in &mut params {
            let (at, skipped) = (running.origin(*span).span, bom_length(&text));
            *span = Span::new(
                at.start.saturating_sub(skipped),
                at.end.saturating_sub(skipped),
            );
        }
        let values: Vec<_> = params
            .iter()
            .map(|param| (param, scene.values.get(param)))
            .collect();
        shader::with_defaults(written.wgsl(), &values).map_err(|fault| written.error(fault))
    }
}
