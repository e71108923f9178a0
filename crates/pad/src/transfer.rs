//! The methods that write data into a running shader's textures and buffers, and read it back.

use std::ops::Range;
use std::rc::Rc;

use js_sys::Uint8Array;
use texelpad_gpu::{self as gpu, Texture, Upload};
use texelpad_plan::schedule::Continuity;
use texelpad_plan::{ResourceId, ResourceKind};
use texelpad_texture::{Descriptor, Format, Region, check_texture, refuse_any};
use texelpad_wgsl::diagnostic::{Code, Error, Fault};
use wgpu::TexelCopyBufferLayout;

use super::{Pad, SceneRequest};

/// Texels read back from a texture.
#[derive(Debug)]
#[non_exhaustive]
pub struct Texels {
    /// The texture's format.
    pub format: Format,
    /// Width, height, and depth or array layers.
    pub size: [u32; 3],
    /// Raw texels with no row padding. They stay outside wasm memory until `to_vec` is called.
    pub data: Uint8Array,
}

impl Pad {
    /// Gives the binding `name` a new, zeroed texture. If the descriptor's usage is empty, one is
    /// chosen to suit the shader.
    pub async fn create_texture(&self, name: &str, descriptor: Descriptor) -> Result<(), Error> {
        if !descriptor.usage.is_empty() {
            refuse_any(check_texture(&descriptor, self.gpu.capabilities()))?;
        }
        self.give(name, Rc::new(Upload::Created(descriptor)), Continuity::Hold)
            .await
    }

    /// Writes bytes into a region of the texture `name`, as `GPUQueue.writeTexture` does.
    pub async fn write_texture(
        &self,
        name: &str,
        region: Region,
        bytes: &[u8],
        layout: TexelCopyBufferLayout,
    ) -> Result<(), Error> {
        let resource = self.resource(name).await?;
        let (is_output, is_read_once) = self.scene().map(|scene| {
            (
                scene.plan().is_written(resource),
                scene.plan().is_read_once(resource),
            )
        })?;
        self.finish(|player| {
            if is_output {
                // Any pending redraw runs first, since afterwards it would overwrite the new data.
                player.settle();
            }
            player
                .scene()?
                .allocation(resource)
                .write(&player.gpu, &region, bytes, layout)?;
            if is_output {
                player.schedule.note_given_state();
            } else {
                player.schedule.note_change(is_read_once);
            }
            Ok(())
        })
        .await
    }

    /// Reads back the current contents of a region of the texture `name`.
    pub async fn read_texture(&self, name: &str, region: Region) -> Result<Texels, Error> {
        let resource = self.resource(name).await?;
        let (format, size, data) =
            self.with_texture(resource, region.mip_level > 0, |texture| {
                Ok((
                    texture.descriptor.format,
                    region.size_in(&texture.descriptor),
                    gpu::read_texture(&self.gpu, texture, &region)?,
                ))
            })?;
        Ok(Texels {
            format,
            size,
            data: data.await?,
        })
    }

    /// Reads back a range of bytes from the buffer `name`, clamped to the buffer's size. Both ends
    /// must be multiples of 4.
    pub async fn read_bytes(&self, name: &str, range: Range<u64>) -> Result<Uint8Array, Error> {
        let resource = self.resource(name).await?;
        self.settle();
        let data = {
            let scene = self.scene()?;
            match (
                &scene.plan().resources[resource].kind,
                scene.allocation(resource).front_buffer(),
            ) {
                (
                    ResourceKind::Buffer { bytes, .. } | ResourceKind::Uniform { bytes, .. },
                    Some(buffer),
                ) => {
                    let [start, end] = [range.start, range.end].map(|it| it.min(*bytes));
                    gpu::read_buffer(&self.gpu, buffer, start, end.saturating_sub(start))?
                }
                _ => {
                    return Err(Code::WrongResource
                        .fault(format!("{name} is a texture. Use readTexture."))
                        .into());
                }
            }
        };
        Ok(data.await?)
    }

