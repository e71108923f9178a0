use texelpad_shader::BindingKind;
use texelpad_testing::read;
use texelpad_texture::Format;
use texelpad_texture::encoding::Encoding;

use super::*;

#[test]
fn a_channel_is_decoded_for_its_format() {
    for (format, bytes, stored, value) in [
        ("rgba8unorm", &[51][..], 51.0, 0.2),
        ("bgra8unorm-srgb", &[188], 188.0, 0.502886),
        ("rg8snorm", &[0x80], -128.0, -1.0),
        ("r16snorm", &[0x01, 0xc0], -16383.0, -0.499985),
        ("depth16unorm", &[0x66, 0x66], 26214.0, 0.4),
        ("rgba16sint", &[0xfe, 0xff], -2.0, -2.0),
        ("rg16float", &[0x00, 0xc1], -2.5, -2.5),
        ("r32uint", &[0xff; 4], 4294967295.0, 4294967295.0),
        ("stencil8", &[7], 7.0, 7.0),
    ] {
        let format = Format::named(format).unwrap();
        let encoding = Encoding::of(format).unwrap();
        assert_eq!(encoding.stored(bytes), stored, "{format}");
        assert!(
            (encoding.value(stored, format.is_srgb()) - value).abs() < 1e-6,
            "{format}"
        );
    }
    assert_eq!(Format::all().filter_map(Encoding::of).count(), 42);
}

fn tables_of(declarations: &str) -> Vec<Table> {
    let wgsl = format!(
        "{declarations} @group(0) @binding(0) var<storage> b: B; @compute @workgroup_size(1) fn main() {{}}"
    );
    let BindingKind::Buffer(buffer) = &read(&wgsl, &[]).unwrap().bindings[0].kind else {
        unreachable!()
    };
    tables("b", &buffer.ty, 10)
}

#[test]
fn each_array_of_a_buffer_is_a_table() {
    let tables = tables_of(
        "struct Body { at: vec3f, turn: mat2x2f, tags: array<i32, 2> }
         struct B { count: atomic<u32>, grid: array<array<f16, 9>, 2>, mass: f32, bodies: array<Body> }",
    );
    let outline = tables.iter().map(|table| {
        let names: Vec<_> = table
            .columns
            .iter()
            .map(|column| column.name.as_str())
            .collect();
        format!(
            "{} at {}, {} of {}: {}",
            table.name,
            table.offset,
            table.rows(),
            table.stride,
            names.join(" ")
        )
    });
    assert_eq!(
        outline.collect::<Vec<_>>(),
        [
            "b at 0, 1 of 96: count mass",
            "b.grid at 4, 18 of 2: ",
            "b.bodies at 48, 10 of 48: at turn tags[0] tags[1]"
        ]
    );
    assert_eq!(tables[1].label(11), "[1][2]");
    let row: Vec<u8> = (0..12u8)
        .flat_map(|index| f32::from(index).to_le_bytes())
        .collect();
    assert_eq!(tables[2].columns[1].read(&row), [4., 5., 6., 7.]);
}

#[test]
fn a_vast_type_is_cut_short() {
    let doubling: String = (0..24)
        .map(|n| format!("struct S{} {{ a: S{n}, b: S{n} }}", n + 1))
        .collect();
    for outer in ["S24", "array<S24, 2>"] {
        let tables = tables_of(&format!("alias S0 = u32; {doubling} alias B = {outer};"));
        assert_eq!((tables[0].columns.len(), tables[0].is_cut), (64, true));
    }
}
