//! Why an output is blank, short of the GPU: what might be to blame, and how each cause is worded
//! and mended. `src/explainer/` tries the suspects out.

mod blame;
mod dispatch;
mod fix;
mod flow;
mod guards;
mod look;
mod repeated;
mod showing;
mod suspects;
#[cfg(test)]
mod tests;

pub use fix::{Mend, advice_of, fix_of};
pub use look::{Look, Sampling};
pub use suspects::{Change, Suspect, without_repeats};
use texelpad_plan::{Plan, Resource, ResourceId};
use texelpad_shader::values::Values;
use texelpad_shader::{Binding, BindingId, Program};
use texelpad_wgsl::diagnostic::{Code, Span};
use texelpad_wgsl::syntax::Module;

pub struct Reason {
    pub code: Code,
    pub message: String,
    pub span: Span,
    /// The annotations that together mend it.
    pub mends: Vec<Mend>,
}

/// A shader, and what it has been given.
pub struct Case<'c> {
    pub module: &'c Module<'c>,
    pub program: &'c Program,
    pub plan: &'c Plan,
    pub values: &'c Values,
    /// The resources that have been given an image, data or texels.
    pub given: Vec<ResourceId>,
}

impl Case<'_> {
    /// The picture, or else the buffer that takes its place.
    pub fn output(&self) -> Option<ResourceId> {
        self.plan
            .picture
            .map(|(picture, _)| picture)
            .or(self.plan.output)
    }

    /// Those that follow from the source alone, whatever the output looks like.
    pub fn standing_reasons(&self) -> Vec<Reason> {
        let mut reasons = self.dispatch_reasons();
        reasons.extend(self.overwriting());
        reasons
    }

    /// By its name in the WGSL, which the linker may have made up.
    fn binding_called(&self, name: &str) -> Option<BindingId> {
        self.program.binding_declared_by(self.module.find(name)?.0)
    }

    fn resource(&self, id: ResourceId) -> (&Resource, Option<&Binding>) {
        let resource = &self.plan.resources[id];
        (
            resource,
            resource
                .binding
                .map(|binding| &self.program.bindings[binding]),
        )
    }

    fn has_contents(&self, id: ResourceId) -> bool {
        self.given.contains(&id) || self.plan.resources[id].fill.is_some()
    }
}

/// As in `a, b and c`.
fn listed(names: &[&str]) -> String {
    match names {
        [others @ .., last] if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => names.concat(),
    }
}

fn it_is(names: &[&str]) -> &'static str {
    if names.len() == 1 {
        "it is"
    } else {
        "they are"
    }
}
