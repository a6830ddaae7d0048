//! The search over the graph as it is now, with second expansion.

use std::sync::Arc;

use eval::{Automatic, Marks, Result, Scope, Session, words};
use syntax::scan::reference_end;
use world::{Db, Name, Shapes, cat, listing_if_worthwhile, path};

use super::published::shapes_mentioned_in;
use super::search::{Candidate, Ground, Unexpanded, Wanted, WantedList};
use super::viable::Viable;
use crate::prerequisites::refer_to_stem;
use crate::{Graph, NodeId};

/// About how many names a search asks for in a folder of which nothing is known.
const BLIND_LOOKUPS: u32 = 48;

pub(super) struct Live<'a> {
    pub graph: &'a mut Graph,
    pub session: &'a mut Session,
    pub target: NodeId,
}

/// Takes the first word of unexpanded text. A reference is part of its word, whatever it holds.
fn take_word<'a>(text: &mut &'a [u8]) -> &'a [u8] {
    let mut end = 0;
    while end < text.len() && !words::is_space(text[end]) {
        end = if text[end] == b'$' { reference_end(text, end) } else { end + 1 };
    }
    let (word, rest) = text.split_at(end);
    *text = words::trim_start(rest);
    word
}

impl Ground for Live<'_> {
    fn db(&self) -> &dyn Db {
        &self.session.db
    }

    fn marks(&self, name: &[u8]) -> Marks {
        self.graph.marks_of_text(name)
    }

    fn viable(&mut self, folder: &[u8]) -> Arc<Viable> {
        let (db, finder) = (&self.session.db, &mut self.graph.finder);
        if let Some(known) = finder.viable.get(folder) {
            return known.clone();
        }
        let mut is_guess = false;
        let viable = Arc::new(Viable::of(&self.graph.rules.search, folder, &mut |prefix| {
            let listing = listing_if_worthwhile(db, db.path(Name::new(path::folder(prefix))), BLIND_LOOKUPS);
            is_guess |= listing.is_none();
            let mut shapes = listing.map_or(Shapes::ANY, |listing| *listing.shapes());
            shapes.merge(&shapes_mentioned_in(db, prefix));
            finder.shapes.get(prefix).inspect(|raised| shapes.merge(raised));
            shapes
        }));
        // A guess made without a listing is not kept, so that the listing is read once it pays.
        if !is_guess {
            finder.viable.insert(folder.into(), viable.clone());
        }
        viable
    }

    fn is_asked_for(&self, name: &[u8]) -> Result<bool> {
        Ok(self.graph[self.target].edges.iter().any(|edge| self.graph[edge.node].name.bytes() == name))
    }

    fn expand(&mut self, name: &[u8], candidate: &Candidate<'_>, rest: &mut Unexpanded<'_>) -> Result<WantedList> {
        let (mut scope, mut automatic) =
            (self.graph.scope(self.session, self.target)?, self.graph.automatic_for_second_expansion(self.target));
        if !automatic.target.ends_with(name) {
            let link = Name::new(name);
            self.session.prepare_target(link)?;
            (scope, automatic) =
                (Scope::new(link, &Scope::GLOBAL), Automatic { target: name.to_vec(), ..Automatic::default() });
        }
        automatic.stem = cat!(candidate.folder, candidate.stem);
        let mut evaluator = self.session.evaluator(scope);
        evaluator.bind_automatic(&automatic);
        let word = take_word(&mut rest.text);
        let is_explicit = !word.contains(&b'%');
        let reference: &[u8] = if candidate.folder.is_empty() { b"$*" } else { b"$(*F)" };
        let expanded = cat!(rest.carried, " ", evaluator.expand_bytes(&refer_to_stem(word, reference))?);
        let ends_with_wait = words::words(&expanded).last() == Some(b".WAIT");
        rest.carried =
            cat!(if expanded.contains(&b'|') { "|" } else { "" }, if ends_with_wait { " .WAIT" } else { "" });
        let folder = if is_explicit { &[] } else { candidate.folder };
        let list = evaluator.prerequisites(&expanded)?.into_iter();
        Ok(list.map(|it| Wanted { name: cat!(folder, it.name).into(), traits: it.traits, is_explicit }).collect())
    }
}
