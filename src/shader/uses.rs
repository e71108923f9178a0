//! Follows calls from an entry, to find every variable that it statically uses, and how.

use std::cell::{Cell, OnceCell};
use std::collections::HashSet;

use super::Access;
use super::scan::{Event, scan};
use super::scope::Operand;
use super::syntax::Module;
use crate::diagnostic::{Code, Fault, Span};

/// Of all entries together. Helpers that pass textures on in every order could take forever.
const MAX_STEPS: usize = 1 << 22;

/// Variables are indices into the module's declarations.
#[derive(Default)]
pub struct Usage {
    /// In the order of the code, with repeats.
    pub touches: Vec<(usize, Access)>,
    pub sampled: Vec<(usize, usize)>,
    /// The type of each parameter that is given a variable, with that variable.
    pub parameters: Vec<(Span, usize)>,
}

pub struct CallGraph<'a> {
    module: &'a Module<'a>,
    scans: Vec<OnceCell<Vec<Event>>>,
    steps: Cell<usize>,
}

/// A function, with the variable that each of its parameters stands for.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Call {
    function: usize,
    arguments: Vec<Option<usize>>,
    conditional: bool,
}

impl<'a> CallGraph<'a> {
    pub fn new(module: &'a Module<'a>) -> Self {
        Self { module, scans: module.declarations.iter().map(|_| OnceCell::new()).collect(), steps: 0.into() }
    }

    fn events(&self, function: usize) -> std::slice::Iter<'_, Event> {
        self.scans[function].get_or_init(|| scan(self.module, &self.module.declarations[function])).iter()
    }

    pub fn usage(&self, entry: usize) -> Result<Usage, Fault> {
        let mut usage = Usage::default();
        let mut seen = HashSet::new();
        let mut stack = vec![(Call { function: entry, arguments: Vec::new(), conditional: false }, self.events(entry))];
        while let Some((call, events)) = stack.last_mut() {
            let variable = |operand| match operand {
                Operand::Variable(index) => Some(index),
                Operand::Parameter(index) => call.arguments.get(index).copied().flatten(),
            };
            let mut steps = 1;
            match events.next() {
                None => _ = stack.pop(),
                Some(&Event::Touch(operand, access)) => {
                    let access = access.filling_if(!call.conditional);
                    usage.touches.extend(variable(operand).map(|variable| (variable, access)));
                }
                Some(&Event::Sample { texture, sampler }) => {
                    usage.sampled.extend(variable(texture).zip(variable(sampler)))
                }
                Some(&Event::Call { function, ref arguments, conditional }) => {
                    let is_handle = |&index: &usize| self.module.declarations[index].template.is_empty();
                    let arguments =
                        arguments.iter().map(|argument| argument.and_then(variable).filter(is_handle)).collect();
                    let callee = Call { function, arguments, conditional: conditional || call.conditional };
                    steps += callee.arguments.len();
                    if seen.insert(callee.clone()) {
                        let given = self.module.declarations[function].members.iter().zip(&callee.arguments);
                        usage
                            .parameters
                            .extend(given.filter_map(|(parameter, &given)| Some((parameter.ty.span(), given?))));
                        stack.push((callee, self.events(function)));
                    }
                }
            }
            self.steps.set(self.steps.get() + steps);
            if self.steps.get() > MAX_STEPS {
                let message =
                    format!("Following the entries' calls takes more than {MAX_STEPS} steps, which is the limit.");
                return Err(self.module.declarations[entry].name_span.fault(Code::Limit, message));
            }
        }
        Ok(usage)
    }
}
