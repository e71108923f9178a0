//! Scans one function body for what it does with module-scope variables and with its parameters.
//! It follows scopes, so a local that shadows a binding is not a use of it.

use super::cursor::Cursor;
use super::lexer::Kind;
use super::parts::{self, ALL_PARTS, Access, Parts};
use super::scope::{Meaning, Operand, Scope};
use super::syntax::{Declaration, Keyword, Module};

#[derive(Debug)]
pub enum Event {
    Touch(Operand, Access),
    Sample { texture: Operand, sampler: Operand },
    Call { function: usize, arguments: Vec<Option<Operand>>, conditional: bool },
}

pub fn scan<'a>(module: &Module<'a>, function: &Declaration<'a>) -> Vec<Event> {
    let mut scope = Scope::new(module);
    for (index, parameter) in function.members.iter().enumerate() {
        scope.declare(parameter.name, Meaning::Operand(Operand::Parameter(index)));
    }
    let mut scanner = Scanner { module, scope, is_in_branch: false, may_have_returned: false, events: Vec::new() };
    scanner.statements(function.value);
    scanner.events
}

/// It recurses only into brackets, whose depth the lexer has limited.
struct Scanner<'m, 'a> {
    module: &'m Module<'a>,
    scope: Scope<'m, 'a>,
    /// A check of bounds does not count as one.
    is_in_branch: bool,
    may_have_returned: bool,
    events: Vec<Event>,
}