    /// Returns the resolution, and the RGBA bytes of the picture as the canvas shows it.
    pub async fn snapshot(&self) -> Result<([u32; 2], Uint8Array), Error> {
        let (picture, size, transparent) = self.scene().map(|scene| {
            (
                scene.plan().picture,
                scene.plan().resolution,
                scene.settings.transparent,
            )
        })?;
        let (picture, transfer) = picture.ok_or_else(|| {
            Code::WrongResource
                .fault("The shader writes no storage texture, so there is no picture.")
        })?;
        let data = self.with_texture(picture, false, |texture| {
            gpu::snapshot(&self.gpu, texture, transfer, transparent, size)
        })?;
        Ok((size, data.await?))
    }

    /// Gives the binding `name` new data. If it is a buffer that the shader writes, no frame is
    /// run, so the data is still intact when this returns.
    pub async fn set_input(&self, name: &str, upload: Rc<Upload>) -> Result<(), Error> {
        let mut continuity = Continuity::Resume;
        if matches!(*upload, Upload::Bytes(_)) && self.is_written(name) {
            self.settle();
            continuity = Continuity::Hold;
        }
        match self.scene().map(|scene| scene.can_refill(name, &upload))? {
            true => {
                self.finish(|player| player.refill(name, upload, continuity))
                    .await
            }
            false => self.give(name, upload, continuity).await,
        }
    }

    /// Whether the shader writes to the texture or buffer of the binding `name`.
    pub fn is_written(&self, name: &str) -> bool {
        self.scene().is_ok_and(|scene| {
            scene
                .resource_named(name)
                .is_ok_and(|id| scene.plan().is_written(id))
        })
    }

    /// Copies the current frame of the video that is bound to `name` into its texture, and asks for
    /// a redraw.
    pub fn refresh_image(&self, name: &str) -> Result<(), Error> {
        let mut player = self.player.borrow_mut();
        let scene = player.scene()?;
        scene
            .allocation(scene.resource_named(name)?)
            .fill(&player.gpu)?;
        player.schedule.request_redraw();
        Ok(())
    }

    async fn give(
        &self,
        name: &str,
        upload: Rc<Upload>,
        continuity: Continuity,
    ) -> Result<(), Error> {
        let request = SceneRequest {
            new_uploads: vec![(name.into(), upload)],
            ..self.scene()?.request()
        };
        self.rebuild(request, continuity).await
    }

    /// Returns the resource behind the binding `name`. A binding that no entry point uses has none
    /// at first, so the scene is rebuilt to add it.
    pub(super) async fn resource(&self, name: &str) -> Result<ResourceId, Error> {
        self.scene()?.program.binding_named(name)?;
        if self.scene()?.resource_named(name).is_err() {
            self.give(name, Rc::new(Upload::Wanted), Continuity::Hold)
                .await?;
        }
        Ok(self.scene()?.resource_named(name)?)
    }

    pub(super) fn settle(&self) {
        self.player.borrow_mut().settle();
    }

    /// Calls `read` with a resource's texture, after any pending redraw. For the canvas, `read`
    /// gets a copy.
    pub(super) fn with_texture<T>(
        &self,
        resource: ResourceId,
        with_mips: bool,
        read: impl FnOnce(&Texture) -> Result<T, Fault>,
    ) -> Result<T, Error> {
        self.settle();
        if self.scene()?.plan().resources[resource].is_canvas() {
            return Ok(self.player.borrow_mut().with_canvas(read)?);
        }
        let scene = self.scene()?;
        let (name, allocation) = (
            &scene.plan().resources[resource].name,
            scene.allocation(resource),
        );
        if with_mips {
            let mut batch = self.gpu.batch();
            scene.runner.refresh(&mut batch);
            if scene.plan().is_written(resource) {
                // A frame rebuilds only the mip chains that it samples, so this one may be out of
                // date.
                allocation.build_front_mips(&mut batch);
            }
        }
        Ok(read(allocation.front_texture().ok_or_else(|| {
            Code::WrongResource.fault(format!("{name} is a buffer. Use readBuffer."))
        })?)?)
    }
}
