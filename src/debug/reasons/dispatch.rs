//! Entries that were written for another dispatch than the default one.

use super::flow::Flow;
use super::{Case, Mend, Reason, listed};
use crate::capabilities::Limit;
use crate::debug::findings::number;
use crate::diagnostic::Code;
use crate::plan::{ResourceId, ResourceKind};
use crate::shader::{BindingKind, DispatchSize, Entry, EntryId};
use crate::syntax::{AccessorKind, Expression, ExpressionKind, Node};

/// For a buffer that has an element for each pixel, where that is too many workgroups.
const MODEST_COUNT: u64 = 1024;

/// How an entry tells its invocations apart.
#[derive(PartialEq)]
enum IdUse {
    OnlyX,
    OnlyLocal,
    Other,
}

impl Case<'_> {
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
            let (message, mends) = if let Some(buffer) = self.list_of(id) {
                let list = &self.plan.resources[buffer].name;
                let reach = number(across * u64::from(entry.workgroup_size[0]));
                let message = format!(
                    "{name} uses only the x of its id, and runs {across}×{down} workgroups to cover the resolution. \
                     So it does the same work {down} times over, and x stops at {reach} however long {list} is."
                );
                (message, self.covering(entry, buffer))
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
                    vec![Mend {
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
                mends,
            })
        };
        EntryId::enumerate(&self.program.entries)
            .filter_map(reason)
            .collect()
    }

    /// The buffer that an entry goes along by its x alone, though its dispatch is 2D.
    pub(super) fn list_of(&self, entry: EntryId) -> Option<ResourceId> {
        if self.id_use(entry)? != IdUse::OnlyX || self.plan.passes[entry].workgroups[1] < 2 {
            return None;
        }
        let flow = self.flow_of(entry)?;
        let indexed = flow.nodes().into_iter().filter_map(|node| {
            let Node::Expression(Expression {
                kind: ExpressionKind::Access(base, accessors),
                ..
            }) = node
            else {
                return None;
            };
            let mut indices = accessors
                .iter()
                .filter_map(|accessor| match &accessor.kind {
                    AccessorKind::Index(index) => Some(index),
                    AccessorKind::Member(_) => None,
                });
            let binding = self
                .program
                .binding_named(base.text)
                .ok()
                .filter(|_| base.as_local().is_none())?;
            self.program.bindings[binding].buffer_type()?;
            indices
                .any(|index| flow.origins(index, 0).axes[0])
                .then(|| self.plan.resource_of(self.program, binding))?
        });
        indexed.min_by_key(|&id| {
            (
                self.has_default_length(id),
                !self.has_contents(id),
                !self.plan.is_written(id),
            )
        })
    }

    /// `None` if the shader says how many workgroups it runs.
    fn id_use(&self, entry: EntryId) -> Option<IdUse> {
        let flow = self
            .flow_of(entry)
            .filter(|_| self.program.entries[entry].dispatch_size == DispatchSize::FirstWritten)?;
        let builtin = |expression: &Expression| match &expression.kind {
            ExpressionKind::Name(name, _) => {
                let is_parameter = name
                    .local
                    .is_some_and(|local| self.module.locals[local].position.is_some());
                // A struct of built-in values may hold any of them.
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

    /// Whether it has an element for each pixel, since nothing says otherwise.
    fn has_default_length(&self, id: ResourceId) -> bool {
        matches!(self.resource(id).1.map(|binding| &binding.kind), Some(BindingKind::Buffer(buffer))
            if buffer.ty.is_runtime_sized() && buffer.count.is_none() && buffer.count_of.is_none() && !self.given.contains(&id))
    }

    /// How long a buffer is once an entry has been mended to cover it.
    pub(super) fn covered_length(&self, entry: &Entry, buffer: ResourceId) -> u64 {
        let ResourceKind::Buffer { elements, .. } = self.plan.resources[buffer].kind else {
            return 1;
        };
        let is_too_long =
            elements.div_ceil(entry.workgroup_size[0].into()) > Limit::WORKGROUPS.baseline;
        if is_too_long && self.has_default_length(buffer) {
            MODEST_COUNT
        } else {
            elements
        }
    }

    /// What the entry writes beside the buffer becomes as long as that.
    fn covering(&self, entry: &Entry, buffer: ResourceId) -> Vec<Mend> {
        let (resource, length) = (
            &self.plan.resources[buffer],
            self.covered_length(entry, buffer),
        );
        let mend = |id: ResourceId, annotation| Mend {
            on: self.plan.resources[id].span(self.program),
            annotation,
        };
        let mut mends = vec![Mend {
            on: entry.span,
            annotation: format!("@over({})", resource.name),
        }];
        let is_shortened =
            !matches!(resource.kind, ResourceKind::Buffer { elements, .. } if elements == length);
        mends.extend(is_shortened.then(|| mend(buffer, format!("@count({length})"))));
        let can_lead = matches!(self.resource(buffer).1.map(|it| &it.kind), Some(BindingKind::Buffer(it)) if it.count_of.is_none());
        if can_lead && (is_shortened || !self.has_default_length(buffer)) {
            let written = entry
                .stores
                .iter()
                .filter_map(|&stored| self.plan.resource_of(self.program, stored));
            let followers = written.filter(|&id| id != buffer && self.has_default_length(id));
            mends.extend(followers.map(|id| mend(id, format!("@count({})", resource.name))));
        }
        mends
    }

    /// A kernel that works on its data in place, and follows no clock, was probably meant to run once.
    pub(super) fn repeated(&self) -> Option<Reason> {
        let passes = &self.plan.passes;
        if self.plan.picture.is_some()
            || self.plan.followed.iter().any(|auto| auto.is_clock())
            || passes.iter().any(|pass| pass.once)
        {
            return None;
        }
        let (entry, &data) = EntryId::enumerate(passes).find_map(|(id, pass)| {
            let mut updated = pass
                .writes
                .iter()
                .filter(|&&it| pass.advances && pass.reads.contains(&it));
            Some((
                &self.program.entries[id],
                updated.find(|&&it| self.has_contents(it))?,
            ))
        })?;
        let all = self.program.entries.iter();
        Some(Reason {
            code: Code::Repeated,
            message: format!(
                "{} writes over {}, so each frame starts from the last one's results and not from the data. \
                 Unless that is meant, run {} once.",
                entry.name,
                self.plan.resources[data].name,
                listed(&all.clone().map(|it| &*it.name).collect::<Vec<_>>()),
            ),
            span: entry.span,
            mends: all
                .map(|it| Mend {
                    on: it.span,
                    annotation: "@once".into(),
                })
                .collect(),
        })
    }
}
