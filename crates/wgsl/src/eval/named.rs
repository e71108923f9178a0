//! Finds the declared type of a name used in a function, chiefly for textures and samplers.

use super::Resolver;
use crate::syntax::{Declaration, Expression, ExpressionKind, Keyword};

/// The longest chain of `let b = a; let c = b;` that is followed. The limit keeps the work linear
/// in the size of the source.
const MAX_LET_CHAIN: usize = 64;

impl Resolver<'_> {
    /// Returns the name of the type of `value`, if `value` just names a global variable, a
    /// parameter of `function`, or a `let` copy of either. Every texture or sampler expression has
    /// one of these forms.
    pub fn declared_type_name<'b>(
        &'b self,
        function: &'b Declaration<'b>,
        mut value: &'b Expression<'b>,
    ) -> Option<&'b str> {
        for _ in 0..MAX_LET_CHAIN {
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
