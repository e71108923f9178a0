//! Checks WGSL's words, as the editor offers them, against naga.

use texelpad_wgsl::vocabulary;

/// Returns naga's message about a shader, or an empty text if naga parses it.
fn complaint(wgsl: &str) -> String {
    let parsed = naga::front::wgsl::parse_str(&format!("enable f16; {wgsl}"));
    parsed.err().map_or(String::new(), |it| it.message().into())
}

/// Keeps the names that get the message which naga has for a made-up name in the same shader.
fn unknown<T: AsRef<str>>(names: impl Iterator<Item = T>, shader: fn(&str) -> String) -> Vec<T> {
    let of_made_up = complaint(&shader("madeUp"));
    assert!(of_made_up.contains("madeUp"), "{of_made_up}");
    let is_unknown = |name: &str| complaint(&shader(name)) == of_made_up.replace("madeUp", name);
    names.filter(|name| is_unknown(name.as_ref())).collect()
}

#[test]
fn naga_knows_the_functions() {
    let call = |name: &str| format!("fn f() {{ _ = {name}(); }}");
    // WGSL has `subgroupElect`, and naga does not implement it.
    assert_eq!(unknown(vocabulary::functions(), call), ["subgroupElect"]);
}

#[test]
fn naga_knows_the_types() {
    let alias = |name: &str| format!("alias T = {name};");
    assert_eq!(unknown(vocabulary::types(), alias), [""; 0]);
}

#[test]
fn naga_knows_the_builtin_values() {
    let entry =
        |name: &str| format!("@compute @workgroup_size(1) fn f(@builtin({name}) a: u32) {{}}");
    assert_eq!(unknown(vocabulary::builtin_values(), entry), [""; 0]);
}
