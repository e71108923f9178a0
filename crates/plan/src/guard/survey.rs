//! Finds a module's loops, and bounds how many iterations each loop and each function can run.

use texelpad_shader::EntryId;
use texelpad_wgsl::diagnostic::Span;
use texelpad_wgsl::eval::Resolver;
use texelpad_wgsl::syntax::{
    DeclarationId, Expression, ExpressionKind, Loop, Module, Name, Node, Statement, StatementKind,
};

use super::count_ahead::can_count_ahead;
use super::iterations::most_iterations;
use super::{BARRIER_COST, BUDGET, Counting, SHORT, TINY};

/// How many updates of loop counters may be simulated, over all loops together, to learn how long
/// the loops run. Any loop met after that is taken to be possibly endless.
const MOST_STEPS: u64 = 1 << 23;
const UNBOUNDED: u64 = u64::MAX;

/// The worst-case looping of a piece of code, including all the functions that it calls.
#[derive(Clone, Copy, Default)]
pub struct Cost {
    /// An upper bound on the loop iterations, in which one with a barrier counts as `BARRIER_COST`.
    pub iterations: u64,
    pub has_barrier: bool,
    /// Whether the code has a loop that keeps running after the invocation has used up its allowed
    /// iterations: one known to be short, which is never stopped, or one with a barrier.
    has_lasting_loop: bool,
}

pub struct FoundLoop {
    pub function: DeclarationId,
    pub statement: Span,
    pub header: Span,
    pub body: Span,
    /// The most iterations, nested loops included, that one whole run of the loop can take, and
    /// whether it has a barrier.
    pub cost: Cost,
    /// Whether the loop's body has an inner loop that keeps running after the invocation has used
    /// up its allowed iterations, so that each further iteration is still slow.
    pub has_lasting_iterations: bool,
    /// Whether the rewritten shader first counts this loop's iterations in a copy with an empty
    /// body. That finds an endless loop sooner where each real iteration has a slow barrier.
    pub is_counted_ahead: bool,
}

pub struct Survey {
    /// The loops that a compute entry point can reach, in source order within each function.
    loops: Vec<FoundLoop>,
    /// The places of syntax that the parser does not know, and that may therefore hide a loop.
    pub opaque: Vec<Span>,
    /// The functions that a compute entry point can reach, each listed after all that it calls.
    pub functions: Vec<DeclarationId>,
    /// The worst-case cost of each function, indexed by `DeclarationId`.
    pub costs: Vec<Cost>,
    callees: Vec<Vec<DeclarationId>>,
    steps_left: u64,
    counting: Counting,
}

impl Survey {
    pub fn of(resolver: &Resolver, counting: Counting) -> Self {
        let module = resolver.module;
        let mut callees = vec![Vec::new(); module.declarations.len()];
        for (declaration, callees) in module.declarations.iter().zip(&mut callees) {
            declaration
                .body
                .iter()
                .for_each(|body| add_callees(module, Node::Block(body), callees));
        }
        let mut survey = Self {
            loops: Vec::new(),
            opaque: Vec::new(),
            functions: callees_first(module, &callees),
            costs: vec![Cost::default(); callees.len()],
            callees,
            steps_left: MOST_STEPS,
            counting,
        };
        for function in survey.functions.clone() {
            if let Some(body) = &module.declarations[function].body {
                survey.costs[function] = survey.measure(resolver, function, Node::Block(body));
            }
        }
        survey
    }

    /// Takes out the loops that get an iteration counter, to catch endless ones: those reached from
    /// an entry point that could exceed its allowed iterations, except loops tiny enough to unroll.
    pub fn take_loops_at_risk(
        &mut self,
        module: &Module,
    ) -> impl Iterator<Item = FoundLoop> + use<> {
        let mut is_at_risk = vec![false; self.costs.len()];
        for (entry, _) in module.compute_entries() {
            is_at_risk[entry] = self.costs[entry].iterations > BUDGET.into();
        }
        for &function in self.functions.iter().rev() {
            for &callee in &self.callees[function] {
                is_at_risk[callee] |= is_at_risk[function];
            }
        }
        let loops = std::mem::take(&mut self.loops).into_iter();
        loops.filter(move |found| is_at_risk[found.function] && found.cost.iterations > TINY)
    }

    pub fn entries_that_reach(&self, module: &Module, loops: &[FoundLoop]) -> Vec<EntryId> {
        let mut reaches = vec![false; self.costs.len()];
        for found in loops {
            reaches[found.function] = true;
        }
        for &function in &self.functions {
            reaches[function] |= self.callees[function].iter().any(|&callee| reaches[callee]);
        }
        let entries = module.compute_entries().enumerate();
        entries
            .filter_map(|(index, (id, _))| reaches[id].then_some(EntryId(index)))
            .collect()
    }

