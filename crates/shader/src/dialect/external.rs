//! Replaces `texture_external` with `texture_2d<f32>`, since Firefox 153 cannot compile it on Linux.
//! A pad has a plain texture behind every binding, even for a video, so this is done in every browser.

use texelpad_wgsl::diagnostic::Span;
use texelpad_wgsl::eval::Resolver;
use texelpad_wgsl::source::{Edit, MappedText};
use texelpad_wgsl::syntax::{Declaration, Expression, ExpressionKind, Node, parse};

const EXTERNAL: &str = "texture_external";

/// Returns the text with each `texture_external` replaced by `texture_2d<f32>`, or `None` if it has
/// none. It also returns `None` if the text misuses one, as in `textureNumLevels(video)`, since
/// replacing the type would hide that mistake from the browser.
pub fn replaced(wgsl: &str) -> Option<MappedText> {
    if !wgsl.contains(EXTERNAL) {
        return None;
    }
    let module = parse(wgsl).ok()?;
    if module.find(EXTERNAL).is_some() {
        return None;
    }
    let (resolver, mut edits) = (Resolver::new(&module), Vec::new());
    for declaration in &module.declarations {
        for node in declaration.nodes(&module) {
            if let Node::Expression(expression) = node {
                edit(&resolver, declaration, expression, &mut edits)?;
            }
        }
    }
    (!edits.is_empty()).then(|| MappedText::edited(wgsl, edits))
}

fn edit(
    resolver: &Resolver,
    function: &Declaration,
    expression: &Expression,
    edits: &mut Vec<Edit>,
) -> Option<()> {
    let mut put = |span, text: &str| {
        let text = text.into();
        edits.push(Edit { span, text });
    };
    match &expression.kind {
        ExpressionKind::Name(name, _) if name.text == EXTERNAL && name.local.is_none() => {
            put(expression.span, "texture_2d<f32>");
        }
        ExpressionKind::Call {
            callee, arguments, ..
        } => {
            let is_external =
                |argument| resolver.declared_type_name(function, argument) == Some(EXTERNAL);
            if let Some((_, callee)) = resolver.module.global(callee) {
                let fits = |(parameter, argument)| {
                    matches!(resolver.unalias_type_of(parameter), Ok((EXTERNAL, _)))
                        == is_external(argument)
                };
                return callee.members.iter().zip(arguments).all(fits).then_some(());
            }
            if arguments.iter().any(is_external) {
                match (callee.text, &arguments[..]) {
                    ("textureLoad", [_, texel]) => {
                        put(Span::new(texel.span.end, texel.span.end), ", 0");
                    }
                    ("textureDimensions", [_]) | ("textureSampleBaseClampToEdge", _) => {}
                    _ => return None,
                }
            }
        }
        _ => {}
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use texelpad_testing::assert_valid;

    use super::replaced;

    const BINDINGS: &str = "alias Film = texture_external;
        @group(0) @binding(0) var film: Film; @group(0) @binding(1) var smooth_: sampler;
        @group(0) @binding(2) var state: texture_storage_2d<r32float, read>;
        fn plain(t: texture_2d<f32>) {}\n";

    #[test]
    fn only_the_loads_of_external_textures_get_a_level() {
        let body = "fn f(at: vec2u, t: texture_external) -> vec4f {
            return textureLoad(t, at,) + textureLoad((film), textureDimensions(film) / 2)
                + textureLoad(state, at) + textureSampleBaseClampToEdge(t, smooth_, vec2f()); }
            fn g() { _ = f(vec2u(), film); }";
        let text = replaced(&format!("{BINDINGS}{body}")).unwrap().text;
        assert!(!text.contains("texture_external"));
        assert_valid(&text);
    }

    #[test]
    fn a_mistake_is_left_for_the_browser() {
        for call in [
            "textureLoad(film, vec2u(), 0)",
            "textureNumLevels(film)",
            "plain(film)",
        ] {
            assert!(
                replaced(&format!("{BINDINGS}fn f() {{ {call}; }}")).is_none(),
                "{call}"
            );
        }
    }
}
