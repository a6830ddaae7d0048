//! The lints of every makefile that a build reads, in any of its makes.

use base::Name;
use eval::{Result, Session};
use model::Location;
use rustc_hash::{FxHashMap, FxHashSet};

use super::rules::{Goals, LackingGoal, ordinary_targets, template_of};
use super::{Finding, Lint, Linter, Site, Unchecked, read, unchecked};
use crate::explain::Forecast;
use crate::reach::bottom_up;
use crate::sub_makes::{MakeId, Reach, Rebase, Step, TOP, Tour, Visitor, Wanted, may_start_make, rebase_fields};

/// A template for packages may give thousands of targets that no goal needs, each with a long recipe. The sub-makes of
/// this many are followed.
const MOST_OF_TEMPLATE: usize = 256;

rebase_fields!(Site: at);
rebase_fields!(Unchecked: at);

/// A make's folder, its makefiles and the assignments of its command line.
type Makefiles = (Name, Vec<Vec<u8>>);

#[derive(Default)]
struct Gatherer {
    found: Vec<(MakeId, Finding)>,
    /// What each make so far has read, and the goals that a sub-make has found there.
    readings: FxHashMap<Makefiles, Option<Goals>>,
    /// The recipe line that was heard last, which has started the make in hand.
    call: Option<Location>,
    /// For each make, the goals that it gives to sub-makes in vain.
    lacking: FxHashMap<MakeId, Vec<LackingGoal>>,
    /// Whether the make in hand is started for a target that the goals do not need.
    is_aside: bool,
}

/// Reads the makefiles, and runs nothing. The places of the findings are among the tour's sources.
pub fn lint_all(tour: &mut Tour<'_>, session: &mut Session) -> Result<Vec<Finding>> {
    let mut gatherer = Gatherer::default();
    (tour.heeds_times, tour.makes_do) = (false, true);
    gatherer.visit(tour, session, TOP)?;
    gatherer.found.sort_by_key(|it| it.0);
    // A makefile that many makes include is wrong once.
    let mut firsts = FxHashMap::default();
    gatherer.found.retain(|(make, Finding { lint, site, message, .. })| {
        let place = tour.sources.position(site.at).map(|it| (it.file, it.line));
        *firsts
            .entry((*lint, place, site.range.clone(), (*lint == Lint::MissingRule).then(|| message.clone())))
            .or_insert(*make)
            == *make
    });
    let mut seen = FxHashSet::default();
    let place = |at| tour.sources.position(at).map(|it| (it.file, it.line));
    tour.unchecked.retain(|it| seen.insert((place(it.at), it.command.clone(), it.is_everywhere)));
    Ok(gatherer.found.into_iter().map(|it| it.1).collect())
}

fn is_installed(folder: Name) -> bool {
    ["/lib/", "/opt/", "/usr/"].iter().any(|it| folder.bytes().starts_with(it.as_bytes()))
}

impl Gatherer {
    /// Notes the goals of a sub-make that its makefiles do not have. `call` is the line that starts it.
    fn check_goals(&mut self, tour: &Tour<'_>, make: MakeId, key: &Makefiles, call: Option<Location>) {
        let make = &tour.makes[make];
        let (Some(Some(goals)), Some(caller), Some(at)) = (self.readings.get(key), make.caller, call) else { return };
        let names = make.invocation.operands.iter().filter(|operand| !operand.contains(&b'=')).map(Name::new);
        let lacking = names.filter_map(|name| Some(LackingGoal { at, name, meant: goals.lacks(name)? }));
        self.lacking.entry(caller.make).or_default().extend(lacking.filter(|it| make.is_sure || it.meant.is_some()));
    }

