//! The entry point that takes the place of the shader's own.

use texelpad_wgsl::diagnostic::Span;
use texelpad_wgsl::syntax::Declaration;

use super::Rewriter;
use crate::TypedShader;

impl Rewriter<'_, '_> {
    /// It calls `body`, so that `$end` runs however that returns.
    pub(super) fn wrapper(&mut self, entry: &Declaration, body: &str) -> String {
        let (shader, own) = (self.shader, entry.members.iter());
        let wgsl = shader.source.wgsl();
        let mut parameters: Vec<_> = own.clone().map(|it| it.span.of(wgsl).to_owned()).collect();
        // No built-in value may be asked for twice.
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
            self.moved_builtins(entry),
            arguments.join(", "),
        )
    }

    /// For the tracer, which may run one workgroup alone in the place of any other.
    fn moved_builtins(&mut self, entry: &Declaration) -> String {
        let find = |builtin| find_builtin(self.shader, entry, builtin);
        let Some(recorder) = &mut self.recorder else {
            return String::new();
        };
        if self.shader.dispatch.is_indirect {
            // Its counts are the buffer's, whatever the tracer would like.
            recorder.needs_all_workgroups = true;
            return String::new();
        }
        recorder.needs_all_workgroups = find("workgroup_index")
            .or(find("global_invocation_index"))
            .is_some();
        let changes = [
            ("workgroup_id", "+= $query.first_workgroup"),
            (
                "global_invocation_id",
                "+= $query.first_workgroup * $query.workgroup_size",
            ),
            ("num_workgroups", "= $query.workgroups"),
        ];
        let moved = |(builtin, change)| Some(format!("$given_{} {change};", find(builtin)?));
        changes.into_iter().filter_map(moved).collect()
    }
}

/// The parameter, or the member of one, that has this built-in value.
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

/// The attributes that a function's copy needs in order to compile as the function did.
pub fn diagnostic_filters(shader: &TypedShader, function: &Declaration) -> String {
    match function.attribute("diagnostic") {
        Some([severity, rule]) if function.is_compute_entry() => {
            format!("@diagnostic({}, {})", severity.text, rule.text)
        }
        Some(_) => attributes(shader, function).into(),
        None => String::new(),
    }
}
