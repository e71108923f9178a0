//! Describes the exported code apart from its language: every GPU object that it creates, with its
//! identifier, and the steps of a frame.

use texelpad_plan::{BindGroupEntry, Plan, ResourceId, ResourceKind, Sampler, Target};
use texelpad_shader::{BindingId, EntryId, Program, constants_of};
use texelpad_wgsl::diagnostic::Fault;
use texelpad_wgsl::id;
use texelpad_wgsl::syntax::{Module, parse};

use super::inputs::{self, Input};
use super::names::{self, Names};
use super::refusals::refusal;
use super::steps::{self, Step};
use super::uniforms::Uniform;
use super::{ExportRequest, Language};

/// The most independently swapping resources that one bind group may have. The exported code
/// creates a bind group for each combination of their halves, so each doubles the number.
const MOST_FRONTS_IN_GROUP: usize = 8;

id! {
    /// Identifies a variable of the exported code that says which half of a double-buffered
    /// resource is current. It is an index into `Kernel::fronts`.
    FrontId
}

pub struct Kernel<'a> {
    pub stem: String,
    pub program: &'a Program,
    pub plan: &'a Plan,
    /// The variable that holds each of the plan's resources in the exported code.
    pub variables: Vec<Variable>,
    /// The names of the exported code's variables that say which half (0 or 1) of a double-buffered
    /// resource is current. Resources that always swap together share one.
    pub fronts: Vec<String>,
    pub uniforms: Vec<Uniform<'a>>,
    pub samplers: Vec<(String, BindingId, Sampler)>,
    /// The compute pipelines to create, one for each entry point that ever runs.
    pub pipelines: Vec<Pipeline<'a>>,
    pub inputs: Vec<Input>,
    pub steps: Vec<Step>,
}

/// The variable that holds a resource in the exported code. For a double-buffered resource it is an
/// array of two, and so is the variable `mips`.
pub struct Variable {
    pub name: String,
    /// The variable that says which half of the resource is current, or `None` if its halves never
    /// swap.
    pub front: Option<FrontId>,
    /// The name of the variable whose object builds the texture's mip chain, if any frame builds
    /// it.
    pub mips: Option<String>,
}

pub struct Pipeline<'a> {
    pub pass: EntryId,
    pub name: String,
    pub groups: Vec<Group<'a>>,
    /// The values of the `override`s that the pipeline's entry point uses.
    pub constants: Vec<(String, f64)>,
}

pub struct Group<'a> {
    pub name: String,
    /// The exported code's variables, each 0 or 1, that say which half of a double-buffered
    /// resource in this bind group is current. The code keeps a bind group for each combination, in
    /// nested arrays that these variables index, the first outermost.
    pub fronts: Vec<FrontId>,
    pub entries: Vec<(&'a BindGroupEntry, BindingId)>,
}

impl<'a> Kernel<'a> {
    pub fn new(request: ExportRequest<'a>, language: Language) -> Result<Self, Fault> {
        let ExportRequest { program, plan, .. } = request;
        let inputs = inputs::files(plan, request.contents)?;
        let mut filled: Vec<_> = inputs.iter().map(|input| input.resource).collect();
        filled.dedup();
        let mut kernel = Self {
            stem: names::stem(request.path),
            program,
            plan,
            variables: Vec::new(),
            fronts: Vec::new(),
            uniforms: Vec::new(),
            samplers: Vec::new(),
            pipelines: Vec::new(),
            steps: steps::of_frame(plan, &filled),
            inputs,
        };
        let names = &mut Names::new(language);
        kernel.name_resources(request, language, names);
        kernel.name_fronts(names);
        let module = parse(request.wgsl)?;
        for (pass, _) in EntryId::enumerate(&plan.passes).filter(|(_, pass)| pass.repeat > 0) {
            kernel.add_pipeline(&module, pass, names)?;
        }
        Ok(kernel)
    }

