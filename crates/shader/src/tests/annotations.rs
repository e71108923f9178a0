use texelpad_wgsl::diagnostic::Span;
use texelpad_wgsl::source::Source;

use super::{MAIN, program, read, refusal};
use crate::{Auto, Control, Size};

const TEXTURE: &str = "@group(0) @binding(0) var out: texture_storage_2d<rgba8unorm, write>;";

fn size_of(declarations: &str) -> Size {
    program(declarations).bindings[0].texture().unwrap().size
}

#[test]
fn an_annotation_goes_behind_or_above() {
    for declarations in [
        format!("{TEXTURE} // @scale(0.5)"),
        format!("{TEXTURE}\t/// Half size, to save time. @scale(1. / 2)."),
        format!("// @scale(0.5) is enough\r\n// Another line.\r\n  {TEXTURE}"),
        "@group(0) @binding(0) // @scale(0.5)\nvar out: texture_2d<f32>;".into(),
        "@group(0) @binding(0)\n// @scale(0.5)\nvar out: texture_2d<f32>;".into(),
    ] {
        assert_eq!(size_of(&declarations), Size::Scaled(0.5), "{declarations}");
    }
}

#[test]
fn commented_out_code_and_prose_are_not_annotations() {
    for comment in [
        "// @group(0) @binding(1) var old: texture_2d<f32>; // @scale(2)",
        "// @size(16) padding: f32,",
        "// scale: f32, // @range(1, 2)",
        "// Try @scale(2) on this.",
        "// Filled by the entry marked @once",
        "// By someone@scale.example. @param x @author me",
        "/* @scale(2) */",
        "// @author me",
        "// @color is packed as RGBA",
    ] {
        let program = program(&format!("{comment}\n{TEXTURE}"));
        assert_eq!(
            (
                program.bindings[0].texture().unwrap().size,
                program.warnings
            ),
            (Size::Default, vec![]),
            "{comment}"
        );
    }
}

#[test]
fn a_comment_on_a_member_need_not_be_meant_for_us() {
    let members = "struct P {\n// @size(16)\na: f32,\nb: u32, // @color is packed\n}";
    let program = program(&format!(
        "{members} @group(0) @binding(0) var<uniform> p: P;"
    ));
    assert_eq!(
        program
            .params
            .iter()
            .map(|param| &param.control)
            .collect::<Vec<_>>(),
        [&Control::Number; 2]
    );
}

#[test]
fn a_url_may_hold_slashes_and_at_signs() {
    let program = program(&format!(
        "{TEXTURE} // @image(\"https://a.example/b@2x.png\", srgb) @mips"
    ));
    let texture = program.bindings[0].texture().unwrap();
    let image = texture.image.as_ref().unwrap();
    assert_eq!(
        (&*image.url, image.srgb, texture.mips),
        ("https://a.example/b@2x.png", true, true)
    );
}

#[test]
fn what_has_no_effect_gets_a_warning() {
    let warning = |declarations: String| program(&declarations).warnings.remove(0).message;
    assert_eq!(
        warning(format!("{TEXTURE} // @scael(2)")),
        "@scael is not an annotation. Did you mean @scale?"
    );
    assert!(
        warning(format!("{TEXTURE} // @size of a tile"))
            .ends_with("without arguments. Write it like @size(256, 256).")
    );
    assert!(warning(format!("{TEXTURE} // @mipps for sampling")).ends_with("Did you mean @mips?"));
    assert!(
        warning(format!("{TEXTURE} // @slider(2)")).contains("The annotations are @size, @scale")
    );
    assert!(
        warning(format!("// @scale(2)\n\n{TEXTURE}")).starts_with("@scale has no effect here.")
    );
}

