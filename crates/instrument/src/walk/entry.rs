//! Writes `$entry`, the entry point that takes the place of the shader's own.

use texelpad_wgsl::diagnostic::Span;
use texelpad_wgsl::syntax::Declaration;

use super::Walk;
use crate::TypedShader;

impl Walk<'_, '_> {
    /// Returns the WGSL of `$entry`, the generated entry point. It calls `body`, an instrumented
    /// copy of the shader's entry point, so that the closing call of `$end` runs even after an
    /// early return.
    pub(super) fn wrapper(&mut self, entry: &Declaration, body: &str) -> String {
        let (shader, own) = (self.shader, entry.members.iter());
        let wgsl = shader.source.wgsl();
        let mut parameters: Vec<_> = own.clone().map(|it| it.span.of(wgsl).to_owned()).collect();
        // The generated entry point needs these two built-in values. WGSL lets an entry point take
        // each only once, so a parameter is added only if the shader has none for it.
        let [workgroup, lane] = [
            ("workgroup_id", "vec3<u32>"),
            ("local_invocation_index", "u32"),
        ]
        .map(|(builtin, ty)| {
            find_builtin(shader, entry, builtin).unwrap_or_else(|| {
                parameters.push(format!("@builtin({builtin}) ${builtin}: {ty}"));
                format!("${builtin}")
            })
        });
        let copies: String = own
            .clone()
            .map(|it| format!("var $given_{0} = {0};", it.name))
            .collect();
        let arguments: Vec<_> = own
            .map(|parameter| format!("$given_{}", parameter.name))
            .collect();
        format!(
            "{} fn $entry({}) {{ $begin({workgroup}, {lane}); {copies} {} {body}({}); $end(); }}\n",
            attributes(shader, entry),
            parameters.join(", "),
            self.listener.entry(&self.scope, entry),
            arguments.join(", "),
        )
    }
}

/// Returns the variable in which the generated entry point holds a built-in value, so that it can
/// be changed before the shader's code gets it. Returns `None` if the shader does not take that
/// value.
pub fn builtin_copy(shader: &TypedShader, entry: &Declaration, builtin: &str) -> Option<String> {
    Some(format!("$given_{}", find_builtin(shader, entry, builtin)?))
}

/// Returns the entry point's parameter, or the member of one, that has this built-in value.
fn find_builtin(shader: &TypedShader, entry: &Declaration, builtin: &str) -> Option<String> {
    let has_it = |declaration: &&Declaration| {
        let name = declaration.attribute("builtin").and_then(<[_]>::first);
        name.is_some_and(|name| name.text == builtin)
    };
    entry.members.iter().find_map(|parameter| {
        if has_it(&parameter) {
            return Some(parameter.name.to_owned());
        }
        let (ty, _) = shader.resolver.unalias_type_of(parameter).ok()?;
        let member = shader.module().find(ty)?.1.members.iter().find(has_it)?;
        Some(format!("{}.{}", parameter.name, member.name))
    })
}

fn attributes<'a>(shader: &TypedShader<'a>, function: &Declaration) -> &'a str {
    Span::new(function.span.start, function.keyword_span.start).of(shader.source.wgsl())
}

/// Returns a function's `@diagnostic` attributes, which its instrumented copy needs in order to
/// compile as the original did.
pub fn diagnostic_filters(shader: &TypedShader, function: &Declaration) -> String {
    match function.attribute("diagnostic") {
        Some([severity, rule]) if function.is_compute_entry() => {
            format!("@diagnostic({}, {})", severity.text, rule.text)
        }
        Some(_) => attributes(shader, function).into(),
        None => String::new(),
    }
}
