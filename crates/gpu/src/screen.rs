//! Shows a running shader's picture on an HTML canvas.

use std::rc::Rc;

use texelpad_plan::helper_shaders::Alpha;
use texelpad_plan::{Plan, ResourceId};
use texelpad_texture::Descriptor;
use texelpad_wgsl::diagnostic::{Code, Fault};
use web_sys::HtmlCanvasElement;
use wgpu::{CompositeAlphaMode, CurrentSurfaceTexture, TextureUsages};

use super::kernel::begin_drawing;
use super::memory::Texture;
use super::present::Presenter;
use super::{Batch, Gpu, Runner};

/// An HTML canvas on which a shader's picture is shown.
pub struct Screen {
    gpu: Gpu,
    surface: wgpu::Surface<'static>,
    presentation: Option<Presentation>,
}

/// The canvas configuration and the pipelines that draw the output texture of one running shader (a
/// [`Runner`]) on an HTML canvas (a [`Screen`]).
pub struct Presentation {
    configuration: wgpu::SurfaceConfiguration,
    /// The render pipeline and bind group that draw the shader's output texture on the canvas. A
    /// double-buffered texture has one for each of its two copies.
    presenters: Vec<Presenter>,
    /// A copy of what the shader last wrote directly to the canvas, since the canvas's own texture
    /// is gone once it is presented.
    copy: Option<Rc<Texture>>,
}

impl Screen {
    pub fn new(gpu: &Gpu, canvas: HtmlCanvasElement) -> Result<Self, Fault> {
        let surface = gpu
            .instance()
            .create_surface(wgpu::SurfaceTarget::Canvas(canvas));
        let surface = surface.map_err(|_| {
            Code::Browser.fault(
                "The canvas gives no WebGPU context. It may already have one of another kind.",
            )
        })?;
        Ok(Self {
            gpu: gpu.clone(),
            surface,
            presentation: None,
        })
    }

    /// Creates all that is needed to show a runner's picture. The canvas is untouched until the
    /// result is given to [`Self::show`].
    pub fn prepare(&self, runner: &Runner, transparent: bool) -> Result<Presentation, Fault> {
        let plan = runner.plan();
        let storage = if plan.writes_canvas() {
            TextureUsages::STORAGE_BINDING | TextureUsages::COPY_SRC
        } else {
            TextureUsages::empty()
        };
        let configuration = wgpu::SurfaceConfiguration {
            usage: TextureUsages::RENDER_ATTACHMENT | storage,
            format: plan.canvas_format.wgpu(),
            color_space: wgpu::SurfaceColorSpace::Auto,
            width: plan.resolution[0],
            height: plan.resolution[1],
            present_mode: wgpu::PresentMode::Fifo,
            desired_maximum_frame_latency: 2,
            alpha_mode: if transparent {
                CompositeAlphaMode::PreMultiplied
            } else {
                CompositeAlphaMode::Opaque
            },
            view_formats: Vec::new(),
        };
        let alpha = if transparent {
            Alpha::Premultiplied
        } else {
            Alpha::Opaque
        };
        let mut presenters = Vec::new();
        if let Some((picture, transfer)) = plan.picture {
            let presenter = |texture| {
                Presenter::new(
                    &self.gpu,
                    texture,
                    transfer,
                    alpha,
                    plan.canvas_format,
                    plan.resolution,
                )
            };
            presenters.extend(runner.allocations()[picture].textures().map(presenter));
        }
        let copy = (!plan.can_redraw_canvas())
            .then(|| self.copy_for(plan))
            .transpose()?;
        Ok(Presentation {
            configuration,
            presenters,
            copy,
        })
    }

    /// Makes `presentation` the current one, configures the canvas for it, and returns the previous
    /// one.
    pub fn show(&mut self, presentation: Option<Presentation>) -> Option<Presentation> {
        // The canvas is configured only if something changed, since configuring blanks it, which
        // would flicker on every edit.
        if let Some(Presentation { configuration, .. }) = &presentation
            && self.surface.get_configuration().as_ref() != Some(configuration)
        {
            self.surface.configure(self.gpu.device(), configuration);
        }
        std::mem::replace(&mut self.presentation, presentation)
    }

    pub fn copy(&self) -> Option<&Rc<Texture>> {
        self.presentation.as_ref()?.copy.as_ref()
    }

    /// Sets the texture that keeps a copy of the canvas, and returns the previous one.
    pub fn set_copy(&mut self, copy: Option<Rc<Texture>>) -> Option<Rc<Texture>> {
        std::mem::replace(&mut self.presentation.as_mut()?.copy, copy)
    }

    /// Returns a texture to copy this plan's canvas into: the current one if it fits, or else a new
    /// one.
    pub fn copy_for(&self, plan: &Plan) -> Result<Rc<Texture>, Fault> {
        let descriptor = like_canvas(
            plan,
            TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST | TextureUsages::COPY_SRC,
        );
        match self.copy().filter(|copy| copy.descriptor == descriptor) {
            Some(copy) => Ok(copy.clone()),
            None => Texture::new(&self.gpu, "canvas copy", &descriptor).map(Rc::new),
        }
    }

    /// Returns a view of this frame's canvas texture. Getting that texture blanks the canvas.
    pub fn view(&self) -> Option<wgpu::TextureView> {
        let (CurrentSurfaceTexture::Success(current) | CurrentSurfaceTexture::Suboptimal(current)) =
            self.surface.get_current_texture()
        else {
            return None;
        };
        Some(current.texture.create_view(&wgpu::TextureViewDescriptor {
            label: Some("canvas"),
            ..Default::default()
        }))
    }

    pub fn update_copy(&self, batch: &mut Batch, canvas: &wgpu::TextureView) {
        if let Some(Texture { raw, .. }) = self.copy().map(Rc::as_ref) {
            batch.encoder().copy_texture_to_texture(
                canvas.texture().as_image_copy(),
                raw.as_image_copy(),
                raw.size(),
            );
        }
    }

    pub fn present(&self, batch: &mut Batch, runner: &Runner) {
        let plan = runner.plan();
        let presenter = |(picture, _): (ResourceId, _)| {
            self.presentation
                .as_ref()?
                .presenters
                .get(runner.allocations()[picture].front.get() as usize)
        };
        match plan.picture.and_then(presenter) {
            _ if plan.writes_canvas() => {}
            Some(presenter) => self
                .view()
                .iter()
                .for_each(|view| presenter.draw(batch, view)),
            None => self.clear(batch),
        }
    }

    pub fn clear(&self, batch: &mut Batch) {
        if let Some(view) = self.view() {
            drop(begin_drawing(batch, "clear", &view));
            self.update_copy(batch, &view);
        }
    }
}

/// Creates an offscreen texture to bind in place of the canvas, for a frame that must not be seen.
/// Returns `None` if the plan does not write the canvas.
pub fn stand_in_canvas(gpu: &Gpu, plan: &Plan) -> Result<Option<Texture>, Fault> {
    let descriptor = like_canvas(
        plan,
        TextureUsages::STORAGE_BINDING | TextureUsages::COPY_SRC,
    );
    plan.writes_canvas()
        .then(|| Texture::new(gpu, "stand-in canvas", &descriptor))
        .transpose()
}

fn like_canvas(plan: &Plan, usage: TextureUsages) -> Descriptor {
    let [width, height] = plan.resolution;
    Descriptor::new(plan.canvas_format, [width, height, 1]).with_usage(usage)
}
