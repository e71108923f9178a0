//! A description of everything that a running shader was given, from which the debugger or the
//! exporter builds its own copy.

use texelpad_shader::input::UserInput;
use texelpad_texture::Region;

use super::{SceneRequest, Settings};

/// Everything that a pad was given: its source and data, its settings, its texture writes, and the
/// mouse and keyboard.
pub struct PadRequest {
    pub scene: SceneRequest,
    pub settings: Settings,
    pub writes: Vec<Write>,
    pub input: UserInput,
}

/// The arguments of one `writeTexture` call, kept so that it can be repeated.
pub struct Write {
    pub texture: String,
    pub region: Region,
    pub bytes: Vec<u8>,
    pub layout: wgpu::TexelCopyBufferLayout,
}
