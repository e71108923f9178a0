use proptest::prelude::*;
use texelpad_shader::BindingKind;
use texelpad_testing::{MAIN, read, seeded};
use texelpad_texture::encoding::npy_header;

use super::*;

const TYPES: &str = "
    struct Lamp { tint: vec3f, on: u32, turn: mat2x2f }
    struct Scene { count: i32, lamps: array<Lamp> }
    struct Pair { a: f32, b: f32 }";

/// Returns the target for a storage buffer of the WGSL type `ty`, which may end in `; //
/// @count(n)`.
fn target(ty: &str) -> Target {
    let end = if ty.contains(';') { "" } else { ";" };
    let program = read(
        &format!("{TYPES}\n@group(0) @binding(0) var<storage> x: {ty}{end}{MAIN}"),
        &[],
    )
    .unwrap();
    let BindingKind::Buffer(buffer) = &program.bindings[0].kind else {
        panic!()
    };
    Target {
        ty: buffer.ty.clone(),
        count: buffer.count.map(u64::from),
    }
}

fn laid(data: Result<Data, Fault>) -> Result<(Vec<u8>, Vec<String>), String> {
    let mut data = data.map_err(|fault| fault.message)?;
    let mut bytes = vec![0; data.bytes().next_multiple_of(4) as usize];
    let mut write =
        |offset: u64, piece: &[u8]| bytes[offset as usize..][..piece.len()].copy_from_slice(piece);
    data.lay_out(&mut write).map_err(|fault| fault.message)?;
    Ok((bytes, data.warnings))
}

pub fn floats(bytes: &[u8]) -> Vec<f32> {
    bytes
        .as_chunks()
        .0
        .iter()
        .copied()
        .map(f32::from_le_bytes)
        .collect()
}

fn csv(text: &str, ty: &str) -> Result<(Vec<f32>, Vec<String>), String> {
    laid(Data::csv(text, &target(ty))).map(|(bytes, warnings)| (floats(&bytes), warnings))
}

pub fn npy(descr: &str, shape: &[u32], data: &[u8]) -> Vec<u8> {
    [&npy_header(descr, shape), data].concat()
}

#[test]
fn a_table_as_spreadsheets_save_it_has_the_numbers_of_a_clean_one() {
    for text in [
        "1.5,-2\n1234.5,0.25\n",
        "a,b\r\n1.5,-2\r\n1234.5,0.25",
        "b,a\n-2,1.5\n0.25,1234.5",
        "B_,(a)\n-2,1.5\n0.25,1234.5",
        "a,other\n1.5,-2\n1234.5,0.25",
        "Results of May;\r\n;\r\na;b\r\n1,5;-2\r\n;\r\n1234,5;0,25\r\n;\r\n",
        "sep=;\n1,5;−2\n1.234,5;0,25\n",
        "1,5;-2\r1\u{a0}234,5;0,25\r",
        "\"1.5\",\"-2\"\n\"1,234.5\",\"0.25\"\n",
        "\"1,5\",-2\n\"1234,5\",\"0,25\"\n",
        "1.5\t-2\t\t\n\n\n1'234.5\t2.5E-01\t\t\n",
        "# a b\n  1.5   -2\n  1234.5   .25\n# the end",
        ",1.5,-2,\n,+1234.5, 0.25 ,\n",
    ] {
        assert_eq!(
            csv(text, "array<Pair>"),
            Ok((vec![1.5, -2.0, 1234.5, 0.25], vec![])),
            "{text}"
        );
    }
    for text in [
        "value\n1,5\n2,25\n",
        "1,5\n2,25\n0,05",
        "sep=;\n1,5\n2,25",
        "\"1,5\"\n\"2,25\"",
    ] {
        let (numbers, warnings) = csv(text, "array<f32>").unwrap();
        assert_eq!(
            (&numbers[..2], warnings),
            (&[1.5, 2.25][..], vec![]),
            "{text}"
        );
    }
    assert_eq!(csv("1,5\n2,25", "array<f32, 2>").unwrap().0, [1.5, 2.25]);
    assert_eq!(
        csv("1,5\n2,25", "array<f32, 4>").unwrap().0,
        [1., 5., 2., 25.]
    );
}

