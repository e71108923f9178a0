//! Follows the calls from an entry point, to find what it reads and writes. A function is analysed
//! again for each distinct list of known arguments, so that a call such as `store_in_layer(2, ...)`
//! is seen to write texture layer 2 and no other.

use std::rc::Rc;

use super::operand::{Operand, builtin};
use super::overwrite::Overwrite;
use super::parts::Access;
use super::scan::{Context, Event, Reach, Scanner};
use super::symbolic::{Bounds, Symbolic, Term, intersection};
use crate::diagnostic::{Code, Fault, Span};
use crate::eval::Resolver;
use crate::syntax::{Declaration, DeclarationId};

/// The most analysis steps for all entry points together. Without a limit, helper functions that
/// pass textures on in every order could take exponential time.
const MAX_STEPS: usize = 1 << 22;
/// Analysing a function's body costs one step for each this many bytes of its source. The steps
/// count toward `MAX_STEPS`, the limit on the analysis of a whole shader.
const BYTES_PER_STEP: usize = 16;
/// The most times that one function is analysed afresh for different known argument values. Past
/// that, calls share an analysis unless they pass different textures or samplers.
const MAX_SCANS: usize = 32;
/// The most different sets of enclosing bounds checks, such as `if id.x < width`, for which calls
/// to one function are analysed. A further call is treated as one that may or may not run.
const MAX_REACHES: usize = 4;

/// The global variables that one entry point uses, directly or through its calls, and how it uses
/// them.
#[derive(Default)]
pub struct Usage {
    /// Every access to a global variable, in the order of the code. A variable may be listed many
    /// times.
    pub accesses: Vec<(DeclarationId, Access)>,
    pub overwrites: Vec<(DeclarationId, Overwrite)>,
    /// The (texture, sampler) pairs that may be used together in a sampling call.
    pub sampled: Vec<(DeclarationId, DeclarationId)>,
    /// The textures and samplers that are passed to functions, each with the span of the receiving
    /// parameter's type.
    pub passed: Vec<(DeclarationId, Span)>,
}

/// Works out the [`Usage`] of a module's entry points, and caches the analysis of the functions
/// that they share.
pub struct CallGraph<'a> {
    context: Context<'a>,
    locals: Vec<Operand<'a>>,
    /// The accesses and calls found in each function, indexed by `DeclarationId`. A function has
    /// one cached result for each list of known argument values that it is called with.
    scans: Vec<Vec<Scan>>,
    steps: usize,
}

struct Scan {
    arguments: Vec<Symbolic>,
    events: Rc<[Event]>,
    /// The entry point that most recently led to this function with these arguments. `reaches`
    /// lists the bounds checks, such as `if id.x < width`, that guarded those calls.
    entry: DeclarationId,
    reaches: Vec<Reach>,
}

/// A stack frame in the traversal of an entry point's call tree. It has one function's events (its
/// accesses to globals and its calls, in order) and the index of the next one to visit.
struct Frame {
    events: Rc<[Event]>,
    next: usize,
    reach: Reach,
}

