//! Plans the pass of each entry point: its bind groups, and the resources that it reads and writes.

use texelpad_shader::{
    self as shader, Binding, BindingId, BindingKind, Entry, Program, TextureClass,
};
use texelpad_texture::capabilities::Limit;
use texelpad_texture::{Format, SampleKind};
use texelpad_wgsl::diagnostic::{Code, Fault};
use wgpu::{
    BindingType, BufferBindingType, FilterMode, SamplerBindingType, TextureAspect,
    TextureSampleType,
};

use super::needs::Needs;
use super::{
    BindGroupEntry, Pass, Resource, ResourceId, ResourceKind, Sampler, Side, Target, View,
    resources, workgroups,
};

const MAX_DISPATCHES: u64 = 4096;

pub fn plan(
    program: &Program,
    resolution: [u32; 2],
    resources: &mut [Resource],
    needs: &mut Needs,
) -> Result<Vec<Pass>, Fault> {
    let mut dispatches = 0;
    let mut passes = Vec::new();
    for entry in &program.entries {
        dispatches += u64::from(entry.repeat.max(1));
        if dispatches > MAX_DISPATCHES {
            let message = format!(
                "{} brings a frame to {dispatches} dispatches, and the limit is {MAX_DISPATCHES}.",
                entry.name
            );
            return Err(entry.span.fault(Code::Limit, message));
        }
        check_binding_counts(program, entry, needs)?;
        let pass = Planner {
            program,
            entry,
            resources,
            needs,
        }
        .pass(resolution)?;
        let offsets = pass.groups.iter().flatten().filter(|entry| {
            matches!(
                entry.layout,
                BindingType::Buffer {
                    has_dynamic_offset: true,
                    ..
                }
            )
        });
        let what = format!(
            "The number of uniforms with an iteration that {} uses",
            entry.name
        );
        needs.limit(
            Limit::DYNAMIC_UNIFORMS,
            offsets.count() as u64,
            entry.span,
            &what,
        )?;
        let on_back = pass
            .groups
            .iter()
            .flatten()
            .filter(|entry| entry.side == Side::Back);
        on_back
            .filter_map(|entry| entry.target.resource())
            .for_each(|resource| resources[resource].doubled = true);
        passes.push(pass);
    }
    Ok(passes)
}

/// Counts the entry point's bindings that a limit such as [`Limit::STORAGE_BUFFERS`] applies to.
pub fn bindings_counted(program: &Program, entry: &Entry, limit: Limit) -> u64 {
    let limit_on = |binding: &Binding| match binding.kind {
        BindingKind::Uniform(_) => Limit::UNIFORM_BUFFERS,
        BindingKind::Buffer(_) => Limit::STORAGE_BUFFERS,
        BindingKind::Texture(shader::TextureBinding {
            class: TextureClass::Storage { .. },
            ..
        }) => Limit::STORAGE_TEXTURES,
        BindingKind::Texture(_) | BindingKind::Unsupported(_) => Limit::SAMPLED_TEXTURES,
        BindingKind::Sampler(_) => Limit::SAMPLERS,
    };
    let uses = entry.uses.iter();
    uses.filter(|used| limit_on(&program.bindings[used.binding]) == limit)
        .count() as u64
}

fn check_binding_counts(program: &Program, entry: &Entry, needs: &mut Needs) -> Result<(), Fault> {
    for used in &entry.uses {
        let Binding {
            name,
            span,
            group,
            binding,
            ..
        } = &program.bindings[used.binding];
        needs.limit(
            Limit::BIND_GROUPS,
            u64::from(*group) + 1,
            *span,
            &format!("The count of groups up to that of {name}"),
        )?;
        needs.limit(
            Limit::BINDINGS_PER_GROUP,
            u64::from(*binding) + 1,
            *span,
            &format!("The count of bindings up to {name}"),
        )?;
    }
    for (limit, sort) in [
        (Limit::UNIFORM_BUFFERS, "uniforms"),
        (Limit::STORAGE_BUFFERS, "storage buffers"),
        (Limit::STORAGE_TEXTURES, "storage textures"),
        (Limit::SAMPLED_TEXTURES, "sampled textures"),
        (Limit::SAMPLERS, "samplers"),
    ] {
        needs.limit(
            limit,
            bindings_counted(program, entry, limit),
            entry.span,
            &format!("The number of {sort} that {} uses", entry.name),
        )?;
    }
    Ok(())
}

