//! Parsing only the statement that an edit lies in.

use crate::{Context, Kind, Tree, bytes};

/// What the parser does after one of these does not depend on its text.
const SELF_CONTAINED: [Kind; 3] = [Kind::Assignment, Kind::Define, Kind::RecipeLine];

/// The tree of `new`, given that of `old`, and the index of the one statement that it does not share with that.
///
/// There is none unless the texts differ within a statement, which stays one of the same kind.
pub fn parse_edit(tree: &Tree, old: &str, new: &str, context: Context) -> Option<(Tree, usize)> {
    let head = old.bytes().zip(new.bytes()).take_while(|(old, new)| old == new).count();
    let (place, node) = tree.root().children().enumerate().find_map(|(place, child)| {
        child.into_node().filter(|node| node.range().end > head).map(|node| (place, node))
    })?;
    let (range, kind) = (node.range(), node.kind());
    let statement = new.get(range.start..)?.strip_suffix(&old[range.end..]).filter(|text| text.ends_with('\n'))?;
    // The line before may have looked at the indentation.
    let indentation = old[range.clone()].len() - old[range.clone()].trim_start().len();
    if head <= range.start + indentation || !SELF_CONTAINED.contains(&kind) || context.skips_first {
        return None;
    }
    // A statement that would run on into the next takes the added line too.
    let context = Context { in_rule: kind == Kind::RecipeLine, ..context };
    let parsed = crate::parse(&bytes::to_bytes(&[statement, "\n"].concat()), context);
    let first = parsed.root().nodes().next().filter(|it| it.kind() == kind && it.range() == (0..statement.len()))?;
    let index = tree.root().nodes().take_while(|it| it.range().start < range.start).count();
    Some((tree.with_child(place, first), index))
}
