//! The search over the graph as it is now, with second expansion.

use base::{Name, cat, words};
use eval::{Result, Scope};
use model::Automatic;
use syntax::scan::reference_end;

use crate::prerequisites::refer_to_stem;
use crate::search::files::Files;
use crate::search::implicit::{Candidate, Context, Unexpanded, Wanted, WantedList};
use crate::{Expander, Graph, NodeId};

pub(crate) struct Live<'a> {
    pub graph: &'a mut Graph,
    pub expander: &'a mut dyn Expander,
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

impl Context for Live<'_> {
    fn files(&self) -> impl Files {
        self.graph.cached(self.expander.db())
    }

    fn is_asked_for(&self, name: &[u8]) -> Result<bool> {
        Ok(self.graph[self.target].edges.iter().any(|edge| self.graph[edge.node].name.bytes() == name))
    }

    fn expand(&mut self, name: &[u8], candidate: &Candidate<'_>, rest: &mut Unexpanded<'_>) -> Result<WantedList> {
        self.graph.is_unrepeatable = true;
        let (mut scope, mut automatic) =
            (self.graph.scope(self.expander, self.target)?, self.graph.automatic_for_second_expansion(self.target));
        if !automatic.target.ends_with(name) {
            let link = Name::new(name);
            self.expander.prepare_target(link)?;
            (scope, automatic) =
                (Scope::new(link, &Scope::GLOBAL), Automatic { target: name.to_vec(), ..Automatic::default() });
        }
        automatic.stem = cat!(candidate.folder, candidate.stem);
        let mut evaluator = self.expander.evaluator(scope);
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
        self.graph.catch_up(self.expander);
        Ok(list.map(|it| Wanted { name: cat!(folder, it.name).into(), traits: it.traits, is_explicit }).collect())
    }
}
