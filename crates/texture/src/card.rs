//! The test card: a generated placeholder image that a sampled texture holds until it is given real
//! contents.

use wgpu::TextureFormat;

use super::{Format, SampleKind};

const BARS: [[u8; 3]; 8] = [
    [235, 235, 235],
    [240, 200, 40],
    [40, 200, 220],
    [60, 190, 90],
    [210, 70, 190],
    [230, 60, 50],
    [50, 80, 220],
    [20, 20, 20],
];

/// Returns the texture format of the test card (the placeholder image in a texture that has no
/// contents yet) for a binding that samples this kind of value.
pub fn format(kind: SampleKind) -> Format {
    Format::of(match kind {
        SampleKind::Float => TextureFormat::Rgba8Unorm,
        SampleKind::Uint => TextureFormat::Rgba8Uint,
        SampleKind::Sint => TextureFormat::Rgba8Sint,
        SampleKind::Depth => TextureFormat::Depth16Unorm,
    })
}

/// Appends the bytes of row `y` of one layer of the test card, the placeholder image in a texture
/// that has no contents yet. Each layer has its colour bars in a different order.
pub fn push_row(
    bytes: &mut Vec<u8>,
    kind: SampleKind,
    [width, height]: [u32; 2],
    y: u32,
    layer: u32,
) {
    for x in 0..width {
        let [r, g, b] = color([width, height], [x, y], layer);
        match kind {
            SampleKind::Float | SampleKind::Uint => bytes.extend_from_slice(&[r, g, b, 255]),
            SampleKind::Sint => bytes.extend_from_slice(&[r / 2, g / 2, b / 2, 127]),
            SampleKind::Depth => bytes.extend_from_slice(&[g, g]),
        }
    }
}

/// Returns the test card's colour at one texel. The card has colour bars over a grey ramp and a
/// chequer, with rings in the middle, so that a filter has edges of every direction and scale to
/// show.
fn color([width, height]: [u32; 2], [x, y]: [u32; 2], layer: u32) -> [u8; 3] {
    let radius = width.min(height) as f32 * 0.3;
    let (dx, dy) = (
        x as f32 + 0.5 - width as f32 / 2.0,
        y as f32 + 0.5 - height as f32 / 2.0,
    );
    let reach = (dx * dx + dy * dy) / (radius * radius);
    if reach < 1.0 {
        return if ((reach * 9.0) as u32).is_multiple_of(2) {
            [250, 245, 230]
        } else {
            [25, 35, 60]
        };
    }
    let cell = (height / 24).max(1);
    match y * 6 / height {
        0..4 => BARS[(x * 8 / width + layer) as usize % BARS.len()],
        4 => [(x * 255 / (width - 1).max(1)) as u8; 3],
        _ => {
            [if (x / cell + y / cell).is_multiple_of(2) {
                225
            } else {
                30
            }; 3]
        }
    }
}
