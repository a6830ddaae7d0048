//! The critical path: how long the build would take with any number of slots, and the steps that make it so.

use super::report::{Kind, Point, PointId};
use super::tree::{JobKey, Tree, Worker};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Step {
    /// How many jobs it lies within.
    pub depth: usize,
    pub worker: Worker,
    /// For a job, with the steps within it.
    pub length: u64,
}

/// The longest chain of things that each come after the one before.
#[derive(Default)]
struct Chain {
    length: u64,
    /// Each with its part of the length. For a make they are its jobs, and for a job its sub-makes.
    links: Vec<(usize, u64)>,
}

/// A link's own length, the length of the longest chain that ends with it, and the link before it there.
#[derive(Clone, Copy, Default)]
struct Link {
    own: u64,
    total: u64,
    before: Option<usize>,
}

fn longest(links: &[Link], among: impl Iterator<Item = usize>) -> Option<usize> {
    among.max_by_key(|link| links[*link].total)
}

fn link_after(links: &[Link], before: Option<usize>, own: u64) -> Link {
    Link { own, total: own + before.map_or(0, |link| links[link].total), before }
}

impl Chain {
    fn of(links: &[Link], overhead: u64) -> Chain {
        let last = longest(links, 0..links.len());
        let mut chain: Vec<_> =
            std::iter::successors(last, |it| links[*it].before).map(|it| (it, links[it].own)).collect();
        chain.reverse();
        Chain { length: overhead + last.map_or(0, |link| links[link].total), links: chain }
    }
}

struct Paths<'a> {
    tree: &'a Tree<'a>,
    of_makes: Vec<Chain>,
}

impl Paths<'_> {
    /// No number of slots changes how a recipe runs its sub-makes: one that began after another had ended follows it.
    fn of_job(&self, job: JobKey) -> Chain {
        let (makes, mut links) = (self.tree.sub_makes(job), Vec::new());
        let span = |place: usize| self.tree.reports[makes[place]].span;
        // One that was left running in the background held nothing up.
        let is_awaited = |place: usize| span(place).end() <= self.tree.job(job).span.end();
        for (place, make) in makes.iter().enumerate() {
            let before = longest(&links, (0..place).filter(|earlier| span(*earlier).end() <= span(place).start));
            let own = if is_awaited(place) { self.of_makes[*make].length } else { 0 };
            links.push(link_after(&links, before, own));
        }
        let mut chain = Chain::of(&links, self.tree.own_time(Worker::Job(job)));
        chain.links.retain(|link| is_awaited(link.0));
        chain
    }

    /// With more slots, what make does between two jobs would overlap with others, unless it is reading again.
    fn overhead(&self, make: usize) -> u64 {
        let report = &self.tree.reports[make];
        let readings = report.laps.iter().filter(|lap| lap.kind == Kind::Reading);
        let mut gaps = self.tree.work(Worker::Make(make));
        gaps.retain(|gap| {
            gap.start == report.span.start
                || gap.end() == report.span.end()
                || readings.clone().any(|lap| (gap.start..gap.end()).contains(&lap.span.start))
        });
        gaps.iter().map(|gap| gap.length).sum()
    }

    fn of_make(&self, make: usize) -> Chain {
        let report = &self.tree.reports[make];
        let mut links = vec![Link::default(); report.jobs.len()];
        // For each point, the last job of the longest chain that leads to it.
        let mut lasts: Vec<Option<usize>> = Vec::with_capacity(report.points.len());
        for point in &report.points {
            let last_of =
                |points: &mut dyn Iterator<Item = PointId>| longest(&links, points.filter_map(|it| lasts[it]));
            lasts.push(match point {
                Point::All(points) => last_of(&mut points.iter().copied()),
                &Point::End(number) => {
                    let job = &report.jobs[number];
                    let before = last_of(&mut job.needs.into_iter().chain(job.turn.as_ref().map(|turn| turn.0)));
                    links[number] = link_after(&links, before, self.of_job(JobKey { make, number }).length);
                    Some(number)
                }
            });
        }
        Chain::of(&links, self.overhead(make))
    }

    fn list(&self, make: usize, depth: usize, steps: &mut Vec<Step>) {
        steps.push(Step { depth, worker: Worker::Make(make), length: self.overhead(make) });
        for &(number, length) in &self.of_makes[make].links {
            let job = JobKey { make, number };
            steps.push(Step { depth, worker: Worker::Job(job), length });
            for (place, _) in self.of_job(job).links {
                base::with_stack(|| self.list(self.tree.sub_makes(job)[place], depth + 1, steps));
            }
        }
    }
}

/// The lengths of the steps at depth 0 add up to that of the path.
pub fn critical_path(tree: &Tree<'_>) -> Vec<Step> {
    let mut paths = Paths { tree, of_makes: tree.reports.iter().map(|_| Chain::default()).collect() };
    for make in (0..tree.reports.len()).rev() {
        paths.of_makes[make] = paths.of_make(make);
    }
    let mut steps = Vec::new();
    paths.list(0, 0, &mut steps);
    steps
}
