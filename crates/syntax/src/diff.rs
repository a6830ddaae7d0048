//! Which statements of a tree were there before an edit.

use crate::Tree;
use crate::ast::Node;

/// Where a statement comes from, by its index in the old tree.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    Same(usize),
    /// It stands in the place of this one.
    Changed(usize),
    New,
}

impl Origin {
    pub fn index(self) -> Option<usize> {
        match self {
            Origin::Same(index) | Origin::Changed(index) => Some(index),
            Origin::New => None,
        }
    }
}

#[derive(Debug)]
pub struct Diff {
    origins: Vec<Origin>,
    old_len: usize,
}

impl Diff {
    /// One for each statement of the new tree. Their indices rise.
    pub fn iter(&self) -> impl Iterator<Item = Origin> {
        self.origins.iter().copied()
    }

    pub fn old_len(&self) -> usize {
        self.old_len
    }
}

/// Matches the statements at both ends, and pairs off the others in order. It takes linear time.
pub fn diff(old: &Tree, new: &Tree) -> Diff {
    let [old, new] = [old, new].map(|tree| tree.root().nodes().collect::<Vec<_>>());
    let is_same = |(old, new): &(&Node<'_>, &Node<'_>)| old.is_like(**new);
    let head = old.iter().zip(&new).take_while(is_same).count();
    let tail = old[head..].iter().rev().zip(new[head..].iter().rev()).take_while(is_same).count();
    let origin = |index: usize| match index {
        _ if index < head => Origin::Same(index),
        _ if index >= new.len() - tail => Origin::Same(index + old.len() - new.len()),
        _ if index >= old.len() - tail => Origin::New,
        _ if old[index].is_like(new[index]) => Origin::Same(index),
        _ => Origin::Changed(index),
    };
    Diff { origins: (0..new.len()).map(origin).collect(), old_len: old.len() }
}
