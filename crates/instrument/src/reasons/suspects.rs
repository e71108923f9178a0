//! What a shader has been left to make do with, each with a change that a trial can make to it.

use texelpad_plan::{Content, ResourceId, ResourceKind, TexturePlan, covered};
use texelpad_shader::fill::Fill;
use texelpad_shader::{Control, DispatchSize, EntryId, Param, Place};
use texelpad_texture::SampleKind;
use texelpad_wgsl::eval::Scalar;
use texelpad_wgsl::number::Shown;
use texelpad_wgsl::syntax::Node;

use super::flow::Flow;
use super::{Case, Mend};

/// Each takes a trial or two.
const MOST_VALUES: usize = 64;

#[derive(Clone)]
pub struct Suspect {
    pub change: Change,
    pub mend: Mend,
}

#[derive(Clone, PartialEq)]
pub enum Change {
    /// The parameter with this index is the size of something.
    Size(usize, Vec<f64>),
    /// It has any other value than its first.
    Value(usize, Vec<f64>),
    Fill(ResourceId, Fill),
}

impl Case<'_> {
    /// Whether it is 1 for want of anything better.
    pub(super) fn is_untouched(&self, param: &Param) -> bool {
        let is_plain = || {
            let mut own = self
                .module
                .declarations_and_members()
                .filter(|declaration| declaration.name_span == param.span);
            own.all(|it| it.initializer.is_none() && it.annotation("default").is_none())
        };
        let has_no_data = match param.place {
            Place::Uniform { binding, .. } => self
                .plan
                .resource_of(self.program, binding)
                .is_some_and(|id| !self.given.contains(&id)),
            Place::Override { .. } => true,
        };
        matches!(param.control, Control::Number | Control::Color)
            && has_no_data
            && !self.values.is_set(param)
            && is_plain()
    }

    pub fn has_untouched_params(&self) -> bool {
        self.program
            .params
            .iter()
            .any(|param| self.is_untouched(param))
    }

    /// The parameters that are compared with the id, or are named as a size is.
    pub fn sizes(&self) -> Vec<Suspect> {
        let flows = EntryId::enumerate(&self.plan.passes)
            .filter_map(|(entry, _)| Some((entry, self.flow_of(entry)?)));
        let mut sizes: Vec<_> = flows
            .flat_map(|(entry, flow)| self.sizes_in(entry, &flow, &flow.nodes()))
            .collect();
        let named = self
            .program
            .params
            .iter()
            .enumerate()
            .filter_map(|(index, param)| {
                self.size(
                    index,
                    axis_named(param)?,
                    self.plan.resolution.map(u64::from),
                )
            });
        sizes.extend(named);
        without_repeats(sizes)
    }

    /// Those that are compared with the id in these nodes of an entry.
    pub(super) fn sizes_in(&self, entry: EntryId, flow: &Flow, nodes: &[Node]) -> Vec<Suspect> {
        let (declared, pass) = (&self.program.entries[entry], &self.plan.passes[entry]);
        let extent = match (self.list_of(entry), declared.dispatch_size) {
            (Some(list), _) => [self.covered_length(entry, list), 1],
            (_, DispatchSize::Workgroups(_) | DispatchSize::Indirect { .. }) => {
                [0, 1].map(|axis| {
                    u64::from(pass.workgroups[axis]) * u64::from(declared.workgroup_size[axis])
                })
            }
            _ => {
                let [width, height, _] = covered(
                    self.program,
                    declared,
                    &self.plan.resources,
                    self.plan.resolution,
                );
                [width, height].map(u64::from)
            }
        };
        let bounds = flow.bounds(nodes).into_iter();
        without_repeats(
            bounds
                .filter_map(|(index, axis)| self.size(index, axis, extent))
                .collect(),
        )
    }

    fn size(&self, index: usize, axis: usize, extent: [u64; 2]) -> Option<Suspect> {
        let param = Some(&self.program.params[index]).filter(|param| self.is_untouched(param))?;
        let [width, height] = extent.map(|side| side as f64);
        let (numbers, auto) = match (param.initial.len(), axis) {
            (1, 0) => (vec![width], "width"),
            (1, 1) => (vec![height], "height"),
            (length @ 2..=4, _) if length == param.rows => {
                ([width, height, 1.0, 0.0][..length].to_vec(), "resolution")
            }
            _ => return None,
        };
        let can_be_auto =
            matches!(param.place, Place::Uniform { .. }) && !param.path.ends_with(']');
        let annotation = match can_be_auto && extent == self.plan.resolution.map(u64::from) {
            true => format!("@auto({auto})"),
            false => default_of(&numbers),
        };
        let is_a_change = numbers != param.initial
            && numbers
                .iter()
                .all(|&number| param.scalar.check(number).is_ok());
        is_a_change.then_some(Suspect {
            change: Change::Size(index, numbers),
            mend: Mend {
                on: param.span,
                annotation,
            },
        })
    }

    /// Every untouched parameter of a uniform, with a value below 1 or else well above it. No two
    /// neighbours get the same, so that what cancelled at 1 cancels no more, and which of them is the
    /// greater differs between the two.
    pub fn values(&self, is_large: bool) -> Vec<Suspect> {
        const FRACTIONS: [f64; 5] = [0.5, 0.25, 0.75, 0.375, 0.625];
        let can_be_tried = |(_, param): &(usize, &Param)| {
            matches!(param.place, Place::Uniform { .. })
                && param.initial.len() == param.rows
                && !param.path.contains('[')
                && self.is_untouched(param)
        };
        let suspect = |(index, param): (usize, &Param)| {
            let fraction = |row| FRACTIONS[(index + row) % FRACTIONS.len()];
            let number = |row| {
                if is_large {
                    16.0 * (1.0 - fraction(row))
                } else {
                    fraction(row)
                }
            };
            let numbers: Vec<_> = (0..param.rows)
                .map(|row| {
                    if param.scalar.is_float() {
                        number(row)
                    } else {
                        number(row).floor()
                    }
                })
                .collect();
            let mend = Mend {
                on: param.span,
                annotation: default_of(&numbers),
            };
            Suspect {
                change: Change::Value(index, numbers),
                mend,
            }
        };
        self.program
            .params
            .iter()
            .enumerate()
            .filter(can_be_tried)
            .take(MOST_VALUES)
            .map(suspect)
            .collect()
    }

    /// What the shader reads and has been given nothing for: zeros, or with `is_card` the test card.
    pub fn blank_inputs(&self, is_card: bool) -> Vec<Suspect> {
        let waits_for_the_user = self.plan.followed.iter().any(|auto| auto.is_pointer());
        let suspect = |(id, _)| {
            let (resource, binding) = self.resource(id);
            let binding =
                binding.filter(|_| !self.has_contents(id) && self.starts_frame_zero(id))?;
            let is_integer = match (&resource.kind, binding.buffer_type()) {
                _ if self.plan.is_written(id) && waits_for_the_user => return None,
                (ResourceKind::Buffer { .. }, Some(ty)) if !is_card && !self.has_counts(id) => {
                    matches!(ty.scalar(), Some(Scalar::U32 | Scalar::I32))
                }
                (
                    ResourceKind::Texture(TexturePlan {
                        descriptor,
                        content,
                        ..
                    }),
                    _,
                ) if is_card == matches!(content, Content::Card(_))
                    && descriptor.format.kind() != SampleKind::Depth
                    && descriptor.sample_count == 1 =>
                {
                    descriptor.format.kind().is_integer()
                }
                _ => return None,
            };
            // An integer is often an index, or a number of turns.
            let (bounds, arguments) = if is_integer {
                (Some([0.0, 100.0]), "random, 0, 100")
            } else {
                (None, "random")
            };
            let mend = Mend {
                on: binding.span,
                annotation: format!("@fill({arguments})"),
            };
            Some(Suspect {
                change: Change::Fill(id, Fill::Random(bounds)),
                mend,
            })
        };
        ResourceId::enumerate(&self.plan.resources)
            .filter_map(suspect)
            .collect()
    }

    /// Whether frame 0 reads it before an earlier entry has written it.
    pub(super) fn starts_frame_zero(&self, id: ResourceId) -> bool {
        let mut users = self.plan.passes.iter().filter(|pass| {
            pass.repeat > 0 && (pass.reads.contains(&id) || pass.writes.contains(&id))
        });
        users.next().is_some_and(|first| first.reads.contains(&id))
    }

    /// Random workgroup counts could take any time.
    fn has_counts(&self, id: ResourceId) -> bool {
        self.plan
            .passes
            .iter()
            .any(|pass| pass.indirect.is_some_and(|(counts, _)| counts == id))
    }
}

