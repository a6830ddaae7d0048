//! References and assignments that do not give the value that was meant.

mod arguments;
mod automatic;
mod calls;
mod dollars;
mod exports;
mod loops;
mod order;
mod spelling;
mod values;
mod vocabulary;

use base::Name;
use model::Prefixes;
use syntax::Kind;

use super::Survey;
use super::text::flow::Statement;
use super::text::line::Line;
use super::text::mentions::Mention;
use super::text::references::{Reference, Within};

pub use vocabulary::Vocabulary;

/// A reference, and what it stands in.
#[derive(Clone, Copy)]
struct Use<'a> {
    line: &'a Line,
    statement: &'a Statement<'a>,
    /// The kind and the start of the token that holds it.
    kind: Kind,
    start: usize,
    reference: &'a Reference,
}

impl<'a> Use<'a> {
    fn is_in_recipe(self) -> bool {
        self.kind == Kind::RecipeText && self.statement.has_command()
    }

    /// Whether its text goes to a shell, and is expanded just once on the way.
    fn is_for_shell(self) -> bool {
        let is_run = self.line.operator() == Some(syntax::scan::Operator::Shell) && self.kind == Kind::Text;
        let within = self.reference.within;
        (self.is_in_recipe() || is_run || within.contains(Within::SHELL) && self.kind != Kind::Body)
            && !within.intersects(Within::EVAL | Within::MESSAGE)
    }

    /// make expands the comments of a recipe and of a template too, but nothing comes of it.
    fn is_in_comment(self) -> bool {
        /// The start of a longer line is not sought, which would take quadratic time.
        const LONGEST_COMMENT: usize = 1000;
        let before = self.around().0;
        let line = match self.kind {
            Kind::RecipeText => before,
            Kind::Body => before[before.len().saturating_sub(LONGEST_COMMENT)..]
                .rsplit(|it| *it == b'\n')
                .next()
                .unwrap_or_default(),
            _ => return false,
        };
        Prefixes::split(line).1.starts_with(b"#")
    }

    fn written(self) -> &'a [u8] {
        &self.line.text[self.reference.whole.clone()]
    }

    /// The text of its token before it and after it.
    fn around(self) -> (&'a [u8], &'a [u8]) {
        (&self.line.text[self.start..self.reference.whole.start], &self.line.text[self.reference.whole.end..])
    }
}

impl<'s> Survey<'s> {
    /// The references that make may expand in the files that are asked about, but for those in comments.
    fn uses(&self) -> impl Iterator<Item = Use<'s>> + use<'s> {
        let (flows, mentions) = (self.flows, &self.lines.mentions);
        let lines = flows.iter().flat_map(|flow| flow.lines()).filter(|(line, _)| !line.references.is_empty());
        let lines = lines.filter(move |(line, _)| !mentions.has(line.name(), Mention::Verbatim));
        let all = lines.flat_map(|(line, statement)| {
            line.references.iter().map(move |&(kind, start, ref reference)| Use {
                line,
                statement,
                kind,
                start,
                reference,
            })
        });
        all.filter(|it| !it.is_in_comment())
    }

    /// Whether make may have a variable of this name, in some branch, loop or sub-make.
    fn may_be_set(&self, name: &[u8]) -> bool {
        let aliases = self.session.invocation.dialect.aliases;
        Name::find(name).is_some_and(|name| self.session.globals().get(name).is_some())
            || self.lines.mentions.has(name, Mention::Settable)
            || aliases.iter().any(|alias| alias.name.as_bytes() == name)
    }

    pub(super) fn check_references(&mut self) {
        for it in self.uses() {
            let finding = self
                .lost_dollar(it)
                .or_else(|| self.unknown_function(it))
                .or_else(|| self.empty_automatic(it))
                .or_else(|| self.wrong_argument(it));
            self.findings.extend(finding);
        }
    }
}
