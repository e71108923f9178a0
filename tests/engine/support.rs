use std::cell::RefCell;

use texelpad::texture::{Descriptor, Format, Region};
use texelpad::{Gpu, Pad};
use wgpu::TexelCopyBufferLayout;

/// The pads' size is odd, not square, and no multiple of any workgroup, so that edge bugs show.
pub const WIDTH: u32 = 37;
pub const HEIGHT: u32 = 23;

pub const MAIN: &str =
    "@compute @workgroup_size(8, 8) fn main(@builtin(global_invocation_id) id: vec3u)";

thread_local!(static GPU: RefCell<Option<Gpu>> = const { RefCell::new(None) });

pub async fn gpu() -> Gpu {
    if GPU.with_borrow(Option::is_none) {
        GPU.set(Some(Gpu::request().await.expect("these tests need WebGPU")));
    }
    GPU.with_borrow(Clone::clone).unwrap()
}

pub async fn empty_pad() -> Pad {
    Pad::new(&gpu().await, None, [WIDTH, HEIGHT]).unwrap()
}

pub async fn run(wgsl: &str) -> Pad {
    let pad = empty_pad().await;
    assert_eq!(
        pad.load(wgsl)
            .await
            .unwrap_or_else(|error| panic!("{error}\n{wgsl}")),
        []
    );
    pad
}

pub async fn texels<T: bytemuck::Pod>(pad: &Pad, name: &str) -> Vec<T> {
    cast(
        &pad.read_texture(name, Region::default())
            .await
            .unwrap()
            .data
            .to_vec(),
    )
}

pub async fn buffer<T: bytemuck::Pod>(pad: &Pad, name: &str) -> Vec<T> {
    cast(&pad.read_buffer(name).await.unwrap().to_vec())
}

pub fn cast<T: bytemuck::Pod>(bytes: &[u8]) -> Vec<T> {
    bytes
        .chunks(size_of::<T>())
        .map(bytemuck::pod_read_unaligned)
        .collect()
}

pub fn descriptor(format: &str, size: [u32; 3]) -> Descriptor {
    Descriptor::new(Format::named(format).unwrap(), size)
}

/// Backs a binding with a new texture that holds these bytes, in `rows` rows a layer.
pub async fn upload(pad: &Pad, name: &str, texture: Descriptor, rows: u32, bytes: &[u8]) {
    let bytes_per_row = Some(bytes.len() as u32 / rows / texture.size[2]);
    pad.create_texture(name, texture).await.unwrap();
    let layout = TexelCopyBufferLayout {
        offset: 0,
        bytes_per_row,
        rows_per_image: Some(rows),
    };
    pad.write_texture(name, Region::default(), bytes, layout)
        .await
        .unwrap();
}

pub fn each_pixel<T>(value: impl Fn(u32, u32) -> T) -> Vec<T> {
    (0..WIDTH * HEIGHT)
        .map(|index| value(index % WIDTH, index / WIDTH))
        .collect()
}

/// Makes `count` pseudo-random bytes, the same on every run.
pub fn scrambled(count: u32) -> Vec<u8> {
    let next = |state: &u32| Some(state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223));
    std::iter::successors(Some(count), next)
        .skip(1)
        .take(count as usize)
        .map(|state| (state >> 24) as u8)
        .collect()
}

/// Asserts that each texel of an `rgba8unorm` texture is within 1/255 of `color` at that place.
pub async fn assert_picture(pad: &Pad, name: &str, color: impl Fn(u32, u32) -> [f32; 4]) {
    let (found, expected) = (texels::<[u8; 4]>(pad, name).await, each_pixel(color));
    assert_eq!(found.len(), expected.len());
    for (index, (found, expected)) in found.iter().zip(expected).enumerate() {
        let close = found
            .iter()
            .zip(expected)
            .all(|(&byte, value)| (f32::from(byte) - value * 255.0).abs() <= 1.0);
        assert!(
            close,
            "texel {index} is {found:?}, and should be {:?}",
            expected.map(|value| value * 255.0)
        );
    }
}