    /// Returns the worst-case cost of `node`, and lists the loops within it. The costs of branches
    /// are added up, as if all of them ran.
    fn measure(&mut self, resolver: &Resolver, function: DeclarationId, node: Node) -> Cost {
        let (module, place) = (resolver.module, self.loops.len());
        let mut cost = Cost::default();
        for name in called_by(node) {
            let builtin = Cost {
                has_barrier: name.is_barrier(),
                ..Cost::default()
            };
            cost.add(
                module
                    .function(name)
                    .map_or(builtin, |(callee, _)| self.costs[callee]),
            );
        }
        if let Some(opaque) = node.opaque() {
            self.opaque.push(opaque.fault.span);
            cost.iterations = UNBOUNDED;
        }
        for child in node.children(module) {
            cost.add(self.measure(resolver, function, child));
        }
        if let Node::Statement(Statement {
            span,
            kind: StatementKind::Loop(repeated),
        }) = node
        {
            let has_lasting_iterations = cost.has_lasting_loop;
            let is_counted_ahead = self.counting == Counting::AheadWherePossible
                && cost.has_barrier
                && can_count_ahead(module, &module.declarations[function], repeated);
            cost = self.repeated(resolver, repeated, cost);
            self.loops.insert(
                place,
                FoundLoop {
                    function,
                    statement: *span,
                    header: repeated.header,
                    body: repeated.body.span,
                    cost,
                    has_lasting_iterations,
                    is_counted_ahead,
                },
            );
        }
        cost
    }

    fn repeated(&mut self, resolver: &Resolver, repeated: &Loop, inside: Cost) -> Cost {
        let count = most_iterations(resolver, repeated, &mut self.steps_left);
        // The loop's header runs once more than its body, and `inside` covers both, so it is
        // counted one extra time.
        let iterations = |count: u64| {
            (count + 1)
                .saturating_mul(inside.iterations)
                .saturating_add(count * u64::from(inside.per_iteration()))
        };
        let iterations = count.map_or(UNBOUNDED, iterations);
        let is_lasting = inside.has_barrier || (TINY + 1..=SHORT).contains(&iterations);
        Cost {
            iterations,
            has_lasting_loop: inside.has_lasting_loop || is_lasting,
            ..inside
        }
    }
}

impl Cost {
    /// Returns how much one iteration of a loop around this code counts towards an invocation's
    /// limit on loop iterations. An iteration with a barrier is slower, so it counts for more.
    pub fn per_iteration(self) -> u32 {
        if self.has_barrier { BARRIER_COST } else { 1 }
    }

    /// Returns how many iterations of a loop around this code fit within `BUDGET`, an invocation's
    /// limit on loop iterations, if no other loop runs.
    pub fn iterations_in_budget(self) -> u32 {
        BUDGET.div_ceil(self.per_iteration())
    }

    fn add(&mut self, other: Self) {
        self.iterations = self.iterations.saturating_add(other.iterations);
        self.has_barrier |= other.has_barrier;
        self.has_lasting_loop |= other.has_lasting_loop;
    }
}

/// Returns the names of the functions that this node itself may call, not counting its children.
fn called_by<'m, 'a>(node: Node<'m, 'a>) -> &'m [Name<'a>] {
    match node {
        Node::Expression(Expression {
            kind: ExpressionKind::Call { callee, .. },
            ..
        }) => std::slice::from_ref(callee),
        _ => node.opaque().map_or(&[], |opaque| &opaque.names),
    }
}

fn add_callees<'m, 'a>(
    module: &'m Module<'a>,
    node: Node<'m, 'a>,
    callees: &mut Vec<DeclarationId>,
) {
    callees.extend(
        called_by(node)
            .iter()
            .filter_map(|name| Some(module.function(name)?.0)),
    );
    node.children(module)
        .into_iter()
        .for_each(|child| add_callees(module, child, callees));
}

/// Lists the functions that the compute entry points reach, each after its callees. It uses a stack
/// and not recursion, since calls can nest as deep as the source is long.
fn callees_first(module: &Module, callees: &[Vec<DeclarationId>]) -> Vec<DeclarationId> {
    let mut stack: Vec<(DeclarationId, bool)> = module
        .compute_entries()
        .map(|(entry, _)| (entry, false))
        .collect();
    let (mut order, mut is_seen) = (Vec::new(), vec![false; callees.len()]);
    while let Some((function, are_callees_done)) = stack.pop() {
        if are_callees_done {
            order.push(function);
        } else if !std::mem::replace(&mut is_seen[function], true) {
            stack.push((function, true));
            stack.extend(callees[function].iter().map(|&callee| (callee, false)));
        }
    }
    order
}
