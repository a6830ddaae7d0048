//! The condition that has kept a statement from being read.

use eval::{Session, Tested};
use model::{Location, SourceText};
use syntax::blocks::{Role, role};

use crate::excerpt::Written;
use crate::sub_makes::rebase_fields;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Condition {
    pub at: Location,
    pub written: Vec<u8>,
    /// `None` if the session has not noted it. If it holds, the statement lies in a later branch.
    pub tested: Option<Tested>,
}

rebase_fields!(Condition: at);

/// `None` if the statement was read. Without noted conditions, the nearest one is taken for it.
pub(super) fn skipped_by(session: &Session, at: Location) -> Option<Condition> {
    let SourceText::File { map, .. } = &session.reading.sources.get(at.source).text else { return None };
    // For each conditional that is open there, its `if` and each `else` so far.
    let mut open: Vec<Vec<Location>> = Vec::new();
    for (statement, node) in map.statements().take_while(|(statement, _)| *statement != at.statement) {
        let head = Location { statement, offset: 0, ..at };
        match role(node) {
            Some(Role::If) => open.push(vec![head]),
            Some(Role::Else) => open.last_mut().into_iter().for_each(|heads| heads.push(head)),
            Some(Role::Endif) => _ = open.pop(),
            None => {}
        }
    }
    let (at, tested) = match &session.outside.tested {
        None => (*open.last()?.first()?, None),
        Some(all) => open.iter().find_map(|heads| {
            let decides = |(place, head): (usize, &Location)| {
                all.get(head).filter(|it| it.holds != (place + 1 == heads.len())).map(|it| (*head, Some(it.clone())))
            };
            heads.iter().enumerate().find_map(decides)
        })?,
    };
    Some(Condition { at, written: Written::at(&session.reading.sources, at)?.text.trim_ascii().to_vec(), tested })
}
