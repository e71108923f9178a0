//! Finds the `for` loops whose iterations can be counted before the first one runs, by running the
//! loop's header with an empty body.

use texelpad_wgsl::syntax::{
    Declaration, Expression, ExpressionKind, Keyword, LocalId, Loop, Module, Name, Node, Statement,
    StatementKind,
};

use super::iterations::own_counter;

/// Whether the loop's header alone decides how often it iterates: the body can neither leave the
/// loop nor change what the header reads.
pub fn can_count_ahead(module: &Module, function: &Declaration, repeated: &Loop) -> bool {
    let Some((counter, _)) = own_counter(module, repeated) else {
        return false;
    };
    let header = Header {
        module,
        function,
        counter,
    };
    let condition = repeated.condition.iter().map(Node::Expression);
    let statements = repeated.initializer.iter().chain(&repeated.update);
    let mut parts = condition.chain(statements.map(Node::Statement));
    parts.all(|part| header.is_repeatable(part))
        && !may_leave(module, Node::Block(&repeated.body), true)
}

struct Header<'m, 'a> {
    module: &'m Module<'a>,
    function: &'m Declaration<'a>,
    counter: LocalId,
}

impl<'m, 'a> Header<'m, 'a> {
    /// Whether a piece of a loop's header can safely run twice: it has no side effect, and reads
    /// nothing that changes except the loop's counter.
    fn is_repeatable(&self, node: Node<'m, 'a>) -> bool {
        let is_itself = match node {
            Node::Expression(Expression { kind, .. }) => match kind {
                ExpressionKind::Name(name, _) => self.is_steady(name),
                // Of the built-in functions, only `textureLoad` needs ruling out. The others reach
                // mutable memory through a pointer, whose name the arm above checks.
                ExpressionKind::Call { callee, .. } => {
                    self.module.function(callee).is_none() && callee.text != "textureLoad"
                }
                _ => true,
            },
            _ => true,
        };
        let mut children = node.children(self.module).into_iter();
        is_itself && node.opaque().is_none() && children.all(|child| self.is_repeatable(child))
    }

    fn is_steady(&self, name: &Name) -> bool {
        if let Some(local) = name.local {
            let is_fixed = self.module.locals[local].is_fixed() && !self.may_be_pointer(local);
            return is_fixed || local == self.counter;
        }
        let is_writable =
            |word: &Expression| matches!(word.bare().text, "private" | "workgroup" | "read_write");
        self.module.global(name).is_none_or(|(_, global)| {
            global.keyword != Keyword::Unknown && !global.template.iter().any(is_writable)
        })
    }

    fn may_be_pointer(&self, mut local: LocalId) -> bool {
        loop {
            let declared = &self.module.locals[local];
            let value_or_type = match declared.position {
                Some(position) => &self.function.members[position].ty,
                None => &declared.initializer,
            };
            match value_or_type.as_ref().map(|it| &it.bare().kind) {
                Some(ExpressionKind::Name(name, _)) => match name.local {
                    Some(earlier) => local = earlier,
                    None => {
                        let keyword = self.module.global(name).map(|(_, global)| global.keyword);
                        return name.text == "ptr" || keyword == Some(Keyword::Alias);
                    }
                },
                Some(ExpressionKind::Unary("&", _) | ExpressionKind::Opaque(_)) => return true,
                _ => return false,
            }
        }
    }
}

/// Whether this code may exit the enclosing loop early. `break_leaves` says whether a `break` would
/// do so, which is false within an inner loop or a `switch`.
fn may_leave(module: &Module, node: Node, mut break_leaves: bool) -> bool {
    if let Node::Statement(Statement { kind, .. }) = node {
        match kind {
            StatementKind::Return(_) | StatementKind::Opaque(..) => return true,
            StatementKind::Break(_) => return break_leaves,
            StatementKind::Loop(_) | StatementKind::Switch { .. } => break_leaves = false,
            _ => {}
        }
    }
    let mut children = node.children(module).into_iter();
    children.any(|child| may_leave(module, child, break_leaves))
}
