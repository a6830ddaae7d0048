//! One rename under way: the words that will change, and the checks that variables and targets share.

use std::sync::Arc;

use base::Name;
use syntax::Kind;
use syntax::scan::Operator;

use super::Result;
use super::flow::{Flow, Reach};
use super::mentions::{self, Mention};
use crate::features::references::{Reference, documents_of};
use crate::project::elsewhere::is_above;
use crate::project::roots::{Root, has_usual_name};
use crate::project::view::View;
use crate::text::document::{Document, Span};
use crate::text::index::{Occurrence, Subject};

pub struct Renaming<'v, 'p> {
    pub view: &'v mut View<'p>,
    pub subject: Subject,
    pub old: Name,
    pub new: Name,
    /// The words of the project that make itself takes for the name.
    pub words: Vec<Span>,
    /// Those that sub-makes are given, here or elsewhere in the workspace.
    pub operands: Vec<Span>,
    /// The project's documents, in any branch.
    pub own: Vec<Arc<Document>>,
    /// The other makefiles that some make may read along with them.
    pub relatives: Vec<Arc<Document>>,
    pub flow: Flow,
}

impl<'v, 'p> Renaming<'v, 'p> {
    pub fn new(view: &'v mut View<'p>, subject: Subject, old: Name, new: Name, found: &[Reference]) -> Self {
        let own = view.project.all_documents();
        let (relatives, words) = (view.relatives(&own, &documents_of(found)), found.iter().map(|it| it.span.clone()));
        let flow = Flow::new(&[&own[..], &relatives].concat());
        Renaming { view, subject, old, new, words: words.collect(), operands: Vec::new(), own, relatives, flow }
    }

    /// `file:line`
    pub fn position(&self, span: &Span) -> String {
        self.view.position(span)
    }

    /// Declines if there is such a place. `reason` gets its position.
    pub fn decline_at(&self, span: Option<Span>, reason: impl FnOnce(String) -> String) -> Result {
        span.map_or(Ok(()), |span| Err(reason(self.position(&span))))
    }

    pub fn documents(&self) -> impl Iterator<Item = &Arc<Document>> {
        self.own.iter().chain(&self.relatives)
    }

    pub fn occurrences(&self) -> impl Iterator<Item = (&Arc<Document>, &Occurrence)> {
        self.documents().flat_map(|document| document.index().occurrences.iter().map(move |it| (document, it)))
    }

    /// Where the project and its relatives have the name as plain text, outside messages.
    pub fn mentions(&self) -> Vec<Mention> {
        let mut found: Vec<_> = self.documents().flat_map(|it| mentions::find(it, self.subject, self.old)).collect();
        found.retain(|it| !self.words.contains(&it.span) && !self.operands.contains(&it.span));
        found
    }

    /// Whether a make with this root may read a file in which the name changes.
    pub fn may_be_read_by(&self, root: &Root) -> bool {
        self.view.project.is_rooted_at(root) || self.documents().any(|it| *it.path == root.makefile)
    }

    /// Whether a command in another makefile that goes to an unknown folder may come to this project's.
    pub fn may_come_from(&self, other: &Document) -> bool {
        let root = &self.view.project.root;
        let folder = root.folder.file_name().unwrap_or_default().to_string_lossy();
        is_above(&other.path, &root.makefile) || other.text().contains(&*folder) || !has_usual_name(&other.path)
    }

    /// Makefiles that cannot be read may use any name.
    pub fn check_wholeness(&self) -> Result {
        let account = self.view.project.account();
        match account.missing.first() {
            Some(missing) => Err(format!("'{}' cannot be read, and may use '{}'.", missing.name, self.old)),
            None => Ok(()),
        }
    }

    /// Another make that shares a file must not lose the old name, nor have the new one.
    pub fn check_sharers(&self, documents: &[Arc<Document>]) -> Result {
        for name in [self.old, self.new] {
            let word = syntax::bytes::to_text(name.bytes());
            let first = |document: &Arc<Document>| {
                Some(Span::new(document, document.spellings(self.subject, name).next()?.range.clone()))
            };
            let found = documents.iter().filter(|it| it.text().contains(&*word)).find_map(first);
            self.decline_at(found, |at| format!("Another make shares '{name}', at {at}."))?;
        }
        Ok(())
    }

    /// A computed name may come to the old name or the new in another configuration. One like `$($(x))` has the form
    /// of every name, so the text that may flow into it is looked at.
    pub fn check_computed_names(&self) -> Result {
        let mut open = Vec::new();
        for (document, word) in self.occurrences().filter(|(_, it)| it.is_computed && it.subject == self.subject) {
            let span = Span::new(document, word.range.clone());
            if document.literal_parts(word).iter().all(|part| part.is_empty()) {
                open.push(span);
            } else if let Some(name) = [self.old, self.new].iter().find(|it| document.may_spell(word, it.bytes())) {
                return Err(format!(
                    "The computed name '{}' at {} may be '{name}'.",
                    span.text(),
                    self.position(&span)
                ));
            }
        }
        self.check_text(&self.flow.reach(open), "a computed name")?;
        self.check_evaluated_text()
    }

    /// Declines if the text in `reach` has the name, or the makings of it.
    pub fn check_text(&self, reach: &Reach, user: &str) -> Result {
        let written = self.mentions().into_iter().find(|it| reach.holds(&it.span) && !it.is_argument_in_macro());
        let found = written.map(|it| it.span).or_else(|| reach.spans().find_map(|it| mentions::makings(it, self.old)));
        let Some(span) = found else { return Ok(()) };
        let (text, at, old) = (span.text(), self.position(&span), self.old);
        let result = if text.as_bytes() == old.bytes() { String::new() } else { format!(", as '{old}'") };
        Err(format!("The text '{text}' at {at} may reach {user}{result}."))
    }

    /// A value or an argument that `$(eval)` gets is read as makefile text.
    fn check_evaluated_text(&self) -> Result {
        let mut seeds = Vec::new();
        for document in self.documents() {
            let calls =
                document.index().expressions.iter().filter(|it| it.function.is_some_and(|it| it.name == "eval"));
            seeds.extend(calls.map(|it| Span::new(document, it.range.clone())));
        }
        let reach = self.flow.reach(seeds);
        let starts_statement = |mention: &Mention| {
            let after = mention.span.document.text()[mention.span.range.end..].trim_start_matches([' ', '\t']);
            self.subject == Subject::Target && !mention.is_subcommand()
                || Operator::at_start(after.as_bytes()).is_some()
        };
        let found = self
            .mentions()
            .into_iter()
            .find(|it| it.kind == Kind::Text && reach.holds(&it.span) && starts_statement(it));
        self.decline_at(found.map(|it| it.span), |at| format!("The text '{}' at {at} may reach $(eval).", self.old))
    }
}
