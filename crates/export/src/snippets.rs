//! The queries of a [`Kernel`] (the language-neutral description of the exported code) that the
//! JavaScript and Rust generators share, and the snippets that are the same in both languages.

use texelpad_plan::{BindGroupEntry, ResourceId, ResourceKind, Sampler, Side, Target};
use texelpad_shader::{Auto, BindingId, BindingKind, Buffer, EntryId, Param, Place};
use texelpad_texture::Descriptor;
use wgpu::{TextureAspect, TextureDimension, TextureUsages, TextureViewDimension};

use super::kernel::{FrontId, Group, Kernel, Pipeline};
use super::names;
use super::steps::{self, Iteration, Step};
use super::text::quoted;
use super::uniforms::Uniform;

pub const ABOUT_CONSTANTS: &str =
    "Values for overrides. Any size or workgroup count that depends on one has been worked out.";

/// How a texture view differs from the texture's default view.
#[derive(Default)]
pub struct ViewOptions {
    pub dimension: Option<TextureViewDimension>,
    pub aspect: TextureAspect,
    pub is_top_level: bool,
}

impl<'a> Kernel<'a> {
    pub fn shader_file(&self) -> String {
        format!("{}.wgsl", self.stem)
    }

    pub fn sampler_of(&self, entry: &BindGroupEntry, binding: BindingId) -> &str {
        match entry.target {
            Target::Sampler(sampler) => self.sampler(binding, sampler).unwrap_or_default(),
            _ => "",
        }
    }

    pub fn sampler(&self, binding: BindingId, sampler: Sampler) -> Option<&str> {
        let mut samplers = self.samplers.iter();
        let found = samplers.find(|known| (known.1, known.2) == (binding, sampler));
        found.map(|(name, ..)| name.as_str())
    }

