//! Makes the text edits by which a shader counts its loop iterations, and leaves a loop that runs
//! too long. `shaders/guard.wgsl` has the functions that the edits call.
//!
//! WGSL allows a barrier only where the whole workgroup is sure to arrive together, and one
//! invocation's count proves nothing about its neighbours'. So each loop gets one of the three
//! kinds of [`Exit`].

use texelpad_wgsl::diagnostic::Span;
use texelpad_wgsl::source::Edit;
use texelpad_wgsl::syntax::{
    Declaration, DeclarationId, Keyword, Module, Statement, StatementKind,
};

use super::survey::FoundLoop;
use super::{BUDGET, Guard, NUMBER_BITS};
use crate::Form;

/// How many iterations pass between a workgroup's votes, in which its invocations agree whether to
/// abandon a loop as endless. A vote costs two barriers, so it is not held every time.
const ITERATIONS_BETWEEN_VOTES: u32 = 16;

/// How invocations leave a loop that has run for too long.
#[derive(Clone, Copy, PartialEq)]
enum Exit {
    /// Each invocation leaves the loop independently, once it has used up its allowed iterations,
    /// or another invocation has reported an endless loop.
    Alone,
    /// Invocations leave when a count of this loop's own iterations passes the allowed number,
    /// which keeps control flow as uniform as it was. This suits a loop that has a barrier, or
    /// whose result decides whether one is reached.
    ByOwnCount,
    /// A workgroup's invocations agree, through workgroup memory and extra barriers, to leave an
    /// overlong loop together. This suits a loop that has both a barrier and an inner loop that
    /// would multiply its iterations. Elsewhere it costs too much, as SwiftShader pays for a
    /// barrier even in a branch that is not taken.
    ByVote,
}

struct GuardedLoop<'a> {
    found: &'a FoundLoop,
    exit: Exit,
    /// The number that the shader writes out if it stops this loop as endless. Numbers start at 1,
    /// as 0 means that no loop was stopped.
    number: usize,
}

struct Rewriting {
    /// The prefix that replaces `guard_` in all inserted code, so that no name clashes with the
    /// user's.
    prefix: String,
    edits: Vec<Edit>,
    appendix: String,
}

impl Guard {
    /// Returns the text edits that add the guard to `wgsl`.
    ///
    /// `can_diverge` takes a loop's index, and says whether invocations may leave that loop
    /// independently. Only the browser's uniformity analysis knows that for sure.
    pub fn edits(
        &self,
        wgsl: &str,
        module: &Module,
        can_diverge: &dyn Fn(usize) -> bool,
    ) -> Vec<Edit> {
        let loops = self.guarded_loops(can_diverge);
        let mut rewriting = Rewriting::new(wgsl, &self.declarations());
        self.remove_unreached_functions(module, &mut rewriting);
        self.vote_on_entering(module, &loops, &mut rewriting);
        // Edits at the same offset apply in the order given. So those at the top of a function are
        // made before those of its loops, and those at its end are made last.
        for guarded in loops.iter().filter(|guarded| guarded.exit != Exit::Alone) {
            let function = &module.declarations[guarded.found.function];
            rewriting.open(
                function,
                &format!("var guard_count{} = 0u;", guarded.number),
            );
        }
        for guarded in &loops {
            rewriting.guard_loop(wgsl, guarded);
        }
        for found in &self.short_loops {
            let charge = format!("guard_iterations += {}u;", found.cost.per_iteration());
            rewriting.insert(found.body.start + 1, &charge);
        }
        for of_one_function in self.loops.chunk_by(|a, b| a.function == b.function) {
            let id = of_one_function[0].function;
            rewriting.add_return(id, &module.declarations[id]);
        }
        rewriting.finish(wgsl)
    }

    fn guarded_loops(&self, can_diverge: &dyn Fn(usize) -> bool) -> Vec<GuardedLoop<'_>> {
        let guarded = |(index, found)| GuardedLoop {
            found,
            exit: self.exit_of(found, can_diverge(index)),
            number: index + 1,
        };
        self.loops.iter().enumerate().map(guarded).collect()
    }

    fn exit_of(&self, found: &FoundLoop, can_diverge: bool) -> Exit {
        match found.cost.has_barrier {
            true if found.has_lasting_iterations && self.can_vote => Exit::ByVote,
            false if can_diverge => Exit::Alone,
            _ => Exit::ByOwnCount,
        }
    }

    /// Deletes the functions that no compute entry point reaches. The code added to stop endless
    /// loops writes to storage, so a vertex entry point that called such code would not compile.
    fn remove_unreached_functions(&self, module: &Module, rewriting: &mut Rewriting) {
        let mut is_reached = vec![false; module.declarations.len()];
        for &function in &self.survey.functions {
            is_reached[function] = true;
        }
        for (id, declaration) in DeclarationId::enumerate(&module.declarations) {
            if declaration.keyword == Keyword::Fn && !is_reached[id] {
                rewriting.remove(declaration.span);
            }
        }
    }

    /// Makes a workgroup return at once if another has already reported an endless loop. This is
    /// added to the entry points that may reach a loop whose exit must be uniform, since such a
    /// loop is slow to notice the report.
    fn vote_on_entering(&self, module: &Module, loops: &[GuardedLoop], rewriting: &mut Rewriting) {
        let mut uniform = loops.iter().filter(|guarded| guarded.exit != Exit::Alone);
        if !self.can_vote || uniform.clone().next().is_none() {
            return;
        }
        let may_be_in_any_entry = uniform.any(|guarded| !guarded.found.cost.has_barrier);
        let entries: Vec<_> = module.compute_entries().collect();
        for (id, entry) in self.report.entries.iter().map(|&entry| entries[entry]) {
            if may_be_in_any_entry || self.survey.costs[id].has_barrier {
                rewriting.open(entry, "if guard_vote() { return; }");
            }
        }
    }

    fn declarations(&self) -> String {
        let report = if self.report.form == Form::Texel {
            "var guard_report: texture_storage_2d<r32uint, read_write>;
             fn guard_read() -> u32 { return textureLoad(guard_report, vec2(0)).x; }
             fn guard_raise(to: u32) { if to > guard_read() { textureStore(guard_report, vec2(0), vec4(to)); } }"
        } else {
            "var<storage, read_write> guard_report: atomic<u32>;
             fn guard_read() -> u32 { return atomicLoad(&guard_report); }
             fn guard_raise(to: u32) { atomicMax(&guard_report, to); }"
        };
        format!(
            "\n{}const guard_BUDGET = {BUDGET}u; const guard_NUMBER_BITS = {NUMBER_BITS}u;\n@group(0) @binding({}) {report}\n",
            include_str!("../../../../shaders/guard.wgsl"),
            self.report.binding,
        )
    }
}

