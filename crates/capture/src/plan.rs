//! Turns a capture into a [`Workload`] for one device, with the recorded inputs of each dispatch.

use std::collections::HashMap;
use std::rc::Rc;

use texelpad_instrument::{
    AllocationId, Binding, BoundRange, Dispatch, DispatchId, Resource, ResourceId, Shader,
    ShaderId, Workload,
};
use texelpad_shader::TextureClass;
use texelpad_texture::capabilities::{Capabilities, Limit};
use texelpad_wgsl::source::Source;

use super::bound::{Bound, Extents, Sampler, View};
use super::interface::{Interface, Variable, VariableKind, unreadable};
use super::layout::{binding_type, layout_of};
use super::{Allowance, Capture, RecordedDispatch};

pub struct Plan {
    /// The dispatches that this device can run.
    pub workload: Rc<Workload>,
    /// What each of the workload's dispatches runs on.
    pub runs: Vec<Run>,
    /// The other dispatches, each by its index, with the line of its entry point and a clause that
    /// says why it is left out.
    pub left_out: Vec<(usize, u32, String)>,
}

pub struct Run {
    /// The index of the dispatch in the capture.
    pub index: usize,
    pub inputs: Vec<Input>,
}

/// What one variable is to be given.
pub struct Input {
    /// The group and the binding number.
    pub slot: [u32; 2],
    pub kind: InputKind,
    /// Where the bytes are in the file.
    pub extents: Extents,
    /// Whether the dispatch may change the bytes, so that they cannot serve another.
    pub is_written: bool,
}

#[derive(Clone, PartialEq)]
pub enum InputKind {
    /// A buffer of this many bytes.
    Buffer(u64),
    Immediates(Vec<u8>),
    Texture {
        view: View,
        is_storage: bool,
    },
    Sampler(Sampler),
}

/// Plans a check. `shaders` has each of the capture's shaders with its annotated source, or else a
/// clause that says why that cannot be read.
pub fn plan(
    capture: &Capture,
    shaders: Vec<Result<(Shader, Source), String>>,
    device: &Capabilities,
    allowances: &[Allowance],
) -> Plan {
    let mut planner = Planner {
        workload: Workload {
            shaders: Vec::new(),
            resources: Vec::new(),
            dispatches: Vec::new(),
            is_recorded: true,
        },
        device,
        pipelines: HashMap::new(),
        resources: HashMap::new(),
    };
    let mut add_shader = |(shader, source)| {
        planner.workload.shaders.push(shader);
        (ShaderId(planner.workload.shaders.len() - 1), source)
    };
    let sources: Vec<_> = shaders
        .into_iter()
        .map(|it| it.map(&mut add_shader))
        .collect();

    let (mut interfaces, mut runs, mut left_out) = (HashMap::new(), Vec::new(), Vec::new());
    for (index, recorded) in capture.dispatches.iter().enumerate() {
        let read = interfaces.entry(key_of(recorded)).or_insert_with(|| {
            let (id, source) = sources[recorded.shader].as_ref().map_err(String::clone)?;
            let interface = Interface::of(source, &recorded.entry, &recorded.constants);
            let interface = interface.map_err(|fault| unreadable(&fault.message))?;
            let place = source.origin(interface.span);
            Ok::<_, String>((*id, source.files().locate(place).1.line, interface))
        });
        let planned = match (recorded.why_unrecorded(), &read) {
            (Some(why), _) => Err(why),
            (_, Err(why)) => Err(why.clone()),
            (_, Ok((shader, _, interface))) => {
                planner.add(recorded, *shader, interface, allowances)
            }
        };
        match planned {
            Ok(inputs) => runs.push(Run { index, inputs }),
            Err(why) => left_out.push((index, read.as_ref().map_or(1, |it| it.1), why)),
        }
    }
    planner.mark_other_writers(capture, &runs, &left_out);
    Plan {
        workload: planner.workload.into(),
        runs,
        left_out,
    }
}

