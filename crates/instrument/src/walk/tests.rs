//! Tests the traversal that instruments shaders, with a `Listener` that lists the accesses and adds
//! no checks.

use texelpad_wgsl::source::Source;

use super::*;
use crate::DispatchId;
use crate::annotations::AnnotationKind;
use crate::tests::{assert_valid, our_shaders, with_typed_shader_of};

/// A `Listener` that asks to see every statement and print, and lists the loads and stores of
/// module-scope variables.
#[derive(Default)]
struct Lister {
    locators: Vec<Locator>,
    accesses: Vec<String>,
}

impl Lister {
    fn list(&mut self, verb: &str, view: &View) {
        if let (Some(reference), Some(location)) = (&view.reference, view.location()) {
            let access = format!("{verb} {} at {}", reference.name, location.wgsl());
            self.accesses.push(access);
        }
    }
}

impl Listener for Lister {
    fn gap(&mut self, scope: &Scope, span: Span, _: Gap) {
        panic!("not understood: {}", span.of(scope.shader.source.wgsl()));
    }

    fn follows(&mut self, _: &Scope, _: DeclarationId) -> bool {
        true
    }

    fn locator(&mut self, _: &Scope, _: Span, _: Option<&Reference>, new: Locator) -> LocatorId {
        self.locators.push(new);
        LocatorId(self.locators.len() - 1)
    }

    fn load(&mut self, _: &Scope, view: View, _: &Type) -> String {
        self.list("load", &view);
        view.text
    }

    fn assignment(&mut self, _: &Scope, assignment: Assignment) -> String {
        self.list("store", &assignment.target);
        assignment.wgsl()
    }

    fn wants_statement(&self, _: &Scope, _: Span) -> bool {
        true
    }

    fn wants_prints(&self) -> bool {
        true
    }
}

/// Rewrites each entry point. Returns, for each, the WGSL of the whole module and the loads and
/// stores of module-scope variables that were found.
fn walked(wgsl: &str) -> Vec<(String, Vec<String>)> {
    let written = Source::plain(&wgsl.into()).unwrap();
    let walk_all = |shader: TypedShader| {
        let walk_one = |(id, _)| {
            let shader = shader.for_dispatch(id);
            let (entry, _) = shader.entry().unwrap();
            let mut lister = Lister::default();
            let mut added = walk(&shader, entry, &mut lister).unwrap();
            added += "const $NOWHERE = 0x80000000u;
                fn $begin(workgroup: vec3<u32>, lane: u32) {} fn $end() {}";
            added.extend(LocatorId::enumerate(&lister.locators).map(|(id, it)| it.wgsl(id)));
            let added = shader.names.spelled(&added);
            (
                format!("{}\n{added}", shader.source.wgsl()),
                lister.accesses,
            )
        };
        let dispatches = DispatchId::enumerate(&shader.workload.dispatches);
        dispatches.map(walk_one).collect()
    };
    with_typed_shader_of(&written, AnnotationKind::Print, walk_all).unwrap()
}

#[test]
fn naga_takes_our_shaders_from_a_listener_that_adds_nothing() {
    for (name, wgsl) in our_shaders() {
        let modules = walked(&wgsl);
        assert!(!modules.is_empty(), "{name}");
        for (code, _) in modules {
            assert_valid(&name, &code);
        }
    }
}

#[test]
fn each_access_is_offered_once_with_its_variable_and_location() {
    let modules = walked(
        "struct Row { weight: f32, at: vec3f }
         var<private> rows: array<Row, 4>;
         fn raise(row: ptr<private, Row>) { row.at.z += 1; }
         @compute @workgroup_size(4) fn main(@builtin(local_invocation_index) i: u32) {
             let own = &rows[i];
             own.at.y = rows[2].at.x;
             raise(own);
         }",
    );
    let expected = [
        "load rows at 9u",
        "store rows at $location0 + 2u",
        "store rows at $location1 + 3u",
    ];
    assert_eq!(modules[0].1, expected);
}
