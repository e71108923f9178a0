//! The user's choices from which a shader is built: its source, its data and the display settings.

use std::rc::Rc;

use texelpad_gpu::Upload;
use texelpad_plan::Input;
use texelpad_shader::dialect::{Dialect, Translation, Wgsl};
use texelpad_shader::{BindingId, BindingKind, Program, values as params};
use texelpad_texture::Descriptor;
use texelpad_texture::capabilities::Capabilities;
use texelpad_wgsl::diagnostic::{Code, Error, Fault};
use wgpu::TextureDimension;

/// A shader's source text, with its dialect (such as plain WGSL or compute.toys), its protection
/// against endless loops, and the data given to its bindings.
#[derive(Clone)]
pub struct Setup {
    pub text: Rc<str>,
    pub dialect: Rc<dyn Dialect>,
    pub guarding: Guarding,
    /// The data that the user gave, by binding name, in the order given. Data stays when an edit
    /// removes its binding, in case that comes back.
    pub uploads: Vec<(String, Rc<Upload>)>,
}

/// How a pad protects the page from a shader's endless loops.
#[derive(Clone, Copy, PartialEq)]
pub enum Guarding {
    Off,
    /// An endless loop is cut short, and the pad then stops drawing frames.
    Watch,
    /// Endless loops are cut short as with `Watch`. In addition, each load or change is first run
    /// on a copy, and is refused if it loops endlessly.
    TryFirst,
}

impl Default for Setup {
    fn default() -> Self {
        Self {
            text: Rc::default(),
            dialect: Rc::new(Wgsl),
            guarding: Guarding::Off,
            uploads: Vec::new(),
        }
    }
}

/// The settings of the `<texel-pad>` element, which stay the same whichever shader it runs.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Settings {
    pub width: Option<u32>,
    pub height: Option<u32>,
    /// The width and height of the element on the page, in device pixels.
    pub element_size: [u32; 2],
    pub transparent: bool,
    /// Whether to refuse a shader that needs more than the features and limits that every WebGPU
    /// device has.
    pub core_only: bool,
    /// Whether to measure each entry point's time on the GPU.
    pub is_timed: bool,
}

impl Setup {
    pub fn translate(&self, settings: &Settings) -> Result<Translation, Error> {
        self.dialect
            .translate(&self.text, settings.resolution(None))
    }

    /// Sets the data for the binding `name`, in place of any that its resource had. Fails if the
    /// binding cannot take that kind of data.
    pub(crate) fn give(
        &mut self,
        program: &Program,
        name: &str,
        upload: Rc<Upload>,
    ) -> Result<(), Fault> {
        let binding = program.binding_named(name)?;
        if !takes(program, binding, &upload) {
            return Err(Code::WrongResource.fault(match *upload {
                Upload::Bytes(_) => format!("{name} is not a buffer or a uniform."),
                _ => format!(
                    "{name} cannot be given a texture: it is the canvas, or no texture at all."
                ),
            }));
        }
        let has_same_owner = |other: &str| {
            program
                .binding_named(other)
                .is_ok_and(|other| program.owner(other) == program.owner(binding))
        };
        match self
            .uploads
            .iter_mut()
            .find(|(other, _)| has_same_owner(other))
        {
            Some(place) => *place = (name.into(), upload),
            None => self.uploads.push((name.into(), upload)),
        }
        Ok(())
    }

    /// Returns the uploads that match a binding of this program, each with the binding that
    /// declares its resource.
    pub fn bound<'a>(
        &'a self,
        program: &'a Program,
    ) -> impl Iterator<Item = (BindingId, &'a Rc<Upload>)> {
        self.uploads.iter().filter_map(|(name, upload)| {
            let binding = program
                .binding_named(name)
                .ok()
                .filter(|&binding| takes(program, binding, upload))?;
            Some((program.owner(binding), upload))
        })
    }

    pub(crate) fn inputs(&self, program: &Program) -> Vec<(BindingId, Input)> {
        self.bound(program)
            .map(|(binding, upload)| (binding, upload.input()))
            .collect()
    }

    /// Takes the initial values of a uniform's parameters from the bytes that the user gave for
    /// that uniform, if any.
    pub(crate) fn start_uniforms(&self, program: &mut Program) {
        let bytes_of = |(binding, upload): (BindingId, &Rc<Upload>)| match (
            &**upload,
            &program.bindings[binding].kind,
        ) {
            (Upload::Bytes(bytes), BindingKind::Uniform(_)) => Some((binding, bytes.to_vec())),
            _ => None,
        };
        for (uniform, bytes) in self.bound(program).filter_map(bytes_of).collect::<Vec<_>>() {
            params::start_from(program, uniform, bytes);
        }
    }

    pub(crate) fn resolution(&self, program: &Program, settings: &Settings) -> [u32; 2] {
        settings.resolution(self.image_size(program))
    }

    /// Returns the size of the first image that the user gave, if the shader's dialect takes its
    /// resolution from images.
    pub fn image_size(&self, program: &Program) -> Option<[u32; 2]> {
        self.bound(program)
            .filter(|_| self.dialect.is_sized_by_images())
            .find_map(|(_, upload)| match upload.input() {
                // An array that is 3D or has a single row, such as a lookup table, is not a
                // picture, so it does not set the size.
                Input::Array(
                    Descriptor {
                        size: [_, 1, _], ..
                    }
                    | Descriptor {
                        dimension: TextureDimension::D3,
                        ..
                    },
                ) => None,
                Input::Image(texture) | Input::File(texture) | Input::Array(texture) => {
                    Some([texture.size[0], texture.size[1]])
                }
                _ => None,
            })
    }
}

impl Settings {
    /// Returns the capabilities to check a shader against: the real device's, or WebGPU's baseline
    /// if `core_only` is set.
    pub fn device<'d>(&self, real: &'d Capabilities) -> &'d Capabilities {
        static BASELINE: Capabilities = Capabilities::BASELINE;
        if self.core_only { &BASELINE } else { real }
    }

    /// Returns the resolution to run at. If the settings lack a width or a height, it follows the
    /// aspect ratio of `image`, or else of the page's element. If they lack both, the size of that
    /// image or element is used.
    pub(crate) fn resolution(&self, image: Option<[u32; 2]>) -> [u32; 2] {
        let [width, height] = image
            .unwrap_or(self.element_size)
            .map(|extent| extent.max(1));
        let scaled = |given: u32, other: u32, own: u32| {
            (f64::from(given) * f64::from(other) / f64::from(own))
                .round()
                .max(1.0) as u32
        };
        match (self.width, self.height) {
            (Some(given_width), Some(given_height)) => [given_width, given_height],
            (Some(given), None) => [given, scaled(given, height, width)],
            (None, Some(given)) => [scaled(given, width, height), given],
            (None, None) => [width, height],
        }
    }
}

fn takes(program: &Program, binding: BindingId, upload: &Upload) -> bool {
    match (upload, &program.bindings[binding].kind) {
        (Upload::Wanted, _)
        | (Upload::Bytes(_), BindingKind::Buffer(_) | BindingKind::Uniform(_)) => true,
        (Upload::Bytes(_), _) => false,
        (_, kind) => matches!(kind, BindingKind::Texture(texture) if !texture.canvas),
    }
}