/// The shader, the entry point and the bits of the constants, which are all that instrumenting
/// depends on besides the layout.
type Key<'c> = (usize, &'c str, Vec<(&'c str, u64)>);

fn key_of(dispatch: &RecordedDispatch) -> Key<'_> {
    let constants = dispatch.constants.iter();
    let constants = constants.map(|(key, value)| (key.as_str(), value.to_bits()));
    (dispatch.shader, &dispatch.entry, constants.collect())
}

struct Planner<'p> {
    workload: Workload,
    device: &'p Capabilities,
    /// The first dispatch of each pipeline. Those with one key differ in their layouts.
    pipelines: HashMap<Key<'p>, Vec<DispatchId>>,
    /// The resources so far, by their variable's name, their memory and their range in it.
    resources: HashMap<(String, AllocationId, [u64; 4]), ResourceId>,
}

impl<'p> Planner<'p> {
    /// Adds a dispatch to the workload and returns its inputs, or says why it cannot be run.
    fn add(
        &mut self,
        recorded: &'p RecordedDispatch,
        shader: ShaderId,
        interface: &Interface,
        allowances: &[Allowance],
    ) -> Result<Vec<Input>, String> {
        self.check_device(recorded, interface)?;
        let (mut inputs, mut types, mut bound_memory) = (Vec::new(), Vec::new(), Vec::new());
        for (variable, access) in &interface.uses {
            let is_immediate = matches!(variable.kind, VariableKind::Immediate(_));
            let bound = (!is_immediate)
                .then(|| recorded.bound_to(variable))
                .transpose()?;
            types.push((variable.slot, binding_type(variable, bound, self.device)?));
            inputs.push(input_of(recorded, variable, bound, access[1]));
            bound_memory.extend(bound.and_then(range_of).map(|it| (variable, access, it)));
        }
        let own = self.workload.shaders[shader].debug_bindings;
        let (layout, takes_sizes) = layout_of(types, own, self.device)?;

        let dispatches = &self.workload.dispatches;
        let firsts = self.pipelines.entry(key_of(recorded)).or_default();
        let same_pipeline_as = (firsts.iter().copied()).find(|&it| dispatches[it].layout == layout);
        if takes_sizes && same_pipeline_as.is_none() {
            firsts.push(DispatchId(dispatches.len()));
        }
        let binding =
            |(variable, &[reads, writes], (memory, range)): (&Variable, &[bool; 2], _)| Binding {
                variable: variable.name.clone(),
                resource: self.resource(&variable.name, memory, range),
                reads,
                writes,
                swaps: false,
            };
        let bindings = bound_memory.into_iter().map(binding).collect();
        let allowed = allowances.iter().filter(|it| it.covers(recorded));
        self.workload.dispatches.push(Dispatch {
            shader,
            entry: recorded.entry.clone(),
            constants: recorded.constants.clone(),
            layout,
            workgroup_size: interface.workgroup_size,
            workgroups: recorded.workgroups,
            bindings,
            takes_sizes,
            same_pipeline_as,
            allowed: allowed.map(|it| it.code).collect(),
            ..Default::default()
        });
        Ok(inputs)
    }

    fn check_device(
        &self,
        recorded: &RecordedDispatch,
        interface: &Interface,
    ) -> Result<(), String> {
        if let Some(feature) = interface.features.iter().find(|it| !self.device.has(it)) {
            return Err(format!(
                "it needs the feature \"{feature}\", which this GPU lacks"
            ));
        }
        let size = interface.workgroup_size.map(u64::from);
        let invocations = size.into_iter().fold(1, u64::saturating_mul);
        let most_along = recorded.workgroups.into_iter().max().unwrap_or(0);
        for (value, limit) in [
            (invocations, Limit::WORKGROUP_INVOCATIONS),
            (most_along.into(), Limit::WORKGROUPS),
        ] {
            let most = self.device.limit(limit);
            if value > most {
                return Err(format!(
                    "it needs a {} of {value}, and this GPU's is {most}",
                    limit.name
                ));
            }
        }
        Ok(())
    }

