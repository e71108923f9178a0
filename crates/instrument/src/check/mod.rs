//! Decides what to check in a shader, as `walk` traverses it. It inserts a call of a probe (a
//! generated checking function) at each such place, and lists the probes, whose bodies `emit`
//! writes later.

mod accesses;
mod assertions;
mod math;
mod variables;

use std::collections::HashMap;
use std::rc::Rc;

use texelpad_wgsl::diagnostic::{Code, Span};
use texelpad_wgsl::eval::Type;
use texelpad_wgsl::syntax::{DeclarationId, Expression};

use crate::probe::{AccessKind, Check, Function, Probe, ProbeId, Variable, VariableId};
use crate::walk::{
    Assignment, AtomicCall, Formula, Gap, Listener, Locator, LocatorId, Memory, Reference, Scope,
    TexelAccess, View, walk,
};
use crate::{DispatchId, TypedShader, Unchecked, Workload};

/// An entry point that has been rewritten to call the checker's probes. The dispatches of one
/// pipeline share its code and its probes.
#[derive(Default)]
pub struct Rewritten {
    /// The WGSL of instrumented copies of the entry point and of every function that it calls, and
    /// of `$entry`, a new entry point that runs them. It is appended to the shader.
    pub functions: Rc<str>,
    pub probes: Rc<[Probe]>,
    /// The variables that the entry point uses, and that could have a data race.
    pub variables: Vec<Variable>,
    /// For each kind of [`Memory`], whether the entry point has the barrier that orders it.
    pub barriers: [bool; 3],
    /// Whether the entry point has code that is not understood, which may hide a barrier or a
    /// store.
    pub is_partly_unknown: bool,
    pub unchecked: Vec<Unchecked>,
}

/// Rewrites an entry point with the checker's probes, or says why that cannot be done.
pub fn rewrite(shader: &TypedShader, entry: DeclarationId) -> Result<Rewritten, &'static str> {
    let mut listener = CheckListener::default();
    let functions = walk(shader, entry, &mut listener)?;
    Ok(Rewritten {
        functions: functions.into(),
        probes: listener.probes.into(),
        ..listener.rewritten
    })
}

impl Rewritten {
    /// Returns the rewriting as a dispatch of its pipeline has it, with variables of the sizes that
    /// the dispatch binds. What is unchecked is left out, since it is the same for them all.
    pub fn as_in(&self, workload: &Workload, id: DispatchId) -> Self {
        let mut variables = self.variables.clone();
        for variable in &mut variables {
            if let Some(resource) = &mut variable.resource {
                *resource = workload.counterpart(id, *resource);
                let locations = variables::locations_in(workload, *resource, variable.ty.as_ref());
                variable.locations = locations.unwrap_or(0);
            }
        }
        Self {
            functions: self.functions.clone(),
            probes: self.probes.clone(),
            variables,
            unchecked: Vec::new(),
            ..*self
        }
    }
}

#[derive(Default)]
struct CheckListener {
    rewritten: Rewritten,
    probes: Vec<Probe>,
    /// For each module-scope declaration that the code has used so far, the diagnostics that its
    /// `@allow` annotation turns off.
    allowed: HashMap<DeclarationId, Vec<Code>>,
    /// The module-scope variables that are watched for races.
    variables: HashMap<DeclarationId, VariableId>,
}

impl Listener for CheckListener {
    fn gap(&mut self, scope: &Scope, span: Span, gap: Gap) {
        let place = scope.place(span);
        let text = scope.shader.quote(place);
        let reason = match gap {
            Gap::Untyped => {
                format!("texelpad cannot work out the type of `{text}`, or its length.")
            }
            Gap::Unknown => {
                self.rewritten.is_partly_unknown = true;
                format!(
                    "texelpad does not understand `{text}`. It may hide a barrier or a store, so \
                     its entry is not checked for races or unwritten texels either."
                )
            }
        };
        self.rewritten.unchecked.push(Unchecked { place, reason });
    }

    fn follows(&mut self, scope: &Scope, root: DeclarationId) -> bool {
        let (name, allowed) = scope.shader.name_and_allowances(root);
        let allows_races = allowed.contains(&Code::Race);
        self.allowed.insert(root, allowed);
        let Some(variable) = variables::shared(scope, root, name).filter(|_| !allows_races) else {
            return false;
        };
        // The result asks for the offset of each access to be computed. A texture needs none, since
        // a texel's coordinates say where it is.
        let needs_locations = variable.memory != Memory::Texture;
        let id = VariableId(self.rewritten.variables.len());
        self.variables.insert(root, id);
        self.rewritten.variables.push(variable);
        needs_locations
    }

