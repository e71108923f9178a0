//! Scans the statements of one function for accesses and calls, and tracks which invocations are
//! sure to reach each statement.

use std::cell::OnceCell;

use super::operand::Operand;
use super::overwrite::Overwrite;
use super::parts::Access;
use super::symbolic::{Bounds, Symbolic, Term, intersection};
use crate::eval::Resolver;
use crate::syntax::{
    Block, DeclarationId, Expression, Module, Node, Opaque, Statement, StatementKind,
};

/// Which of the invocations that call a function are sure to get to some point in it, as upper
/// bounds such as `id.x < width`. It is `None` if that depends on any other kind of condition.
pub type Reach = Option<Bounds>;

pub enum Event {
    Access(DeclarationId, Access),
    Overwrite(DeclarationId, Overwrite),
    Sample {
        texture: DeclarationId,
        sampler: DeclarationId,
    },
    Call {
        function: DeclarationId,
        arguments: Vec<Symbolic>,
        reach: Reach,
    },
}

/// The state that is shared while each function of a module is analysed for what it reads and
/// writes.
pub struct Context<'a> {
    pub resolver: Resolver<'a>,
    /// The uniform vectors that hold the output resolution, each as its path (such as
    /// `params.size`) and its number of components.
    pub resolutions: Vec<(&'a str, usize)>,
    /// The symbolic value of each global constant, indexed by `DeclarationId` and filled in on
    /// first use.
    pub globals: Vec<OnceCell<Symbolic>>,
}

pub struct Scanner<'s, 'a> {
    pub context: &'s Context<'a>,
    pub module: &'a Module<'a>,
    pub arguments: &'s [Symbolic],
    /// The value or the pointer that each local is known to hold, indexed by `LocalId`. The vector
    /// is reused between functions without clearing, which is safe as a local is declared before
    /// use.
    pub locals: &'s mut Vec<Operand<'a>>,
    pub reach: Reach,
    pub events: Vec<Event>,
    /// How many statements that may leave the function, such as `return`, have been analysed so
    /// far. If the count grows across a block, the code after that block may not be reached.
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
                    Operand::Reference(place) => self.record_access(&place, Access::UPDATE),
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
            // A loop body or a switch case may not run at all. A `break` leaves only that
            // statement, so the code after it is still reached.
            StatementKind::Loop(_) | StatementKind::Switch { .. } => {
                self.scan_conditional(&|scanner| scanner.children(statement))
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

    /// Runs `scan` to analyse code that may or may not execute, such as a loop's body. No store in
    /// that code is taken as proof that a resource is overwritten.
    fn scan_conditional(&mut self, scan: &dyn Fn(&mut Self)) {
        let (before, returns) = (self.reach.take(), self.returns);
        scan(self);
        self.reach = before.filter(|_| self.returns == returns);
    }

    /// Scans an `if` chain. A bounds check such as `if id.x >= width { return; }` sends all
    /// in-bounds invocations the same way, so that branch counts as sure to run. Every other branch
    /// may or may not.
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

    /// Assumes the worst of syntax that the parser could not read: every variable named in it is
    /// read and written, and every function named is called.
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
                    self.record_access(&place, Access::UPDATE)
                }
                Operand::Value(Symbolic::Handle(handle)) if !handles.contains(&handle) => {
                    handles.push(handle)
                }
                Operand::Value(_) => {}
            }
        }
        self.assume_any_use(&handles);
    }

    pub fn assume_any_use(&mut self, handles: &[DeclarationId]) {
        for (index, &texture) in handles.iter().enumerate() {
            self.events.push(Event::Access(texture, Access::UPDATE));
            // `handles` lists textures and samplers in source order. Built-in functions take a
            // sampler right after its texture, so assume that each is sampled with the next in the
            // list.
            self.events.extend(
                handles
                    .get(index + 1)
                    .map(|&sampler| Event::Sample { texture, sampler }),
            );
        }
    }
}