    fn resource(&mut self, name: &str, allocation: AllocationId, range: BoundRange) -> ResourceId {
        let numbers = match &range {
            BoundRange::Bytes(bytes) => [bytes.start, bytes.end, 0, 0],
            BoundRange::View {
                mip_levels, layers, ..
            } => [mip_levels.start, mip_levels.end, layers.start, layers.end].map(u64::from),
        };
        let all = &mut self.workload.resources;
        *self
            .resources
            .entry((name.into(), allocation, numbers))
            .or_insert_with(|| {
                all.push(Resource {
                    name: name.into(),
                    allocation,
                    range,
                    is_double_buffered: false,
                    is_stand_in: false,
                    is_written_elsewhere: false,
                });
                ResourceId(all.len() - 1)
            })
    }

    /// Marks the textures whose other texels may be written by something that the workload lacks: a
    /// copy or a draw, a dispatch that is left out, or one that came after a limit.
    fn mark_other_writers(
        &mut self,
        capture: &Capture,
        runs: &[Run],
        left_out: &[(usize, u32, String)],
    ) {
        let mut written: HashMap<_, Vec<_>> = HashMap::new();
        for (allocation, level, layers) in &capture.other_writes {
            written
                .entry(*allocation)
                .or_default()
                .push((*level, layers.clone()));
        }
        for (_, bound) in left_out
            .iter()
            .flat_map(|it| &capture.dispatches[it.0].bindings)
        {
            if let Ok(Bound::Texture(allocation, view, contents)) = bound
                && contents.after.is_some()
            {
                written
                    .entry(*allocation)
                    .or_default()
                    .push((view.mip_levels.start, view.layers.clone()));
            }
        }
        let Workload {
            resources,
            dispatches,
            ..
        } = &mut self.workload;
        for resource in resources.iter_mut() {
            if let BoundRange::View {
                mip_levels, layers, ..
            } = &resource.range
            {
                let mut writes = written.get(&resource.allocation).into_iter().flatten();
                resource.is_written_elsewhere = writes.any(|(level, other)| {
                    mip_levels.contains(level)
                        && other.start < layers.end
                        && layers.start < other.end
                });
            }
        }
        let cut_submit = capture
            .dispatches
            .last()
            .filter(|_| capture.ending.1.is_some())
            .map(|it| it.submit);
        let mut is_bound = vec![false; resources.len()];
        for (run, dispatch) in runs.iter().zip(dispatches) {
            for binding in &dispatch.bindings {
                let is_first = !std::mem::replace(&mut is_bound[binding.resource], true);
                let is_cut = cut_submit == Some(capture.dispatches[run.index].submit);
                resources[binding.resource].is_written_elsewhere |= is_first && is_cut;
            }
        }
    }
}

fn range_of(bound: &Bound) -> Option<(AllocationId, BoundRange)> {
    match bound {
        Bound::Buffer(memory, range, _) => Some((*memory, BoundRange::Bytes(range.clone()))),
        Bound::Texture(memory, view, _) => Some((*memory, view.range())),
        Bound::Sampler(_) => None,
    }
}

fn input_of(
    recorded: &RecordedDispatch,
    variable: &Variable,
    bound: Option<&Bound>,
    is_written: bool,
) -> Input {
    let (kind, extents) = match (bound, variable.kind) {
        (Some(Bound::Buffer(_, range, contents)), _) => (
            InputKind::Buffer(range.end - range.start),
            contents.before.clone(),
        ),
        (Some(Bound::Texture(_, view, contents)), kind) => {
            let is_storage = matches!(kind, VariableKind::Texture(TextureClass::Storage { .. }, _));
            (
                InputKind::Texture {
                    view: view.clone(),
                    is_storage,
                },
                contents.before.clone(),
            )
        }
        (Some(Bound::Sampler(sampler)), _) => (InputKind::Sampler(sampler.clone()), Extents::new()),
        (None, kind) => {
            let length = if let VariableKind::Immediate(length) = kind {
                length
            } else {
                0
            };
            // A uniform's size is a multiple of 16.
            (
                InputKind::Immediates(recorded.immediates_of(length.next_multiple_of(16))),
                Extents::new(),
            )
        }
    };
    Input {
        slot: variable.slot,
        kind,
        extents,
        is_written,
    }
}