    pub fn pipeline(&self, pass: EntryId) -> &Pipeline<'a> {
        &self.pipelines[self.pipelines.partition_point(|it| it.pass < pass)]
    }

    /// Returns the code that indexes one half of a double-buffered resource, such as `[1 -
    /// next_front]`, or nothing for any other resource. `scope`, such as `self.`, prefixes each
    /// variable.
    fn index(&self, id: ResourceId, side: Side, scope: &str) -> String {
        match (self.variables[id].front.map(|it| &self.fronts[it]), side) {
            _ if !self.plan.resources[id].doubled => String::new(),
            (Some(front), Side::Front) => format!("[{scope}{front}]"),
            (Some(front), Side::Back) => format!("[1 - {scope}{front}]"),
            (None, side) => format!("[{}]", side as usize),
        }
    }

    /// Returns an expression for the texture or buffer that is currently a resource's front or back
    /// half. `scope`, such as `self.`, prefixes each variable.
    pub fn half(&self, id: ResourceId, side: Side, scope: &str) -> String {
        let index = self.index(id, side, scope);
        format!("{scope}{}{index}", self.variables[id].name)
    }

    /// Returns an expression for the texture or buffer that takes a resource's initial contents:
    /// half 0 if it is double-buffered.
    pub fn first_half(&self, id: ResourceId) -> String {
        let is_doubled = self.plan.resources[id].doubled;
        self.variables[id].name.clone() + if is_doubled { "[0]" } else { "" }
    }

    pub fn mip_builder(&self, id: ResourceId, side: Side, scope: &str) -> String {
        let name = self.variables[id].mips.as_deref().unwrap_or_default();
        format!("{scope}{name}{}", self.index(id, side, scope))
    }

    /// Returns the descriptor of a texture resource, with the extra usage flags that the exported
    /// code needs.
    pub fn texture(&self, id: ResourceId) -> Option<Descriptor> {
        let resource = &self.plan.resources[id];
        let mut texture = resource.descriptor()?.clone();
        if resource.is_canvas() {
            texture.usage |= TextureUsages::STORAGE_BINDING | TextureUsages::RENDER_ATTACHMENT;
        }
        // `copyExternalImageToTexture`, which loads a PNG, needs its target to be a render
        // attachment.
        if self.inputs.iter().any(|it| it.resource == id && it.is_png) {
            texture.usage |= TextureUsages::RENDER_ATTACHMENT;
        }
        Some(texture)
    }

    pub fn view_options(&self, entry: &BindGroupEntry) -> ViewOptions {
        let Target::Texture { resource, view } = entry.target else {
            return ViewOptions::default();
        };
        let options = |texture: &Descriptor| {
            let default = match texture.dimension {
                TextureDimension::D1 => TextureViewDimension::D1,
                TextureDimension::D2 if texture.size[2] == 1 => TextureViewDimension::D2,
                TextureDimension::D2 => TextureViewDimension::D2Array,
                TextureDimension::D3 => TextureViewDimension::D3,
            };
            ViewOptions {
                dimension: Some(view.dimension).filter(|&it| it != default),
                aspect: view.aspect,
                is_top_level: !view.all_mips && texture.mip_level_count > 1,
            }
        };
        let texture = self.plan.resources[resource].descriptor();
        texture.map(options).unwrap_or_default()
    }

    /// Returns a binding's name, for a comment in the exported code.
    pub fn binding_name(&self, binding: BindingId) -> String {
        names::identifier(&self.program.bindings[binding].name)
    }

    /// Describes a buffer for a comment in the exported code: its WGSL type, with the length of a
    /// runtime-sized array.
    pub fn buffer_type(&self, id: ResourceId) -> String {
        let resource = &self.plan.resources[id];
        let binding = resource.binding.map(|it| &self.program.bindings[it].kind);
        match (binding, &resource.kind) {
            (Some(BindingKind::Uniform(ty)), ResourceKind::Uniform { copies: 1, .. }) => {
                format!("`{ty}`")
            }
            (Some(BindingKind::Uniform(ty)), _) => format!("`{ty}` for each iteration"),
            (
                Some(BindingKind::Buffer(Buffer { ty, .. })),
                ResourceKind::Buffer { elements, .. },
            ) => match ty.is_runtime_sized() {
                true => format!("`{ty}` of {elements} elements"),
                false => format!("`{ty}`"),
            },
            _ => String::new(),
        }
    }

    /// Returns an expression for the variant of a bind group that matches the current halves of its
    /// double-buffered resources.
    pub fn current_group(&self, group: &Group, scope: &str) -> String {
        let index = |&front: &FrontId| format!("[{scope}{}]", self.fronts[front]);
        let indices: String = group.fronts.iter().map(index).collect();
        format!("{scope}{}{indices}", group.name)
    }

    pub fn dynamic_offsets(&self, group: &Group, iteration: Iteration) -> Vec<String> {
        let offset = |(entry, _): &(&BindGroupEntry, _)| {
            let uniform = self.copied_uniform(entry.target.resource()?)?;
            Some(match iteration {
                Iteration::Fixed(index) => (uniform.stride * u64::from(index)).to_string(),
                Iteration::Counted => format!("{} * iteration", uniform.stride),
            })
        };
        group.entries.iter().filter_map(offset).collect()
    }

    /// Returns the uniform of this resource, but only if it has a copy for each iteration of a
    /// `@repeat`.
    pub fn copied_uniform(&self, id: ResourceId) -> Option<&Uniform<'a>> {
        let mut uniforms = self.uniforms.iter();
        uniforms.find(|uniform| uniform.resource == id && uniform.copies > 1)
    }

    /// Returns the statements that swap the halves of double-buffered resources after a dispatch of
    /// this pass.
    pub fn swaps(&self, pass: EntryId, scope: &str) -> Vec<String> {
        let swap = |front: FrontId| format!("{scope}{0} = 1 - {scope}{0};", self.fronts[front]);
        let fronts = self.fronts_of(self.plan.passes[pass].swaps.iter().copied());
        fronts.into_iter().map(swap).collect()
    }

    /// Returns a comment for the exported code that explains why a resource is double-buffered, or
    /// `None` if it is not.
    pub fn why_doubled(&self, id: ResourceId) -> Option<String> {
        let note = match self.variables[id].front {
            Some(front) => format!(
                "A dispatch reads one and writes the other. `{}` says which is the newer.",
                self.fronts[front]
            ),
            None => "A dispatch writes the first, and reads a copy of it in the second.".into(),
        };
        self.plan.resources[id].doubled.then_some(note)
    }

    /// Lists the `override` values that any pipeline uses: the quoted key, the value, and a
    /// trailing comment with the override's name if the key differs from it.
    pub fn constants(&self) -> impl Iterator<Item = (String, f64, String)> {
        let is_given =
            |value: &&(String, f64)| self.pipelines.iter().any(|it| it.constants.contains(value));
        self.plan.constants.iter().filter(is_given).map(|(key, value)| {
            let is_it = |param: &&Param| {
                matches!(&param.place, Place::Override { key: own, .. } if own == key)
            };
            let named = self.program.params.iter().find(is_it);
            let comment = named.filter(|it| it.path != *key).map(|it| {
                format!(" // {}", names::identifier(&it.path))
            });
            (quoted(key), *value, comment.unwrap_or_default())
        })
    }

    pub fn follows(&self, auto: Auto) -> bool {
        self.uniforms.iter().any(|uniform| uniform.holds(auto))
    }

    pub fn needs_time(&self) -> bool {
        self.follows(Auto::Time) || self.follows(Auto::Delta)
    }

    pub fn counts_frames(&self) -> bool {
        let branches = steps::any(&self.steps, &|step| matches!(step, Step::Branch { .. }));
        branches || self.follows(Auto::Frame) || self.follows(Auto::Delta)
    }

    pub fn has_indirect(&self) -> bool {
        steps::any(&self.steps, &|step| matches!(step, Step::TakeCounts(..)))
    }
}

/// Returns a texture's width and height, and its depth only if that is not 1.
pub fn short_size(texture: &Descriptor) -> &[u32] {
    &texture.size[..if texture.size[2] == 1 { 2 } else { 3 }]
}
