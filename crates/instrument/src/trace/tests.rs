//! Tests that naga accepts the tracer's instrumented shaders. The browser tests check what those
//! record.

use std::collections::BTreeMap;
use std::rc::Rc;

use texelpad_shader::dialect::{Dialect, Wgsl};
use texelpad_testing::naga_module;
use texelpad_wgsl::eval::Resolver;
use texelpad_wgsl::source::{FileId, Source};
use texelpad_wgsl::syntax::parse;

use super::*;
use crate::annotations::AnnotationKind;
use crate::tests::{assert_valid, our_shaders, with_typed_shader_of};
use crate::{DispatchId, TypedShader};

/// Instruments each entry point for each kind of recording that the tracer makes. That includes a
/// watch on the variable named `watched` for each of the first 12 lines of code.
pub fn all_recordings(written: &Source, watched: &str) -> Vec<Recording> {
    let Ok(outline) = Outline::new(written) else {
        return Vec::new();
    };
    let watches = outline.lines_of_code.iter().take(12).flat_map(|&line| {
        [false, true].map(|is_only_used| {
            Aim::Watch(Watched {
                line,
                name: watched.into(),
                is_only_used,
            })
        })
    });
    let aims = [
        Aim::Stores,
        Aim::StoresAndReads,
        Aim::Steps,
        Aim::Counts,
        Aim::Prints,
    ];
    let aims: Vec<_> = aims.into_iter().chain(watches).collect();
    let recordings = with_typed_shader_of(written, AnnotationKind::Print, |shader| {
        let entries = (0..shader.workload.dispatches.len()).map(DispatchId);
        let all = entries.flat_map(|entry| aims.iter().map(move |aim| (entry, aim)));
        all.filter_map(|(entry, aim)| {
            Recording::new(&shader.for_dispatch(entry), &outline, aim).ok()
        })
        .collect()
    });
    recordings.unwrap_or_default()
}

fn recordings_of(wgsl: &str, watched: &str) -> Vec<Recording> {
    let mut recordings = all_recordings(
        &Wgsl.translate(&Rc::from(wgsl), [8, 8]).unwrap().source,
        watched,
    );
    recordings.retain(|recording| !recording.sites.is_empty());
    recordings
}

fn assert_naga_takes(name: &str, wgsl: &str, watched: &str, at_least: usize) {
    let recordings = recordings_of(wgsl, watched);
    assert!(recordings.len() >= at_least, "{name}: {}", recordings.len());
    let mut sites = recordings.iter().flat_map(|recording| &recording.sites);
    let prints = sites.any(|site| site.kind == Kind::Print);
    assert_eq!(prints, wgsl.contains("@print"), "{name}");
    for recording in recordings {
        assert!(recording.gaps.is_empty(), "{name}: {:?}", recording.gaps);
        assert_valid(name, &recording.wgsl);
    }
}

#[test]
fn naga_takes_our_shaders_with_their_sites() {
    for (name, wgsl) in our_shaders() {
        assert_naga_takes(&name, &wgsl, "id", 4);
    }
}

/// Instruments an entry point to watch one of its values in every invocation. It does so once for
/// each type of value that the entry point has and that can be watched.
fn watches(shader: &TypedShader, outline: &Outline) -> Vec<Recording> {
    let record = |aim| Recording::new(shader, outline, &aim).unwrap();
    let mut by_type = BTreeMap::new();
    for site in record(Aim::Steps).sites {
        if let [ty] = &site.types[..]
            && site.kind.is_step()
            && ty.scalars <= Picture::CHANNELS as u64
        {
            let watched = Watched {
                line: outline.line_of(site.place),
                name: site.name.replace(' ', ""),
                is_only_used: false,
            };
            by_type.insert(ty.to_string(), Aim::Watch(watched));
        }
    }
    by_type.into_values().map(record).collect()
}

#[test]
fn naga_takes_our_shaders_with_a_watch_on_each_type() {
    for (name, wgsl) in our_shaders() {
        let written = Source::plain(&wgsl.into()).unwrap();
        let outline = Outline::new(&written).unwrap();
        let of_every_entry = |shader: TypedShader| -> Vec<_> {
            let entries = DispatchId::enumerate(&shader.workload.dispatches);
            entries
                .flat_map(|(entry, _)| watches(&shader.for_dispatch(entry), &outline))
                .collect()
        };
        let recordings =
            with_typed_shader_of(&written, AnnotationKind::Print, of_every_entry).unwrap();
        assert!(!recordings.is_empty(), "{name}");
        for recording in recordings {
            assert!(!recording.sites.is_empty(), "{name}");
            assert_valid(&name, &recording.wgsl);
        }
    }
}

const LOCKS: &str = "
    struct Row { before: vec3u, locks: array<atomic<u32>, 2> }
    struct All { last: atomic<i32>, rows: array<Row> }
    @group(0) @binding(0) var<storage, read_write> table: All;";

