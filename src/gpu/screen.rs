//! A pad's canvas.

use web_sys::HtmlCanvasElement;
use wgpu::{CompositeAlphaMode, CurrentSurfaceTexture, TextureUsages};

use super::kernel::begin_drawing;
use super::memory::Texture;
use super::present::{Alpha, Presenter};
use super::{Batch, Gpu, Runner};
use crate::diagnostic::{Code, Fault};
use crate::plan::{Plan, Side};
use crate::texture::Descriptor;

pub struct Screen {
    gpu: Gpu,
    surface: wgpu::Surface<'static>,
    /// One for each side of the picture.
    presenters: Vec<Presenter>,
    /// What the shader last wrote to the canvas, whose own texture is gone once it is presented.
    pub copy: Option<Texture>,
}

impl Screen {
    pub fn new(gpu: &Gpu, canvas: HtmlCanvasElement) -> Result<Self, Fault> {
        let surface = gpu.instance().create_surface(wgpu::SurfaceTarget::Canvas(canvas));
        let surface = surface.map_err(|_| {
            Code::Browser.fault("The canvas gives no WebGPU context. It may already have one of another kind.")
        })?;
        Ok(Self { gpu: gpu.clone(), surface, presenters: Vec::new(), copy: None })
    }

    /// Readies the canvas to show what `runner` draws.
    pub fn attach(&mut self, runner: &Runner, transparent: bool) -> Result<(), Fault> {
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
            alpha_mode: if transparent { CompositeAlphaMode::PreMultiplied } else { CompositeAlphaMode::Opaque },
            view_formats: Vec::new(),
        };
        // Configuring blanks the canvas, which would flicker on every edit.
        if self.surface.get_configuration().as_ref() != Some(&configuration) {
            self.surface.configure(self.gpu.device(), &configuration);
        }
        let alpha = if transparent { Alpha::Premultiplied } else { Alpha::Opaque };
        self.presenters.clear();
        if let Some((picture, transfer)) = plan.picture {
            let presenter =
                |texture| Presenter::new(&self.gpu, texture, transfer, alpha, plan.canvas_format, plan.resolution);
            self.presenters.extend(runner.allocations()[picture].textures().map(presenter));
        }
        if plan.can_redraw_canvas() {
            self.copy = None;
            return Ok(());
        }
        self.start_copying(plan)
    }

    pub fn start_copying(&mut self, plan: &Plan) -> Result<(), Fault> {
        let [width, height] = plan.resolution;
        let usage = TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST | TextureUsages::COPY_SRC;
        let descriptor = Descriptor { usage, ..Descriptor::new(plan.canvas_format, [width, height, 1]) };
        if self.copy.as_ref().is_none_or(|copy| copy.descriptor != descriptor) {
            self.copy = Some(Texture::new(&self.gpu, "canvas copy", &descriptor)?);
        }
        Ok(())
    }

    /// This frame's canvas texture. Asking for it blanks the canvas.
    pub(super) fn view(&self) -> Option<wgpu::TextureView> {
        let (CurrentSurfaceTexture::Success(current) | CurrentSurfaceTexture::Suboptimal(current)) =
            self.surface.get_current_texture()
        else {
            return None;
        };
        Some(current.texture.create_view(&wgpu::TextureViewDescriptor { label: Some("canvas"), ..Default::default() }))
    }

    pub(super) fn update_copy(&self, batch: &mut Batch, canvas: &wgpu::TextureView) {
        if let Some(Texture { raw, .. }) = &self.copy {
            batch.encoder().copy_texture_to_texture(canvas.texture().as_image_copy(), raw.as_image_copy(), raw.size());
        }
    }

    pub fn present(&self, batch: &mut Batch, runner: &Runner) {
        let plan = runner.plan();
        match plan
            .picture
            .and_then(|(picture, _)| self.presenters.get(runner.allocations()[picture].index(Side::Front)))
        {
            _ if plan.writes_canvas() => {}
            Some(presenter) => self.view().iter().for_each(|view| presenter.draw(batch, view)),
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
