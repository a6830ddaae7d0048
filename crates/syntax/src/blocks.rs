//! A tree in which each conditional is one node, and typed views of that.
//!
//! Evaluation takes one line at a time, since a text need not close its conditionals. This pairs them as it would.

use rowan::{GreenNode, GreenToken, NodeOrToken};

use crate::ast::Node;
use crate::{Kind, MOST_NESTING, Tree};

type Elements = Vec<NodeOrToken<GreenNode, GreenToken>>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    If,
    Else,
    Endif,
}

/// What a line of a conditional does, in any dialect.
pub fn role(line: Node<'_>) -> Option<Role> {
    let keyword = (line.kind() == Kind::Conditional).then(|| line.keywords().next())??;
    Some(match keyword.trim_start_matches(['.', ' ', '\t']) {
        "endif" => Role::Endif,
        keyword if keyword.starts_with("el") => Role::Else,
        _ => Role::If,
    })
}

/// Whether each `else` and `endif` has its `if`, and each `if` its `endif`. It is much quicker than [`nest`].
pub fn are_balanced(tree: &Tree) -> bool {
    let deeper = |depth: usize, role| match role {
        Role::If => Some(depth + 1),
        Role::Else => (depth > 0).then_some(depth),
        Role::Endif => depth.checked_sub(1),
    };
    tree.root().nodes().filter_map(role).try_fold(0, deeper) == Some(0)
}

fn wrap(elements: &mut Elements, first: usize, kind: Kind) {
    let node = GreenNode::new(kind.into(), elements.drain(first..));
    elements.push(node.into());
}

/// An `else` or an `endif` that belongs to no `if` stays below the root. Conditionals nested too deep stay lines.
pub fn nest(tree: &Tree) -> Tree {
    // For each open conditional, where it and its last branch start.
    let (mut elements, mut open, mut too_deep) = (Elements::new(), Vec::<(usize, usize)>::new(), 0_usize);
    for element in tree.green().children() {
        let role = element.as_node().and_then(|node| role(Node::root(node)));
        let depth = open.len();
        match (role, open.last_mut()) {
            (Some(Role::If), _) if depth >= MOST_NESTING => too_deep += 1,
            (Some(Role::If), _) => open.push((elements.len(), elements.len())),
            (Some(role), _) if too_deep > 0 => too_deep -= usize::from(role == Role::Endif),
            (Some(Role::Else), Some((_, branch))) => {
                wrap(&mut elements, *branch, Kind::Branch);
                *branch = elements.len();
            }
            (Some(Role::Endif), Some(&mut (block, branch))) => {
                wrap(&mut elements, branch, Kind::Branch);
                elements.push(element.to_owned());
                wrap(&mut elements, block, Kind::ConditionalBlock);
                open.pop();
                continue;
            }
            _ => {}
        }
        elements.push(element.to_owned());
    }
    for (block, branch) in open.into_iter().rev() {
        wrap(&mut elements, branch, Kind::Branch);
        wrap(&mut elements, block, Kind::ConditionalBlock);
    }
    Tree::new(Kind::Root, elements)
}

#[derive(Debug, Clone, Copy)]
pub struct ConditionalBlock<'a>(pub Node<'a>);

impl<'a> ConditionalBlock<'a> {
    /// Those of a nested tree, the outer first.
    pub fn all_in(tree: &'a Tree) -> impl Iterator<Item = ConditionalBlock<'a>> {
        tree.root().descendants().filter(|node| node.kind() == Kind::ConditionalBlock).map(ConditionalBlock)
    }

    /// The `if`, then each `else`.
    pub fn heads(self) -> impl Iterator<Item = Node<'a>> {
        self.0.nodes().filter(|node| node.kind() == Kind::Branch).filter_map(|branch| branch.nodes().next())
    }

    pub fn end(self) -> Option<Node<'a>> {
        self.0.nodes().find(|node| node.kind() == Kind::Conditional)
    }
}