#[test]
fn a_table_that_can_be_read_two_ways_says_so() {
    for (text, numbers, warning) in [
        (
            "1,5\n2,25\n",
            &[1., 5., 2., 25.][..],
            "\"1,5\" is ambiguous. It was read as two numbers",
        ),
        (
            "3\n1,5\n",
            &[3., 1.5],
            "It was read as one number with a decimal comma",
        ),
        ("1o\n2\n", &[2.], "Line 1 was taken for a header"),
        (",x\n0,7.5\n1,8.5\n", &[7.5, 8.5], "Left out: column 1"),
        ("cat,7.5,\ndog,8.5,\n", &[7.5, 8.5], "Left out: column 1"),
        (
            "id,value\n5,7.5\n3,8.5\n",
            &[7.5, 8.5],
            "Left out: column 1",
        ),
        ("x\nabout 1\n2\n", &[2.], "Line 2 was taken for a header"),
        (
            "id,Amount\n1,7.5\n2,8.5\n",
            &[1., 7.5, 2., 8.5],
            "Its 2 columns go in one after the other",
        ),
    ] {
        let (found, warnings) = csv(text, "array<f32>").unwrap();
        assert_eq!(found, numbers);
        assert!(warnings.concat().contains(warning), "{warnings:?}");
    }
    let (numbers, warnings) = csv("b,first\n1,2\n", "array<Pair>").unwrap();
    assert_eq!(numbers, [1., 2.]);
    assert_eq!(
        warnings,
        ["The column \"b\" goes into a. Columns go in order, since none has the title \"a\"."]
    );
    let refusal = csv("1.234;2\n", "array<f32>").unwrap_err();
    assert!(
        refusal.contains("\"1.234\" on line 1 is ambiguous: it could be 1234 or 1.234"),
        "{refusal}"
    );
}

#[test]
fn a_bad_table_is_refused_at_its_place() {
    for (text, ty, cause) in [
        (
            "1\n\n2\nn/a\n",
            "array<f32>",
            "Line 4, column 1 is \"n/a\", which is not a number",
        ),
        ("1,2,3\n4,,6\n", "array<f32>", "Line 2, column 2 is empty"),
        ("1,2,3\r\n4,5", "array<f32>", "Line 2, column 3 is missing"),
        ("1.5;2\n3;4,5", "array<f32>", "another decimal mark"),
        ("1,two,3", "array<f32>", "No row has only numbers"),
        (
            "x,y\nabout 1,2\n3,4",
            "array<f32>",
            "Line 2, column 1 is \"about 1\"",
        ),
        (
            "#DIV/0!\n2",
            "array<f32>",
            "Line 1, column 1 is \"#DIV/0!\"",
        ),
        ("\n\n", "array<f32>", "no numbers"),
        (
            "1\n2.5",
            "array<u32>",
            "Line 2, column 1 is 2.5, which does not fit the u32",
        ),
        ("-1", "array<u32>", "-1, which does not fit"),
        ("1e39", "array<f32>", "does not fit the f32"),
        (
            "1,2,3\n1,2,3\n1,2,3\n1,2,3",
            "array<vec4f>",
            "Its shape is 4×3",
        ),
        (
            "1\n2\n3",
            "array<vec2f>",
            "3 numbers, and array<vec2<f32>> takes 2 for each element",
        ),
        (
            "1\n2\n3",
            "array<f32>; // @count(4)",
            "with @count(4) takes 4",
        ),
        ("1", "Scene", "takes 1, and then 8 for each element"),
    ] {
        let refusal = csv(text, ty).unwrap_err();
        assert!(refusal.contains(cause), "{text}: {refusal}");
    }
}

