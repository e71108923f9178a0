//! Generates the helper shaders that an exported project needs besides the user's: one to show the
//! picture, and one to build mips.

use texelpad_shader::Transfer;
use texelpad_texture::Descriptor;
use texelpad_wgsl::number::shortest_f32;
use wgpu::TextureDimension;

use super::kernel::Kernel;
use super::text::indented;

const TRIANGLE: &str = include_str!("templates/triangle.wgsl");
const MEAN: &str = include_str!("templates/mean.wgsl");

pub fn shaders(kernel: &Kernel) -> Vec<(String, String)> {
    let (plan, mut shaders) = (kernel.plan, Vec::new());
    if let Some((id, transfer)) = plan.picture
        && let Some(texture) = plan.resources[id].descriptor()
    {
        let code = show(texture, transfer, plan.resolution);
        shaders.push(("support/show.wgsl".into(), code));
    }
    if kernel.variables.iter().any(|it| it.mips.is_some()) {
        let code = [include_str!("templates/downsample.wgsl"), MEAN, TRIANGLE].join("\n");
        shaders.push(("support/downsample.wgsl".into(), code));
    }
    shaders
}

/// Returns the WGSL that draws this texture as the picture. It does what `shaders/present.wgsl`
/// does, with only the code that this texture needs.
fn show(texture: &Descriptor, transfer: Transfer, [width, height]: [u32; 2]) -> String {
    let (format, [columns, rows, depth]) = (texture.format, texture.size);
    let (dimension, place) = match texture.dimension {
        TextureDimension::D1 => ("1d", "at.x".into()),
        TextureDimension::D2 => ("2d", "at".into()),
        TextureDimension::D3 => ("3d", format!("vec3(at, {})", depth / 2)),
    };
    let (shrinks, encodes) = (
        columns > width || rows > height,
        transfer == Transfer::LinearToSrgb || format.is_srgb(),
    );
    let ratio = |texels: u32, pixels: u32| shortest_f32((texels as f32 / pixels as f32).into());
    let span = format!(
        "let span = vec2f({}, {}); // texels for each pixel",
        ratio(columns, width),
        ratio(rows, height)
    );
    let color = match [columns, rows] == [width, height] {
        true => "let color = texel(vec2u(pixel.xy));".into(),
        false if shrinks => {
            format!("{span}\nlet color = mean((pixel.xy - 0.5) * span, (pixel.xy + 0.5) * span);")
        }
        false => format!("{span}\nlet color = texel(vec2u(pixel.xy * span));"),
    };

    let mut rgb = String::from(match format.channels() {
        1 => "color.rrr",
        _ => "color.rgb",
    });
    let range = transfer.range(format.white().unwrap_or(1).into());
    if range != [0.0, 1.0] {
        let (black, extent) = (
            shortest_f32(range[0].into()),
            shortest_f32((range[1] - range[0]).into()),
        );
        rgb = format!("({rgb} - {black}) / {extent}");
    }
    if encodes {
        rgb = format!("encode_srgb({rgb})");
    }

    let scalar = format.kind().wgsl_scalar();
    let size = match texture.dimension {
        TextureDimension::D1 => "vec2(textureDimensions(source), 1)",
        TextureDimension::D2 => "textureDimensions(source)",
        TextureDimension::D3 => "textureDimensions(source).xy",
    };
    let own = format!(
        "// Draws the picture at {width}×{height}.

        @group(0) @binding(0) var source: texture_{dimension}<{scalar}>;

        @fragment
        fn draw(@builtin(position) pixel: vec4f) -> @location(0) vec4f {{
        {color}
        return vec4f({rgb}, 1);
        }}

        fn texel(at: vec2u) -> vec4f {{
        return vec4f(textureLoad(source, {place}, 0));
        }}"
    );
    let mut parts = vec![indented(&own, "  ")];
    parts.extend(shrinks.then(|| MEAN.replace("textureDimensions(source)", size)));
    parts.extend(encodes.then(|| include_str!("templates/srgb.wgsl").into()));
    parts.push(TRIANGLE.into());
    parts.join("\n")
}
