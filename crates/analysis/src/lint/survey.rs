//! What all checks look at, and the questions that several of them ask.

use std::rc::Rc;

use base::{Name, path};
use eval::{Account, Memo, Session};
use model::Location;
use syntax::expression::Grammar;
use world::{Db, listing};

use super::rules::{Recipes, Walked};
use super::text::flow::Flow;
use super::text::lines::{Lines, Part};
use super::variables::Vocabulary;
use super::{Finding, Site};
use crate::is_listed;

/// What all checks look at, and what they have found.
pub struct Survey<'a> {
    pub session: &'a mut Session,
    pub lines: &'a Lines,
    /// The files that are asked about.
    pub parts: &'a [&'a Part],
    /// Their statements, if any has more than plain names.
    pub flows: &'a [Flow<'a>],
    pub account: Rc<Account>,
    pub vocabulary: &'a mut Option<Memo<Vocabulary>>,
    pub walked: &'a mut Option<Memo<Walked>>,
    /// Those of `walked`, while the rules are checked.
    pub recipes: Recipes,
    pub findings: Vec<Finding>,
}

impl Survey<'_> {
    pub fn site(&self, at: Option<Location>, name: Name) -> Option<Site> {
        self.lines.site(&self.session.reading.sources, at?, name.bytes())
    }

    /// Whether the site is just this name, as it stands in its file.
    pub fn spells(&self, site: &Site, name: Name) -> bool {
        let map = self.lines.part(site.at.source).map(|part| &part.map);
        let written = map.map(|map| syntax::bytes::to_bytes(&map.text()[map.range(site.at.statement)]));
        written.is_some_and(|text| text.get(site.range.clone()) == Some(name.bytes()))
    }

    pub fn is_doubtful(&self, at: Option<Location>) -> bool {
        at.is_none_or(|at| self.account.doubts(at))
    }

    pub fn has_feature(&self, feature: &str) -> bool {
        is_listed(self.session.invocation.dialect.features, feature.as_bytes())
    }

    /// Whether the dialect has GNU make's functions, in place of modifiers.
    pub fn has_functions(&self) -> bool {
        matches!(self.session.invocation.dialect.grammar, Grammar::Calls(_))
    }

    /// The names in a folder, without `.` and `..`.
    pub fn entries(&self, folder: &[u8]) -> Vec<Name> {
        let db = &self.session.outside.db;
        let listing = listing(db, db.path(Name::new(path::folder(folder))));
        let names = listing.into_iter().flat_map(|it| it.entries()).map(|entry| entry.name);
        names.filter(|name| !matches!(*name, b"." | b"..")).map(Name::new).collect()
    }

    pub fn is_folder(&self, name: &[u8]) -> bool {
        let db = &self.session.outside.db;
        listing(db, db.path(Name::new(name))).is_ok_and(|it| it.entries().len() > 0)
    }
}