impl<'a> Scanner<'_, 'a> {
    fn is_conditional(&self) -> bool {
        self.is_in_branch || self.may_have_returned
    }

    fn statements(&mut self, mut body: Cursor<'a>) {
        while !body.is_empty() {
            let mark = self.scope.mark();
            let mut head = body.until(&[";", "{"]);
            while head.eat("@") {
                head.advance();
                head.group("(");
            }
            let mut rest = head;
            let keyword = rest.advance();
            if keyword == "for" {
                self.statements(rest.group("(").unwrap_or_default());
            } else {
                self.statement(head);
            }
            self.may_have_returned |= keyword == "return" && self.is_in_branch;
            let Some(inside) = body.group("{") else {
                body.advance();
                continue;
            };
            let was_in_branch = self.is_in_branch;
            self.is_in_branch |= match keyword {
                "if" => self.scope.meaning_of_value(rest) != Meaning::Size,
                other => matches!(other, "else" | "switch"),
            };
            self.statements(inside);
            self.is_in_branch = was_in_branch;
            self.scope.leave(mark);
        }
    }

    fn statement(&mut self, mut statement: Cursor<'a>) {
        const ASSIGNMENTS: [&str; 13] = ["=", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "<<=", ">>=", "++", "--"];
        if matches!(statement.peek(), "let" | "var" | "const") {
            return self.declaration(statement);
        }
        let target = statement.until(&ASSIGNMENTS);
        let access = match statement.advance() {
            "" => Access::READ,
            "=" => Access::FILL,
            _ => Access::UPDATE,
        };
        self.expression(statement, if target.text() == "_" { Access::MENTION } else { Access::READ });
        self.expression(target, access);
    }

    fn declaration(&mut self, mut statement: Cursor<'a>) {
        let is_mutable = statement.advance() == "var";
        statement.group("<");
        let name = statement.advance();
        let ty = statement.until(&["="]);
        statement.advance();
        let meaning = match (self.scope.handle(statement), self.pointer(statement)) {
            (Some(handle), _) => Meaning::Operand(handle),
            (_, Some(pointer)) => pointer,
            _ if is_mutable => Meaning::Other,
            _ => self.scope.meaning_of_value(statement),
        };
        self.expression(ty, Access::READ);
        self.expression(
            statement,
            if matches!(meaning, Meaning::Pointer(..)) { Access::MENTION } else { Access::READ },
        );
        self.scope.declare(name, meaning);
    }

    fn pointer(&self, mut value: Cursor) -> Option<Meaning> {
        match value.eat("&").then(|| self.scope.meaning(value.advance()))? {
            Meaning::Operand(operand @ Operand::Variable(_)) => {
                Some(Meaning::Pointer(operand, self.selected(operand, value).0))
            }
            _ => None,
        }
    }

    fn selected(&self, operand: Operand, path: Cursor) -> (Parts, bool) {
        match operand {
            Operand::Variable(index) => parts::selected(self.module, &self.module.declarations[index], path),
            Operand::Parameter(_) => (ALL_PARTS, true),
        }
    }

    /// `access` is what happens to the variables named outside any index or call.
    fn expression(&mut self, mut expression: Cursor<'a>, access: Access) {
        let (mut after_value, mut before) = (false, "");
        while !expression.is_empty() {
            // Anything may happen through a pointer that is handed on.
            let handed_on = if access == Access::READ { Access::UPDATE } else { access };
            let access = if before == "&" { handed_on } else { access };
            if let Some(inside) = expression.group("(") {
                self.expression(inside, access.filling_if(!matches!(expression.peek(), "." | "[")));
            } else if let Some(index) = expression.group("[") {
                self.expression(index, Access::READ);
            } else if expression.kind() == Some(Kind::Word) {
                let name = expression.advance();
                if let Some(arguments) = expression.group("(").filter(|_| !self.scope.is_local(name)) {
                    self.call(name, arguments.list());
                } else {
                    let is_followed = before == "*" || matches!(expression.peek(), "." | "[");
                    match self.scope.meaning(name) {
                        Meaning::Operand(operand) => self.touch(operand, access, self.selected(operand, expression)),
                        Meaning::Pointer(operand, parts) if is_followed => self.touch(operand, access, (parts, false)),
                        Meaning::Pointer(operand, parts) => self.touch(operand, handed_on, (parts, false)),
                        _ => {}
                    }
                }
            } else {
                let is_number = expression.kind() == Some(Kind::Number);
                let symbol = expression.advance();
                match symbol {
                    "." => _ = expression.advance(),
                    "@" => _ = (expression.advance(), expression.group("(")),
                    _ => {}
                }
                before = if after_value {
                    ""
                } else if before == "&" {
                    before
                } else {
                    symbol
                };
                after_value = is_number || symbol == ".";
                continue;
            }
            (after_value, before) = (true, "");
        }
    }

    fn touch(&mut self, operand: Operand, access: Access, (parts, is_whole): (Parts, bool)) {
        self.events.push(Event::Touch(operand, access.within(parts).filling_if(is_whole && !self.is_conditional())));
    }

    fn call(&mut self, name: &str, arguments: Vec<Cursor<'a>>) {
        let handles: Vec<Option<Operand>> = arguments.iter().map(|&argument| self.scope.handle(argument)).collect();
        let function = self.module.find(name).filter(|(_, found)| found.keyword == Keyword::Fn);
        // For a texture that has no layers, these are widened again once its type is known.
        let layer = |position: usize| arguments.get(position).map_or(ALL_PARTS, |&layer| parts::indexed_by(layer));
        let first_access = match name {
            _ if function.is_some() => None,
            "textureStore" => Some(Access::FILL.within(layer(2))),
            "textureLoad" => Some(Access::READ.within(layer(2))),
            "atomicStore" => Some(Access::FILL),
            "atomicLoad" => Some(Access::READ),
            "arrayLength" | "textureDimensions" | "textureNumLayers" | "textureNumLevels" | "textureNumSamples" => {
                Some(Access::MENTION)
            }
            _ => None,
        };
        for (index, mut argument) in arguments.into_iter().enumerate().rev() {
            let access = match first_access.filter(|_| index == 0) {
                Some(access) => {
                    argument.eat("&");
                    access
                }
                // The callee's own scan says what becomes of a texture that it is given.
                None if function.is_some() && handles[index].is_some() => Access::MENTION,
                None => Access::READ,
            };
            self.expression(argument, access);
        }
        if let Some((function, _)) = function {
            self.events.push(Event::Call { function, arguments: handles, conditional: self.is_conditional() });
        } else if name.starts_with("textureSample") || name.starts_with("textureGather") {
            let mut handles = handles.into_iter().flatten();
            let pair = handles.next().zip(handles.next());
            self.events.extend(pair.map(|(texture, sampler)| Event::Sample { texture, sampler }));
        }
    }
}
