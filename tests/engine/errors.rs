use texelpad::Severity;
use wasm_bindgen_test::wasm_bindgen_test;

use crate::support::*;

const COUNTER: &str = "@group(0) @binding(0) var<storage, read_write> count: u32;
    // @dispatch(1)
    @compute @workgroup_size(1) fn main() { count++; }";

#[wasm_bindgen_test]
async fn a_failed_load_leaves_the_last_program_running() {
    let pad = run(COUNTER).await;
    for broken in [
        COUNTER.replace("count++", "cuont++"),
        COUNTER.replace("(1)\n", "(x)\n"),
        COUNTER.replace('}', ""),
        String::new(),
    ] {
        assert_eq!(
            pad.load(&broken).await.unwrap_err().diagnostics[0].severity,
            Severity::Error
        );
        pad.step(1).await.unwrap();
    }
    assert_eq!(buffer::<u32>(&pad, "count").await, [5]);
}

#[wasm_bindgen_test]
async fn an_error_is_at_the_users_line_and_column() {
    let error = empty_pad()
        .await
        .load(&COUNTER.replace("count++", "count = missing"))
        .await
        .unwrap_err();
    let first = &error.diagnostics[0];
    assert_eq!(
        (first.line, first.column, first.message.contains("missing")),
        (3, 53, true)
    );
}

#[wasm_bindgen_test]
async fn a_bad_name_or_value_is_named() {
    let pad = run(&format!(
        "struct A {{ size: u32, time: f32 }} @group(1) @binding(0) var<uniform> a: A; @group(1) @binding(1) var<uniform> b: A; {COUNTER}"
    ))
    .await;
    for (name, numbers, expected) in [
        (
            "a.sise",
            &[1.][..],
            "The shader has no parameter named \"a.sise\". Did you mean a.size?",
        ),
        (
            "size",
            &[1.],
            "\"size\" could be a.size or b.size. Use one of those names.",
        ),
        (
            "a.size",
            &[1., 2.],
            "a.size takes 1 number, and was given 2.",
        ),
        (
            "a.size",
            &[f64::NAN],
            "For a.size, NaN does not fit u32, which is a whole number from 0 to 4294967295.",
        ),
        (
            "a.time",
            &[1.],
            "a.time is filled in by texelpad. Give it a @range or a @default to set it yourself.",
        ),
    ] {
        assert_eq!(
            pad.set_param(name, numbers).await.unwrap_err().to_string(),
            expected
        );
    }
    assert_eq!(
        pad.read_texture("count", Default::default())
            .await
            .unwrap_err()
            .to_string(),
        "count is a buffer. Use readBuffer."
    );
}
