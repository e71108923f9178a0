//! The type of a name in a function, where a declaration says it.

use super::Resolver;
use crate::syntax::{Declaration, Expression, ExpressionKind, Keyword};

/// Of `let b = a; let c = b;` and so on. It keeps the work in proportion to the text.
const MOST_RENAMINGS: usize = 64;

impl Resolver<'_> {
    /// The type's name, if `value` is only the name of a module's variable or of a parameter of
    /// `function`, or of a `let` that renames one. A texture or a sampler can be nothing else.
    pub fn declared_type_name<'b>(
        &'b self,
        function: &'b Declaration<'b>,
        mut value: &'b Expression<'b>,
    ) -> Option<&'b str> {
        for _ in 0..MOST_RENAMINGS {
            let ExpressionKind::Name(name, _) = &value.bare().kind else {
                return None;
            };
            let declaration = match name.local.map(|id| &self.module.locals[id]) {
                None => self.module.global(name)?.1,
                Some(local) if local.keyword == Keyword::Let => {
                    value = local.initializer.as_ref()?;
                    continue;
                }
                Some(local) => function.members.get(local.position?)?,
            };
            return Some(self.unalias_type_of(declaration).ok()?.0);
        }
        None
    }
}
