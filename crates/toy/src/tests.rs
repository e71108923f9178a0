use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use texelpad_shader::dialect::toy::is_recognised;
use texelpad_shader::{DispatchSize, Program, Size};

use super::*;

const MAIN: &str = "@compute @workgroup_size(16, 8) fn main() {}";

fn toy() -> Toy {
    let includes = [
        ("me/a.wgsl", "#include \"me/b\""),
        ("me/b.wgsl", "#include \"me/a\""),
        ("me/open.wgsl", "#if 1"),
        ("me/ten.wgsl", "#define TEN 10"),
        ("std/string.wgsl", ""),
    ];
    let mut includes: Vec<_> = includes
        .map(|(path, text)| (path.into(), Ok(text.into())))
        .into();
    includes.extend((0..30).map(|n| {
        (
            format!("me/d{}.wgsl", n + 1),
            Ok(format!("#include \"me/d{n}\"\n").repeat(2).into()),
        )
    }));
    includes.push(("me/d0.wgsl".into(), Ok("".into())));
    Toy {
        includes,
        ..Default::default()
    }
}

fn read(text: &str) -> Result<Program, Error> {
    let translation = toy()
        .translate(&text.into(), [100, 50])?
        .into_translation([100, 50]);
    translation
        .parse()
        .and_then(|module| translation.read(&module, &[]))
        .map_err(|fault| translation.source.error(fault))
}

fn expanded(text: &str) -> String {
    let words: Vec<_> = preprocess(&text.into(), &toy(), [100, 50])
        .unwrap()
        .wgsl
        .text
        .split_whitespace()
        .map(String::from)
        .collect();
    words.join(" ")
}

#[test]
fn text_is_rewritten() {
    for (text, expected) in [
        (
            "#define A 1\n#define B A+A // two\n#define A 5\nB A AA _A A.x",
            "1+1 5 AA _A 5.x",
        ),
        (
            "#if 0\na\n#elif 1\nb\n#elif 1 / 0\nc\n#else\nd\n#endif",
            "b",
        ),
        ("SCREEN_WIDTH SCREEN_HEIGHT STRING_MAX_LEN", "100 50 20"),
        ("#calcdefine N 2^3^2 - -2**2\n#calcdefine N N / 8\nN", "64"),
        (
            "#calcdefine A ceil(SCREEN_WIDTH / 16)\n#calcdefine B max(1.5, 2.0)\n#calcdefine C 1 - 1.5\nA B C",
            "7 2.0 (-0.5)",
        ),
        (
            "#if SCREEN_WIDTH > 99 && 1\na\n#ifdef X\nb\n#else\nc\n#endif\n#else\n#if oops\nd\n#else\ne\n#endif\n#endif",
            "a c",
        ),
        ("#ifndef X\r\n#include \"me/ten\"\r\n#endif\r\nTEN", "10"),
        ("/*\n#define A 1 */ A", "A"),
        ("a\nenable f16;\n", "enable f16; a"),
        (
            "type T = f32;\nlet a = 1;\n let b = 2;\n@stage(compute)",
            "alias T = f32; const a = 1; let b = 2; @compute",
        ),
        (
            "type float2x2 = mat2x2<f32>; a\nalias bool3 = vec3<bool>;",
            "a",
        ),
        (
            "#include <string>\n\"/\\\"/\"",
            "String(3, array<u32, 20>(47,34,47,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,))",
        ),
    ] {
        assert_eq!(expanded(text), expected);
    }
}

#[test]
fn a_bad_directive_is_an_error_at_its_line() {
    let doubling: String = (0..40)
        .map(|n| format!("#define D{} D{n} D{n}\n", n + 1))
        .collect();
    for (text, expected) in [
        (
            "\n#include \"me/a\"",
            "2:1: The includes go round in a circle: me/a.wgsl > me/b.wgsl > me/a.wgsl.",
        ),
        (
            "\n#include \"me/d30\"",
            "2:1: Defines and includes make the source longer than 2 MiB",
        ),
        (
            &doubling,
            "19:1: Defines and includes make the source longer than 2 MiB",
        ),
        ("#if 1\n  #if 0\n#endif", "1:1: This #if has no #endif."),
        (
            "\n#include \"me/open\"\n#endif",
            "2:1: In me/open.wgsl: This #if has no #endif.",
        ),
        ("\n  #endif", "2:3: This #endif has no #if."),
        ("#if 1\n#else\n#else", "3:1: This #if already has an #else."),
        (
            "#define Z 0\n#calcdefine N 1 / Z",
            "2:1: This has no finite value. Is it a division by zero?",
        ),
        ("#calcdefine N 1 % 0", "1:1: This has no finite value."),
        (
            "#calcdefine N alert(1)",
            "1:1: texelpad cannot evaluate alert",
        ),
        ("#include \"../secret\"", "1:1: Write it like #include"),
        (
            "#defnie A",
            "1:1: #defnie is not a directive. Did you mean define?",
        ),
        ("#dispatch_count main -1", "1:1: -1 does not fit u32"),
    ] {
        let message = read(text).unwrap_err().to_string();
        assert!(message.starts_with(expected), "{message}");
    }
}

