//! Finds which `override` constants an entry point uses. WebKit fails a pipeline that is given any
//! other: <https://bugs.webkit.org/show_bug.cgi?id=317110>.

use texelpad_wgsl::diagnostic::Fault;
use texelpad_wgsl::eval::Resolver;
use texelpad_wgsl::syntax::{Declaration, Keyword, Module};

/// Returns an override's key in a pipeline's `constants`: its `@id`, or else its name.
pub(super) fn key(resolver: &Resolver, declaration: &Declaration) -> Result<String, Fault> {
    let id = resolver.attribute(declaration, "id", 0)?;
    Ok(id.map_or_else(|| declaration.name.into(), |id| id.to_string()))
}

/// Filters the pipeline `constants` down to the overrides that the entry point uses, be it through
/// a call, a type, another override or its `@workgroup_size`.
pub fn constants_of(
    module: &Module,
    entry: &str,
    constants: &[(String, f64)],
) -> Vec<(String, f64)> {
    let Some((entry, _)) = module.find(entry) else {
        return constants.to_vec();
    };
    let (resolver, mut used) = (Resolver::new(module), Vec::new());
    for (declaration, is_reached) in module.declarations.iter().zip(module.reached_from(entry)) {
        if is_reached
            && declaration.keyword == Keyword::Override
            && let Ok(key) = key(&resolver, declaration)
        {
            used.extend(constants.iter().find(|(given, _)| *given == key).cloned());
        }
    }
    used
}