#[test]
fn a_bad_annotation_says_what_would_be_right() {
    let sampler = "@group(0) @binding(1) var s: sampler;";
    let reader = "@group(0) @binding(1) var last: texture_2d<f32>;";
    let uniform = "@group(0) @binding(1) var<uniform> n: u32;";
    for (declaration, comment, expected) in [
        (TEXTURE, "@size()", "Write it like @size(256, 256)."),
        (TEXTURE, "@size(0)", "Expected a whole number from 1"),
        (TEXTURE, "@size(4, 4", "@size( is never closed."),
        (TEXTURE, "@size(4) @scale(2)", "has both @size and @scale"),
        (
            TEXTURE,
            "@range(0, 1)",
            "@range goes on a parameter, and out is a texture.",
        ),
        (TEXTURE, "@image(cat.png)", "Expected text in double quotes"),
        (TEXTURE, "@from(out)", "out cannot be @from itself."),
        (
            reader,
            "@from(lsat)",
            "no binding named \"lsat\". Did you mean last?",
        ),
        (
            sampler,
            "@wrap(tile)",
            "Choose from: clamp, repeat, mirror.",
        ),
        (
            sampler,
            "@filter(nearest) @anisotropy(4)",
            "@anisotropy needs linear filtering.",
        ),
        (uniform, "@range(4, 1)", "Put the smaller first."),
        (uniform, "@default(-1)", "-1 does not fit u32"),
        (
            uniform,
            "@default(1, 2)",
            "@default gives 2 numbers, and n takes 1.",
        ),
        (
            uniform,
            "@color",
            "@color needs a vec3f or vec4f, and n is u32.",
        ),
        (uniform, "@auto(tim)", "Did you mean time?"),
        (
            "@group(0) @binding(0) var<storage> b: u32;",
            "@count(4)",
            "@count needs a runtime-sized array",
        ),
    ] {
        let (_, message) = refusal(&format!("{declaration} // {comment}"));
        assert!(message.contains(expected), "{comment}: {message}");
    }
}

#[test]
fn parameters_get_names_controls_and_first_values() {
    let program = program(
        "struct Light { color: vec3f, // @color @default(\"#ff0000\")
                        scale: f32 }
         struct Params {
           scale: f32,  // @range(2, 8)
           mode: u32,   // @choice(\"a\", \"b\") @default(\"b\")
           time: f32,
           frame: vec2f,
           clock: f32,  // @auto(time)
           turn: mat2x2f,
           light: Light,
           weights: array<vec4f, 2>, // @default(1, 2, 3, 4, vec4(5))
         }
         @group(0) @binding(0) var<uniform> params: Params;",
    );
    let found: Vec<_> = program
        .params
        .iter()
        .map(|param| (&*param.name, &*param.initial, &param.control))
        .collect();
    let time = Control::Auto(Auto::Time);
    assert_eq!(
        found,
        [
            (
                "params.scale",
                &[2.0][..],
                &Control::Range {
                    min: 2.0,
                    max: 8.0,
                    step: None
                }
            ),
            (
                "mode",
                &[1.0],
                &Control::Choice(vec!["a".into(), "b".into()])
            ),
            ("time", &[1.0], &time),
            ("frame", &[1.0, 1.0], &Control::Number),
            ("clock", &[1.0], &time),
            ("turn", &[1.0, 0.0, 0.0, 1.0], &Control::Number),
            ("color", &[1.0, 0.0, 0.0], &Control::Color),
            ("light.scale", &[1.0], &Control::Number),
            ("weights[0]", &[1.0, 2.0, 3.0, 4.0], &Control::Number),
            ("weights[1]", &[5.0; 4], &Control::Number),
        ]
    );
}

#[test]
fn a_place_is_counted_as_browsers_count_it() {
    let text = format!("\u{feff}// é\r\n\t/* 😀 */ override x: f32; // @default(oops){MAIN}");
    let source = Source::plain(&text.into()).unwrap();
    let diagnostic = source
        .error(read(source.wgsl(), &[]).unwrap_err())
        .diagnostics
        .remove(0);
    assert_eq!(
        (diagnostic.line, diagnostic.column, diagnostic.length),
        (2, 40, 4)
    );
    assert_eq!(source.position(Span::new(3, 5)).1.column, 4);
}

#[test]
fn a_colour_has_only_hexadecimal_digits() {
    assert!(crate::Control::Color.parse("#0f0F0f", 3).is_ok());
    assert!(crate::Control::Color.parse("#+f+f+f", 3).is_err());
}
