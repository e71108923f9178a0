//! Lets the tracer add code around whole statements, and restructures the loops that have no room
//! for it.

use texelpad_wgsl::diagnostic::Span;
use texelpad_wgsl::syntax::{Block, Expression, Loop, Statement, StatementKind};

use super::{Argument, Around, Walk};
use crate::print::Print;

impl<'a> Walk<'_, 'a> {
    /// Returns the text that takes a statement's place, which may be several statements.
    pub(super) fn step(&mut self, statement: &'a Statement<'a>) -> String {
        let Around { before, after } = self.listener.enter_statement(&self.scope, statement);
        if let StatementKind::Continuing(block) = &statement.kind {
            // The added code goes inside the `continuing` block: a `continue` would skip code in
            // front of the block, and WGSL allows nothing after it.
            return self.with_block(statement.span, block, before + &after);
        }
        let text = match Print::at(self.shader.source, statement) {
            Some(print) => self.print(print, statement),
            None => self.step_parts(statement),
        };
        before + &self.listener.leave_statement(&self.scope, statement, text) + &after
    }

    /// Returns a statement's rewritten text. The listener (the checker or the tracer) may add code
    /// to its conditions, to each loop iteration, and to values that it returns or discards.
    fn step_parts(&mut self, statement: &'a Statement<'a>) -> String {
        let span = statement.span;
        match &statement.kind {
            StatementKind::Assign {
                target,
                value: Some(value),
                ..
            } if target.text == "_" => {
                let text = self.value(value);
                (self.listener).phony_assignment(&self.scope, target.span, value.span, text)
            }
            StatementKind::Return(value) => {
                let value = value.as_ref().map(|value| self.value(value));
                self.listener.returned(&self.scope, span, value)
            }
            StatementKind::Loop(repeated) => self.plain_loop(repeated, span),
            StatementKind::If { clauses, otherwise } => self.captured(span, |this| {
                for (condition, body) in clauses {
                    this.condition(condition);
                    this.block(body);
                }
                otherwise.iter().for_each(|body| this.block(body));
            }),
            // A constant selector is left alone: it may be abstract, and take its type from the
            // cases.
            StatementKind::Switch { selector, cases }
                if !self.shader.types.is_constant(selector.span) =>
            {
                self.captured(span, |this| {
                    this.condition(selector);
                    cases.iter().for_each(|(_, body)| this.block(body));
                })
            }
            StatementKind::Break(Some(condition)) => {
                self.captured(span, |this| this.condition(condition))
            }
            _ => self.captured(span, |this| this.statement(statement)),
        }
    }

    /// Returns the text of `span`, which ends in `block`, with `first` at the top of that block.
    fn with_block(&mut self, span: Span, block: &'a Block<'a>, first: String) -> String {
        self.captured(span, |this| {
            this.replace(Span::before(block.span.start + 1), first);
            this.block(block);
        })
    }

    fn condition(&mut self, condition: &Expression) {
        let text = self.value(condition);
        let text = self.listener.condition(&self.scope, condition.span, text);
        self.replace(condition.span, format!(" {text}"));
    }

    /// Rewrites a `for` or a `while` as the `loop` that WGSL defines it to be, since its header has
    /// no room for added statements.
    fn plain_loop(&mut self, repeated: &'a Loop<'a>, span: Span) -> String {
        let Loop {
            header,
            initializer,
            condition,
            update,
            body,
        } = repeated;
        let first = initializer.as_ref().map(|it| self.step(it));
        let test = condition
            .as_ref()
            .map(|it| format!("if !({}) {{ break; }}", self.value(it)));
        let counter = initializer.as_ref().and_then(|it| match it.kind {
            StatementKind::Declare(local) => Some(local),
            _ => None,
        });
        let iteration = self.listener.iteration(&self.scope, span, counter);
        if initializer.is_none() && condition.is_none() && update.is_none() {
            return self.with_block(span, body, iteration);
        }
        let attributes = Span::new(span.start, header.start).of(self.shader.source.wgsl());
        let body = self.with_block(Span::new(header.end, span.end), body, iteration);
        let next = update.as_ref().map(|it| self.step(it));
        let [first, test, next] = [first, test, next].map(Option::unwrap_or_default);
        format!("{attributes} {{ {first}; loop {{ {test} {body} continuing {{ {next}; }} }} }}")
    }

    /// Rewrites the block that stands for a print. The values of a `debugPrintf` are always
    /// evaluated, but those of a `@print` annotation only if the listener wants them.
    fn print(&mut self, print: Print, block: &Statement) -> String {
        if !print.is_code() && !self.listener.wants_prints() {
            return String::new();
        }
        let values = Print::values(block).map(|value| {
            let (text, reference) = self.value_and_reference(value);
            Argument {
                span: value.span,
                text,
                root: reference.and_then(|it| it.root),
            }
        });
        let values = values.collect();
        let statements = self.listener.print(&self.scope, block.span, values);
        format!("{{ {statements} }}")
    }
}
