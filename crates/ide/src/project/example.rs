//! A real target for a recipe, a macro or a target-specific assignment, so that its text has values to show.

use base::Name;
use eval::{Scope, Session};
use graph::{Graph, NodeId};
use model::{Automatic, Location, Pattern, SourceId, SourceText};
use rustc_hash::FxHashSet;
use syntax::Kind;

use crate::project::graphs::{Goals, Graphs, is_special};
use crate::project::view::View;
use crate::text::index::Subject;

/// How to tell a target that a statement applies to.
pub struct Example {
    targets: Vec<Name>,
    /// The readings of the file and the lines of the recipe, unless the statement sets a variable.
    recipe: Option<(FxHashSet<SourceId>, std::ops::RangeInclusive<u32>)>,
    /// The macro, if the statement is one.
    template: Option<Name>,
}

impl Example {
    pub fn of(view: &mut View<'_>, number: usize) -> Example {
        let document = view.document.clone();
        let statement = &document.statements()[number];
        let end = statement.first(Kind::RuleOperator).map_or(0, |operator| operator.start);
        let heads = document.index().in_statement(number).iter().filter(|it| it.subject == Subject::Target);
        let targets = heads.filter(|it| it.range.start < end).take(8).flat_map(|it| view.names(it)).collect();
        let readings = view.project.files.get(&document.path).into_iter().flatten().copied().collect();
        let lines = statement.line..=document.recipe_of(number).last().unwrap_or(statement).line;
        let name = statement.first(Kind::Name).filter(|_| statement.kind == Kind::Define);
        let template = name.map(|name| Name::new(document.bytes(name).trim_ascii()));
        Example { targets, recipe: statement.opens_rule().then_some((readings, lines)), template }
    }

    fn is_recipe(&self, session: &Session, at: Location) -> bool {
        match (&session.reading.sources.get(at.source).text, &self.recipe) {
            (SourceText::File { map, .. }, Some((readings, lines))) => {
                readings.contains(&at.source) && lines.contains(&map.line(at.statement))
            }
            (SourceText::Evaluated { via: Some((name, _)) }, _) => self.template == Some(*name),
            _ => false,
        }
    }

    /// The first target that the statement names outright.
    fn own(&self) -> Option<Name> {
        self.targets.iter().copied().find(|name| !name.bytes().contains(&b'%') && !is_special(*name))
    }

    fn pick(&self, session: &Session, graph: &Graph) -> Option<NodeId> {
        let patterns: Vec<Pattern<'_>> = self.targets.iter().map(|name| Pattern::new(name.bytes())).collect();
        let fits = |id: &NodeId| match graph[*id].recipe.as_ref().and_then(|recipe| recipe.at) {
            Some(at) if self.recipe.is_some() || self.template.is_some() => self.is_recipe(session, at),
            _ => self.recipe.is_none() && patterns.iter().any(|it| it.stem(graph[*id].name.bytes()).is_some()),
        };
        self.own().map_or_else(|| graph.ids().find(fits), |name| graph.find(name))
    }

    /// What the recipe of such a target sees, in a plain `make` if that reaches one.
    pub fn find(&self, session: &mut Session, graphs: &mut Graphs) -> Option<(Scope, Automatic)> {
        [Goals::Default(self.own()), Goals::All].into_iter().find_map(|goals| {
            let graph = graphs.of(session, goals);
            let node = self.pick(session, graph)?;
            Some(graph.scope(session, node).ok().map(|scope| (scope, graph.automatic(node))))
        })?
    }
}