impl Rewriting {
    fn new(wgsl: &str, declarations: &str) -> Self {
        let prefix = super::prefix(wgsl);
        Self {
            appendix: declarations.replace("guard_", &prefix),
            prefix,
            edits: Vec::new(),
        }
    }

    fn finish(mut self, wgsl: &str) -> Vec<Edit> {
        self.edits.push(Edit {
            span: Span::before(wgsl.len()),
            text: self.appendix,
        });
        self.edits
    }

    fn remove(&mut self, span: Span) {
        let text = String::new();
        self.edits.push(Edit { span, text });
    }

    fn insert(&mut self, offset: usize, code: &str) {
        self.edits.push(Edit {
            span: Span::before(offset),
            text: code.replace("guard_", &self.prefix),
        });
    }

    fn open(&mut self, function: &Declaration, code: &str) {
        if let Some(body) = &function.body {
            self.insert(body.span.start + 1, code);
        }
    }

    /// Wraps one loop in code that counts its iterations and leaves it if they are too many. The
    /// test goes at the top of the body, where `continue` cannot skip it.
    fn guard_loop(
        &mut self,
        wgsl: &str,
        &GuardedLoop {
            found,
            exit,
            number,
        }: &GuardedLoop,
    ) {
        let cost = found.cost.per_iteration();
        let is_over = format!("guard_is_over({cost}u)");
        let together = |test| {
            format!(
                "_ = {is_over}; guard_count{number}++; if guard_count{number} {test} {{ break; }}"
            )
        };
        let test = match exit {
            Exit::Alone => format!("if {is_over} {{ break; }}"),
            Exit::ByVote => together(format!(
                "% {ITERATIONS_BETWEEN_VOTES}u == 0u && guard_vote()"
            )),
            Exit::ByOwnCount => together(format!("> {}u", found.cost.iterations_in_budget())),
        };
        self.insert(
            found.statement.start,
            &format!("{{ let guard_since{number} = guard_iterations; "),
        );
        if found.is_counted_ahead {
            self.count_ahead(wgsl, found);
        }
        self.insert(found.body.start + 1, &test);
        self.insert(
            found.statement.end,
            &format!("guard_leave({number}u, guard_since{number}); }}"),
        );
    }

    /// Inserts a copy of the loop with an empty body to count its iterations, and skips the real
    /// loop if they are too many. On SwiftShader, running the real loop's barriers until the
    /// iteration limit is reached would take seconds.
    fn count_ahead(&mut self, wgsl: &str, found: &FoundLoop) {
        let is_too_long = format!("guard_ahead > {}u", found.cost.iterations_in_budget());
        let start = found.statement.start;
        self.insert(start, "var guard_ahead = 0u; ");
        // The loop's header is the user's text, so it bypasses `insert`. That method replaces
        // `guard_` with a unique prefix, and would rename any of the user's names that contain it.
        self.edits.push(Edit {
            span: Span::before(start),
            text: found.header.of(wgsl).into(),
        });
        self.insert(
            start,
            &format!(
                "{{ guard_ahead++; if {is_too_long} {{ break; }} }} if {is_too_long} {{ guard_spend(); }} else {{ "
            ),
        );
        self.insert(found.statement.end, "}");
    }

    /// Ends a function that returns a value with a `return`, if it has none there. The `break` that
    /// is added to stop an endless `loop` can make the function's end reachable.
    fn add_return(&mut self, id: DeclarationId, function: &Declaration) {
        let (Some(ty), Some(body)) = (&function.ty, &function.body) else {
            return;
        };
        if !matches!(
            body.statements.last(),
            Some(Statement {
                kind: StatementKind::Return(_),
                ..
            })
        ) {
            // The return type gets an alias, because a local variable may shadow its name.
            self.appendix += &format!("alias {}Result{} = {};\n", self.prefix, id.0, ty.text);
            self.insert(
                body.span.end - 1,
                &format!("return guard_Result{}();", id.0),
            );
        }
    }
}
