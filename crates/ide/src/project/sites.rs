//! From a location of the evaluator to the words that a user wrote, also through `$(eval $(call …))`.

use std::sync::Arc;

use base::Name;
use model::{Location, SourceText};
use rustc_hash::FxHashSet;
use syntax::Kind;
use syntax::scan::reference_end;

use super::{Place, Project};
use crate::text::document::{Document, Span};
use crate::text::index::{Occurrence, Role, Subject};

/// The literal parts of a computed name, with an empty one wherever it starts or ends with a reference.
pub fn literal_parts(mut rest: &[u8]) -> Vec<&[u8]> {
    let mut parts = Vec::new();
    while let Some(dollar) = memchr::memchr(b'$', rest) {
        parts.push(&rest[..dollar]);
        let last = dollar + rest[dollar..].iter().take_while(|byte| **byte == b'$').count() - 1;
        rest = &rest[reference_end(rest, last)..];
    }
    parts.push(rest);
    parts
}

/// Whether `name` is `parts` with some text between each two.
pub fn fits(parts: &[impl AsRef<[u8]>], name: &[u8]) -> bool {
    let [first, middle @ .., last] = parts else { return parts.iter().any(|only| only.as_ref() == name) };
    let inner = name.strip_prefix(first.as_ref()).and_then(|rest| rest.strip_suffix(last.as_ref()));
    let skip = |rest: &'_ [u8], part: &[u8]| memchr::memmem::find(rest, part).map(|at| at + part.len());
    inner
        .and_then(|inner| middle.iter().try_fold(inner, |rest, part| Some(&rest[skip(rest, part.as_ref())?..])))
        .is_some()
}

impl Document {
    pub(crate) fn literal_parts(&self, occurrence: &Occurrence) -> Vec<&[u8]> {
        literal_parts(&self.text().as_bytes()[occurrence.range.clone()])
    }

    /// Whether some values of its references would make `occurrence` spell `name`.
    pub(crate) fn may_spell(&self, occurrence: &Occurrence, name: &[u8]) -> bool {
        if occurrence.is_computed { fits(&self.literal_parts(occurrence), name) } else { self.spells(occurrence, name) }
    }

    pub(crate) fn spells(&self, occurrence: &Occurrence, name: &[u8]) -> bool {
        let text = syntax::bytes::to_bytes(&self.text()[occurrence.range.clone()]);
        name == if occurrence.subject == Subject::Target { base::path::strip_dot_slash(&text) } else { &text }
    }

    pub(crate) fn spellings(&self, subject: Subject, name: Name) -> impl Iterator<Item = &Occurrence> {
        self.index().occurrences.iter().filter(move |it| it.subject == subject && self.spells(it, name.bytes()))
    }

    /// The variable that statement `number` sets, as written.
    pub(crate) fn owner(&self, number: usize) -> Option<&str> {
        Some(self.text()[self.statements()[number].first(Kind::Name)?].trim_ascii())
    }
}

/// What to look for in a statement.
#[derive(Debug, Clone, Copy)]
pub struct Wanted {
    pub subject: Subject,
    pub role: Role,
    pub name: Name,
}

impl Place {
    /// The word that spells the name, or else the computed one that fits it best.
    pub fn word(&self, wanted: Wanted) -> Option<Span> {
        let (document, name) = (&self.document, wanted.name.bytes());
        let near = document.index().in_statement(self.statement).iter().rev();
        let fits = |it: &&Occurrence| {
            let is_pattern = || model::Pattern::new(document.text()[it.range.clone()].as_bytes()).stem(name).is_some();
            (it.subject, it.role) == (wanted.subject, wanted.role) && (document.may_spell(it, name) || is_pattern())
        };
        let literal = |it: &&Occurrence| document.literal_parts(it).iter().map(|part| part.len()).sum::<usize>();
        near.filter(fits)
            .max_by_key(|it| (document.spells(it, name), literal(it)))
            .map(|it| Span::new(document, it.range.clone()))
    }

    /// Its first line.
    pub fn line(&self) -> Span {
        let content = self.document.statements()[self.statement].content();
        Span::new(&self.document, content.start..content.end.min(self.document.lines.around(content.start).end))
    }
}

impl Project {
    /// The macro whose text `at` was evaluated from.
    pub fn template(&mut self, at: Location) -> Option<Place> {
        let SourceText::Evaluated { via: Some((_, definition)) } = self.session.reading.sources.get(at.source).text
        else {
            return None;
        };
        self.place(definition)
    }

    /// Where `at` names something: in its template if it has one, and then on the line that evaluated that.
    pub fn sites(&mut self, at: Location, wanted: Wanted) -> Vec<Span> {
        let in_template = self.template(at).and_then(|place| place.word(wanted));
        in_template
            .into_iter()
            .chain(self.place(at).map(|place| place.word(wanted).unwrap_or_else(|| place.line())))
            .collect()
    }

    /// `file:line`
    pub fn position(&self, span: &Span) -> String {
        format!("{}:{}", self.shown(&span.document.path), span.document.lines.line_of(span.range.start) + 1)
    }

    /// The macros whose text reaches `$(eval)`.
    pub fn templates(&mut self) -> FxHashSet<String> {
        let via = self.session.reading.sources.iter().filter_map(|(_, source)| match source.text {
            SourceText::Evaluated { via: Some((name, _)) } => Some(name),
            _ => None,
        });
        let mut found: FxHashSet<String> = via.collect::<FxHashSet<Name>>().iter().map(Name::to_string).collect();
        let may_matter =
            |document: &Arc<Document>| ["eval", "define", "$$"].iter().any(|it| document.text().contains(it));
        let documents: Vec<_> = self.all_documents().into_iter().filter(may_matter).collect();
        let mut uses = Vec::new();
        for document in &documents {
            for occurrence in document.index().occurrences.iter().filter(|it| it.subject == Subject::Variable) {
                let name = &document.text()[occurrence.range.clone()];
                match document.owner(occurrence.statement) {
                    _ if occurrence.role == Role::Definition => {}
                    _ if occurrence.in_eval => drop(found.insert(name.to_owned())),
                    Some(owner) if !occurrence.needs_eval => uses.push((owner, name)),
                    _ => {}
                }
            }
        }
        loop {
            let reached: Vec<_> = uses.extract_if(.., |(owner, _)| found.contains(*owner)).collect();
            if reached.is_empty() {
                return found;
            }
            found.extend(reached.iter().map(|(_, name)| (*name).to_owned()));
        }
    }
}

/// Whether an occurrence really is a name, given the project's [`Project::templates`].
pub fn counts(document: &Document, occurrence: &Occurrence, templates: &FxHashSet<String>) -> bool {
    !occurrence.needs_eval || document.owner(occurrence.statement).is_some_and(|owner| templates.contains(owner))
}

/// Keeps the first of equal spans.
pub fn distinct(spans: impl IntoIterator<Item = Span>) -> Vec<Span> {
    let mut seen = FxHashSet::default();
    spans.into_iter().filter(|span| seen.insert((span.document.path.clone(), span.range.clone()))).collect()
}
