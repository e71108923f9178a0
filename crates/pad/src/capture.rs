//! All that a pad has been given, from which the debugger or the exporter makes its own.

use texelpad_shader::input::UserInput;
use texelpad_texture::Region;

use super::{SceneRequest, Settings};

pub struct PadRequest {
    pub scene: SceneRequest,
    pub settings: Settings,
    pub writes: Vec<Write>,
    pub input: UserInput,
}

/// A call of `writeTexture`.
pub struct Write {
    pub texture: String,
    pub region: Region,
    pub bytes: Vec<u8>,
    pub layout: wgpu::TexelCopyBufferLayout,
}