#[test]
fn naga_takes_sites_of_atomics() {
    let wgsl = format!(
        "{LOCKS} @compute @workgroup_size(4) fn main(@builtin(local_invocation_index) i: u32) {{
            const SECOND = 1;
            let row = &table.rows[i];
            let was = atomicCompareExchangeWeak(&(*row).locks[i % 2], 0, i);
            if was.exchanged {{ atomicStore(&row.locks[SECOND], was.old_value); }}
            atomicCompareExchangeWeak(&table.rows[0].locks[SECOND], 0, 1);
            atomicCompareExchangeWeak(&table.last, atomicMax(&table.last, -1), atomicLoad(&table.last));
        }}"
    );
    assert_naga_takes("atomics", &wgsl, "was", 4);
    let code = recordings_of(&wgsl, "")[0].wgsl.replace("check0_", "");
    for atomic in [
        "table.rows[(location0 - (1u)) / 5u].locks[(location1 - (location0 + 3u)) / 1u]",
        "table.rows[0].locks[1]",
        "table.last",
    ] {
        let call = format!("atomicCompareExchangeWeak(&{atomic}, expected, new)");
        assert!(code.contains(&call), "{call} is not in {code}");
    }
}

#[test]
fn an_exchange_through_a_parameter_keeps_its_pointer() {
    let wgsl = format!(
        "{LOCKS} fn take(row: ptr<storage, Row, read_write>) {{ atomicCompareExchangeWeak(&row.locks[1], 0, 1); }}
         @compute @workgroup_size(1) fn main() {{ take(&table.rows[2]); }}"
    );
    let code = &recordings_of(&wgsl, "")[0].wgsl;
    assert!(
        code.contains("atomicCompareExchangeWeak(check0_to,"),
        "{code}"
    );
    // The code is parsed but not validated, since naga's validator refuses the test shader's own
    // function `take`, which has a pointer into a storage buffer as a parameter.
    naga_module(code);
}

#[test]
fn naga_takes_sites_of_f16_of_prints_and_after_returns() {
    let wgsl = r#"enable f16, wgpu_debug_printf;
        struct Pair { near: vec2h, turn: mat2x2h }
        @group(0) @binding(0) var<storage, read_write> pairs: array<Pair, 4>;
        fn first(x: f16) -> f16 { loop { if x > 0 { return x; } break; } return -x; }
        fn leave() { return; }
        @compute @workgroup_size(4) fn main(@builtin(local_invocation_index) i: u32) {
            var h = first(f16(i)); // @print(h, pairs[i])
            pairs[i].turn *= h; leave();
            debugPrintf("%f", h);
        }"#;
    assert_naga_takes("f16", wgsl, "h", 7);
}

#[test]
fn unknown_syntax_is_a_gap() {
    let recordings = recordings_of(
        "@compute @workgroup_size(1) fn main() { let x = 1; synchronize all; }",
        "x",
    );
    assert!(
        recordings[0].gaps[0]
            .reason
            .contains("does not understand `synchronize all`")
    );
}

#[test]
fn scalars_and_offsets_lead_back_to_each_other() {
    let module = parse(
        "struct Inner { a: f16, m: mat2x3f, @size(12) b: u32 }
         struct Outer { v: vec3h, fixed: array<Inner, 2>, rest: array<vec3i> }
         var<storage> all: Outer;",
    );
    let module = module.unwrap();
    let ty = Resolver::new(&module)
        .type_of(module.find("all").unwrap().1)
        .unwrap();
    let offsets: Vec<_> = (0..25).map(|number| offset_of(&ty, number)).collect();
    assert_eq!(offsets[..11], [0, 2, 4, 16, 32, 36, 40, 48, 52, 56, 64]);
    assert_eq!(offsets[19..], [144, 148, 152, 160, 164, 168]);
    for byte in 0..172 {
        let found =
            scalar_at(&ty, byte).map(|(number, scalar)| (offsets[number as usize], scalar.size()));
        let is_in_a_scalar = |(number, &start): (usize, &u64)| {
            let size = if [0, 1, 2, 3, 11].contains(&number) {
                2
            } else {
                4
            };
            (start..start + size)
                .contains(&byte)
                .then_some((start, size))
        };
        assert_eq!(
            found,
            offsets.iter().enumerate().find_map(is_in_a_scalar),
            "byte {byte}"
        );
    }
}

#[test]
fn lines_and_columns_are_those_of_diagnostics() {
    let text = "\u{feff}// é\r\n\r// 𝒙\u{2028}fn f() {\n /* 𝒙 */ let a = 1; }";
    let source = Source::plain(&text.into()).unwrap();
    let outline = Outline::new(&source).unwrap();
    for (start, character) in text.char_indices().skip(1).filter(|&(_, it)| it != '\n') {
        let place = FileId::MAIN.at(texelpad_wgsl::diagnostic::Span::new(
            start,
            start + character.len_utf8(),
        ));
        let (_, position) = source.files().locate(place);
        assert_eq!(
            (outline.line_of(place).number, outline.column_of(place)),
            (position.line, position.column)
        );
    }
}
