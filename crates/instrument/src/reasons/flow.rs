//! Follows a value back to the invocation's id and to the parameters, a component at a time. The
//! analysis stays within one function, and assumes that a `var` keeps its first value.

use std::cell::Cell;

use texelpad_plan::ResourceId;
use texelpad_wgsl::syntax::{
    Accessor, AccessorKind, Declaration, Expression, ExpressionKind, Name, Node, StatementKind,
};

use super::PadAnalysis;

/// The most expressions to visit when working out what values depend on. A chain of `let`s that
/// each use the one before twice would otherwise take exponential time.
const MOST_STEPS: u32 = 100_000;

/// Which axes of the invocation's id, and which of the pad's parameters, a shader value depends on.
#[derive(Clone, Default)]
pub struct Origins {
    /// Whether the value depends on the x, y and z of `global_invocation_id` or `workgroup_id`.
    pub axes: [bool; 3],
    /// The parameters that the value depends on, as indices into `Program::params`.
    pub params: Vec<usize>,
}

impl Origins {
    pub fn add(&mut self, other: Self) {
        self.axes = std::array::from_fn(|axis| self.axes[axis] || other.axes[axis]);
        for param in other.params {
            self.params
                .extend(Some(param).filter(|it| !self.params.contains(it)));
        }
    }

    pub fn only_axis(&self) -> Option<usize> {
        let mut axes = (0..3).filter(|&axis| self.axes[axis]);
        axes.next().filter(|_| axes.next().is_none())
    }
}

pub struct Flow<'f> {
    analysis: &'f PadAnalysis<'f>,
    function: &'f Declaration<'f>,
    steps: Cell<u32>,
}

impl<'f> Flow<'f> {
    pub fn new(analysis: &'f PadAnalysis<'f>, function: &'f Declaration<'f>) -> Self {
        Self {
            analysis,
            function,
            steps: 0.into(),
        }
    }

    /// Lists every statement and expression of the function, each before those that it contains.
    pub fn nodes(&self) -> Vec<Node<'f, 'f>> {
        let body = self.function.body.as_ref();
        body.map(|body| Node::Block(body).descendants(self.analysis.module))
            .unwrap_or_default()
    }

