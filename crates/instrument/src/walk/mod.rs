//! Copies an entry, and all that it calls, with a call of a probe wherever there is something to
//! look at. The shader's own functions stay as they are. For the tracer, a `Recorder`'s sites take
//! the place of the probes that check.
//!
//! In the text that is made here and in `emit`, `$` stands for a prefix that the shader does not
//! use.

mod calls;
mod entry;
mod expression;
mod formula;
mod math;
mod reference;
mod roots;
mod statement;
mod steps;
mod touches;

use std::collections::HashMap;

use reference::Reference;
use texelpad_wgsl::diagnostic::{Code, Span};
use texelpad_wgsl::eval::Type;
use texelpad_wgsl::source::{Edit, FileSpan};
use texelpad_wgsl::syntax::{DeclarationId, LocalId};

use super::probe::{Check, Function, Probe, ProbeId, Variable};
use super::trace::Recorder;
use super::{TypedShader, Unchecked};

/// Of one entry's copies together. Calls with many different pointers can multiply them.
const MOST_BYTES: usize = 4 << 20;

#[derive(Default)]
pub struct Rewritten {
    /// The copies, and an entry named `$entry` that runs them between `$begin` and `$end`.
    pub functions: String,
    pub probes: Vec<Probe>,
    pub variables: Vec<Variable>,
    /// By `Memory`, whether the entry has its barrier.
    pub barriers: [bool; 3],
    /// Whether it has code that is not understood, and so may hide a barrier or a store.
    pub is_partly_unknown: bool,
    pub unchecked: Vec<Unchecked>,
}

/// What sets one copy of a function apart from another.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Callee {
    function: DeclarationId,
    /// For each parameter, the variable of the module that its pointer or texture comes from.
    roots: Vec<Option<DeclarationId>>,
    /// The call that takes the blame, if the function is a dialect's and not the author's.
    blamed: Option<Span>,
}

struct Rewriter<'s, 'a> {
    shader: &'s TypedShader<'a>,
    /// `None` in a check.
    recorder: Option<Recorder<'s>>,
    made: Rewritten,
    /// Each is numbered by its place here.
    callees: Vec<Callee>,
    numbers: HashMap<Callee, usize>,
    roots: HashMap<DeclarationId, Reference>,
    function: FunctionState,
}

/// Of the function that is being copied.
#[derive(Default)]
struct FunctionState {
    blamed: Option<Span>,
    result: Option<Type>,
    parameters: Vec<Option<Reference>>,
    locals: HashMap<LocalId, Reference>,
    is_in_select: bool,
    edits: Vec<Edit>,
}

/// With the probes of a check.
pub fn rewrite(shader: &TypedShader, id: DeclarationId) -> Result<Rewritten, &'static str> {
    let mut rewriter = Rewriter::new(shader, None);
    rewriter.copy_entry(id)?;
    Ok(rewriter.made)
}

