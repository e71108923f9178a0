//! Tests which `override` constants are passed to each entry point's pipeline.

use texelpad_wgsl::syntax::parse;

use crate::constants_of;

#[test]
fn an_entry_gets_the_overrides_that_it_reaches_and_no_others() {
    let wgsl = "
        override width = 8u; override base = 1.0; override derived = base * 2; override length = 4;
        @id(7) override gain = 1.0; override start = 0; override idle = 0; override shadowed = 0;
        alias Tile = array<f32, length>;
        var<workgroup> tile: Tile; var<private> counter = start;
        fn helper() -> f32 { return gain; }
        @compute @workgroup_size(width) fn sized() {}
        @compute @workgroup_size(1) fn through_override() { _ = derived; }
        @compute @workgroup_size(1) fn through_call() { if true { _ = helper(); } }
        @compute @workgroup_size(1) fn through_variables() { tile[counter] = 0; }
        @compute @workgroup_size(1) fn local() { let shadowed = 1; _ = shadowed; _ = vec2(1).idle; }
        @compute @workgroup_size(1) fn unknown() { yield idle; }";
    let keys = [
        "width", "base", "derived", "length", "7", "start", "idle", "shadowed",
    ];
    let (module, all) = (parse(wgsl).unwrap(), keys.map(|key| (key.to_owned(), 2.0)));
    for (entry, expected) in [
        ("sized", &["width"][..]),
        ("through_override", &["base", "derived"]),
        ("through_call", &["7"]),
        ("through_variables", &["length", "start"]),
        ("local", &[]),
        ("unknown", &["idle"]),
    ] {
        let given = constants_of(&module, entry, &all);
        let given: Vec<_> = given.iter().map(|(key, _)| key).collect();
        assert_eq!(given, expected, "{entry}");
    }
    assert_eq!(
        constants_of(&module, "through_override", &all[..2]),
        all[1..2]
    );
}
