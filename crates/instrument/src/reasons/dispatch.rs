//! Finds entries that were written for other workgroup counts than the default, which covers the
//! pad's resolution.

use texelpad_plan::{ResourceId, ResourceKind};
use texelpad_shader::{BindingKind, DispatchSize, Entry, EntryId};
use texelpad_texture::capabilities::Limit;
use texelpad_wgsl::diagnostic::Code;
use texelpad_wgsl::syntax::{AccessorKind, Expression, ExpressionKind, Node};

use super::flow::Flow;
use super::{PadAnalysis, Reason, Suggestion};
use crate::findings::number;

/// The buffer length to suggest when the default, an element for each pixel, would make a dispatch
/// with an invocation for each element too large or too slow.
const MODEST_COUNT: u64 = 1024;

/// Which built-in ids an entry point reads: only the x of its global or workgroup id, only ids
/// within its workgroup, or some other mix.
#[derive(PartialEq)]
enum IdUse {
    OnlyX,
    OnlyLocal,
    Other,
}

impl PadAnalysis<'_> {
    pub(super) fn flow_of(&self, entry: EntryId) -> Option<Flow<'_>> {
        Some(Flow::new(
            self,
            self.module.compute_entries().nth(entry.0)?.1,
        ))
    }

    pub(super) fn dispatch_reasons(&self) -> Vec<Reason> {
        let reason = |(id, entry): (EntryId, &Entry)| {
            let [across, down, _] = self.plan.passes[id].workgroups.map(u64::from);
            let name = &entry.name;
            let (message, suggestions) = if let Some(buffer) = self.list_of(id) {
                let list = &self.plan.resources[buffer].name;
                let reach = number(across * u64::from(entry.workgroup_size[0]));
                let message = format!(
                    "{name} uses only the x of its id, and runs {across}×{down} workgroups to cover the resolution. \
                     So it does the same work {down} times over, and x stops at {reach} however long {list} is."
                );
                (message, self.covering(id, buffer)?)
            } else if self.id_use(id)? == IdUse::OnlyLocal
                && across * down > 1
                && self.plan.picture.is_none()
            {
                let message = format!(
                    "{name} uses only its local id, and runs {across}×{down} workgroups to cover the resolution. \
                     So they all do the same work, on the same elements."
                );
                (
                    message,
                    vec![Suggestion {
                        on: entry.span,
                        annotation: "@dispatch(1)".into(),
                    }],
                )
            } else {
                return None;
            };
            Some(Reason {
                code: Code::DispatchShape,
                message,
                span: entry.span,
                suggestions,
            })
        };
        EntryId::enumerate(&self.program.entries)
            .filter_map(reason)
            .collect()
    }

    /// Finds the buffer that an entry indexes by the x of its id alone, though its dispatch is 2D.
    pub(super) fn list_of(&self, entry: EntryId) -> Option<ResourceId> {
        if self.id_use(entry)? != IdUse::OnlyX || self.plan.passes[entry].workgroups[1] < 2 {
            return None;
        }
        let flow = self.flow_of(entry)?;
        let (measured, indexed) = (flow.measured_buffers(), flow.buffers_along_x());
        if indexed.is_empty() {
            return None;
        }
        measured.iter().chain(&indexed).copied().min_by_key(|&id| {
            (
                self.has_default_length(id),
                !self.has_contents(id),
                !measured.contains(&id),
                !self.plan.is_written(id),
            )
        })
    }

    /// Works out which built-in invocation ids, and which of their axes, an entry point reads.
    /// Returns `None` if the shader sets its own workgroup counts, since texelpad's default counts
    /// then cannot be to blame.
    fn id_use(&self, entry: EntryId) -> Option<IdUse> {
        let flow = self
            .flow_of(entry)
            .filter(|_| self.program.entries[entry].dispatch_size == DispatchSize::FirstWritten)?;
        let builtin = |expression: &Expression| match &expression.kind {
            ExpressionKind::Name(name, _) => {
                let is_parameter = name
                    .local
                    .is_some_and(|local| self.module.locals[local].position.is_some());
                // A parameter with no `@builtin` of its own is a struct, which may hold any
                // built-in id.
                flow.builtin(name).or(is_parameter.then_some("struct"))
            }
            _ => None,
        };
        let (mut local, mut global, mut only_x) = (0, 0, 0);
        for node in flow.nodes() {
            match node {
                _ if node.opaque().is_some() => return Some(IdUse::Other),
                Node::Expression(Expression {
                    kind: ExpressionKind::Access(base, accessors),
                    ..
                }) => {
                    let is_x = matches!(accessors[0].kind, AccessorKind::Member("x"));
                    only_x += u32::from(
                        is_x && matches!(
                            builtin(base),
                            Some("global_invocation_id" | "workgroup_id" | "num_workgroups")
                        ),
                    );
                }
                Node::Expression(expression) => match builtin(expression) {
                    Some(name) if name.starts_with("local") || name.starts_with("subgroup") => {
                        local += 1
                    }
                    Some(_) => global += 1,
                    None => {}
                },
                _ => {}
            }
        }
        Some(match (global, local) {
            (0, 1..) => IdUse::OnlyLocal,
            (1.., _) if global == only_x => IdUse::OnlyX,
            _ => IdUse::Other,
        })
    }

    /// Whether a buffer has the default length of an element for each pixel, since nothing gives
    /// another.
    fn has_default_length(&self, id: ResourceId) -> bool {
        matches!(self.resource(id).1.map(|binding| &binding.kind), Some(BindingKind::Buffer(buffer))
            if buffer.ty.is_runtime_sized() && buffer.count.is_none() && buffer.count_of.is_none() && !self.given.contains(&id))
    }

    /// Returns the length that a buffer would have after the suggested fix that runs one invocation
    /// of `entry` for each of its elements. The fix may shorten a default length.
    pub(super) fn covered_length(&self, entry: EntryId, buffer: ResourceId) -> u64 {
        let ResourceKind::Buffer { elements, .. } = self.plan.resources[buffer].kind else {
            return 1;
        };
        let workgroups = elements.div_ceil(self.program.entries[entry].workgroup_size[0].into());
        // If the entry point has a loop, each invocation may visit every element. At the default
        // length, an element for each pixel, that would freeze the GPU.
        let has_loop = self.flow_of(entry).is_some_and(|flow| flow.has_loop());
        let is_too_long = has_loop || workgroups > Limit::WORKGROUPS.baseline;
        if is_too_long && self.has_default_length(buffer) {
            MODEST_COUNT.min(elements)
        } else {
            elements
        }
    }

    /// Suggests the annotations that run one invocation of an entry point for each element of a
    /// buffer. The other buffers that it writes at an index taken from its id's x are given the
    /// same length.
    fn covering(&self, entry: EntryId, buffer: ResourceId) -> Option<Vec<Suggestion>> {
        let (flow, length) = (self.flow_of(entry)?, self.covered_length(entry, buffer));
        let (entry, resource) = (&self.program.entries[entry], &self.plan.resources[buffer]);
        let suggestion = |id: ResourceId, annotation| Suggestion {
            on: self.plan.resources[id].span(self.program),
            annotation,
        };
        let mut suggestions = vec![Suggestion {
            on: entry.span,
            annotation: format!("@over({})", resource.name),
        }];
        let is_shortened =
            !matches!(resource.kind, ResourceKind::Buffer { elements, .. } if elements == length);
        suggestions.extend(is_shortened.then(|| suggestion(buffer, format!("@count({length})"))));
        let can_lead = matches!(self.resource(buffer).1.map(|it| &it.kind), Some(BindingKind::Buffer(it)) if it.count_of.is_none());
        let sets_the_length = is_shortened
            || !self.has_default_length(buffer)
            || flow.measured_buffers().contains(&buffer);
        if can_lead && sets_the_length {
            let along_x = flow.buffers_along_x();
            let written = entry
                .stores
                .iter()
                .filter_map(|&stored| self.plan.resource_of(self.program, stored));
            let followers = written
                .filter(|&id| id != buffer && self.has_default_length(id) && along_x.contains(&id));
            suggestions
                .extend(followers.map(|id| suggestion(id, format!("@count({})", resource.name))));
        }
        Some(suggestions)
    }

    /// Explains a blank picture if an entry point works out both a texel's row and its column from
    /// its id's x. That needs an x for each texel, which the default 2D dispatch does not give.
    pub fn too_few_along_x(&self) -> Option<Reason> {
        let picture = &self.plan.resources[self.plan.picture?.0];
        let [width, height, _] = picture.descriptor()?.size.map(u64::from);
        EntryId::enumerate(&self.program.entries).find_map(|(id, entry)| {
            let [across, down, _] = self.plan.passes[id].workgroups.map(u64::from);
            if self.id_use(id)? != IdUse::OnlyX || down < 2 || self.list_of(id).is_some() {
                return None;
            }
            let flow = self.flow_of(id)?;
            let is_by_x = |at| (0..2).all(|axis| flow.origins(at, axis).axes[0]);
            flow.nodes().into_iter().find(|node| {
                matches!(node, Node::Expression(Expression { kind: ExpressionKind::Call { callee, arguments, .. }, .. })
                    if callee.text == "textureStore" && matches!(&arguments[..], [texture, at, ..] if texture.text == picture.name && is_by_x(at)))
            })?;
            let each = u64::from(entry.workgroup_size[0]);
            let needed = (width * height).div_ceil(each);
            Some(Reason {
                code: Code::DispatchShape,
                message: format!(
                    "{} uses only the x of its id, and runs {across}×{down} workgroups to cover {}. \
                     So x stops at {}, and at this size there are {} texels.",
                    entry.name,
                    picture.name,
                    number(across * each),
                    number(width * height),
                ),
                span: entry.span,
                suggestions: Vec::from_iter((needed <= Limit::WORKGROUPS.baseline).then(|| Suggestion {
                    on: entry.span,
                    annotation: format!("@dispatch({needed})"),
                })),
            })
        })
    }

    /// Writes the message for an entry point whose indirect dispatch ran no workgroups.
    pub fn idle(&self, entry: EntryId, most_workgroups: u64) -> Option<Reason> {
        let pass = &self.plan.passes[entry];
        let (counts, offset) = pass.indirect.filter(|_| pass.repeat > 0)?;
        Some(Reason {
            code: Code::NoWorkgroups,
            message: format!(
                "{} runs no workgroups. Of its three counts, from byte {offset} of {}, one is 0 or is past this device's limit of {}.",
                pass.entry,
                self.plan.resources[counts].name,
                number(most_workgroups),
            ),
            span: self.program.entries[entry].span,
            suggestions: Vec::new(),
        })
    }
}
