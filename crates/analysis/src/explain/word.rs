//! Where a word of a target's commands was written, and the variables that have carried it there.

use std::rc::Rc;

use base::Name;
use eval::{Carrier, Result, Session, Stop, Tracer};
use graph::{Graph, NodeId};
use model::{Automatic, Location, Origin, Recipe};

use super::Forecast;
use super::route::{Stage, climb};
use crate::similar::similar;
use crate::sub_makes::{MakeId, Quiet, Rebase, Tour, recipes, under};

/// One step of a word's way.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Hop {
    /// Without a line, the value comes from outside the makefiles.
    Variable { name: Name, at: Option<Location>, origin: Origin, make: MakeId },
    /// A built-in recipe has no line.
    Recipe { target: Name, at: Option<Location> },
    /// The target's name, or that of a prerequisite.
    Automatic,
}

#[derive(Debug, Clone, Default)]
pub struct Provenance {
    pub target: Option<Name>,
    pub has_recipe: bool,
    /// From where it was written to the recipe. It is empty if the commands lack the word.
    pub way: Vec<Hop>,
    /// Words of the commands, if they lack it.
    pub similar: Vec<Name>,
}

fn take_way(session: &mut Session) -> Vec<Carrier> {
    session.outside.tracer.as_mut().map(|tracer| tracer.take_way()).unwrap_or_default()
}

fn has_word(session: &Session, text: &[u8]) -> bool {
    session.outside.tracer.as_ref().is_some_and(|tracer| tracer.is_in(text))
}

/// What one make knows of the way, up to a recipe or to a variable that it exports.
struct Leg {
    carriers: Vec<Carrier>,
    end: Vec<Hop>,
}

/// The first line of the target's recipes that has the word. All that is expanded goes to `text`.
fn in_recipes(session: &mut Session, graph: &mut Graph, id: NodeId, text: &mut Vec<u8>) -> Result<Option<Leg>> {
    let mut best = None;
    for (recipe, automatic) in recipes(graph, id) {
        for (index, line) in (0..).zip(&recipe.lines) {
            let alone = Recipe { lines: vec![line.clone()], at: recipe.place(index), prefix: recipe.prefix };
            take_way(session);
            let expanded =
                graph.expand_for(session, id, &automatic, |it| it.expand_recipe(&alone))?.pop().unwrap_or_default().1;
            let carriers = take_way(session);
            if best.is_none() && has_word(session, &expanded) {
                let at = alone.at.map(|at| crate::excerpt::exact_command(session, at));
                best = Some(Leg { carriers, end: vec![Hop::Recipe { target: graph[id].name, at }] });
            }
            text.extend(expanded.into_iter().chain(*b" "));
        }
    }
    Ok(best)
}

fn in_variable(session: &mut Session, graph: &mut Graph, id: NodeId, name: Name) -> Result<Option<Leg>> {
    take_way(session);
    graph.evaluator(session, id)?.value_of(name)?;
    Ok(Some(Leg { carriers: take_way(session), end: Vec::new() }).filter(|leg| !leg.carriers.is_empty()))
}

fn is_automatic(automatic: &Automatic, word: &[u8]) -> bool {
    automatic.target == word || automatic.prerequisites.iter().any(|it| it.name.bytes() == word)
}

impl Provenance {
    /// Reads the makefiles, and traces a word of the last goal's commands.
    pub fn of<'a>(tour: Tour<'a>, session: &mut Session, word: &[u8]) -> Result<(Tour<'a>, Provenance)> {
        let mut found = Provenance::default();
        let prepare = |session: &mut Session| session.outside.tracer = Some(Tracer::new(word).into());
        let tour = climb(tour, session, prepare, |tour, Stage { make, session, target }| {
            let (mut forecast, id) =
                target.ok_or_else(|| Stop::fatal(None, "option '--explain-word' needs a target"))?;
            let host = Rc::new(Quiet(session.outside.host.clone()));
            let leg = under(session, host, |session| found.next_leg(session, &mut forecast, id, word))?;
            let view = &mut tour.view(session, make);
            found.target.get_or_insert(view.name(forecast.graph[id].name));
            let Some(Leg { carriers, end }) = leg else { return Ok(false) };
            let variables =
                carriers.iter().map(|&Carrier { name, at, origin, .. }| Hop::Variable { name, at, origin, make });
            let mut hops: Vec<Hop> = variables.chain(end).collect();
            if let (Some(Hop::Variable { name, .. }), Some(Hop::Variable { name: passed, .. })) =
                (hops.last(), found.way.first())
                && name == passed
            {
                found.way.remove(0);
            }
            for hop in &mut hops {
                match hop {
                    Hop::Variable { at, .. } => at.rebase(view),
                    Hop::Recipe { target, at } => {
                        target.rebase(view);
                        at.rebase(view);
                    }
                    Hop::Automatic => {}
                }
            }
            found.way.splice(..0, hops);
            Ok(matches!(found.way[0], Hop::Variable { at: None, origin, .. } if origin != Origin::Default))
        })?;
        Ok((tour, found))
    }

    fn next_leg(
        &mut self,
        session: &mut Session,
        forecast: &mut Forecast,
        id: NodeId,
        word: &[u8],
    ) -> Result<Option<Leg>> {
        let (graph, mut text) = (&mut forecast.graph, Vec::new());
        let Some(&Hop::Variable { name, origin, .. }) = self.way.first() else {
            let mut leg = in_recipes(session, graph, id, &mut text)?;
            self.has_recipe = graph[id].recipe.is_some();
            self.similar = similar(word, base::words::words(&text).filter(|_| leg.is_none()).map(Name::new));
            let is_written =
                graph[id].recipe.iter().flat_map(|it| &it.lines).any(|it| has_word(session, it.written.bytes()));
            if let Some(leg) = leg.as_mut().filter(|_| !is_written && is_automatic(&graph.automatic(id), word)) {
                leg.carriers.clear();
                leg.end.insert(0, Hop::Automatic);
            }
            return Ok(leg);
        };
        // The recipe may assign it on the sub-make's command line, or in front of that.
        let (passed, exported) = (in_recipes(session, graph, id, &mut text)?, in_variable(session, graph, id, name)?);
        let is_assigned = bstr::ByteSlice::contains_str(&text[..], base::cat!(name, "="));
        Ok(if is_assigned || origin == Origin::CommandLine && exported.is_none() {
            passed.or(exported)
        } else {
            exported.or(passed)
        })
    }
}
