//! Follows calls from an entry. A function is scanned again for each list of arguments that tells
//! something new, so `passStore(2, ...)` writes layer 2 and no other.

use std::rc::Rc;

use super::known::{Bounds, Known, Term, intersection};
use super::operand::{Operand, builtin};
use super::overwrite::Overwrite;
use super::parts::Access;
use super::scan::{Context, Event, Reach, Scanner};
use crate::diagnostic::{Code, Fault, Span};
use crate::eval::Resolver;
use crate::syntax::{Declaration, DeclarationId};

/// Of all entries together. Helpers that pass textures on in every order could take forever.
const MAX_STEPS: usize = 1 << 22;
/// Scanning is slower than following what it found, by about a step for this many bytes of source.
const BYTES_IN_A_STEP: usize = 16;
/// Past this many scans of a function, only its textures and samplers are told apart.
const MOST_SCANS: usize = 32;
/// Past this many ways in which an entry reaches a scan, the rest count as in doubt.
const MOST_REACHES: usize = 4;

/// What one entry statically uses.
#[derive(Default)]
pub struct Usage {
    /// In the order of the code, with repeats.
    pub touches: Vec<(DeclarationId, Access)>,
    pub overwrites: Vec<(DeclarationId, Overwrite)>,
    /// Textures, each with a sampler that it may be sampled through.
    pub sampled: Vec<(DeclarationId, DeclarationId)>,
    /// Textures and samplers that are passed to functions, each with the type of its parameter.
    pub passed: Vec<(DeclarationId, Span)>,
}

pub struct CallGraph<'a> {
    context: Context<'a>,
    locals: Vec<Operand<'a>>,
    /// By function.
    scans: Vec<Vec<Scan>>,
    steps: usize,
}

struct Scan {
    arguments: Vec<Known>,
    events: Rc<[Event]>,
    /// The last entry that was followed here, and how it got here each time.
    entry: DeclarationId,
    reaches: Vec<Reach>,
}

/// A call that is being followed.
struct Frame {
    events: Rc<[Event]>,
    next: usize,
    reach: Reach,
}

impl<'a> CallGraph<'a> {
    /// `resolutions` has the path and the length of each uniform vector that holds the resolution.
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

    /// It keeps a stack of its own, since calls can nest as deep as the source is long.
    pub fn usage(&mut self, entry: DeclarationId) -> Result<Usage, Fault> {
        let declaration = &self.context.resolver.module.declarations[entry];
        let inputs: Vec<Known> = declaration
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
                Some(&Event::Touch(variable, access)) => usage.touches.push((variable, access)),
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

    fn input(&self, parameter: &Declaration) -> Known {
        let resolver = &self.context.resolver;
        let inputs = || {
            Some(Known::Inputs(
                resolver
                    .module
                    .find(resolver.unalias_type_of(parameter).ok()?.0)?
                    .0,
            ))
        };
        builtin(parameter).or_else(inputs).unwrap_or_default()
    }

    /// `None` if the entry has already got there in the same way.
    fn enter(
        &mut self,
        entry: DeclarationId,
        function: DeclarationId,
        arguments: &[Known],
        reach: Reach,
        usage: &mut Usage,
    ) -> Option<Frame> {
        let parameters = &self.context.resolver.module.declarations[function].members;
        let scan = self.scan(function, arguments);
        if std::mem::replace(&mut scan.entry, entry) != entry {
            scan.reaches.clear();
        }
        let reach = reach.filter(|_| scan.reaches.len() < MOST_REACHES);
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

    fn scan(&mut self, function: DeclarationId, arguments: &[Known]) -> &mut Scan {
        let scans = &mut self.scans[function];
        let kept = |keeps: fn(&Known) -> bool| -> Vec<Known> {
            arguments
                .iter()
                .map(|argument| {
                    if keeps(argument) {
                        argument.clone()
                    } else {
                        Known::Nothing
                    }
                })
                .collect()
        };
        let find = |arguments: &[Known]| scans.iter().position(|scan| scan.arguments == arguments);
        let mut arguments = kept(is_telling);
        if scans.len() >= MOST_SCANS && find(&arguments).is_none() {
            arguments = kept(|argument| argument.as_handle().is_some());
        }
        self.steps += arguments.len() + scans.len() / MOST_SCANS;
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
            self.steps += (body.span.end - body.span.start) / BYTES_IN_A_STEP;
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

/// Whether it may be a layer, a coordinate or a size. A vector of constants is most often a colour
/// or an offset.
fn is_telling(argument: &Known) -> bool {
    match argument {
        Known::Terms(terms) => match &terms[..] {
            [term] => *term != Term::Unknown,
            _ => terms
                .iter()
                .any(|term| !matches!(term, Term::Unknown | Term::Size(super::Size::Constant(_)))),
        },
        _ => true,
    }
}
