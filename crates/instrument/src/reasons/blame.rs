//! Writes the messages that blame a blank output on parameters and inputs, once running the shader
//! with other values has shown them to be the cause.

use texelpad_plan::{Content, ResourceKind, TexturePlan};
use texelpad_wgsl::diagnostic::Code;

use super::{Change, PadAnalysis, Reason, Suspect, it_is, listed};

impl PadAnalysis<'_> {
    /// Writes the messages for `culprits`, the changes to parameters and inputs that together cure
    /// a blank output. `has_others` says whether another cause has been reported already.
    pub fn blame(&self, culprits: &[Suspect], has_others: bool) -> Vec<Reason> {
        let of_kind = |is_it: fn(&Change) -> bool| {
            culprits
                .iter()
                .filter(|it| is_it(&it.change))
                .collect::<Vec<_>>()
        };
        let (sizes, values) = (
            of_kind(|it| matches!(it, Change::Size(..))),
            of_kind(|it| matches!(it, Change::Value(..))),
        );
        let verdict = match has_others || culprits.len() > sizes.len().max(values.len()).max(1) {
            true => "That is one cause of the blank output.",
            false => "That is why the output is blank.",
        };
        let sizes = self.unset(
            sizes,
            &format!("{verdict} The shader seems to want a size there."),
        );
        let values = self.unset(
            values,
            &format!("{verdict} Move a slider, or write in the value that your program gives."),
        );
        let inputs = culprits
            .iter()
            .filter_map(|suspect| self.blank_input(suspect, verdict));
        sizes.into_iter().chain(inputs).chain(values).collect()
    }

    fn unset(&self, culprits: Vec<&Suspect>, advice: &str) -> Option<Reason> {
        let name = |suspect: &&Suspect| match suspect.change {
            Change::Size(index, _) | Change::Value(index, _) => &*self.program.params[index].name,
            Change::Fill(..) => "",
        };
        let names: Vec<_> = culprits.iter().map(name).collect();
        let (names, are) = (listed(&names), it_is(&names));
        Some(Reason {
            code: Code::DefaultParam,
            message: format!("Nothing has set {names}, so {are} 1. {advice}"),
            span: culprits.first()?.suggestion.on,
            suggestions: culprits
                .iter()
                .map(|suspect| suspect.suggestion.clone())
                .collect(),
        })
    }

    /// Writes the message that blames a blank output on a buffer or texture that was given no data.
    /// `verdict` is a sentence that says how sure that is. Returns `None` if the suspect is a
    /// parameter instead.
    pub fn blank_input(
        &self,
        Suspect { change, suggestion }: &Suspect,
        verdict: &str,
    ) -> Option<Reason> {
        let &Change::Fill(id, _) = change else {
            return None;
        };
        let resource = &self.plan.resources[id];
        let (holds, way) = match resource.kind {
            ResourceKind::Texture(TexturePlan {
                content: Content::Card(_),
                ..
            }) => ("has only the test card that every such input has", "@image"),
            ResourceKind::Texture(_) => ("starts as all zeros", "@image"),
            _ => ("starts as all zeros", "@data"),
        };
        Some(Reason {
            code: Code::BlankInput,
            message: format!(
                "The shader reads {}, which {holds}. {verdict} Drop a file on it, or name one with {way}.",
                resource.name
            ),
            span: suggestion.on,
            suggestions: vec![suggestion.clone()],
        })
    }
}