    /// Returns the `@builtin` value that a name stands for, if it names such a parameter.
    pub fn builtin(&self, name: &Name) -> Option<&'f str> {
        let parameter = self
            .function
            .members
            .get(self.analysis.module.locals[name.local?].position?)?;
        Some(parameter.attribute("builtin")?.first()?.text)
    }

    /// Finds the ids and parameters that an expression depends on. If it is a vector, only the
    /// given component is followed.
    pub fn origins(&self, expression: &Expression, component: usize) -> Origins {
        self.follow(expression, component, 0)
    }

    fn follow(&self, expression: &Expression, component: usize, depth: usize) -> Origins {
        const DEEPEST: usize = 200;
        let mut origins = Origins::default();
        self.steps.set(self.steps.get().saturating_add(1));
        if self.steps.get() > MOST_STEPS || depth > DEEPEST {
            return origins;
        }
        let follow = |inner, component| self.follow(inner, component, depth + 1);
        match &expression.kind {
            ExpressionKind::Name(name, _) => match (self.builtin(name), name.local) {
                (Some("global_invocation_id" | "workgroup_id"), _) => {
                    origins.axes[component.min(2)] = true
                }
                (_, Some(local)) => {
                    let first = self.analysis.module.locals[local].initializer.as_ref();
                    origins = first
                        .map(|first| follow(first, component))
                        .unwrap_or_default()
                }
                (_, None) => origins.params.extend(self.param_at(name.text)),
            },
            ExpressionKind::Access(base, accessors) => {
                let members = accessors.iter().map_while(|accessor| match accessor.kind {
                    AccessorKind::Member(member) => Some(member),
                    AccessorKind::Index(_) => None,
                });
                let mut path = self.path_of(base, depth);
                let mut picked = component;
                for member in members {
                    origins
                        .params
                        .extend(path.as_deref().and_then(|path| self.param_at(path)));
                    path = path.map(|path| format!("{path}.{member}"));
                    let letter = member.chars().nth(component).or(member.chars().next());
                    picked = letter
                        .and_then(|letter| "xyzwrgba".find(letter))
                        .unwrap_or(0)
                        % 4;
                }
                match path {
                    Some(path) => origins.params.extend(self.param_at(&path)),
                    None => origins = follow(base, picked),
                }
            }
            // The result of a texture function is not counted as depending on the invocation's id,
            // even if the id chooses which texel is read.
            ExpressionKind::Call { callee, .. } if callee.text.starts_with("texture") => {}
            ExpressionKind::Call {
                callee, arguments, ..
            } if callee.text.starts_with("vec") && arguments.len() > 1 => {
                let own = arguments
                    .get(component)
                    .filter(|_| callee.text[3..].starts_with(&arguments.len().to_string()));
                origins =
                    own.map_or_else(|| follow(&arguments[0], component), |own| follow(own, 0));
            }
            _ => {
                for child in Node::Expression(expression).children(self.analysis.module) {
                    if let Node::Expression(inner) = child {
                        origins.add(self.follow(inner, component, depth + 1));
                    }
                }
            }
        }
        origins
    }

    /// Returns the module-scope variable that an expression names, perhaps through a `let`.
    fn path_of(&self, expression: &Expression, depth: usize) -> Option<String> {
        let ExpressionKind::Name(name, _) = &expression.bare().kind else {
            return None;
        };
        match name.local {
            None => Some(name.text.into()),
            Some(local) if depth < 8 => self.path_of(
                self.analysis.module.locals[local].initializer.as_ref()?,
                depth + 1,
            ),
            Some(_) => None,
        }
    }

    fn param_at(&self, path: &str) -> Option<usize> {
        self.analysis
            .program
            .params
            .iter()
            .position(|param| param.path == path)
    }

    pub fn has_loop(&self) -> bool {
        let is_loop = |node: &Node| matches!(node, Node::Statement(it) if matches!(it.kind, StatementKind::Loop(_)));
        self.nodes().iter().any(is_loop)
    }

    /// Lists the buffers that the function indexes by a value derived from its invocation id's x.
    pub fn buffers_along_x(&self) -> Vec<ResourceId> {
        let is_by_x = |accessor: &Accessor| matches!(&accessor.kind, AccessorKind::Index(index) if self.origins(index, 0).axes[0]);
        let buffer = |node| match node {
            Node::Expression(Expression {
                kind: ExpressionKind::Access(base, accessors),
                ..
            }) if base.as_local().is_none() && accessors.iter().any(is_by_x) => {
                self.buffer_named(base.text)
            }
            _ => None,
        };
        self.nodes().into_iter().filter_map(buffer).collect()
    }

    /// Lists the buffers that the function takes the `arrayLength` of.
    pub fn measured_buffers(&self) -> Vec<ResourceId> {
        let buffer = |node| match node {
            Node::Expression(Expression {
                kind:
                    ExpressionKind::Call {
                        callee, arguments, ..
                    },
                ..
            }) if callee.text == "arrayLength" => self.buffer_named(
                arguments
                    .first()?
                    .text
                    .strip_prefix('&')?
                    .split('.')
                    .next()?
                    .trim(),
            ),
            _ => None,
        };
        self.nodes().into_iter().filter_map(buffer).collect()
    }

    fn buffer_named(&self, name: &str) -> Option<ResourceId> {
        let PadAnalysis { program, plan, .. } = self.analysis;
        let binding = self.analysis.binding_called(name)?;
        program.bindings[binding].buffer_type()?;
        plan.resource_of(program, binding)
    }

    /// Finds bounds checks such as `id.x < width` in these syntax nodes. Returns the index of each
    /// one's pad parameter, with the axis of the invocation id that it is compared with.
    pub fn bounds(&self, within: &[Node]) -> Vec<(usize, usize)> {
        let mut bounds = Vec::new();
        for (node, component) in within.iter().flat_map(|node| [(node, 0), (node, 1)]) {
            let Node::Expression(Expression {
                kind: ExpressionKind::Binary(first, rest),
                ..
            }) = node
            else {
                continue;
            };
            let Some(at) = rest
                .iter()
                .position(|(operator, _)| matches!(*operator, "<" | "<=" | ">" | ">="))
            else {
                continue;
            };
            let (mut left, right) = (
                self.origins(first, component),
                self.origins(&rest[at].1, component),
            );
            rest[..at]
                .iter()
                .for_each(|(_, operand)| left.add(self.origins(operand, component)));
            for (id, size) in [(&left, &right), (&right, &left)] {
                if let (Some(axis), [], [false, false, false], &[param]) =
                    (id.only_axis(), &id.params[..], size.axes, &size.params[..])
                {
                    bounds.push((param, axis));
                }
            }
        }
        bounds
    }
}