#[test]
fn json_is_laid_out_flat_or_by_name_with_the_padding_of_wgsl() {
    let json = |text| laid(Data::json(text, &target("Scene"))).map(|(bytes, _)| bytes);
    let words = [
        3,
        0,
        0,
        0,
        1f32.to_bits(),
        2f32.to_bits(),
        3f32.to_bits(),
        1,
        0,
        0,
        0,
        4f32.to_bits(),
    ];
    let named = r#"{"lamps": [{"turn": [[0, 0], [0, "4"]], "on": true, "tint": {"z": 3, "y": 2, "x": 1}}], "count": 3}"#;
    for text in [named, "[3, 1, 2, 3, 1, 0, 0, 0, 4]"] {
        assert_eq!(json(text).unwrap(), words.map(u32::to_le_bytes).concat());
    }
    for (text, cause) in [
        (
            &*named.replace("\"on\"", "\"no\""),
            "The value at .lamps[0] has \"no\", which is no member",
        ),
        (&named.replace(", \"count\": 3", ""), "It has no \"count\""),
        (
            &named.replace("[0, 0], ", ""),
            ".lamps[0].turn has 2 numbers, and mat2x2<f32> takes 4",
        ),
        (&named.replace("true", "null"), ".lamps[0].on is null"),
        (&named[..40], "truncated"),
    ] {
        let refusal = json(text).unwrap_err();
        assert!(refusal.contains(cause), "{refusal}");
    }
}

#[test]
fn an_array_that_is_already_the_buffer_is_not_converted() {
    let stored = |descr, shape: &[u32], ty| {
        Data::npy(&&npy(descr, shape, &[0; 96])[..], &target(ty))
            .unwrap()
            .as_stored
    };
    assert!(stored("'<f4'", &[3, 4], "array<vec4f>").is_some());
    assert!(stored("'<f4'", &[12], "array<Pair>").is_some());
    for (descr, shape, ty) in [
        ("'<f4'", &[4, 3][..], "array<vec3f>"),
        ("'>f4'", &[4], "array<f32>"),
        ("'<i4'", &[4], "array<u32>"),
    ] {
        assert_eq!(stored(descr, shape, ty), None);
    }
}

#[test]
fn a_header_from_python_2_or_with_deep_structs_is_read() {
    let shape_of = |file: Vec<u8>| Npy::open(&&file[..]).unwrap().shape();
    let mut old = npy("'<f4'", &[2, 3], &[0; 24]);
    let at = old.iter().position(|&byte| byte == b'(').unwrap();
    old[at..][..8].copy_from_slice(b"(2L, 3L)");
    assert_eq!(shape_of(old), [2, 3]);
    let deep = (0..30).fold("'<f4'".into(), |inner, _| format!("[('a', {inner})]"));
    assert_eq!(shape_of(npy(&deep, &[2], &[0; 8])), [2]);
}

#[test]
fn a_bad_array_is_refused_with_its_cause() {
    let good = npy("'<f4'", &[2], &[0; 8]);
    let refusal = |bytes: &[u8]| laid(Data::npy(&bytes, &target("array<u32>"))).unwrap_err();
    assert!((0..good.len()).all(|length| refusal(&good[..length]).contains("truncated")));
    for (bytes, cause) in [
        (npy("'|O'", &[1], &[0; 8]), "Python objects"),
        (npy("'<U3'", &[1], &[0; 12]), "text"),
        (npy("'<f4'", &[0], &[]), "no numbers"),
        (npy("'<f8'", &[u32::MAX; 3], &[]), "corrupt"),
        (
            npy("'<f4'", &[1 << 30], &[]),
            "needs 4294967296 bytes, and it has 0",
        ),
        (
            npy("'|i1'", &[2, 2], &[0, 0, 255, 0]),
            "The number at [1, 0] is -1",
        ),
        (b"1,2,3".into(), "numpy.save"),
    ] {
        assert!(refusal(&bytes).contains(cause), "{}", refusal(&bytes));
    }
}

