/// `groups` has the bindings of each bind group.
pub fn create_pipeline(
    device: &wgpu::Device,
    module: &wgpu::ShaderModule,
    entry_point: &str,
    constants: &[(&str, f64)],
    groups: &[&[(u32, wgpu::BindingType)]],
) -> wgpu::ComputePipeline {
    let label = Some(entry_point);
    let entry = |&(binding, ty)| wgpu::BindGroupLayoutEntry {
        binding,
        visibility: wgpu::ShaderStages::COMPUTE,
        ty,
        count: None,
    };
    let layouts: Vec<_> = groups
        .iter()
        .map(|group| {
            let entries: &Vec<_> = &group.iter().map(entry).collect();
            device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label, entries })
        })
        .collect();
    let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
        label,
        bind_group_layouts: &layouts.iter().map(Some).collect::<Vec<_>>(),
        immediate_size: 0,
    });
    device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
        label,
        layout: Some(&layout),
        module,
        entry_point: Some(entry_point),
        compilation_options: wgpu::PipelineCompilationOptions {
            constants,
            ..Default::default()
        },
        cache: None,
    })
}

pub fn create_group(
    device: &wgpu::Device,
    layout: &wgpu::BindGroupLayout,
    resources: &[(u32, wgpu::BindingResource)],
) -> wgpu::BindGroup {
    let entries: Vec<_> = resources
        .iter()
        .cloned()
        .map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource })
        .collect();
    device.create_bind_group(&wgpu::BindGroupDescriptor {
        label: None,
        layout,
        entries: &entries,
    })
}

pub fn create_buffer(
    device: &wgpu::Device,
    label: &str,
    size: u64,
    usage: wgpu::BufferUsages,
) -> wgpu::Buffer {
    device.create_buffer(&wgpu::BufferDescriptor {
        label: Some(label),
        size,
        usage: usage | wgpu::BufferUsages::COPY_SRC | wgpu::BufferUsages::COPY_DST,
        mapped_at_creation: false,
    })
}

/// In 2D with one mip level. Besides its `usage`, it can be sampled and copied.
pub fn describe_texture(
    label: &str,
    format: wgpu::TextureFormat,
    [width, height, depth_or_array_layers]: [u32; 3],
    usage: wgpu::TextureUsages,
) -> wgpu::TextureDescriptor<'_> {
    let copied = wgpu::TextureUsages::COPY_SRC | wgpu::TextureUsages::COPY_DST;
    wgpu::TextureDescriptor {
        label: Some(label),
        size: wgpu::Extent3d {
            width,
            height,
            depth_or_array_layers,
        },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage: usage | copied | wgpu::TextureUsages::TEXTURE_BINDING,
        view_formats: &[],
        texture_binding_view_dimension: None,
    }
}

pub fn view(texture: &wgpu::Texture) -> wgpu::TextureView {
    texture.create_view(&Default::default())
}

pub fn uniform() -> wgpu::BindingType {
    wgpu::BindingType::Buffer {
        ty: wgpu::BufferBindingType::Uniform,
        has_dynamic_offset: false,
        min_binding_size: None,
    }
}

pub fn dynamic_uniform() -> wgpu::BindingType {
    wgpu::BindingType::Buffer {
        ty: wgpu::BufferBindingType::Uniform,
        has_dynamic_offset: true,
        min_binding_size: None,
    }
}

pub fn storage_buffer() -> wgpu::BindingType {
    wgpu::BindingType::Buffer {
        ty: wgpu::BufferBindingType::Storage { read_only: false },
        has_dynamic_offset: false,
        min_binding_size: None,
    }
}

pub fn read_only_buffer() -> wgpu::BindingType {
    wgpu::BindingType::Buffer {
        ty: wgpu::BufferBindingType::Storage { read_only: true },
        has_dynamic_offset: false,
        min_binding_size: None,
    }
}

pub fn storage_texture(
    view_dimension: wgpu::TextureViewDimension,
    format: wgpu::TextureFormat,
    access: wgpu::StorageTextureAccess,
) -> wgpu::BindingType {
    wgpu::BindingType::StorageTexture {
        access,
        format,
        view_dimension,
    }
}

pub fn sampled_texture(
    view_dimension: wgpu::TextureViewDimension,
    sample_type: wgpu::TextureSampleType,
) -> wgpu::BindingType {
    wgpu::BindingType::Texture {
        sample_type,
        view_dimension,
        multisampled: false,
    }
}

