//! Tells whether evaluating a `@print` or an `@assert` would change what the shader does, and so
//! what the debugger finds.

use std::collections::HashSet;

use texelpad_shader::{self as shader, BindingId, Program};
use texelpad_wgsl::syntax::{
    Expression, ExpressionKind, Keyword, Module, Name, Node, Statement, StatementKind,
};

/// Says why the debug annotations would change the shader's behaviour, if they would. `module` has
/// a statement for each annotation, and `plain` is the shader without them.
pub fn changes_the_run(
    module: &Module,
    is_annotation: &dyn Fn(&Statement) -> bool,
    plain: &Module,
) -> Option<&'static str> {
    if may_write(module, is_annotation) {
        return Some(
            "It may write to memory or wait at a barrier, and so change what it looks at.",
        );
    }
    let [with, without] =
        [module, plain].map(|it| shader::read(it, &[]).ok().map(|it| swapped(&it)));
    (with != without).then_some(
        "It reads a binding marked @from that its entry does not, which would make the resource swap.",
    )
}

/// Returns, for each entry point, the bindings that it uses both directly and through another
/// binding marked `@from`, which reads the same resource. The engine double-buffers those.
fn swapped(program: &Program) -> Vec<HashSet<BindingId>> {
    let of_entry = |entry: &shader::Entry| {
        let used = || entry.uses.iter().map(|used| used.binding);
        let read_through = used().filter_map(|binding| program.bindings[binding].from);
        read_through
            .map(|from| from.binding)
            .filter(|&owner| used().any(|it| it == owner))
            .collect()
    };
    program.entries.iter().map(of_entry).collect()
}

/// Says whether a `@print` or an `@assert`, or any function that one calls, may write memory or
/// wait at a barrier.
fn may_write(module: &Module, is_annotation: &dyn Fn(&Statement) -> bool) -> bool {
    let bodies = module.declarations.iter().filter_map(|it| it.body.as_ref());
    let mut nodes: Vec<_> = bodies.map(|body| (Node::Block(body), false)).collect();
    let mut followed = HashSet::new();
    while let Some((node, mut is_in_annotation)) = nodes.pop() {
        is_in_annotation |= matches!(node, Node::Statement(statement) if is_annotation(statement));
        if let Node::Expression(Expression {
            kind: ExpressionKind::Call { callee, .. },
            ..
        }) = node
        {
            match module.function(callee) {
                Some((id, body)) if is_in_annotation && followed.insert(id) => {
                    nodes.push((Node::Block(body), true))
                }
                None if is_in_annotation && has_effect(callee) => return true,
                _ => {}
            }
        }
        if is_in_annotation && (node.opaque().is_some() || assigns_outside(module, node)) {
            return true;
        }
        nodes.extend(
            node.children(module)
                .into_iter()
                .map(|child| (child, is_in_annotation)),
        );
    }
    false
}

fn has_effect(builtin: &Name) -> bool {
    builtin.text.starts_with("atomic") && builtin.text != "atomicLoad"
        || builtin.text == "textureStore"
        || builtin.is_barrier()
}

/// Says whether a node assigns to anything but a variable of its own function.
fn assigns_outside(module: &Module, node: Node) -> bool {
    let Node::Statement(Statement {
        kind: StatementKind::Assign { target, .. },
        ..
    }) = node
    else {
        return false;
    };
    let root = match &target.bare().kind {
        ExpressionKind::Access(base, _) => base,
        _ => target,
    };
    let is_own = root
        .as_local()
        .is_some_and(|local| module.locals[local].keyword == Keyword::Var);
    !is_own && target.text != "_"
}