#[test]
fn a_number_of_an_exported_struct_is_named_by_its_member() {
    let paths = |ty, indices: &[u64]| {
        let target = &target(ty);
        let bytes = buffer(target, &[0]);
        let file = &export::npy(target, target.elements_in(&bytes), &bytes)[..];
        let npy = Npy::open(&file).unwrap();
        let paths = indices.iter().map(|&index| npy.field_path(index));
        paths.collect::<Vec<_>>()
    };
    assert_eq!(
        paths("Scene", &[0, 3, 12, 23]),
        [
            "count",
            "lamps[0].tint[2]",
            "lamps[1].on",
            "lamps[2].turn[1][0]"
        ]
    );
    assert_eq!(paths("array<Pair>", &[4, 5]), ["a", "b"]);
    assert_eq!(paths("array<vec3f>", &[4]), [""]);
}

const EXPORTED: [&str; 6] = [
    "array<f32>",
    "array<vec2i>",
    "array<vec3f>",
    "array<mat2x3f, 2>",
    "Lamp",
    "Scene",
];

/// Makes the bytes of a buffer of three elements, with `words` for its numbers and zeros for
/// padding.
fn buffer(target: &Target, words: &[u32]) -> Vec<u8> {
    let mut bytes = vec![0; target.ty.size_with(3) as usize];
    let mut write = |_, piece: &[u8]| bytes[..piece.len()].copy_from_slice(piece);
    encode_buffer(
        &target.ty,
        3,
        &mut |index, _| words[index as usize % words.len()],
        &mut write,
    );
    bytes
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn every_export_loads_back_unchanged(which in 0..EXPORTED.len(), mut words in any::<[u32; 25]>()) {
        // The shortest digits of this f32, read as an f64 and then narrowed, give the f32 beside
        // it.
        words[1] = 0x15ae_43fd;
        let target = &target(EXPORTED[which]);
        let bytes = buffer(target, &words);
        prop_assert_eq!(laid(Data::npy(&&export::npy(target, 3, &bytes)[..], target)), Ok((bytes, vec![])));
        // CSV cannot keep the payload of a NaN, so every NaN becomes the usual one.
        let bytes = buffer(target, &words.map(|word| if f32::from_bits(word).is_nan() { f32::NAN.to_bits() } else { word }));
        prop_assert_eq!(laid(Data::csv(&export::csv(target, 3, &bytes), target)), Ok((bytes, vec![])));
    }

    #[test]
    fn no_damage_makes_a_reader_panic(
        which in 0..EXPORTED.len(),
        damage in prop::collection::vec((any::<u16>(), prop_oneof![any::<u8>(), prop::sample::select(&b"0189,;.\"'()[]{}\n\t -eVc#"[..])], 0..3u8), 1..4),
    ) {
        let target = &target(EXPORTED[which]);
        let bytes = buffer(target, &[1, 0x3fc0_0000]);
        let json = r#"{"count": 1, "lamps": [{"tint": [1, 2, 3], "on": 1, "turn": [[1, 0], [0, 1]]}]}"#;
        for mut file in [export::npy(target, 3, &bytes), export::csv(target, 3, &bytes).into(), json.into()] {
            for &(at, byte, how) in &damage {
                let at = usize::from(at) % file.len();
                match how {
                    0 => file[at] = byte,
                    1 => file.insert(at, byte),
                    _ => _ = file.remove(at),
                }
            }
            let (text, file) = (String::from_utf8_lossy(&file), &file[..]);
            for outcome in [Data::npy(&file, target), Data::csv(&text, target), Data::json(&text, target)].map(laid) {
                match outcome {
                    Ok((bytes, _)) => prop_assert!(bytes.len() as u64 >= target.ty.size),
                    Err(message) => prop_assert!(message.ends_with(['.', '?']), "{}", message),
                }
            }
        }
    }
}
