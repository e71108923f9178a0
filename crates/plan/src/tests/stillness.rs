//! Tests which stores the planner accepts as proof that a whole resource is overwritten, and which
//! only look like it.

use super::*;

const DECLARATIONS: &str = "
    @group(0) @binding(0) var heat: texture_storage_2d<r32float, read_write>;
    @group(0) @binding(1) var<storage, read_write> cells: array<f32>;
    @group(0) @binding(2) var small: texture_2d<f32>; // @size(8)
    struct Params { resolution: vec2f, n: u32 }
    @group(0) @binding(3) var<uniform> params: Params;
    alias int2 = vec2i; const WIDE = 40u; const NARROW = 32u;
    fn put(at: vec2i) -> bool { textureStore(heat, at, vec4f()); return true; }
    fn outside(at: vec2u) -> bool { return at.x > 3; }
";

/// Returns whether a frame is found to read the previous frame's data, in a shader of two entry
/// points: one with the body `first`, then one that increments the resource that `first` wrote.
fn feedback(annotation: &str, first: &str) -> Feedback {
    let update = if first.contains("cells") {
        "cells[id.x] += 1;"
    } else {
        "textureStore(heat, id.xy, textureLoad(heat, id.xy) + 1);"
    };
    let first = first.replace("FILL", "textureStore(heat, id.xy, vec4f());");
    planned(&format!(
        "{DECLARATIONS}// {annotation}{}{}",
        entry("first", &first),
        entry("second", update)
    ))
    .feedback
}

#[test]
fn every_invocation_stores_at_its_own_coordinate() {
    for (annotation, first) in [
        ("", "FILL"),
        ("", "var at = int2(i32(id.x), i32(id[1])); _ = put(at);"),
        (
            "",
            "let size = textureDimensions(heat); if id.x >= size.x || id.y >= size.y { return; } FILL",
        ),
        (
            "",
            "if !all(vec2f(id.xy) < params.resolution) { return; } else { FILL }",
        ),
        ("", "if WIDE > id.x && id.z < 1 && id.y >= 0 { FILL }"),
        (
            "",
            "for (var i = 0; i < 3; i++) { if params.n > 0 { break; } } FILL",
        ),
        ("@dispatch(5, 9)", "textureStore(heat, id.yx, vec4f());"),
        (
            "@over(cells)",
            "if id.x < arrayLength(&cells) { let cell = &cells[id.x]; *cell = 0; }",
        ),
        (
            "",
            "let size = vec2u(params.resolution); if all(id.xy < size) { cells[id.y * size.x + id.x] = 0; }",
        ),
    ] {
        assert_eq!(
            feedback(annotation, first),
            Feedback::No,
            "{annotation} {first}"
        );
    }
}

#[test]
fn anything_less_keeps_running() {
    for (annotation, first) in [
        ("", "textureStore(heat, vec2(0), vec4f());"),
        ("", "textureStore(heat, id.xx, vec4f());"),
        ("", "textureStore(heat, id.xy * 2, vec4f());"),
        ("", "textureStore(heat, id.yx, vec4f());"),
        (
            "",
            "var at = id.xy; at.x += 1; textureStore(heat, at, vec4f());",
        ),
        ("", "{ let id = vec3(0u); FILL }"),
        ("@dispatch(4, 5)", "FILL"),
        ("@dispatch(5, 5, 0)", "FILL"),
        ("@over(heat, 2, 2)", "FILL"),
        ("@over(small)", "FILL"),
        ("", "if all(id.xy < textureDimensions(small)) { FILL }"),
        ("", "if all(id.xy < textureDimensions(heat).yx) { FILL }"),
        ("", "if any(id.xy >= textureDimensions(heat)) { FILL }"),
        ("", "if id.x < NARROW { FILL }"),
        ("", "if id.x < WIDE && params.n > 0 { FILL }"),
        ("", "if outside(id.xy) { return; } FILL"),
        ("", "for (var i = 0u; i < params.n; i++) { FILL }"),
        ("", "loop { if params.n > 0 { return; } break; } FILL"),
        ("", "switch params.n { case 0 { return; } default {} } FILL"),
        ("", "_ = params.n > 0 && put(vec2i(id.xy));"),
        ("", "unless params.n; FILL"),
        ("", "cells[id.x] = 0;"),
        ("", "cells[id.y * 64 + id.x] = 0;"),
    ] {
        assert_eq!(
            feedback(annotation, first),
            Feedback::Perhaps,
            "{annotation} {first}"
        );
    }
}

#[test]
fn unknown_syntax_may_read_and_write_all_that_it_names() {
    for body in [
        "blend heat with 2;",
        "textureAtomicAdd(heat, id.xy, 1);",
        "_ = cells[0] ?? 1;",
        "later { cells[0]++; }",
        "run(cells[0]);",
    ] {
        let plan = planned(&format!(
            "{DECLARATIONS} macro run(x) {{ cells[0]++; }} {}",
            entry("main", body)
        ));
        assert_eq!(
            (plan.feedback, plan.passes[0].groups[0].len()),
            (Feedback::Yes, 1),
            "{body}"
        );
    }
}

#[test]
fn a_swap_brings_back_what_it_does_not_fill() {
    let partial = entry("partial", &format!("if id.x < 3 {{ {STEP} }}"));
    assert!(planned(&format!("{OUT}{LAST}{}{partial}", entry("fill", STORE))).animated);
}

#[test]
fn a_once_entry_reaches_those_above_it_in_the_second_frame() {
    let (once, reader) = (
        format!("// @once{}", entry("once", STORE)),
        entry("reader", "_ = textureLoad(last, id.xy, 0);"),
    );
    let is_animated =
        |first: &str, second: &str| planned(&format!("{OUT}{LAST}{first}{second}")).animated;
    assert_eq!(
        [
            is_animated(&once, &reader),
            is_animated(&reader, &once),
            is_animated(&entry("writer", STORE), &once)
        ],
        [false, true, true]
    );
}

#[test]
fn a_redraw_does_not_update_twice_what_it_cannot_fill_again() {
    let count = "@group(0) @binding(2) var<storage, read_write> count: u32;";
    let plan = planned(&format!(
        "{OUT}{count}\n{LAST}{}{}",
        entry("fill", &format!("count++; {STORE}")),
        entry("update", STEP)
    ));
    assert_eq!(plan.frame(Phase::Odd).redraw, []);
}
