//! Reads textures and buffers back from the GPU. Each copy is submitted at once, so no later frame
//! can change its result.

use js_sys::Uint8Array;
use texelpad_texture::capabilities::Limit;
use texelpad_texture::{Region, check_read, refuse_any};
use texelpad_wgsl::diagnostic::{Code, Fault};
use wgpu::BufferUsages;

use super::memory::{Buffer, Texture, extent};
use super::{Gpu, bridge};

/// A future of bytes that are being read back from the GPU.
pub type Reading = std::pin::Pin<Box<dyn Future<Output = Result<Uint8Array, Fault>>>>;

/// Starts reading back a region of a texture, as raw texels with no row padding.
pub fn read_texture(gpu: &Gpu, texture: &Texture, region: &Region) -> Result<Reading, Fault> {
    refuse_any(check_read(&texture.descriptor, region))?;
    let format = texture.descriptor.format;
    let size = region.size_in(&texture.descriptor);
    let [block_width, block_height] = format.block();
    let row_bytes = size[0] / block_width * format.copy_bytes(region.aspect).unwrap_or(0);
    let rows_per_image = size[1] / block_height;
    let (rows, stride) = (
        rows_per_image * size[2],
        row_bytes.next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT),
    );

    let staging = staging(gpu, u64::from(stride) * u64::from(rows))?;
    let layout = wgpu::TexelCopyBufferLayout {
        offset: 0,
        bytes_per_row: Some(stride),
        rows_per_image: Some(rows_per_image),
    };
    let destination = wgpu::TexelCopyBufferInfo {
        buffer: &staging.raw,
        layout,
    };
    gpu.batch()
        .encoder()
        .copy_texture_to_buffer(texture.at(region), destination, extent(size));
    let gpu = gpu.clone();
    Ok(Box::pin(async move {
        let padded = bridge::map_for_reading(gpu.queue(), &staging.raw).await?;
        if stride == row_bytes {
            return Ok(padded.slice(0, row_bytes * rows));
        }
        let packed = Uint8Array::new_with_length(row_bytes * rows);
        for row in 0..rows {
            packed.set(
                &padded.subarray(row * stride, row * stride + row_bytes),
                row * row_bytes,
            );
        }
        Ok(packed)
    }))
}

/// Starts reading back `length` bytes of a buffer, from `offset` on.
pub fn read_buffer(gpu: &Gpu, buffer: &Buffer, offset: u64, length: u64) -> Result<Reading, Fault> {
    let staging = staging(gpu, length)?;
    gpu.batch()
        .encoder()
        .copy_buffer_to_buffer(&buffer.raw, offset, &staging.raw, 0, length);
    let gpu = gpu.clone();
    Ok(Box::pin(async move {
        Ok(bridge::map_for_reading(gpu.queue(), &staging.raw)
            .await?
            .slice(0, length as u32))
    }))
}

fn staging(gpu: &Gpu, bytes: u64) -> Result<Buffer, Fault> {
    // A read is capped at 1 GiB whatever the device allows, since its bytes go into a typed array
    // that is indexed with 32 bits.
    let limit = gpu.capabilities().limit(Limit::BUFFER_SIZE).min(1 << 30);
    if bytes > limit {
        return Err(Code::DeviceLimit.fault(format!(
            "This read takes a buffer of {bytes} bytes, and the limit is {limit}. Read it in parts."
        )));
    }
    Ok(Buffer::new(gpu, "readback", bytes, BufferUsages::MAP_READ))
}
