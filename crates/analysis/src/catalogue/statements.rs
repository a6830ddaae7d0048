//! The statements of all makefiles, each with the comments that belong to it.

use std::rc::Rc;

use eval::Session;
use model::{Location, Rules, SourceId, SourceMap, SourceText};
use syntax::Kind;
use syntax::ast::Node;

use super::comment::{Description, heading};

pub struct Commented<'a> {
    pub at: Location,
    pub node: Node<'a>,
    /// The last `##@` heading above it in its file.
    pub section: Option<Rc<[u8]>>,
    /// The text between the statement before and this one.
    gap: &'a str,
    is_first: bool,
}

/// In the order in which the files were opened.
pub fn statements(session: &Session) -> impl Iterator<Item = Commented<'_>> {
    let files = session.reading.sources.iter().filter_map(|(source, read)| match &read.text {
        SourceText::File { map, .. } => Some(of_file(source, map)),
        _ => None,
    });
    files.flatten()
}

fn of_file(source: SourceId, map: &SourceMap) -> impl Iterator<Item = Commented<'_>> {
    let (text, mut end, mut section) = (map.text(), 0, None);
    map.statements().map(move |(statement, node)| {
        let is_first = end == 0;
        let gap = &text[std::mem::replace(&mut end, node.range().end)..node.range().start];
        if let Some(title) = gap.lines().rev().find_map(heading) {
            section = (!title.is_empty()).then(|| title.into());
        }
        Commented { at: Location { source, statement, offset: 0 }, node, section: section.clone(), gap, is_first }
    })
}

impl Commented<'_> {
    /// Whether it stands on the line after the statement before.
    pub fn follows_directly(&self) -> bool {
        self.gap.is_empty() && !self.is_first
    }

    pub fn above(&self, rules: &Rules) -> Option<Description> {
        Description::above(rules, self.gap).filter(|it| !it.is_of_file())
    }

    pub fn beside(&self, rules: &Rules) -> Option<Description> {
        let in_command =
            || self.node.token(Kind::RecipeText).and_then(|it| Some(&it.text[it.text.find(" ## ")? + 1..]));
        Description::beside(rules, self.node.token(Kind::Comment).map(|it| it.text).or_else(in_command)?)
    }
}