fn default_of(numbers: &[f64]) -> String {
    let numbers: Vec<_> = numbers
        .iter()
        .map(|&number| Shown(number).to_string())
        .collect();
    format!("@default({})", numbers.join(", "))
}

/// Of two for one declaration, the first stays.
pub fn without_repeats(suspects: Vec<Suspect>) -> Vec<Suspect> {
    let is_first = |(index, suspect): &(usize, &Suspect)| {
        !suspects[..*index]
            .iter()
            .any(|it| it.mend.on == suspect.mend.on)
    };
    suspects
        .iter()
        .enumerate()
        .filter(is_first)
        .map(|(_, suspect)| suspect.clone())
        .collect()
}

/// As in `screen_width`, `imageHeight` or `size_x`. A vector counts as axis 0.
fn axis_named(param: &Param) -> Option<usize> {
    let name = param.path.rsplit('.').next()?;
    let mut words = vec![String::new()];
    for (letter, before) in name.chars().zip(std::iter::once('_').chain(name.chars())) {
        if letter == '_' || letter.is_ascii_uppercase() && before.is_ascii_lowercase() {
            words.push(String::new());
        }
        words
            .last_mut()?
            .extend(Some(letter.to_ascii_lowercase()).filter(|&it| it != '_'));
    }
    let is_size = |word: &str| ["size", "resolution", "res", "dims", "dimensions"].contains(&word);
    match (
        param.rows,
        &words.iter().map(String::as_str).collect::<Vec<_>>()[..],
    ) {
        (1, [.., "width"] | ["w"]) => Some(0),
        (1, [.., "height"] | ["h"]) => Some(1),
        (1, [.., size, axis @ ("x" | "y")]) if is_size(size) => Some(usize::from(*axis == "y")),
        (2.., [.., size]) if is_size(size) => Some(0),
        _ => None,
    }
}
