//! Runs a copy of a pad from a reset with some parameters or inputs changed, and samples its
//! output.

use std::rc::Rc;

use js_sys::Uint8Array;
use texelpad_gpu::{Allocation, Allocations, Gpu, Pipelines, Texture, read_buffer, read_texture};
use texelpad_instrument::reasons::{Change, Sample, Sampling, Suspect};
use texelpad_pad::PadRequest;
use texelpad_plan::ResourceId;
use texelpad_shader::EntryId;
use texelpad_shader::values::{ParamInput, Values};
use texelpad_texture::Region;
use texelpad_texture::encoding::Encoding;
use texelpad_wgsl::diagnostic::{Code, Error, Fault};
use texelpad_wgsl::eval::{Layout, Shape};
use wgpu::TextureDimension;

use crate::replay::Playback;
use crate::replica::{Replica, Run, first_frame};

/// How many bytes at the start of an output buffer are read to judge whether it is blank. The rest
/// is ignored.
const MOST_BUFFER_BYTES: u64 = 1 << 20;

#[derive(Clone)]
pub struct Trials<'t> {
    pub gpu: &'t Gpu,
    pub replica: &'t Replica,
    pub request: &'t PadRequest,
    pub pipelines: Rc<Pipelines>,
    pub frames: u32,
}

impl Trials<'_> {
    /// Runs the pad with the parameter and input changes in `suspects`, and reads a sample of the
    /// resource `at`. Returns `None` if a loop ran too long and was cut off, or if the resource
    /// cannot be sampled.
    pub async fn sample(
        &self,
        at: ResourceId,
        suspects: &[Suspect],
    ) -> Result<Option<Sample>, Error> {
        let (gpu, Replica { program, plan, .. }) = (self.gpu, self.replica);
        let type_of = |id: ResourceId| {
            plan.resources[id]
                .binding
                .and_then(|binding| program.bindings[binding].buffer_type())
        };
        let (mut values, state) = (
            self.request.scene.values.clone(),
            self.replica.allocate(gpu, self.request)?,
        );
        for Suspect { change, .. } in suspects {
            match change {
                &Change::Size(index, ref numbers) | &Change::Value(index, ref numbers) => {
                    values.set(
                        program,
                        &program.params[index].path,
                        &ParamInput::Numbers(numbers.clone()),
                    )?;
                }
                &Change::Fill(id, ref fill) => state[id].fill_with(gpu, Some(fill), type_of(id))?,
            }
        }
        let output = state[at].clone();
        let before = match type_of(at) {
            Some(ty) => Some((ty, self.scalars(&output, ty).await?)),
            None => None,
        };
        let (run, _) = self.play(&values, state).await?;
        if run.stopped_loop().await?.is_some() {
            return Ok(None);
        }
        Ok(
            match (before, output.front_texture().or(run.canvas.as_ref())) {
                (Some((ty, before)), _) => {
                    let now = self.scalars(&output, ty).await?;
                    let row = match &ty.last_array() {
                        Some((_, element, _)) if matches!(ty.shape, Shape::Array { .. }) => {
                            element.scalars as usize
                        }
                        Some(_) => 1,
                        None => now.len(),
                    };
                    Some(Sample::of_buffer(now, row, before))
                        .filter(|_| ty.size <= 16 * MOST_BUFFER_BYTES)
                }
                (None, Some(texture)) => self.texels(texture).await?,
                (None, None) => None,
            },
        )
    }

    /// Whether the resource `at` holds something else after two frames than after one.
    pub async fn changes_again(&self, at: ResourceId) -> Result<bool, Error> {
        let after = async |frames| {
            Self {
                frames,
                ..self.clone()
            }
            .sample(at, &[])
            .await
        };
        let samples = after(1).await?.zip(after(2).await?);
        Ok(samples.is_some_and(|(first, second)| !first.is_like(&second)))
    }

    /// Lists the entries that run no workgroups in any frame.
    pub async fn idle_entries(&self) -> Result<Vec<EntryId>, Error> {
        let state = self.replica.allocate(self.gpu, self.request)?;
        let (_, counts) = self.play(&self.request.scene.values, state).await?;
        let idle = EntryId::enumerate(&counts).filter(|(_, counts)| counts.contains(&0));
        Ok(idle.map(|(entry, _)| entry).collect())
    }

    /// Runs the frames, and returns the finished run with each entry's workgroup counts.
    async fn play<'r>(
        &'r self,
        values: &'r Values,
        state: Allocations,
    ) -> Result<(Run<'r>, Vec<[u32; 3]>), Fault> {
        let mut run = self
            .replica
            .plain_run(self.gpu, values, self.pipelines.clone(), state)?;
        let counts = run
            .play(first_frame(self.request.input), self.frames)
            .await?;
        Ok((run, counts))
    }

    async fn scalars(&self, allocation: &Allocation, ty: &Layout) -> Result<Vec<f64>, Fault> {
        let buffer = allocation
            .front_buffer()
            .ok_or_else(|| Code::WrongResource.fault("That is not a buffer."))?;
        let length = (allocation.words() * 4).min(MOST_BUFFER_BYTES);
        let (bytes, mut scalars) = (
            read_buffer(self.gpu, buffer, 0, length)?.await?.to_vec(),
            Vec::new(),
        );
        ty.for_each_scalar(0, ty.elements_in(length), &mut |offset, scalar| {
            let stored = bytes.get(offset as usize..).filter(|rest| !rest.is_empty());
            scalars.extend(stored.map(|stored| Encoding::of_scalar(scalar).stored(stored)));
        });
        Ok(scalars)
    }

    /// Samples the layer or the slice of a texture that the pad's picture shows.
    async fn texels(&self, texture: &Texture) -> Result<Option<Sample>, Fault> {
        let (descriptor, [width, height, depth]) = (&texture.descriptor, texture.descriptor.size);
        let Some(encoding) =
            Encoding::of(descriptor.format).filter(|_| descriptor.sample_count == 1)
        else {
            return Ok(None);
        };
        let z = if descriptor.dimension == TextureDimension::D3 {
            depth / 2
        } else {
            0
        };
        let region = Region::default()
            .with_origin([0, 0, z])
            .with_size(Some([width, height, 1]));
        let bytes: Uint8Array = read_texture(self.gpu, texture, &region)?.await?;
        let Sampling { step } = Sampling::of([width as usize, height as usize]);
        // Wasm memory never shrinks, so the texels are copied into it in small pieces.
        let (texel_bytes, mut values) = (descriptor.format.memory_bytes() as usize, Vec::new());
        let piece = step * texel_bytes * 256;
        for start in (0..bytes.length()).step_by(piece) {
            for texel in bytes
                .subarray(start, start + piece as u32)
                .to_vec()
                .chunks(texel_bytes)
                .step_by(step)
            {
                values.extend(
                    texel
                        .chunks(encoding.bytes)
                        .map(|number| encoding.value(encoding.stored(number), false)),
                );
            }
        }
        Ok(Some(Sample::of_texture(
            values,
            descriptor.format.channels().into(),
        )))
    }
}
