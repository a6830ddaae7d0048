//! Where a document hands a variable to the commands that it runs, in any branch.

use std::ops::Range;

use base::Name;
use syntax::Kind;

use super::document::Document;
use super::index::{Occurrence, Subject};
use super::language::bare;

impl Document {
    /// The word that exports `name`, or all variables.
    pub(crate) fn export_of(&self, name: Name) -> Option<Range<usize>> {
        let text = self.text();
        self.statements().iter().enumerate().find_map(|(number, statement)| {
            let mut names = self.index().in_statement(number).iter();
            let Some(keyword) = statement.all(Kind::Keyword).find(|it| bare(&text[it.clone()]) == "export") else {
                // What `$(eval)` gets has no statements of its own.
                let follows_export = |start: usize| text[..start].trim_end_matches([' ', '\t']).ends_with("export");
                let exports = |it: &&Occurrence| {
                    self.spells(it, b".EXPORT_ALL_VARIABLES")
                        || self.spells(it, name.bytes()) && follows_export(it.range.start)
                };
                return names.find(exports).map(|it| it.range.clone());
            };
            let Some(list) = statement.first(Kind::Name).or(statement.first(Kind::Text)) else { return Some(keyword) };
            let mut listed = names.filter(|it| it.subject == Subject::Variable && list.contains(&it.range.start));
            listed.find(|it| self.spells(it, name.bytes())).map(|it| it.range.clone())
        })
    }

    /// That, or where a command sets it for a sub-make.
    pub(crate) fn passes_on(&self, name: Name) -> Option<Range<usize>> {
        let set = || {
            self.sub_makes().iter().find_map(|call| call.operands_named(self, Subject::Variable, name.bytes()).pop())
        };
        self.export_of(name).or_else(set)
    }
}
