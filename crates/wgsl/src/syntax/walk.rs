//! A generic walk through the syntax tree, for analyses that care about only a few kinds of node.

use super::tree::*;

/// A reference to any block, statement or expression, through which the tree can be walked.
#[derive(Clone, Copy)]
pub enum Node<'m, 'a> {
    Block(&'m Block<'a>),
    Statement(&'m Statement<'a>),
    Expression(&'m Expression<'a>),
}

impl<'m, 'a> Node<'m, 'a> {
    /// Returns this node's direct children, in source order.
    pub fn children(self, module: &'m Module<'a>) -> Vec<Self> {
        match self {
            Self::Block(block) => block.statements.iter().map(Self::Statement).collect(),
            Self::Statement(statement) => Self::in_statement(statement, module),
            Self::Expression(expression) => Self::in_expression(expression),
        }
    }

    /// Returns this node and all the nodes under it, each before its children.
    pub fn descendants(self, module: &'m Module<'a>) -> Vec<Self> {
        let (mut all, mut ahead) = (Vec::new(), vec![self]);
        while let Some(node) = ahead.pop() {
            ahead.extend(node.children(module).into_iter().rev());
            all.push(node);
        }
        all
    }

    /// Returns the identifiers that this node itself refers to, leaving out those in its children.
    pub fn names(self) -> &'m [Name<'a>] {
        match self {
            Self::Expression(Expression {
                kind: ExpressionKind::Name(name, _) | ExpressionKind::Call { callee: name, .. },
                ..
            }) => std::slice::from_ref(name),
            _ => self.opaque().map_or(&[], |opaque| &opaque.names),
        }
    }

    pub fn opaque(self) -> Option<&'m Opaque<'a>> {
        match self {
            Self::Statement(Statement {
                kind: StatementKind::Opaque(opaque, _),
                ..
            })
            | Self::Expression(Expression {
                kind: ExpressionKind::Opaque(opaque),
                ..
            }) => Some(opaque),
            _ => None,
        }
    }

    fn in_statement(statement: &'m Statement<'a>, module: &'m Module<'a>) -> Vec<Self> {
        let expression = |expression: &'m Option<_>| expression.as_ref().map(Self::Expression);
        let block = |block: &'m Option<_>| block.as_ref().map(Self::Block);
        let mut nodes = Vec::new();
        let mut add = |node: Option<Self>| nodes.extend(node);
        match &statement.kind {
            StatementKind::Block(inner) | StatementKind::Continuing(inner) => {
                add(Some(Self::Block(inner)))
            }
            &StatementKind::Declare(local) => {
                add(expression(&module.locals[local].ty));
                add(expression(&module.locals[local].initializer));
            }
            StatementKind::Assign { target, value, .. } => {
                add(Some(Self::Expression(target)));
                add(expression(value));
            }
            StatementKind::Call(inner) | StatementKind::ConstAssert(inner) => {
                add(Some(Self::Expression(inner)))
            }
            StatementKind::If { clauses, otherwise } => {
                for (condition, body) in clauses {
                    add(Some(Self::Expression(condition)));
                    add(Some(Self::Block(body)));
                }
                add(block(otherwise));
            }
            StatementKind::Switch { selector, cases } => {
                add(Some(Self::Expression(selector)));
                for (selectors, body) in cases {
                    selectors
                        .iter()
                        .for_each(|selector| add(Some(Self::Expression(selector))));
                    add(Some(Self::Block(body)));
                }
            }
            StatementKind::Loop(repeated) => {
                add(repeated.initializer.as_ref().map(Self::Statement));
                add(expression(&repeated.condition));
                add(repeated.update.as_ref().map(Self::Statement));
                add(Some(Self::Block(&repeated.body)));
            }
            StatementKind::Break(value) | StatementKind::Return(value) => add(expression(value)),
            StatementKind::Opaque(_, inner) => add(block(inner)),
            StatementKind::Continue | StatementKind::Discard => {}
        }
        nodes
    }

    fn in_expression(expression: &'m Expression<'a>) -> Vec<Self> {
        let mut nodes = Vec::new();
        let mut add = |inner| nodes.push(Self::Expression(inner));
        match &expression.kind {
            ExpressionKind::Name(_, template) => template.iter().for_each(add),
            ExpressionKind::Call {
                template,
                arguments,
                ..
            } => template.iter().chain(arguments).for_each(add),
            ExpressionKind::Parenthesized(inner) | ExpressionKind::Unary(_, inner) => add(inner),
            ExpressionKind::Binary(first, rest) => {
                add(first);
                rest.iter().for_each(|(_, operand)| add(operand));
            }
            ExpressionKind::Access(base, accessors) => {
                add(base);
                for accessor in accessors {
                    if let AccessorKind::Index(index) = &accessor.kind {
                        add(index);
                    }
                }
            }
            ExpressionKind::Number
            | ExpressionKind::Bool(_)
            | ExpressionKind::Text
            | ExpressionKind::Opaque(_) => {}
        }
        nodes
    }
}
