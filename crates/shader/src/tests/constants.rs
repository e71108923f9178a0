use super::{program, read, refusal};

#[test]
fn expressions_have_their_wgsl_values() {
    let declarations = "
        const N = LATER * 2; const LATER = 4u; const SIZE = vec2(16, 9); alias Real = f32;
        const TABLE = array(vec2f(1, 2), vec2f(3, 4)); struct Cell { on: bool, at: vec2u } const CELL = Cell(true, vec2(5, 6));";
    let cases = [
        ("1 + 2 * 3 - -4", 11.0),
        ("7 / 2", 3.0),
        ("-7 / 2", -3.0),
        ("-7 % 4", -3.0),
        ("7. / 2", 3.5),
        ("N << 2", 32.0),
        ("~0u >> 28", 15.0),
        ("0xffffffffu * 0xffffffffu", 1.0),
        ("0x1f", 31.0),
        ("0x1.8p1f", 3.0),
        ("25e-2f", 0.25),
        ("(SIZE * 2).yx.x", 18.0),
        ("TABLE[1][0] + f32(CELL.at.y)", 9.0),
        ("select(1, 2, (N > 4) && !false)", 2.0),
        ("u32(ceil(sqrt(Real(N))))", 3.0),
        ("max(SIZE.x, 20) + dot(SIZE, vec2(1))", 45.0),
        ("bitcast<u32>(1f) >> 23", 127.0),
        ("firstLeadingBit(N)", 3.0),
        ("u32(-1f) + 4", 4.0),
        ("u32(5e9f) >> 8", 16777215.0),
        ("u32(-1i) >> 28", 15.0),
        ("select(1, 2, N != 8 && 8 / (N - 8) > 1)", 1.0),
        (
            "extractBits(0xf0u, 4, 4) + u32(extractBits(0xf0, 4, 4) + 2)",
            16.0,
        ),
        ("insertBits(0xffu, 2u, 4, 4)", 47.0),
        ("ldexp(distance(vec2f(1), vec2f(4, 5)), 2)", 20.0),
        ("smoothstep(0, 2, normalize(vec2f(3, 0)).x)", 0.5),
        (
            "round(100 * (tanh(0.5) + cosh(1) + asinh(sinh(-1))))",
            101.0,
        ),
        ("vec2<(u32)>(3).y", 3.0),
        ("array<vec2<u32>,2>()[1].x", 0.0),
    ];
    for (expression, expected) in cases {
        let program = program(&format!(
            "{declarations} override x: f32; // @default({expression})"
        ));
        assert_eq!(program.params[0].initial, [expected], "{expression}");
    }
}

#[test]
fn sizes_follow_the_users_overrides() {
    let wgsl = "override side = 4u; override twice = side * 2;
                // @repeat(side)
                @compute @workgroup_size(side, twice,) fn main() {}";
    let entry = read(wgsl, &[("side".into(), 3.0)])
        .unwrap()
        .entries
        .remove(0);
    assert_eq!((entry.workgroup_size, entry.repeat), ([3, 6, 1], 3));
}

#[test]
fn a_constant_that_nothing_needs_is_never_evaluated() {
    let program =
        program("const M = transpose(mat2x2f()); override x = determinant(M); override y = 2;");
    assert_eq!(
        program
            .params
            .iter()
            .map(|param| &param.name)
            .collect::<Vec<_>>(),
        ["y"]
    );
}

#[test]
fn a_bad_constant_is_named() {
    let (blamed, message) = refusal("const SIDE = 4; override x: f32; // @default(SIDF)");
    assert_eq!(
        (&*blamed, &*message),
        (
            "SIDF",
            "SIDF is not a constant of this file. Did you mean SIDE?"
        )
    );
    assert_eq!(
        refusal("override x: f32; // @default(2 + 1 / 0)").0,
        "1 / 0"
    );
}
