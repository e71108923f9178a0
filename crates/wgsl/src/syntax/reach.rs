//! Finds which declarations a declaration depends on.

use super::tree::*;
use super::walk::Node;

impl<'a> Declaration<'a> {
    /// Returns every syntax node in this declaration: in its attributes, type, initializer, members
    /// and body.
    pub fn nodes<'m>(&'m self, module: &'m Module<'a>) -> Vec<Node<'m, 'a>> {
        let mut nodes = Vec::new();
        for part in std::iter::once(self).chain(&self.members) {
            let attributes = part.attributes.iter().flat_map(|(_, arguments)| arguments);
            for expression in attributes.chain(&part.ty).chain(&part.initializer) {
                nodes.extend(Node::Expression(expression).descendants(module));
            }
        }
        if let Some(body) = &self.body {
            nodes.extend(Node::Block(body).descendants(module));
        }
        nodes
    }
}

impl Module<'_> {
    /// Returns, for each declaration, whether it is `start` or is named by `start`, directly or
    /// through others. WGSL calls that being statically accessed.
    pub fn reached_from(&self, start: DeclarationId) -> Vec<bool> {
        let mut reached = vec![false; self.declarations.len()];
        let mut ahead = vec![start];
        while let Some(id) = ahead.pop() {
            if !std::mem::replace(&mut reached[id], true) {
                for node in self.declarations[id].nodes(self) {
                    let named = node.names().iter().filter_map(|name| self.global(name));
                    ahead.extend(named.map(|(id, _)| id));
                }
            }
        }
        reached
    }
}
