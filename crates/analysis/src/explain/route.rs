//! The makes that lead from the top to a target, for the questions that need their variables.

use base::Name;
use eval::{Purpose, Result, Session, Stop};
use graph::NodeId;
use model::Marks;

use super::{Forecast, Rank, named_goals};
use crate::sub_makes::{MakeId, Reach, TOP, Tour, Visitor, may_start_make};

pub(crate) fn may_recurse(session: &Session) -> bool {
    let rules = session.rules();
    let explicit = rules.targets().iter().flat_map(|target| &target.rules).map(|rule| &rule.recipe);
    explicit.chain(rules.pattern_bodies.iter().map(|body| &body.0)).flatten().any(|recipe| may_start_make(recipe))
}

/// Finds the make that owns a file.
struct Search {
    wanted: Name,
    best: Option<(Rank, MakeId, Name)>,
}

impl Visitor for Search {
    fn visit(&mut self, tour: &mut Tour<'_>, session: &mut Session, make: MakeId) -> Result<()> {
        tour.read(session, make)?;
        let forecast = tour.forecast(self, session, make)?;
        let graph = &forecast.graph;
        let found =
            graph.ids().filter(|id| !graph[*id].lacks_rule()).find(|id| tour.key(make, graph[*id].path) == self.wanted);
        let found = found.map(|id| (forecast.rank(id), make, graph[id].name));
        self.best = found.filter(|it| self.best.is_none_or(|best| it.0 > best.0)).or(self.best);
        Ok(())
    }
}

/// One make on the way, which has been read with a record.
pub(super) struct Stage<'s> {
    pub make: MakeId,
    pub session: &'s mut Session,
    /// The target that was asked about, or the one whose recipe starts the make below.
    pub target: Option<(Forecast, NodeId)>,
}

/// The target as the goals lead to it, or else on its own.
fn locate(session: &mut Session, mut goals: Vec<Name>, target: Name) -> Result<(Forecast, NodeId)> {
    if goals.is_empty() {
        let named = std::mem::take(&mut session.reading.goals);
        goals = session.goals_or_default().unwrap_or_default();
        session.reading.goals = named;
    }
    goals.push(target);
    let mut forecast = Forecast::new(session, &goals)?;
    let id = forecast.graph.node(target);
    let id = forecast.graph.resolve(id);
    Ok((forecast, id))
}

/// The tour on which a sub-make owns the last goal, with that make and its name for the file.
fn find_owner<'a>(tour: &Tour<'a>, session: &Session) -> Result<Option<(Tour<'a>, MakeId, Name)>> {
    let is_file = |goal: &Name| !session.rules().marks(*goal).contains(Marks::PHONY);
    let Some(target) = named_goals(session).last().copied().filter(is_file) else { return Ok(None) };
    if tour.reach == Reach::Top || !may_recurse(session) {
        return Ok(None);
    }
    for left_out in [&[target][..], &[]] {
        let (mut tour, mut search) =
            (tour.without(left_out, Reach::All), Search { wanted: tour.key(TOP, target), best: None });
        let mut session = tour.open(TOP);
        match (search.visit(&mut tour, &mut session, TOP), search.best) {
            (Err(Stop::Fatal(_)), _) => {}
            (Err(stop), _) => return Err(stop),
            (_, Some((rank, TOP, _))) if rank >= Rank::HasRecipe => break,
            (_, Some((_, make, name))) if make != TOP => return Ok(Some((tour, make, name))),
            _ => {}
        }
    }
    Ok(None)
}

/// Asks the make that owns the last goal, and then each above it for as long as `ask` says so. `prepare` sees each
/// session before it is read. The tour that is returned knows the makes and the places.
pub(super) fn climb<'a>(
    mut tour: Tour<'a>,
    session: &mut Session,
    prepare: impl Fn(&mut Session),
    mut ask: impl FnMut(&mut Tour<'a>, Stage<'_>) -> Result<bool>,
) -> Result<Tour<'a>> {
    let read = |tour: &mut Tour<'_>, session: &mut Session, make| {
        session.record(Purpose::Explain);
        prepare(session);
        tour.read(session, make)
    };
    read(&mut tour, session, TOP)?;
    let Some((mut tour, make, name)) = find_owner(&tour, session)? else {
        let named = named_goals(session).split_last().map(|(target, before)| (*target, before.to_vec()));
        let target = named.map(|(target, before)| locate(session, before, target)).transpose()?;
        return ask(&mut tour, Stage { make: TOP, session, target }).map(|_| tour);
    };
    let mut next = Some((make, name));
    while let Some((make, name)) = next {
        let session = &mut tour.open(make);
        tour.forget_places(make);
        read(&mut tour, session, make)?;
        let goals = session.reading.goals.clone();
        let target = Some(locate(session, goals, name)?);
        let goes_on = ask(&mut tour, Stage { make, session, target })?;
        next = tour.makes[make].caller.filter(|_| goes_on).map(|it| (it.make, it.target));
    }
    Ok(tour)
}