#[test]
fn a_directive_that_names_no_entry_is_a_warning_at_its_line() {
    for directive in [
        "#dispatch_count mian 2",
        "#dispatch_once mian",
        "#workgroup_count mian 1 1 1",
    ] {
        let text =
            format!("#storage data u32\n#dispatch_once main\n  {directive}\n{MAIN}\nenable f16;");
        let warnings = read(&text).unwrap().warnings;
        let source = toy().translate(&text.into(), [100, 50]).unwrap().source;
        let placed: Vec<_> = warnings
            .into_iter()
            .map(|warning| source.error(warning).to_string())
            .collect();
        assert_eq!(
            placed,
            ["3:3: mian is not an entry, so this directive has no effect. Did you mean main?"]
        );
    }
}

#[test]
fn workgroups_are_counted_as_the_site_counts_them() {
    for (text, counts) in [
        (MAIN.to_owned(), [7, 7, 1]),
        (
            format!("const N = 16; {}", MAIN.replace("16, 8", "N, 4u * 2, 2")),
            [100, 13, 1],
        ),
        (
            format!("#define N 64\n#workgroup_count main N/8 (1 + 1) 3\n{MAIN}"),
            [8, 2, 3],
        ),
    ] {
        assert_eq!(
            read(&text).unwrap().entries[0].dispatch_size,
            DispatchSize::Workgroups(counts)
        );
    }
}

#[test]
fn only_the_layers_that_an_entry_can_reach_are_counted() {
    for (body, layers, depth) in [
        ("passStore(0, c, passLoad(1, c, 0));", vec![0b10, 0b1], 2),
        (
            "passStore(n, c, v); _ = textureDimensions(pass_in);",
            vec![0, 0b1111],
            4,
        ),
        (
            "textureStore(pass_out, c, 0, textureSampleLevel(pass_in, bilinear, uv, 0i, 0)); third();",
            vec![0b1, 0b101],
            3,
        ),
        ("let t = pass_in; passStore(0, c, v);", vec![0b1111, 0b1], 4),
    ] {
        let program = read(&format!(
            "fn third() {{ passStore(2, c, v); }}\n{}",
            MAIN.replace("{}", &format!("{{ {body} }}"))
        ))
        .unwrap();
        let [pass_in, pass_out] =
            ["pass_in", "pass_out"].map(|name| program.binding_named(name).unwrap());
        let found = [pass_in, pass_out]
            .map(|id| {
                program.entries[0]
                    .uses
                    .iter()
                    .find(|used| used.binding == id)
                    .unwrap()
                    .access
            })
            .map(|access| access.reads | access.writes);
        assert_eq!(found[..], layers, "{body}");
        assert_eq!(
            program.bindings[pass_out].texture().unwrap().size,
            Size::Fixed {
                width: 100,
                height: Some(50),
                depth: Some(depth)
            }
        );
    }
}

#[test]
fn only_a_shader_that_is_plainly_a_toy_is_recognised() {
    assert!(is_recognised(
        "fn main() { textureStore(screen, p, c); } // @binding(0)"
    ));
    assert!(!is_recognised(
        "@group(0) @binding(0) var screen: T; fn main() { textureStore(screen, p, c); }"
    ));
    assert!(!is_recognised(
        "#import bevy::utils\nfn main() {} // textureStore(screen"
    ));
}

#[test]
fn a_toy_with_a_binding_of_its_own_is_recognised_by_what_it_does_not_declare() {
    let own = "@group(0) @binding(0) var<storage, read_write> own: u32;";
    let is_toy = |rest| is_recognised(&format!("{own} {rest}"));
    assert!(
        is_toy("fn main() { textureStore(screen, p, c); }")
            && is_toy("\n#workgroup_count main 1 1 1")
    );
    assert!(!is_toy("fn main() { let screen = 1; f(screen); }"));
    assert!(!is_toy(
        "var sceen: texture_storage_2d<r32float, write>; fn main() { textureStore(screen, p, c); }"
    ));
}

proptest! {
    #![proptest_config(Config { cases: 3000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn an_error_in_any_text_is_on_one_of_its_lines(picks in prop::collection::vec(any::<prop::sample::Index>(), 0..24)) {
        let pieces: Vec<&str> = "\n#define |\n#calcdefine |\n#if |\n#else|\n#endif|\n#include |\n#storage |\n#workgroup_count |<string>|\"me/a\"|\"|\\|é|\u{2028}|/*|*/|//|\ntype |\nlet |bool2|A| |1|0|^|/|(|)|;|custom.|passStore(|pass_in|array<u32>|\u{feff}".split('|').chain([MAIN]).collect();
        let text: String = picks.iter().map(|pick| *pick.get(&pieces)).collect();
        if let Err(error) = read(&text) {
            let lines = text.split(['\n', '\u{2028}']).count();
            prop_assert!(error.diagnostics[0].line as usize <= lines);
        }
    }
}

#[test]
fn only_a_declaration_takes_the_place_of_a_built_in_name() {
    let text = format!("const MORE = 3. > float(2);\nvar<private> int: u32;\n{MAIN}");
    let source = toy().translate(&text.into(), [100, 50]).unwrap().source;
    assert_eq!(
        ["alias float =", "alias int ="].map(|alias| source.wgsl().contains(alias)),
        [true, false]
    );
}