/// With the sites that the recorder wants.
pub fn rewrite_for<'s>(
    recorder: Recorder<'s>,
    shader: &'s TypedShader,
    id: DeclarationId,
) -> Result<(Rewritten, Recorder<'s>), &'static str> {
    let mut rewriter = Rewriter::new(shader, Some(recorder));
    rewriter.copy_entry(id)?;
    Ok((
        rewriter.made,
        rewriter.recorder.ok_or("its recorder was lost")?,
    ))
}

impl<'s, 'a> Rewriter<'s, 'a> {
    fn new(shader: &'s TypedShader<'a>, recorder: Option<Recorder<'s>>) -> Self {
        Self {
            shader,
            recorder,
            made: Rewritten::default(),
            callees: Vec::new(),
            numbers: HashMap::new(),
            roots: HashMap::new(),
            function: FunctionState::default(),
        }
    }

    fn copy_entry(&mut self, id: DeclarationId) -> Result<(), &'static str> {
        let declaration = &self.shader.module().declarations[id];
        let body = self.name_of(Callee {
            function: id,
            roots: vec![None; declaration.members.len()],
            blamed: None,
        });
        self.made.functions = self.wrapper(declaration, &body);
        // Calls can nest as deep as the source is long, so they are not followed by recursion.
        let mut number = 0;
        while let Some(callee) = self.callees.get(number).cloned() {
            let copy = self.copy(&callee);
            self.made.functions += &copy;
            if self.made.functions.len() > MOST_BYTES {
                return Err(
                    "its functions, copied for each pointer and texture that they are given, come \
                     to more than 4 MiB",
                );
            }
            number += 1;
        }
        Ok(())
    }

    fn is_check(&self) -> bool {
        self.recorder.is_none()
    }

    /// The first time, this also orders the copy.
    fn name_of(&mut self, callee: Callee) -> String {
        let number = self.numbers.entry(callee).or_insert_with_key(|callee| {
            self.callees.push(callee.clone());
            self.callees.len() - 1
        });
        format!("$function{number}")
    }

    fn copy(&mut self, callee: &Callee) -> String {
        let declaration = &self.shader.module().declarations[callee.function];
        let Some(body) = &declaration.body else {
            return String::new();
        };
        self.function = FunctionState {
            blamed: callee.blamed,
            result: (declaration.ty.as_ref()).and_then(|ty| self.shader.resolver.ty(ty).ok()),
            ..Default::default()
        };
        let (mut parameters, mut prologue) = (Vec::new(), String::new());
        for (position, (parameter, root)) in
            declaration.members.iter().zip(&callee.roots).enumerate()
        {
            let ty = parameter.ty.as_ref().map_or("", |ty| ty.text);
            parameters.push(format!("{}: {ty}", parameter.name));
            let mut reference = root.map(|root| Reference {
                path: None,
                ..self.root(root)
            });
            if let Some(location) = reference.as_mut().and_then(|it| it.location.as_mut()) {
                let keeper = self.add(self.probe(parameter.span, Function::Pointer));
                location.after = Some(keeper);
                parameters.push(format!("$pointee{position}: u32"));
                prologue += &format!("$probe{}($pointee{position});", keeper.0);
            }
            self.function.parameters.push(reference);
        }
        let [entering, leaving] = self.entering_and_leaving(declaration);
        self.replace(Span::before(body.span.start + 1), prologue + &entering);
        self.block(body);
        self.replace(Span::before(body.span.end - 1), leaving);

        let returned = declaration.ty.as_ref().map(|ty| format!("-> {}", ty.text));
        format!(
            "{} fn {}({}) {} {}\n",
            entry::diagnostic_filters(self.shader, declaration),
            self.name_of(callee.clone()),
            parameters.join(", "),
            returned.unwrap_or_default(),
            self.edited(body.span),
        )
    }

    fn replace(&mut self, span: Span, text: String) {
        self.function.edits.push(Edit { span, text });
    }

    /// The text of a span with the edits that `edit` makes, which are then forgotten.
    fn captured(&mut self, span: Span, edit: impl FnOnce(&mut Self)) -> String {
        let outer = std::mem::take(&mut self.function.edits);
        edit(self);
        let text = self.edited(span);
        self.function.edits = outer;
        text
    }

    /// The edits were made in the order of the text.
    fn edited(&self, span: Span) -> String {
        let wgsl = self.shader.source.wgsl();
        let (mut text, mut done) = (String::new(), span.start);
        for edit in &self.function.edits {
            text += Span::new(done, edit.span.start).of(wgsl);
            text += &edit.text;
            done = edit.span.end;
        }
        text + Span::new(done, span.end).of(wgsl)
    }

    fn place(&self, span: Span) -> FileSpan {
        self.shader
            .source
            .origin(self.function.blamed.unwrap_or(span))
    }

    /// One that checks nothing yet.
    fn probe(&self, span: Span, function: Function) -> Probe {
        let place = self.place(span);
        Probe {
            place,
            text: self.shader.quote(place),
            resource: None,
            check: None,
            is_in_select: self.function.is_in_select,
            access: None,
            function,
        }
    }

    /// One that makes this check, unless the line or the resource allows what it would find.
    fn checking(
        &self,
        check: Check,
        span: Span,
        about: Option<&Reference>,
        function: Function,
    ) -> Probe {
        Probe {
            resource: about.map(|reference| reference.name.clone()),
            check: (!self.is_allowed(check.code(), span, about)).then_some(check),
            ..self.probe(span, function)
        }
    }

    fn is_allowed(&self, code: Code, span: Span, about: Option<&Reference>) -> bool {
        about.is_some_and(|reference| reference.allowed.contains(&code))
            || self.shader.allowances.on(self.place(span)).contains(&code)
    }

    fn add(&mut self, probe: Probe) -> ProbeId {
        self.made.probes.push(probe);
        ProbeId(self.made.probes.len() - 1)
    }

    /// The text of a call of a new probe.
    fn call(&mut self, probe: Probe, arguments: &[String]) -> String {
        format!("$probe{}({})", self.add(probe).0, arguments.join(", "))
    }

    fn leave_unchecked(&mut self, span: Span, reason: String) {
        let place = self.place(span);
        self.made.unchecked.push(Unchecked { place, reason });
    }

    fn leave_unknown(&mut self, span: Span) {
        self.made.is_partly_unknown = true;
        let reason = format!(
            "texelpad does not understand `{}`. It may hide a barrier or a store, so its entry is \
             not checked for races or unwritten texels either.",
            self.shader.quote(self.place(span))
        );
        self.leave_unchecked(span, reason);
    }
}
