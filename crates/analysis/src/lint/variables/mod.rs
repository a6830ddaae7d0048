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

/// How many bytes to each side of a reference are searched. All of a long statement would take quadratic time.
const REACH: usize = 2000;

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
        let line = match self.kind {
            Kind::RecipeText => &self.line.text[self.start..self.reference.whole.start],
            Kind::Body => self.around().0.rsplit(|it| *it == b'\n').next().unwrap_or_default(),
            _ => return false,
        };
        Prefixes::split(line).1.starts_with(b"#")
    }

    fn written(self) -> &'a [u8] {
        &self.line.text[self.reference.whole.clone()]
    }

    /// The text of its token before it and that of its statement after it, as far as they are in [`REACH`].
    fn around(self) -> (&'a [u8], &'a [u8]) {
        let (text, whole) = (&self.line.text, &self.reference.whole);
        let (start, end) = (self.start.max(whole.start.saturating_sub(REACH)), text.len().min(whole.end + REACH));
        (&text[start..whole.start], &text[whole.end..end])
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