pub fn multisampled_texture(sample_type: wgpu::TextureSampleType) -> wgpu::BindingType {
    wgpu::BindingType::Texture {
        sample_type,
        view_dimension: wgpu::TextureViewDimension::D2,
        multisampled: true,
    }
}

/// The stretch of a buffer that a dynamic offset moves along.
pub fn window(buffer: &wgpu::Buffer, size: u64) -> wgpu::BindingResource<'_> {
    wgpu::BindingResource::Buffer(wgpu::BufferBinding {
        buffer,
        offset: 0,
        size: wgpu::BufferSize::new(size),
    })
}

/// A queue writes only whole words.
pub fn in_whole_words(bytes: &[u8]) -> Vec<u8> {
    let mut words = bytes.to_vec();
    words.resize(bytes.len().next_multiple_of(4), 0);
    words
}

/// The texels of an 8-bit RGBA file.
pub fn decode_png(file: &[u8]) -> Vec<u8> {
    let decoder = png::Decoder::new(std::io::Cursor::new(file));
    let mut reader = decoder.read_info().expect("a PNG file");
    let mut texels = vec![0; reader.output_buffer_size().expect("a size that fits")];
    reader.next_frame(&mut texels).expect("a whole PNG file");
    texels
}

/// `texels` has no padding between its rows.
pub fn write_level(queue: &wgpu::Queue, texture: &wgpu::Texture, mip_level: u32, texels: &[u8]) {
    let (format, dimension) = (texture.format(), texture.dimension());
    let size = texture.size().mip_level_size(mip_level, dimension);
    let size = size.physical_size(format);
    let rows = size.height / format.block_dimensions().1;
    let layout = wgpu::TexelCopyBufferLayout {
        offset: 0,
        bytes_per_row: Some(texels.len() as u32 / rows / size.depth_or_array_layers),
        rows_per_image: Some(rows),
    };
    let destination = wgpu::TexelCopyTextureInfo {
        mip_level,
        ..texture.as_image_copy()
    };
    queue.write_texture(destination, texels, layout, size);
}

pub fn copy_layers(
    encoder: &mut wgpu::CommandEncoder,
    from: &wgpu::Texture,
    to: &wgpu::Texture,
    layers: std::ops::Range<u32>,
) {
    let [mut source, mut destination] = [from.as_image_copy(), to.as_image_copy()];
    (source.origin.z, destination.origin.z) = (layers.start, layers.start);
    let size = wgpu::Extent3d {
        depth_or_array_layers: layers.end - layers.start,
        ..from.size()
    };
    encoder.copy_texture_to_texture(source, destination, size);
}

pub fn clear(encoder: &mut wgpu::CommandEncoder, texture: &wgpu::Texture) {
    let view = texture.create_view(&Default::default());
    let _pass = begin_drawing(encoder, &view);
}

/// Draws each mip level of a texture from the one above it.
pub struct MipBuilder {
    pipeline: wgpu::RenderPipeline,
    draws: Vec<(wgpu::BindGroup, wgpu::TextureView)>,
}

impl MipBuilder {
    pub fn new(device: &wgpu::Device, texture: &wgpu::Texture) -> Self {
        let shader = wgpu::include_wgsl!("../support/downsample.wgsl");
        let pipeline = create_drawing_pipeline(device, shader, texture.format());
        let layout = pipeline.get_bind_group_layout(0);
        let mut draws = Vec::new();
        for level in 1..texture.mip_level_count() {
            for base_array_layer in 0..texture.depth_or_array_layers() {
                let [source, target] = [level - 1, level].map(|base_mip_level| {
                    texture.create_view(&wgpu::TextureViewDescriptor {
                        dimension: Some(wgpu::TextureViewDimension::D2),
                        base_mip_level,
                        mip_level_count: Some(1),
                        base_array_layer,
                        ..Default::default()
                    })
                });
                let source = wgpu::BindingResource::TextureView(&source);
                draws.push((create_group(device, &layout, &[(0, source)]), target));
            }
        }
        Self { pipeline, draws }
    }

    pub fn build(&self, encoder: &mut wgpu::CommandEncoder) {
        for (group, target) in &self.draws {
            let mut pass = begin_drawing(encoder, target);
            pass.set_pipeline(&self.pipeline);
            pass.set_bind_group(0, group, &[]);
            pass.draw(0..3, 0..1);
        }
    }
}