    /// Registers a locator (a generated function that records where an index or a pointer leads) as
    /// one of the checker's probes, so that the same function also checks an index's bounds.
    fn locator(
        &mut self,
        scope: &Scope,
        span: Span,
        indexed: Option<&Reference>,
        locator: Locator,
    ) -> LocatorId {
        let probe = match locator {
            Locator::Index(index) => {
                self.checking_probe(scope, Check::Bounds, span, indexed, Function::Index(index))
            }
            Locator::Pointer => plain_probe(scope, span, Function::Pointer),
        };
        LocatorId(self.add(probe).0)
    }

    fn wants_every_index(&self) -> bool {
        true
    }

    fn names_target_again(&self, _: &Scope, _: Span, _: Span, is_compound: bool) -> bool {
        is_compound
    }

    fn load(&mut self, scope: &Scope, view: View, ty: &Type) -> String {
        let value = view.text.clone();
        self.probed_access(scope, &view, AccessKind::Read, view.span, ty, value)
    }

    fn assignment(&mut self, scope: &Scope, assignment: Assignment) -> String {
        self.probed_assignment(scope, assignment)
    }

    fn atomic(&mut self, scope: &Scope, call: AtomicCall) -> String {
        self.probed_atomic(scope, call)
    }

    fn texel(&mut self, scope: &Scope, access: TexelAccess) -> String {
        self.probed_texel(scope, access)
    }

    /// Counts a `workgroupUniformLoad` as a workgroup barrier. Its load lies between two barriers,
    /// and cannot race.
    fn uniform_load(&mut self, scope: &Scope, span: Span, ty: &Type, call: String) -> String {
        self.rewritten.barriers[Memory::Workgroup as usize] = true;
        let probe = plain_probe(scope, span, Function::UniformLoad(ty.clone()));
        self.call(probe, &[call])
    }

    fn barrier(&mut self, memory: Memory) -> String {
        self.rewritten.barriers[memory as usize] = true;
        format!("${}()", memory.barrier())
    }

    fn operator(
        &mut self,
        scope: &Scope,
        left: Formula,
        operator: &str,
        right: Formula,
    ) -> Formula {
        self.probed_operator(scope, left, operator, right)
    }

    fn formula(&mut self, scope: &Scope, formula: Formula) -> String {
        self.probed_formula(scope, formula)
    }

    fn builtin(&mut self, scope: &Scope, call: &Expression, texts: &[String]) -> Option<String> {
        self.probed_builtin(scope, call, texts)
    }

    fn assertion(&mut self, scope: &Scope, call: &Expression, condition: &Expression) -> String {
        let (function, arguments) = assertions::probe_function(scope.shader, condition);
        let probe = self.checking_probe(scope, Check::Assertion, call.span, None, function);
        self.call(probe, &arguments)
    }
}

impl CheckListener {
    /// Returns a probe that makes a check, unless an `@allow` turns that check off, either on the
    /// probe's line or on the declaration of the variable that it is `about`.
    fn checking_probe(
        &self,
        scope: &Scope,
        check: Check,
        span: Span,
        about: Option<&Reference>,
        function: Function,
    ) -> Probe {
        let (code, allowances) = (check.code(), &scope.shader.allowances);
        let is_allowed_at = |place| allowances.on(place).contains(&code);
        let is_allowed_for = |reference: &Reference| {
            let of_root = reference.root.and_then(|root| self.allowed.get(&root));
            of_root.is_some_and(|allowed| allowed.contains(&code))
                || reference.local_declaration.is_some_and(is_allowed_at)
        };
        let is_allowed = about.is_some_and(is_allowed_for) || is_allowed_at(scope.place(span));
        Probe {
            resource: about.map(|reference| reference.name.clone()),
            check: (!is_allowed).then_some(check),
            ..plain_probe(scope, span, function)
        }
    }

    fn add(&mut self, probe: Probe) -> ProbeId {
        self.probes.push(probe);
        ProbeId(self.probes.len() - 1)
    }

    /// Adds a probe, and returns the WGSL of a call of it.
    fn call(&mut self, probe: Probe, arguments: &[String]) -> String {
        format!("$probe{}({})", self.add(probe).0, arguments.join(", "))
    }
}

/// Returns a probe (the description of a generated function) that looks for no fault and tells the
/// race detector nothing. Callers fill in what they need.
fn plain_probe(scope: &Scope, span: Span, function: Function) -> Probe {
    let place = scope.place(span);
    Probe {
        place,
        text: scope.shader.quote(place),
        resource: None,
        check: None,
        is_in_select: scope.is_in_select,
        access: None,
        function,
    }
}
