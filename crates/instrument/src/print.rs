//! Recognises a `// @print(…)` or a `debugPrintf(…)`. By the time that a shader is instrumented,
//! either one has become a block that evaluates its values: `{ _ = 0; _ = a; _ = b; }`.

use texelpad_shader::dialect::printf;
use texelpad_wgsl::source::Source;
use texelpad_wgsl::syntax::{Expression, Statement, StatementKind};

/// A request in the shader to print some values.
#[derive(Clone, Copy)]
pub enum Print<'t> {
    /// The whole text of a `@print(…)` annotation.
    Annotation(&'t str),
    /// The format string of a `debugPrintf`, without its quotes.
    Format(&'t str),
}

impl<'t> Print<'t> {
    /// Returns the print that a statement was generated from, if it was generated from one.
    pub fn at(source: &'t Source, statement: &Statement) -> Option<Self> {
        let is_block = matches!(statement.kind, StatementKind::Block(_));
        Self::of(source.files().text_at(source.opening(statement.span))).filter(|_| is_block)
    }

    /// Recognises a print from its source text. A print is compiled as a generated block, and
    /// `opening` is the user's text that the source map gives for that block's opening brace.
    pub fn of(opening: &'t str) -> Option<Self> {
        if opening.starts_with("@print") {
            return Some(Self::Annotation(opening));
        }
        let (_, format) = opening.strip_prefix(printf::FUNCTION)?.split_once('"')?;
        format.strip_suffix('"').map(Self::Format)
    }

    /// Says whether the print is a statement of the shader, as `debugPrintf` is, and not a comment.
    pub fn is_code(self) -> bool {
        matches!(self, Self::Format(_))
    }

    /// Returns the expressions to print, given the block that was generated for a `@print` or a
    /// `debugPrintf`: `a` and `b` in `{ _ = 0; _ = a; _ = b; }`.
    pub fn values<'m, 'a>(block: &'m Statement<'a>) -> impl Iterator<Item = &'m Expression<'a>> {
        let statements = match &block.kind {
            StatementKind::Block(block) => &block.statements[..],
            _ => &[],
        };
        statements
            .iter()
            .skip(1)
            .filter_map(|statement| match &statement.kind {
                StatementKind::Assign { value, .. } => value.as_ref(),
                _ => None,
            })
    }
}
