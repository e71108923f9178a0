use std::rc::Rc;

use texelpad_plan::plan;
use texelpad_shader::{self as shader, Transfer};
use texelpad_testing::context;
use texelpad_texture::capabilities::Capabilities;
use texelpad_wgsl::diagnostic::Fix;
use texelpad_wgsl::source::Source;
use texelpad_wgsl::syntax::parse;

use super::*;

const OUT: &str = "@group(0) @binding(0) var out: texture_storage_2d<rgba8unorm, write>;\n";
const MAIN: &str = "@compute @workgroup_size(8) fn main(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) lane: u32)";

/// Calls `ask` with the analysis of a shader, and a function that returns the shader's text with
/// some suggested annotations added.
fn with_analysis<T>(
    text: &str,
    ask: impl FnOnce(&PadAnalysis, &dyn Fn(&[Suggestion]) -> String) -> T,
) -> T {
    let source = Source::plain(&Rc::from(text)).unwrap();
    let module = parse(source.wgsl()).unwrap();
    let program = shader::read(&module, &[]).unwrap();
    let plan = plan(&program, &context(&Capabilities::default(), &[])).unwrap();
    let fixed = |suggestions: &[Suggestion]| {
        let (
            Fix {
                start,
                end,
                text: new,
                ..
            },
            mut units,
        ) = (
            fix_of(suggestions, &source).unwrap(),
            Vec::from_iter(text.encode_utf16()),
        );
        units.splice(start..end, new.encode_utf16());
        String::from_utf16(&units).unwrap()
    };
    ask(
        &PadAnalysis {
            module: &module,
            program: &program,
            plan: &plan,
            values: &Values::default(),
            given: Vec::new(),
        },
        &fixed,
    )
}

#[test]
fn a_size_is_known_by_the_axis_that_it_is_compared_with_or_by_its_name() {
    for (members, condition, expected) in [
        (
            "a: u32, b: u32",
            "id.y >= p.a || id.x >= p.b",
            "a @auto(height), b @auto(width)",
        ),
        ("a: vec2u", "any(id.xy >= p.a)", "a @auto(resolution)"),
        (
            "a: f32, b: f32",
            "any(vec2(p.b, p.a) - 2 < vec2f(at))",
            "b @auto(height), a @auto(width)",
        ),
        (
            "a: u32, b: u32",
            "id.x + id.y > p.a || id.x > p.a * p.b",
            "",
        ),
        ("a: u32", "textureDimensions(out).x > p.a", ""),
        (
            "gridWidth: u32, size_y: f32, waveheight: f32",
            "false",
            "gridWidth @auto(width), size_y @auto(height)",
        ),
        ("width: u32 // @default(1)\n", "id.x >= p.width", ""),
    ] {
        let text = format!(
            "{OUT}struct P {{ {members} }} @group(0) @binding(1) var<uniform> q: P;
             {MAIN} {{ let p = q; let at = id.yx; if {condition} {{ return; }} textureStore(out, id.xy, vec4f()); }}"
        );
        let found = with_analysis(&text, |analysis, _| {
            let say = |Suspect { suggestion, .. }: &Suspect| {
                format!("{} {}", suggestion.on.of(&text), suggestion.annotation)
            };
            analysis
                .sizes()
                .iter()
                .map(say)
                .collect::<Vec<_>>()
                .join(", ")
        });
        assert_eq!(found, expected, "{condition}");
    }
}

#[test]
fn a_fix_is_one_edit_in_utf16_units_that_adds_only_comments() {
    let text = format!(
        "\u{feff}// 𝛑 é\r\n{OUT}struct P {{\r\n  width: u32, // in texels\r\n  height: u32,\r\n}}\r\n\
         @group(0) @binding(1) var<uniform> p: P;\r\n{MAIN} {{ textureStore(out, vec2(p.width, p.height), vec4f()); }}"
    );
    let fixed = with_analysis(&text, |analysis, fixed| {
        fixed(
            &analysis
                .sizes()
                .into_iter()
                .map(|it| it.suggestion)
                .collect::<Vec<_>>(),
        )
    });
    let expected = text
        .replace("  width", "  // @auto(width)\r\n  width")
        .replace("height: u32,", "height: u32, // @auto(height)");
    assert_eq!(fixed, expected);
}

#[test]
fn only_an_entry_that_ignores_y_is_offered_another_dispatch() {
    let buffers = "@group(0) @binding(1) var<storage, read> a: array<u32>; // @count(9)
                   @group(0) @binding(2) var<storage, read_write> b: array<u32>;\n";
    for (annotation, body, expected) in [
        (
            "",
            "let i = id.x; b[i] = a[i];",
            &["@over(a)", "@count(a)"][..],
        ),
        (
            "",
            "if id.x < arrayLength(&a) { b[id.x] = a[0]; }",
            &["@over(a)", "@count(a)"],
        ),
        ("", "b[a[id.x]] = 1;", &["@over(a)"]),
        ("", "b[lane] = 1;", &["@dispatch(1)"]),
        ("", "b[id.x + 33 * id.y] = 1;", &[]),
        ("", "let at = id; b[at.x] = 1;", &[]),
        ("", "b[0] = 1;", &[]),
        ("// @dispatch(2, 2)\n", "b[id.x] = 1;", &[]),
    ] {
        let text = format!("{buffers}{annotation}{MAIN} {{ {body} }}");
        with_analysis(&text, |analysis, fixed| {
            let suggestions: Vec<_> = analysis
                .standing_reasons()
                .into_iter()
                .flat_map(|reason| reason.suggestions)
                .collect();
            assert_eq!(
                suggestions
                    .iter()
                    .map(|suggestion| &*suggestion.annotation)
                    .collect::<Vec<_>>(),
                expected,
                "{body}"
            );
            assert!(
                suggestions.is_empty()
                    || with_analysis(&fixed(&suggestions), |analysis, _| analysis
                        .standing_reasons()
                        .is_empty())
            );
        });
    }
}

#[test]
fn rounding_is_no_picture_and_values_past_white_are_none_as_shown() {
    let sample = |value: fn(f64) -> f64| {
        Sample::of_texture((0..1000).map(|index| value(index.into())).collect(), 1)
    };
    assert_eq!(sample(|index| 1.0 + index % 2.0 * 0.001).unlike(), 0);
    let bright = sample(|index| 2.0 + index);
    assert_eq!(
        (
            bright.unlike(),
            bright.unlike_as_shown(Transfer::AsStored, 1.0)
        ),
        (999, 0)
    );
    assert_eq!(bright.range(), Some([12.0, 991.0]));
    let untouched = Sample::of_buffer(vec![1.0, 2.0], 1, vec![1.0, 2.0]);
    assert_eq!((untouched.unlike(), untouched.is_unchanged()), (0, true));
}