    /// Chooses an identifier for each resource. The shader's own names are claimed before derived
    /// ones, such as `heat_mips`, so that they win any clash.
    fn name_resources(
        &mut self,
        request: ExportRequest<'a>,
        language: Language,
        names: &mut Names,
    ) {
        let resources = &self.plan.resources;
        let own: Vec<_> = resources.iter().map(|it| names.claim(&it.name)).collect();
        // In JavaScript a uniform's values are a property of the `uniforms` object, so their name
        // cannot clash with a variable.
        let mut properties = Names::properties();
        for ((id, resource), mut name) in ResourceId::enumerate(resources).zip(own) {
            if let ResourceKind::Uniform { .. } = resource.kind {
                if language == Language::JavaScript {
                    name = properties.claim(&resource.name);
                }
                let packer = names.claim_for(&resource.name, "bytes");
                self.uniforms
                    .extend(Uniform::new(request, id, name, packer));
                name = names.claim_for(&resource.name, "buffer");
            }
            let builds = |step: &Step| matches!(step, Step::BuildMips(built, _) if *built == id);
            let has_mips = steps::any(&self.steps, &builds);
            self.variables.push(Variable {
                name,
                front: None,
                mips: has_mips.then(|| names.claim_for(&resource.name, "mips")),
            });
        }
    }

    fn name_fronts(&mut self, names: &mut Names) {
        let mut known: Vec<Vec<bool>> = Vec::new();
        for (id, resource) in ResourceId::enumerate(&self.plan.resources) {
            let passes = self.plan.passes.iter();
            let swaps: Vec<_> = passes
                .map(|pass| pass.repeat > 0 && pass.swaps.contains(&id))
                .collect();
            if swaps.contains(&true) && !known.contains(&swaps) {
                self.fronts.push(names.claim_for(&resource.name, "front"));
                known.push(swaps.clone());
            }
            self.variables[id].front = FrontId::find(&known, |it| *it == swaps);
        }
    }

    fn add_pipeline(
        &mut self,
        module: &Module,
        pass: EntryId,
        names: &mut Names,
    ) -> Result<(), Fault> {
        let (program, planned) = (self.program, &self.plan.passes[pass]);
        let entry = &program.entries[pass];
        let mut groups = Vec::new();
        for (index, group) in planned.groups.iter().enumerate() {
            let with_binding = |bound: &'a BindGroupEntry| {
                let mut used = entry.uses.iter().map(|used| used.binding);
                let place =
                    |id: BindingId| (program.bindings[id].group, program.bindings[id].binding);
                let binding =
                    used.find(|&id: &BindingId| place(id) == (index as u32, bound.binding));
                Some((bound, binding?))
            };
            let entries: Vec<_> = group.iter().filter_map(with_binding).collect();
            let fronts = self.fronts_of(group.iter().filter_map(|it| it.target.resource()));
            if fronts.len() > MOST_FRONTS_IN_GROUP {
                let why = format!(
                    "its group {index} has {} resources that swap at different times, and the \
                     limit is {MOST_FRONTS_IN_GROUP}. Move some to another group.",
                    fronts.len()
                );
                return Err(refusal(entry.span, &entry.name, &why));
            }
            for &(bound, binding) in &entries {
                if let Target::Sampler(sampler) = bound.target
                    && self.sampler(binding, sampler).is_none()
                {
                    let name = names.claim(&program.bindings[binding].name);
                    self.samplers.push((name, binding, sampler));
                }
            }
            let role = match planned.groups.len() {
                1 => "group".into(),
                _ => format!("group{index}"),
            };
            groups.push(Group {
                name: names.claim_for(&entry.name, &role),
                fronts,
                entries,
            });
        }
        let name = names.claim_for(&entry.name, "pipeline");
        self.pipelines.push(Pipeline {
            pass,
            name,
            groups,
            constants: constants_of(module, &planned.entry, &self.plan.constants),
        });
        Ok(())
    }

    pub fn fronts_of(&self, resources: impl Iterator<Item = ResourceId>) -> Vec<FrontId> {
        let mut fronts: Vec<_> = resources
            .filter_map(|id| self.variables[id].front)
            .collect();
        fronts.sort();
        fronts.dedup();
        fronts
    }
}