struct Planner<'a, 'd> {
    program: &'a Program,
    entry: &'a Entry,
    resources: &'a [Resource],
    needs: &'a mut Needs<'d>,
}

impl Planner<'_, '_> {
    fn pass(mut self, resolution: [u32; 2]) -> Result<Pass, Fault> {
        let Entry {
            uses, once, repeat, ..
        } = self.entry;
        let mut pass = Pass {
            entry: self.entry.name.clone(),
            groups: Vec::new(),
            workgroups: workgroups::count(
                self.program,
                self.entry,
                self.resources,
                resolution,
                self.needs,
            )?,
            indirect: workgroups::indirect(self.program, self.entry, self.resources)?,
            repeat: *repeat,
            once: *once,
            advances: false,
            reads: uses
                .iter()
                .filter(|used| used.access.reads != 0)
                .filter_map(|used| self.resource(used.binding))
                .collect(),
            writes: uses
                .iter()
                .filter(|used| used.access.writes != 0)
                .filter_map(|used| self.resource(used.binding))
                .collect(),
            written_layers: uses
                .iter()
                .filter(|used| used.access.writes != 0)
                .map(|used| used.access.writes)
                .collect(),
            swaps: Vec::new(),
            copies: Vec::new(),
        };
        pass.reads.extend(pass.indirect.map(|(counts, _)| counts));
        for used in uses {
            let binding = &self.program.bindings[used.binding];
            let ((layout, target), side) = match (&binding.kind, self.resource(used.binding)) {
                (BindingKind::Sampler(sampler), _) => {
                    (self.sampler(used.binding, sampler)?, Side::Front)
                }
                (_, Some(resource)) => (
                    self.bind(binding, resource),
                    self.side(used.binding, resource, &mut pass)?,
                ),
                _ => continue,
            };
            pass.insert(
                binding.group as usize,
                BindGroupEntry {
                    binding: binding.binding,
                    layout,
                    target,
                    side,
                },
            );
        }
        Ok(pass)
    }

    fn resource(&self, binding: BindingId) -> Option<ResourceId> {
        resources::find(self.resources, self.program, binding)
    }

    fn format(&self, binding: BindingId) -> Option<Format> {
        Some(self.resources[self.resource(binding)?].descriptor()?.format)
    }

    /// Chooses the half of its resource that a binding gets, and adds to `pass` the swap or the
    /// copy that this takes.
    ///
    /// WebGPU lets no dispatch bind a resource as writable and also in another way. Where an entry
    /// point does, the resource is double-buffered, and the two bindings get different halves.
    fn side(&self, id: BindingId, resource: ResourceId, pass: &mut Pass) -> Result<Side, Fault> {
        let bindings = &self.program.bindings;
        let owner = self.program.owner(id);
        let family = || {
            self.entry
                .uses
                .iter()
                .map(|used| used.binding)
                .filter(|&used| self.program.owner(used) == owner)
        };
        let readers = || family().filter_map(|reader| bindings[reader].from);
        let is_split = bindings[owner].is_writable()
            && family().any(|used| used == owner)
            && readers().count() > 0;

        let Binding { name, span, .. } = &bindings[id];
        if id != owner && bindings[id].is_writable() && family().count() > 1 + usize::from(is_split)
        {
            return Err(span.fault(
                Code::WrongResource,
                format!(
                    "{name} is writable, and {} binds what it holds twice. Make it read-only.",
                    self.entry.name
                ),
            ));
        }
        if !is_split {
            return Ok(Side::Front);
        }
        let is_written = pass.writes.contains(&resource);
        let is_copied = is_written && readers().any(|alias| alias.copies);
        if id == owner && is_copied {
            let reads =
                self.entry.uses.iter().filter(|used| {
                    used.binding != owner && self.program.owner(used.binding) == owner
                });
            pass.copies.push((
                resource,
                reads.fold(0, |layers, used| layers | used.access.reads),
            ));
        } else if id == owner && is_written {
            pass.swaps.push(resource);
        }
        Ok(if (id == owner) == is_copied {
            Side::Front
        } else {
            Side::Back
        })
    }

