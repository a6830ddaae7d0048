//! The lints of every makefile that a build reads, in any of its makes.

use base::Name;
use eval::{Result, Session};
use rustc_hash::FxHashSet;

use super::{Finding, Lint, Site, Unchecked, lint, read, unchecked};
use crate::explain::Forecast;
use crate::reach::bottom_up;
use crate::sub_makes::{MakeId, Reach, Rebase, TOP, Tour, Visitor, Wanted, may_start_make, rebase_fields};

rebase_fields!(Site: at);
rebase_fields!(Unchecked: at);

#[derive(Default)]
struct Gatherer {
    found: Vec<(MakeId, Finding)>,
    /// What each make so far has read: its folder, its makefiles and the assignments of its command line.
    readings: FxHashSet<(Name, Vec<Vec<u8>>)>,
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
    let mut firsts = rustc_hash::FxHashMap::default();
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
    /// Follows the sub-makes of the goals, and then those of all other targets.
    fn descend(&mut self, tour: &mut Tour<'_>, session: &mut Session, make: MakeId) -> Result<()> {
        session.pass_on_options(options::Purpose::Build);
        let mut goals = session.goals_or_default().unwrap_or_default();
        let count = goals.len();
        let starts_make =
            |it: &&model::Target| it.rules.iter().filter_map(|rule| rule.recipe.as_deref()).any(may_start_make);
        goals.extend(
            super::targets::ordinary_targets(session.rules())
                .filter(starts_make)
                .filter(|_| make == TOP)
                .map(|it| it.name),
        );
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
    fn visit(&mut self, tour: &mut Tour<'_>, session: &mut Session, make: MakeId) -> Result<()> {
        let invocation = &session.invocation;
        let assignments = invocation.operands.iter().filter(|operand| operand.contains(&b'='));
        let is_new = self
            .readings
            .insert((invocation.folder, invocation.options.makefiles.iter().chain(assignments).cloned().collect()));
        // The makefiles of a kernel that a module is built against are not the user's to mend.
        let is_outside = is_installed(invocation.folder) && !is_installed(tour.top_folder());
        if make != TOP && (is_outside || self.is_aside && !is_new) {
            return Ok(());
        }
        read(session, &tour.makes[make].doubted)?;
        tour.require_makefiles(session)?;
        if tour.reach != Reach::Top && crate::explain::may_recurse(session) {
            session.aside(|session| self.descend(tour, session, make))?;
        }
        let mut findings = if is_new { lint(session) } else { Vec::new() };
        // What a sub-make lacks, an earlier command may have made.
        let is_alone = make == TOP || !tour.makes[make].follows_work && !self.is_aside;
        findings.retain(|it| it.lint != Lint::MissingRule || is_alone);
        tour.note_generated(session, make);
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
        unchecked.rebase(view);
        tour.unchecked.extend(unchecked);
        Ok(())
    }
}