impl<'a> CallGraph<'a> {
    /// Makes a call graph for the resolver's module. `resolutions` lists the uniform vectors that
    /// hold the output resolution, each as its path (such as `params.size`) and its number of
    /// components.
    pub fn new(resolver: &Resolver<'a>, resolutions: Vec<(&'a str, usize)>) -> Self {
        let declarations = &resolver.module.declarations;
        let globals = declarations.iter().map(|_| Default::default()).collect();
        Self {
            context: Context {
                resolver: resolver.fork(),
                resolutions,
                globals,
            },
            locals: vec![Operand::default(); resolver.module.locals.len()],
            scans: declarations.iter().map(|_| Vec::new()).collect(),
            steps: 0,
        }
    }

    /// Finds what an entry point reads and writes. The walk uses an explicit stack rather than
    /// recursion, since calls can nest as deep as the source is long.
    pub fn usage(&mut self, entry: DeclarationId) -> Result<Usage, Fault> {
        let declaration = &self.context.resolver.module.declarations[entry];
        let inputs: Vec<Symbolic> = declaration
            .members
            .iter()
            .map(|parameter| self.input(parameter))
            .collect();
        let mut usage = Usage::default();
        let mut stack =
            Vec::from_iter(self.enter(entry, entry, &inputs, Some(Bounds::new()), &mut usage));
        while let Some(frame) = stack.last_mut() {
            let within = |bounds: &Bounds| intersection(frame.reach.as_ref()?, bounds);
            frame.next += 1;
            match frame.events.get(frame.next - 1) {
                None => _ = stack.pop(),
                Some(&Event::Access(variable, access)) => usage.accesses.push((variable, access)),
                Some(Event::Overwrite(variable, overwrite)) => {
                    let bounds = within(&overwrite.bounds);
                    usage.overwrites.extend(bounds.map(|bounds| {
                        (
                            *variable,
                            Overwrite {
                                bounds,
                                ..overwrite.clone()
                            },
                        )
                    }));
                }
                Some(&Event::Sample { texture, sampler }) => usage.sampled.push((texture, sampler)),
                Some(Event::Call {
                    function,
                    arguments,
                    reach,
                }) => {
                    let callee = self.enter(
                        entry,
                        *function,
                        arguments,
                        reach.as_ref().and_then(within),
                        &mut usage,
                    );
                    stack.extend(callee);
                }
            }
            self.steps += 1;
            if self.steps > MAX_STEPS {
                let message = format!(
                    "Following the entries' calls takes more than {MAX_STEPS} steps, which is the limit."
                );
                return Err(declaration.name_span.fault(Code::Limit, message));
            }
        }
        Ok(usage)
    }

    fn input(&self, parameter: &Declaration) -> Symbolic {
        let resolver = &self.context.resolver;
        let inputs = || {
            Some(Symbolic::Inputs(
                resolver
                    .module
                    .find(resolver.unalias_type_of(parameter).ok()?.0)?
                    .0,
            ))
        };
        builtin(parameter).or_else(inputs).unwrap_or_default()
    }

    /// Makes the stack frame with which the analysis steps into a call of `function`. Returns
    /// `None` if it has already followed this entry point into a call with the same arguments and
    /// guarded by the same bounds checks (such as `if id.x < width`).
    fn enter(
        &mut self,
        entry: DeclarationId,
        function: DeclarationId,
        arguments: &[Symbolic],
        reach: Reach,
        usage: &mut Usage,
    ) -> Option<Frame> {
        let parameters = &self.context.resolver.module.declarations[function].members;
        let scan = self.scan(function, arguments);
        if std::mem::replace(&mut scan.entry, entry) != entry {
            scan.reaches.clear();
        }
        let reach = reach.filter(|_| scan.reaches.len() < MAX_REACHES);
        if scan.reaches.contains(&reach) {
            return None;
        }
        scan.reaches.push(reach.clone());
        for (parameter, argument) in parameters.iter().zip(arguments) {
            usage.passed.extend(
                argument
                    .as_handle()
                    .zip(parameter.ty.as_ref().map(|ty| ty.span)),
            );
        }
        Some(Frame {
            events: scan.events.clone(),
            next: 0,
            reach,
        })
    }

    fn scan(&mut self, function: DeclarationId, arguments: &[Symbolic]) -> &mut Scan {
        let scans = &mut self.scans[function];
        let kept = |keeps: fn(&Symbolic) -> bool| -> Vec<Symbolic> {
            arguments
                .iter()
                .map(|argument| {
                    if keeps(argument) {
                        argument.clone()
                    } else {
                        Symbolic::Unknown
                    }
                })
                .collect()
        };
        let find =
            |arguments: &[Symbolic]| scans.iter().position(|scan| scan.arguments == arguments);
        let mut arguments = kept(is_worth_specializing);
        if scans.len() >= MAX_SCANS && find(&arguments).is_none() {
            arguments = kept(|argument| argument.as_handle().is_some());
        }
        self.steps += arguments.len() + scans.len() / MAX_SCANS;
        if let Some(index) = find(&arguments) {
            return &mut scans[index];
        }
        let module = self.context.resolver.module;
        let mut scanner = Scanner {
            context: &self.context,
            module,
            arguments: &arguments,
            locals: &mut self.locals,
            reach: Some(Bounds::new()),
            events: Vec::new(),
            returns: 0,
        };
        if let Some(body) = &module.declarations[function].body {
            scanner.block(body);
            self.steps += (body.span.end - body.span.start) / BYTES_PER_STEP;
        }
        let (events, index) = (scanner.events.into(), scans.len());
        scans.push(Scan {
            arguments,
            events,
            entry: function,
            reaches: Vec::new(),
        });
        &mut scans[index]
    }
}

/// Whether the called function is worth analysing separately for this argument's value, because it
/// may be a texture layer, a coordinate or a size. A vector of constants is not: it is most often a
/// colour or an offset.
fn is_worth_specializing(argument: &Symbolic) -> bool {
    match argument {
        Symbolic::Terms(terms) => match &terms[..] {
            [term] => *term != Term::Unknown,
            _ => terms
                .iter()
                .any(|term| !matches!(term, Term::Unknown | Term::Size(super::Size::Constant(_)))),
        },
        _ => true,
    }
}