    fn bind(&self, binding: &Binding, resource: ResourceId) -> (BindingType, Target) {
        let kind = &self.resources[resource].kind;
        let (Some(declared), Some(texture)) =
            (binding.texture(), self.resources[resource].descriptor())
        else {
            let (ty, has_dynamic_offset) = match kind {
                ResourceKind::Uniform { copies, .. } => (BufferBindingType::Uniform, *copies > 1),
                _ => (
                    BufferBindingType::Storage {
                        read_only: !binding.is_writable(),
                    },
                    false,
                ),
            };
            // Stating the size makes the browser check our layout of the type as it builds the
            // pipeline, when a failure still leaves the previous shader running.
            let min_binding_size = match &binding.kind {
                BindingKind::Uniform(ty) | BindingKind::Buffer(shader::Buffer { ty, .. })
                    if !ty.is_runtime_sized() =>
                {
                    wgpu::BufferSize::new(ty.size.next_multiple_of(4))
                }
                _ => None,
            };
            return (
                BindingType::Buffer {
                    ty,
                    has_dynamic_offset,
                    min_binding_size,
                },
                Target::Buffer { resource },
            );
        };

        let (format, view_dimension) = (texture.format, declared.dimension);
        let layout = match declared.class {
            TextureClass::Storage { access, .. } => BindingType::StorageTexture {
                access,
                format: format.wgpu(),
                view_dimension,
            },
            TextureClass::External => BindingType::ExternalTexture,
            TextureClass::Sampled { kind, multisampled } => {
                let sample_type = match kind {
                    SampleKind::Float => TextureSampleType::Float {
                        filterable: !multisampled && format.filter().is_met_by(self.needs.device),
                    },
                    SampleKind::Uint => TextureSampleType::Uint,
                    SampleKind::Sint => TextureSampleType::Sint,
                    SampleKind::Depth => TextureSampleType::Depth,
                };
                BindingType::Texture {
                    sample_type,
                    view_dimension,
                    multisampled,
                }
            }
        };
        let aspect = match declared.class.kind() {
            _ if !format.wgpu().is_combined_depth_stencil_format() => TextureAspect::All,
            SampleKind::Uint => TextureAspect::StencilOnly,
            _ => TextureAspect::DepthOnly,
        };
        let view = View {
            dimension: view_dimension,
            aspect,
            all_mips: matches!(declared.class, TextureClass::Sampled { .. }),
        };
        (
            layout,
            if matches!(kind, ResourceKind::Canvas(_)) {
                Target::Canvas
            } else {
                Target::Texture { resource, view }
            },
        )
    }

    fn sampler(
        &mut self,
        id: BindingId,
        declared: &shader::Sampler,
    ) -> Result<(BindingType, Target), Fault> {
        let &shader::Sampler {
            comparison,
            wrap,
            anisotropy,
            blends_mips,
            ..
        } = declared;
        let mut filter = declared.filter.unwrap_or(FilterMode::Linear);
        let filters = !comparison && filter == FilterMode::Linear;
        for &(texture, _) in self
            .entry
            .sampled
            .iter()
            .filter(|&&(_, sampler)| filters && sampler == id)
        {
            let Some(format) = self.format(texture) else {
                continue;
            };
            let (Binding { name, span, .. }, support) =
                (&self.program.bindings[texture], format.filter());
            if self.needs.support(
                support,
                *span,
                &format!("Filtering {name}, which is {format}"),
            ) {
                continue;
            }
            if declared.filter.is_some() {
                let message = format!(
                    "{name} is {format}, which cannot be filtered {support}. Use @filter(nearest), or rgba16float."
                );
                return Err(self.program.bindings[id]
                    .span
                    .fault(Code::Unsupported, message));
            }
            filter = FilterMode::Nearest;
        }
        let layout = match filter {
            _ if comparison => SamplerBindingType::Comparison,
            FilterMode::Linear => SamplerBindingType::Filtering,
            FilterMode::Nearest => SamplerBindingType::NonFiltering,
        };
        Ok((
            BindingType::Sampler(layout),
            Target::Sampler(Sampler {
                filter,
                blends_mips,
                wrap,
                anisotropy,
                comparison,
            }),
        ))
    }
}