    /// Follows the sub-makes of the goals, and then those of all other targets.
    fn descend(&mut self, tour: &mut Tour<'_>, session: &mut Session, make: MakeId) -> Result<()> {
        session.pass_on_options(options::Purpose::Build);
        let mut goals = session.goals_or_default().unwrap_or_default();
        let count = goals.len();
        let starts_make =
            |it: &&model::Target| it.rules.iter().filter_map(|rule| rule.recipe.as_deref()).any(may_start_make);
        let mut counts = FxHashMap::<Location, usize>::default();
        let is_sample = |target: &&model::Target| {
            let template = target.rules.first().and_then(|rule| template_of(session, rule.at?));
            let count = template.map(|template| counts.entry(template).or_default());
            count.is_none_or(|count| std::mem::replace(count, *count + 1) < MOST_OF_TEMPLATE)
        };
        let others = ordinary_targets(session.rules()).filter(|_| make == TOP).filter(starts_make);
        goals.extend(others.filter(is_sample).map(|it| it.name));
        let Ok(mut forecast) = Forecast::new(session, &goals) else { return Ok(()) };
        let needed =
            FxHashSet::from_iter(bottom_up(&forecast.graph, &forecast.goals[..count.min(forecast.goals.len())]));
        let was_aside = self.is_aside;
        for id in Tour::apart_from_upkeep(session, &forecast) {
            let unfollowed = tour.unfollowed.len();
            self.is_aside = was_aside || !needed.contains(&id);
            tour.sweep(self, session, make, &mut forecast.graph, id, Wanted::Makes)?;
            // Such a target often works in folders that it makes itself, as `distcheck` does.
            tour.unfollowed.truncate(if self.is_aside { unfollowed } else { usize::MAX });
        }
        self.is_aside = was_aside;
        Ok(())
    }
}

impl Visitor for Gatherer {
    fn hear(&mut self, _: &mut Tour<'_>, _: &Session, _: MakeId, step: &Step) {
        self.call = step.at;
    }

    fn visit(&mut self, tour: &mut Tour<'_>, session: &mut Session, make: MakeId) -> Result<()> {
        let invocation = &session.invocation;
        let assignments = invocation.operands.iter().filter(|operand| operand.contains(&b'='));
        let key = (invocation.folder, invocation.options.makefiles.iter().chain(assignments).cloned().collect());
        let (is_new, call) = (!self.readings.contains_key(&key), self.call.take());
        self.readings.entry(key.clone()).or_default();
        // The makefiles of a kernel that a module is built against are not the user's to mend.
        let is_outside = is_installed(invocation.folder) && !is_installed(tour.top_folder());
        if make != TOP && (is_outside || self.is_aside && !is_new) {
            self.check_goals(tour, make, &key, call);
            return Ok(());
        }
        read(session, &tour.makes[make].doubted)?;
        tour.require_makefiles(session)?;
        let mut linter = is_new.then(|| Linter::of(session));
        // A makefile that a rule makes may have other targets by then.
        let is_final = session.reading.makefiles.iter().all(|it| it.is_included || !session.rules().is_target(it.name));
        if let Some(linter) = linter.as_mut().filter(|_| is_final && make != TOP) {
            let has_makefile = session.reading.makefiles.iter().any(|it| it.error.is_none());
            self.readings.insert(key.clone(), has_makefile.then(|| linter.goals(session)));
        }
        self.check_goals(tour, make, &key, call);
        if tour.reach != Reach::Top && crate::explain::may_recurse(session) {
            session.aside(|session| self.descend(tour, session, make))?;
        }
        let lacking = self.lacking.remove(&make).unwrap_or_default();
        let mut findings = linter.map(|mut it| it.findings_with(session, &lacking)).unwrap_or_default();
        // What a sub-make lacks, an earlier command may have made.
        let is_alone = make == TOP || !tour.makes[make].follows_work && !self.is_aside;
        findings.retain(|it| !matches!(it.lint, Lint::MissingRule | Lint::MissingInclude) || is_alone);
        tour.note_generated(session, make);
        let template = super::templates::unchecked(session).filter(|_| is_new);
        let view = &mut tour.view(session, make);
        for mut finding in findings {
            let related = finding.related.iter_mut().map(|it| &mut it.0);
            related
                .chain(finding.fix.iter_mut().map(|fix| &mut fix.site))
                .chain([&mut finding.site])
                .for_each(|it| it.rebase(view));
            self.found.push((make, finding));
        }
        let mut unchecked = if is_new && is_alone { unchecked(&session.account()) } else { Vec::new() };
        unchecked.extend(template);
        unchecked.rebase(view);
        tour.unchecked.extend(unchecked);
        Ok(())
    }
}
