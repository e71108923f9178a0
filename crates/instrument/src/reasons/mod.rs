//! Lists what might make a pad's output blank, and words each cause with its quick fix. Nothing
//! here needs a GPU: the explainer in `texelpad-debug` tests these suspects in trial runs.

mod blame;
mod dispatch;
mod fix;
mod flow;
mod guards;
mod repeated;
mod sample;
mod showing;
mod suspects;
#[cfg(test)]
mod tests;

pub use fix::{Suggestion, advice_of, fix_of};
pub use sample::{Sample, Sampling};
pub use suspects::{Change, Suspect, without_repeats};
use texelpad_plan::{Plan, Resource, ResourceId};
use texelpad_shader::values::Values;
use texelpad_shader::{Binding, BindingId, Program};
use texelpad_wgsl::diagnostic::{Code, Span};
use texelpad_wgsl::syntax::Module;

/// One cause of a blank or wrong output, as the user is told it.
pub struct Reason {
    pub code: Code,
    pub message: String,
    pub span: Span,
    /// The annotations that together would fix the problem.
    pub suggestions: Vec<Suggestion>,
}

/// A pad's shader with the parameters and data that it has been given. Its methods look for the
/// causes of a blank or wrong output.
pub struct PadAnalysis<'c> {
    pub module: &'c Module<'c>,
    pub program: &'c Program,
    pub plan: &'c Plan,
    pub values: &'c Values,
    /// The resources that have been given an image, data or texels.
    pub given: Vec<ResourceId>,
}

impl PadAnalysis<'_> {
    /// Returns the texture that the pad shows, or if it shows none, the last buffer that it writes.
    pub fn output(&self) -> Option<ResourceId> {
        self.plan
            .picture
            .map(|(picture, _)| picture)
            .or(self.plan.output)
    }

    /// Lists the likely mistakes that show without running the shader: workgroup counts that do not
    /// suit the code, and input data that is overwritten in every frame.
    pub fn standing_reasons(&self) -> Vec<Reason> {
        let mut reasons = self.dispatch_reasons();
        reasons.extend(self.overwriting());
        reasons
    }

    /// Finds a binding by its name in the final WGSL. That may differ from the user's name for it,
    /// since linking imported files renames declarations.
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

/// Joins names as in `a, b and c`.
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
