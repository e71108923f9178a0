//! Goes through the statements of one function, and keeps track of which invocations reach each.

use std::cell::OnceCell;

use super::known::{Bounds, Known, Term, intersection};
use super::operand::Operand;
use super::overwrite::Overwrite;
use super::parts::Access;
use crate::eval::Resolver;
use crate::syntax::{
    Block, DeclarationId, Expression, Module, Node, Opaque, Statement, StatementKind,
};

/// The invocations that are sure to get to some point of a function, of those that call it. `None`
/// if that depends on more than bounds.
pub type Reach = Option<Bounds>;

pub enum Event {
    Touch(DeclarationId, Access),
    Overwrite(DeclarationId, Overwrite),
    Sample {
        texture: DeclarationId,
        sampler: DeclarationId,
    },
    Call {
        function: DeclarationId,
        arguments: Vec<Known>,
        reach: Reach,
    },
}

/// What all the scans of a module share.
pub struct Context<'a> {
    pub resolver: Resolver<'a>,
    /// The path of each uniform or member that is filled in with the resolution, and its length.
    pub resolutions: Vec<(&'a str, usize)>,
    /// What is known of each declaration's name, once it has been met.
    pub globals: Vec<OnceCell<Known>>,
}

pub struct Scanner<'s, 'a> {
    pub context: &'s Context<'a>,
    pub module: &'a Module<'a>,
    pub arguments: &'s [Known],
    /// By `LocalId`. A local is declared before it is used, so what an earlier scan left is never
    /// seen.
    pub locals: &'s mut Vec<Operand<'a>>,
    pub reach: Reach,
    pub events: Vec<Event>,
    /// How many ways out of the function have been passed.
    pub returns: usize,
}

impl<'a> Scanner<'_, 'a> {
    pub fn block(&mut self, block: &'a Block<'a>) {
        block
            .statements
            .iter()
            .for_each(|statement| self.statement(statement));
    }

    fn statement(&mut self, statement: &'a Statement<'a>) {
        match &statement.kind {
            StatementKind::Block(block) => self.block(block),
            &StatementKind::Declare(id) => {
                let local = &self.module.locals[id];
                let value = local
                    .initializer
                    .as_ref()
                    .map(|value| self.bound_value(value));
                self.locals[id] = value.filter(|_| local.is_fixed()).unwrap_or_default();
            }
            StatementKind::Assign {
                target,
                value: Some(value),
                ..
            } if target.text == "_" => _ = self.operand(value),
            StatementKind::Assign {
                target,
                operator,
                value,
            } => {
                value.iter().for_each(|value| _ = self.load(value));
                match self.operand(target) {
                    Operand::Reference(place) if *operator == "=" => self.store(&place),
                    Operand::Reference(place) => self.touch(&place, Access::UPDATE),
                    _ => {}
                }
            }
            StatementKind::If { clauses, otherwise } => self.branches(clauses, otherwise.as_ref()),
            StatementKind::Return(_) | StatementKind::Discard => {
                self.children(statement);
                self.may_return();
            }
            StatementKind::Opaque(opaque, _) => {
                self.opaque(opaque);
                self.may_return();
                self.children(statement);
            }
            // A loop may not run even once, and a `break` leaves no more than a loop or a switch.
            StatementKind::Loop(_) | StatementKind::Switch { .. } => {
                self.in_doubt(&|scanner| scanner.children(statement))
            }
            _ => self.children(statement),
        }
    }

    fn children(&mut self, statement: &'a Statement<'a>) {
        for child in Node::Statement(statement).children(self.module) {
            match child {
                Node::Block(block) => self.block(block),
                Node::Statement(statement) => self.statement(statement),
                Node::Expression(expression) => _ = self.load(expression),
            }
        }
    }

    fn may_return(&mut self) {
        self.returns += 1;
        self.reach = None;
    }

    /// Scans code that may or may not run.
    fn in_doubt(&mut self, scan: &dyn Fn(&mut Self)) {
        let (before, returns) = (self.reach.take(), self.returns);
        scan(self);
        self.reach = before.filter(|_| self.returns == returns);
    }

    /// A check of bounds sends all invocations that are within them the same way. That way is
    /// followed, as in `if id.x >= width { return; }`. Every other is in doubt.
    fn branches(
        &mut self,
        clauses: &'a [(Expression<'a>, Block<'a>)],
        otherwise: Option<&'a Block<'a>>,
    ) {
        let (before, returns) = (self.reach.clone(), self.returns);
        let mut after_taken = None;
        for (condition, body) in clauses {
            let (is_taken, within) = match (self.load(condition).terms(), self.reach.take()) {
                ([Term::Outcome(outcome, bounds)], Some(reach)) => {
                    (*outcome, intersection(&reach, bounds))
                }
                _ => (false, None),
            };
            if is_taken {
                self.reach = within;
                self.block(body);
                after_taken = self.reach.take();
            } else {
                self.block(body);
                self.reach = within;
            }
        }
        otherwise.iter().for_each(|body| self.block(body));
        self.reach = if self.returns == returns {
            before
        } else {
            after_taken.or(self.reach.take())
        };
    }

    /// Every variable that it names may be read and written, and every function called.
    pub fn opaque(&mut self, opaque: &Opaque<'a>) {
        let mut handles = Vec::new();
        for name in &opaque.names {
            if let Some((function, _)) = self.module.function(name) {
                self.events.push(Event::Call {
                    function,
                    arguments: Vec::new(),
                    reach: None,
                });
            }
            match self.name(name) {
                Operand::Reference(place) | Operand::Pointer(place) => {
                    self.touch(&place, Access::UPDATE)
                }
                Operand::Value(Known::Handle(handle)) if !handles.contains(&handle) => {
                    handles.push(handle)
                }
                Operand::Value(_) => {}
            }
        }
        self.anything_with(&handles);
    }

    pub fn anything_with(&mut self, handles: &[DeclarationId]) {
        for (index, &texture) in handles.iter().enumerate() {
            self.events.push(Event::Touch(texture, Access::UPDATE));
            // A sampler comes directly after its texture in every function that takes both.
            self.events.extend(
                handles
                    .get(index + 1)
                    .map(|&sampler| Event::Sample { texture, sampler }),
            );
        }
    }
}