/// The texture as a picture of this size, in 8-bit RGBA.
pub fn read_picture(
    device: &wgpu::Device,
    queue: &wgpu::Queue,
    texture: &wgpu::Texture,
    [width, height]: [u32; 2],
) -> Result<Vec<u8>, Box<dyn std::error::Error>> {
    let format = wgpu::TextureFormat::Rgba8Unorm;
    let usage = wgpu::TextureUsages::RENDER_ATTACHMENT;
    let descriptor = describe_texture("picture", format, [width, height, 1], usage);
    let target = device.create_texture(&descriptor);
    let shader = wgpu::include_wgsl!("../support/show.wgsl");
    let pipeline = create_drawing_pipeline(device, shader, format);
    let is_array = texture.dimension() == wgpu::TextureDimension::D2;
    let source = texture.create_view(&wgpu::TextureViewDescriptor {
        dimension: is_array.then_some(wgpu::TextureViewDimension::D2),
        ..Default::default()
    });
    let source = [(0, wgpu::BindingResource::TextureView(&source))];
    let group = create_group(device, &pipeline.get_bind_group_layout(0), &source);

    let mut encoder = device.create_command_encoder(&Default::default());
    let mut pass = begin_drawing(&mut encoder, &target.create_view(&Default::default()));
    pass.set_pipeline(&pipeline);
    pass.set_bind_group(0, &group, &[]);
    pass.draw(0..3, 0..1);
    drop(pass);

    let stride = (4 * width).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
    let staging = create_staging(device, u64::from(stride) * u64::from(height));
    let destination = wgpu::TexelCopyBufferInfo {
        buffer: &staging,
        layout: wgpu::TexelCopyBufferLayout {
            bytes_per_row: Some(stride),
            ..Default::default()
        },
    };
    encoder.copy_texture_to_buffer(target.as_image_copy(), destination, target.size());
    queue.submit([encoder.finish()]);
    let padded = read_staging(device, &staging)?;
    let rows = padded.chunks(stride as usize);
    let texels = rows.flat_map(|row| &row[..4 * width as usize]);
    Ok(texels.copied().collect())
}

pub fn read_buffer(
    device: &wgpu::Device,
    queue: &wgpu::Queue,
    buffer: &wgpu::Buffer,
) -> Result<Vec<u8>, Box<dyn std::error::Error>> {
    let staging = create_staging(device, buffer.size());
    let mut encoder = device.create_command_encoder(&Default::default());
    encoder.copy_buffer_to_buffer(buffer, 0, &staging, 0, None);
    queue.submit([encoder.finish()]);
    read_staging(device, &staging)
}

fn create_staging(device: &wgpu::Device, size: u64) -> wgpu::Buffer {
    device.create_buffer(&wgpu::BufferDescriptor {
        label: Some("staging"),
        size,
        usage: wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST,
        mapped_at_creation: false,
    })
}

fn read_staging(
    device: &wgpu::Device,
    staging: &wgpu::Buffer,
) -> Result<Vec<u8>, Box<dyn std::error::Error>> {
    let (sender, receiver) = std::sync::mpsc::channel();
    staging.map_async(wgpu::MapMode::Read, .., move |done| _ = sender.send(done));
    device.poll(wgpu::PollType::wait_indefinitely())?;
    receiver.recv()??;
    Ok(staging.get_mapped_range(..)?.to_vec())
}

/// Of a shader that draws one triangle over its target.
fn create_drawing_pipeline(
    device: &wgpu::Device,
    shader: wgpu::ShaderModuleDescriptor,
    format: wgpu::TextureFormat,
) -> wgpu::RenderPipeline {
    let module = &device.create_shader_module(shader);
    device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: None,
        layout: None,
        vertex: wgpu::VertexState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            buffers: &[],
        },
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            targets: &[Some(format.into())],
        }),
        primitive: Default::default(),
        depth_stencil: None,
        multisample: Default::default(),
        multiview_mask: None,
        cache: None,
    })
}

/// A render pass that starts by clearing its target.
fn begin_drawing<'e>(
    encoder: &'e mut wgpu::CommandEncoder,
    view: &wgpu::TextureView,
) -> wgpu::RenderPass<'e> {
    encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &[Some(wgpu::RenderPassColorAttachment {
            view,
            depth_slice: None,
            resolve_target: None,
            ops: Default::default(),
        })],
        ..Default::default()
    })
}
