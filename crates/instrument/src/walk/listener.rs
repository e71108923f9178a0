//! The trait through which the checker and the tracer add their code to a shader, as `walk`
//! traverses it.

use texelpad_wgsl::diagnostic::Span;
use texelpad_wgsl::eval::Type;
use texelpad_wgsl::syntax::{Declaration, DeclarationId, Expression, LocalId, Statement};

use super::{
    Assignment, AtomicCall, Formula, Locator, LocatorId, Memory, Reference, Scope, TexelAccess,
    View,
};

/// WGSL statements to run before and after a statement, or a function's body.
#[derive(Default)]
pub struct Around {
    pub before: String,
    pub after: String,
}

/// Why the walk cannot tell what a piece of code does.
#[derive(Clone, Copy)]
pub enum Gap {
    /// An expression's type, or an array's length, could not be worked out.
    Untyped,
    /// The syntax or the built-in function is unknown, so it may hide a barrier or a store.
    Unknown,
}

/// One of the values that a print shows.
pub struct Argument {
    pub span: Span,
    /// The rewritten WGSL of the value.
    pub text: String,
    /// The module-scope variable that the value points into, if it is such a pointer or a texture.
    pub root: Option<DeclarationId>,
}

/// Decides what WGSL to add to a shader, as the walk comes to each part of it.
///
/// The walk rewrites the inner parts of a construct first, and hands over their text. A method
/// returns the text for the whole construct, in which each part must be evaluated once and in its
/// order. Every default leaves the code as it is, so a listener implements only what it looks at.
pub trait Listener {
    /// Is called for code whose type or syntax is not understood, so that the user can be told what
    /// may have been missed.
    fn gap(&mut self, scope: &Scope, span: Span, gap: Gap);

    // Locations

    /// Says whether to track, for each access to this module-scope variable, the offset that it
    /// touches. It is called once for each declaration, when the code first names it.
    fn follows(&mut self, scope: &Scope, root: DeclarationId) -> bool;

    /// Registers a locator (a generated function that records where an index or a pointer leads),
    /// and returns its number. The implementor must add that function's WGSL to the shader.
    /// `indexed` is the memory that an index selects a part of, if that is known.
    fn locator(
        &mut self,
        scope: &Scope,
        span: Span,
        indexed: Option<&Reference>,
        locator: Locator,
    ) -> LocatorId;

    /// Says whether every runtime index should pass through a generated function, as a bounds check
    /// needs. Otherwise only those do whose value or offset is needed later.
    fn wants_every_index(&self) -> bool {
        false
    }

    /// Says whether the added code will refer to an assignment's target a second time, through
    /// [`View::again`], for which its indices must be saved. `is_compound` is true for `+=`, `++`
    /// and the like.
    fn names_target_again(
        &self,
        _scope: &Scope,
        _statement: Span,
        _target: Span,
        _is_compound: bool,
    ) -> bool {
        false
    }

    // Accesses and barriers

    /// Rewrites an expression that loads a value of type `ty` from a variable or a part of one.
    fn load(&mut self, _scope: &Scope, view: View, _ty: &Type) -> String {
        view.text
    }

    /// Rewrites an assignment, which stores to its target, and loads it first if it is compound.
    fn assignment(&mut self, _scope: &Scope, assignment: Assignment) -> String {
        assignment.wgsl()
    }

    /// Rewrites a call of an atomic function.
    fn atomic(&mut self, _scope: &Scope, call: AtomicCall) -> String {
        call.wgsl()
    }

    /// Rewrites a call of `textureLoad` or `textureStore`.
    fn texel(&mut self, _scope: &Scope, access: TexelAccess) -> String {
        access.wgsl()
    }

    /// Rewrites a call of `workgroupUniformLoad`, which has a barrier on either side of its load.
    fn uniform_load(&mut self, _scope: &Scope, _span: Span, _ty: &Type, call: String) -> String {
        call
    }

    /// Rewrites a call of the barrier that orders this memory.
    fn barrier(&mut self, memory: Memory) -> String {
        format!("{}()", memory.barrier())
    }

    // Operations

    /// Joins the two sides of a binary operator.
    fn operator(
        &mut self,
        _scope: &Scope,
        left: Formula,
        operator: &str,
        right: Formula,
    ) -> Formula {
        left.joined(operator, right)
    }

    /// Rewrites a whole expression of operators, once [`Self::operator`] has joined its parts.
    fn formula(&mut self, _scope: &Scope, formula: Formula) -> String {
        formula.wgsl()
    }

    /// Rewrites a call of a built-in function or a conversion that touches no memory, given the
    /// text of its arguments. Returns `None` to leave the call as it is.
    fn builtin(&mut self, _scope: &Scope, _call: &Expression, _texts: &[String]) -> Option<String> {
        None
    }

    /// Rewrites the call that was generated for an `@assert` comment. Its condition is left
    /// uninstrumented: it is no part of the shader, so what it reads counts as no access.
    fn assertion(&mut self, _scope: &Scope, call: &Expression, _condition: &Expression) -> String {
        call.text.into()
    }

    // Functions

    /// Returns statements to run before the entry point's body. They may change the built-in values
    /// that the body is given, through [`super::builtin_copy`].
    fn entry(&mut self, _scope: &Scope, _entry: &Declaration) -> String {
        String::new()
    }

    /// Returns statements for the top of a function's body, and for just before its closing brace.
    fn function(&mut self, _scope: &Scope, _function: &Declaration) -> Around {
        Around::default()
    }

    // Statements

    /// Says whether the methods below should be called for a statement. Its accesses and operations
    /// are offered in either case. A `for` or a `while` that is wanted becomes a plain `loop`.
    fn wants_statement(&self, _scope: &Scope, _span: Span) -> bool {
        false
    }

    /// Returns statements to put around a statement, whose parts have not been walked yet.
    fn enter_statement(&mut self, _scope: &Scope, _statement: &Statement) -> Around {
        Around::default()
    }

    /// Rewrites a statement whose parts have been walked. `text` has no final semicolon.
    fn leave_statement(&mut self, _scope: &Scope, _statement: &Statement, text: String) -> String {
        text
    }

    /// Rewrites a phony assignment, `_ = value`, given the text of its value.
    fn phony_assignment(
        &mut self,
        _scope: &Scope,
        _target: Span,
        _value: Span,
        text: String,
    ) -> String {
        format!("_ = {text}")
    }

    /// Rewrites a `return` statement, given the text of its value.
    fn returned(&mut self, _scope: &Scope, _span: Span, value: Option<String>) -> String {
        format!("return {}", value.unwrap_or_default())
    }

    /// Rewrites the expression that an `if`, a `switch` or a `break if` decides by.
    fn condition(&mut self, _scope: &Scope, _span: Span, text: String) -> String {
        text
    }

    /// Returns statements for the top of a loop's body. `counter` is what a `for` declares.
    fn iteration(&mut self, _scope: &Scope, _span: Span, _counter: Option<LocalId>) -> String {
        String::new()
    }

    /// Says whether the values of `@print` annotations should be evaluated. If not, they are left
    /// out.
    fn wants_prints(&self) -> bool {
        false
    }

    /// Returns the statements for a `@print` or a `debugPrintf`, which must evaluate its values.
    fn print(&mut self, _scope: &Scope, _span: Span, values: Vec<Argument>) -> String {
        let evaluate = |value: &Argument| format!("_ = {};", value.text);
        values.iter().map(evaluate).collect()
    }
}
