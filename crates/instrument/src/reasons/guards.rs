//! Uses counts of how often each line ran to explain a blank output: finds an `if` that makes
//! nearly all invocations skip their work, because of a parameter that nobody has set.

use texelpad_shader::EntryId;
use texelpad_wgsl::diagnostic::{Code, Span};
use texelpad_wgsl::syntax::{Block, Node, Statement, StatementKind};

use super::flow::{Flow, Origins};
use super::{PadAnalysis, Reason, Suspect, it_is, listed};
use crate::findings::number;

/// An `if` is blamed for a blank output only if at most one in this many invocations gets past it.
const NEARLY_ALL: u64 = 10;

/// Says how often the statement with a given span ran. It knows only the first statement of a line.
pub type Counts<'c> = &'c dyn Fn(Span) -> Option<u64>;

impl PadAnalysis<'_> {
    /// Finds the first `if` in each entry point that makes nearly all invocations skip their work,
    /// as `id.x >= width` does when `width` is unset. Each comes as a message, with the values of
    /// size parameters that would let the invocations through.
    pub fn closed_guards(&self, counts: Counts) -> Vec<(Reason, Vec<Suspect>)> {
        let of_entry = |(entry, _)| {
            let flow = self.flow_of(entry)?;
            let Node::Block(body) = *flow.nodes().first()? else {
                return None;
            };
            let statements = &body.statements;
            (0..statements.len())
                .find_map(|index| self.closed_guard(entry, &flow, &statements[index..], counts))
        };
        EntryId::enumerate(&self.plan.passes)
            .filter_map(of_entry)
            .collect()
    }

    /// Reports the first of `statements` as a cause of blank output, if it is an `if` that reads an
    /// unset parameter and makes nearly all invocations skip their work.
    fn closed_guard(
        &self,
        entry: EntryId,
        flow: &Flow,
        statements: &[Statement],
        counts: Counts,
    ) -> Option<(Reason, Vec<Suspect>)> {
        let (statement, next) = (&statements[0], statements.get(1));
        let StatementKind::If {
            clauses,
            otherwise: None,
        } = &statement.kind
        else {
            return None;
        };
        let [(condition, body)] = &clauses[..] else {
            return None;
        };
        let (verb, beyond) = match returns(body) {
            true => ("return at", next?),
            false if next.is_none() || stores(body, self) => ("skip", body.statements.first()?),
            false => return None,
        };
        let (came, passed) = (counts(statement.span)?, counts(beyond.span)?);
        if came == 0 || passed.saturating_mul(NEARLY_ALL) > came {
            return None;
        }
        let sizes: Vec<_> = self.sizes_in(
            entry,
            flow,
            &Node::Expression(condition).descendants(self.module),
        );
        let mut read = Origins::default();
        (0..3).for_each(|component| read.add(flow.origins(condition, component)));
        let params = read.params.iter().map(|&index| &self.program.params[index]);
        let names: Vec<_> = params
            .filter(|param| self.is_untouched(param))
            .map(|param| &*param.name)
            .collect();
        if names.is_empty() {
            return None;
        }
        let message = format!(
            "{} of the {} invocations of {} {verb} this check. {} {}, which nothing has set, so {} 1.",
            number(came - passed),
            number(came),
            self.plan.passes[entry].entry,
            // The message blames the parameter outright only if the condition compares it with the
            // invocation's id, as a size. Otherwise the message hedges.
            if sizes.is_empty() {
                "That may be because it reads"
            } else {
                "It reads"
            },
            listed(&names),
            it_is(&names),
        );
        let suggestions = sizes.iter().map(|size| size.suggestion.clone()).collect();
        Some((
            Reason {
                code: Code::DefaultParam,
                message,
                span: condition.span,
                suggestions,
            },
            sizes,
        ))
    }
}

fn returns(body: &Block) -> bool {
    matches!(
        body.statements.last(),
        Some(Statement {
            kind: StatementKind::Return(_),
            ..
        })
    )
}

/// Whether one of a block's own statements stores to a binding. Nested blocks are not searched.
fn stores(body: &Block, analysis: &PadAnalysis) -> bool {
    body.statements
        .iter()
        .any(|statement| match &statement.kind {
            StatementKind::Call(call) => call.text.starts_with("textureStore"),
            StatementKind::Assign { target, .. } => analysis
                .binding_called(target.text.split(['[', '.']).next().unwrap_or_default())
                .is_some(),
            _ => false,
        })
}
