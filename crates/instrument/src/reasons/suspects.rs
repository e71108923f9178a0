//! Lists the possible causes of a blank output: the parameters and inputs that have only texelpad's
//! defaults. Each comes with another value to try running the shader with.

use texelpad_plan::{Content, ResourceId, ResourceKind, TexturePlan, covered};
use texelpad_shader::fill::Fill;
use texelpad_shader::{Control, DispatchSize, EntryId, Param, Place};
use texelpad_texture::SampleKind;
use texelpad_wgsl::eval::Scalar;
use texelpad_wgsl::number::Shown;
use texelpad_wgsl::syntax::Node;

use super::flow::Flow;
use super::{PadAnalysis, Suggestion};

/// The most unset parameters for which other values are tried, to find why an output is blank. Each
/// costs one or two runs of the shader.
const MOST_VALUES: usize = 64;

#[derive(Clone)]
pub struct Suspect {
    pub change: Change,
    pub suggestion: Suggestion,
}

#[derive(Clone, PartialEq)]
pub enum Change {
    /// Sets the parameter with this index, which seems to be a size, to the dimensions of the
    /// texture, buffer or dispatch that the shader works over.
    Size(usize, Vec<f64>),
    /// Sets the parameter with this index to an arbitrary value other than its default.
    Value(usize, Vec<f64>),
    Fill(ResourceId, Fill),
}

impl PadAnalysis<'_> {
    /// Whether a parameter still has the fallback value of 1, because nothing gives it another.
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

    /// Lists the unset parameters that seem to be sizes: they are compared with the invocation id,
    /// or have a name like `width`.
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

    /// Lists the unset parameters that these syntax nodes of an entry point compare with the
    /// invocation id, as in `id.x < width`. Each comes with the size that it probably should be.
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
            suggestion: Suggestion {
                on: param.span,
                annotation,
            },
        })
    }

    /// Proposes a value to try for each uniform parameter that still has the fallback of 1: one
    /// below 1, or with `is_large` well above it. Neighbours get different values, so that terms
    /// such as `a - b` no longer cancel. The large values are in the reverse order of the small
    /// ones, so that both `a < b` and `a > b` get tried.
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
            let suggestion = Suggestion {
                on: param.span,
                annotation: default_of(&numbers),
            };
            Suspect {
                change: Change::Value(index, numbers),
                suggestion,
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

    /// Lists the buffers and textures that the shader reads and that were given no data: those that
    /// hold zeros, or with `is_card`, those that hold texelpad's placeholder image.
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
            // Random integers are kept small, since one is often an index or a loop's count.
            let (bounds, arguments) = if is_integer {
                (Some([0.0, 100.0]), "random, 0, 100")
            } else {
                (None, "random")
            };
            let suggestion = Suggestion {
                on: binding.span,
                annotation: format!("@fill({arguments})"),
            };
            Some(Suspect {
                change: Change::Fill(id, Fill::Random(bounds)),
                suggestion,
            })
        };
        ResourceId::enumerate(&self.plan.resources)
            .filter_map(suspect)
            .collect()
    }

    /// Whether frame 0 reads a resource before any earlier entry has written it.
    pub(super) fn starts_frame_zero(&self, id: ResourceId) -> bool {
        let mut users = self.plan.passes.iter().filter(|pass| {
            pass.repeat > 0 && (pass.reads.contains(&id) || pass.writes.contains(&id))
        });
        users.next().is_some_and(|first| first.reads.contains(&id))
    }

    /// Whether a buffer holds the workgroup counts of an indirect dispatch. Such a buffer must not
    /// be filled with random test data, since the dispatch could then run for ever.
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

/// Keeps only the first proposed change for each declaration of a parameter or an input.
pub fn without_repeats(suspects: Vec<Suspect>) -> Vec<Suspect> {
    let is_first = |(index, suspect): &(usize, &Suspect)| {
        !suspects[..*index]
            .iter()
            .any(|it| it.suggestion.on == suspect.suggestion.on)
    };
    suspects
        .iter()
        .enumerate()
        .filter(is_first)
        .map(|(_, suspect)| suspect.clone())
        .collect()
}

/// Returns the axis that a parameter's name says it is the size of, as in `screen_width`,
/// `imageHeight` or `size_x`. A vector such as `resolution` counts as axis 0.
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
