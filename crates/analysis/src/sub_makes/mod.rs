//! The one walk through the makes of a build. Each sub-make is read in this process, with the folder, arguments and
//! environment that its recipe would give it, and sees the files that earlier recipes would have written.

mod call;
mod hosts;
mod recipe;
mod view;
mod work;

use std::rc::Rc;
use std::sync::Arc;

use base::path::join;
use base::{Name, cat};
use eval::{Invocation, Result, Session, Stop};
use graph::{Graph, NodeId};
use model::{Location, Necessity, SourceId, Sources};
use rustc_hash::{FxHashMap, FxHashSet};
use world::fs::{FileSystem, Plan, Planned};
use world::{Database, Host};

use crate::explain::{Forecast, Why};
use crate::lint::Unchecked;
use crate::reach::bottom_up;
use crate::rehearsal::Role;

pub use call::{Call, Obstacle, Unfollowed};
use hosts::Unwriting;
pub(crate) use hosts::{Placeholders, Quiet, under};
pub(crate) use recipe::{Step, Wanted, is_trivial, may_start_make, recipes, rehearse_recipe};
pub(crate) use view::rebase_fields;
pub use view::{Rebase, View};
pub(crate) use work::newer_file;
pub use work::{Outcome, Work};

/// What only the program's own command line knows.
pub trait Launcher {
    /// The settings of the make that a command starts, or the text of its complaint.
    fn invocation(&self, call: Call, fs: &dyn FileSystem) -> std::result::Result<Invocation, Vec<u8>>;

    /// Runs the commands of a makefile in that folder, and prints nothing.
    fn host(&self, folder: Name) -> Rc<dyn Host>;

    /// Comes before a sub-make reads anything.
    fn prepare(&self, _session: &mut Session) {}
}

/// What a tool does with each make. It reads the makefiles and goes through the recipes, which leads it to the next.
pub(crate) trait Visitor {
    fn visit(&mut self, tour: &mut Tour<'_>, session: &mut Session, make: MakeId) -> Result<()>;

    /// Hears each command of a [sweep](Tour::sweep).
    fn hear(&mut self, _tour: &mut Tour<'_>, _session: &Session, _make: MakeId, _step: &Step) {}
}

/// A place in [`Tour::makes`].
pub type MakeId = usize;
pub const TOP: MakeId = 0;

#[derive(Debug, Clone, Copy)]
pub struct Caller {
    pub make: MakeId,
    /// As that make calls it.
    pub target: Name,
    pub at: Option<Location>,
}

#[derive(Debug, Clone)]
pub struct Make {
    pub invocation: Invocation,
    /// As the recipe gives them.
    pub arguments: Vec<Vec<u8>>,
    pub caller: Option<Caller>,
    /// Whether no test that was not run stands in its way.
    pub is_sure: bool,
    /// Whether the recipe that starts it, or one above, is up to date.
    pub is_dormant: bool,
    /// Whether a program has run before it that may have left files which no rule names.
    pub follows_work: bool,
    /// The variables that it gets from a command that was not run.
    pub doubted: Vec<Name>,
}

/// A program in the recipe of a phony target, which may write any file.
#[derive(Debug, Clone, Copy)]
pub struct Script {
    /// As seen from the top.
    pub target: Name,
    pub program: Name,
    /// How many makes have started before it.
    pub(crate) makes_before: usize,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    /// `--no-sub-makes`
    Top,
    /// The sub-makes that the build would start.
    Started,
    /// Also those of recipes that are up to date.
    All,
}

pub struct Tour<'a> {
    launcher: &'a dyn Launcher,
    pub(crate) reach: Reach,
    pub(crate) plan: Arc<Plan>,
    /// In the order in which they start.
    pub makes: Vec<Make>,
    pub unfollowed: Vec<Unfollowed>,
    /// What the lints have had to leave out.
    pub unchecked: Vec<Unchecked>,
    pub(crate) scripts: Vec<Script>,
    /// Of the places that have been [seen from the top](View).
    pub sources: Sources,
    /// The makefiles that a rule makes, as seen from the top. Only `--lint` notes them.
    pub generated: FxHashSet<Name>,
    imported: FxHashMap<(MakeId, SourceId), SourceId>,
    /// For each call, the make that it has led to and the state of the plan at its end.
    finished: FxHashMap<u64, (MakeId, u64)>,
    /// The makes that a target's recipe starts.
    pub(crate) started: FxHashMap<(MakeId, Name), Vec<MakeId>>,
    pub(crate) has_worked: bool,
    /// Whether a make that may not run has written a file, on which anything later may depend.
    pub(crate) is_tainted: bool,
    /// Whether the order of recipes matters, so that the same call may find new work.
    pub(crate) heeds_times: bool,
    /// Whether a call is followed as far as it is known, with the rest in doubt.
    pub(crate) makes_do: bool,
}

impl<'a> Tour<'a> {
    /// Call it before the session has looked at any file.
    pub fn new(session: &mut Session, launcher: &'a dyn Launcher, reach: Reach) -> Tour<'a> {
        let tour = Tour::from(session.invocation.clone(), launcher, reach);
        session.outside.db.set_file_system(tour.file_system(session.invocation.folder));
        tour
    }

    fn from(invocation: Invocation, launcher: &'a dyn Launcher, reach: Reach) -> Tour<'a> {
        let (arguments, doubted) = Default::default();
        let top = Make {
            invocation,
            arguments,
            caller: None,
            is_sure: true,
            is_dormant: false,
            follows_work: false,
            doubted,
        };
        let (plan, unfollowed, unchecked, scripts, sources, imported, finished, started) = Default::default();
        let (has_worked, is_tainted, heeds_times, makes_do) = (false, false, true, false);
        Tour {
            launcher,
            reach,
            plan,
            makes: vec![top],
            unfollowed,
            unchecked,
            scripts,
            sources,
            generated: FxHashSet::default(),
            imported,
            finished,
            started,
            has_worked,
            is_tainted,
            heeds_times,
            makes_do,
        }
    }

    /// Forgets all that has been seen, and puts a session that has read nothing in place of the top one.
    pub fn start_again(&mut self, session: &mut Session) {
        let invocation = self.makes[TOP].invocation.clone();
        let mut fresh = Session::new(Database::default(), session.outside.host.clone(), invocation);
        fresh.outside.on_stage = session.outside.on_stage.take();
        *session = fresh;
        *self = Tour::new(session, self.launcher, self.reach);
    }

    /// A new tour of the same build, without these goals of its command line.
    pub(crate) fn without(&self, goals: &[Name], reach: Reach) -> Tour<'a> {
        let mut invocation = self.makes[TOP].invocation.clone();
        invocation.operands.retain(|operand| !goals.contains(&Name::new(base::path::strip_dot_slash(operand))));
        Tour::from(invocation, self.launcher, reach)
    }

    fn file_system(&self, folder: Name) -> Arc<dyn FileSystem> {
        Arc::new(Planned::new(self.plan.clone(), folder.bytes()))
    }

    /// A session of one of the makes that has read nothing yet.
    pub(crate) fn open(&self, make: MakeId) -> Session {
        let invocation = self.makes[make].invocation.clone();
        let (db, host) = (Database::over(self.file_system(invocation.folder)), self.launcher.host(invocation.folder));
        let mut session = Session::new(db, host, invocation);
        self.launcher.prepare(&mut session);
        session
    }

    pub fn top_folder(&self) -> Name {
        self.makes[TOP].invocation.folder
    }

    /// `make`, then each make above it.
    pub fn lineage(&self, make: MakeId) -> impl Iterator<Item = MakeId> {
        std::iter::successors(Some(make), |make| Some(self.makes[*make].caller?.make))
    }

    /// Reads the makefiles of a make. Nothing that follows writes a file.
    pub(crate) fn read(&self, session: &mut Session, make: MakeId) -> Result<()> {
        session.read()?;
        session.pass_on_options(options::Purpose::Build);
        if make == TOP {
            session.outside.host = Rc::new(Unwriting(session.outside.host.clone()));
        }
        Ok(())
    }

    /// Fails if the makefiles that were read are not those that the make would find.
    pub(crate) fn require_makefiles(&self, session: &Session) -> Result<()> {
        let lacking = session.reading.makefiles.iter().filter(|it| it.error.is_some());
        let mut needed = lacking.filter(|it| it.necessity == Necessity::Required || !it.is_included);
        let pending = needed.find(|it| self.plan.is_pending(&join(session.invocation.folder.bytes(), it.name.bytes())));
        pending.map_or(Ok(()), |it| Err(Stop::fatal(it.from, cat!("'", it.name, "' is still to be made"))))
    }

    /// What one make would do. Each recipe that it would run is rehearsed, and its sub-makes are visited on the way.
    pub(crate) fn forecast(
        &mut self,
        visitor: &mut dyn Visitor,
        session: &mut Session,
        make: MakeId,
    ) -> Result<Forecast> {
        self.require_makefiles(session)?;
        let plan = self.plan.clone();
        let mut forecast = Forecast::rehearsed(session, plan, &mut |session, graph, id| {
            self.perform(visitor, session, make, graph, id)
        })?;
        if self.reach == Reach::All {
            let was_dormant = std::mem::replace(&mut self.makes[make].is_dormant, true);
            for id in Tour::apart_from_upkeep(session, &forecast) {
                if !forecast.is_rehearsed(id) && forecast.graph[id].recipe.as_deref().is_some_and(may_start_make) {
                    self.sweep(visitor, session, make, &mut forecast.graph, id, Wanted::Makes)?;
                }
            }
            self.makes[make].is_dormant = was_dormant;
        }
        Ok(forecast)
    }

    /// What the goals need, from the bottom up. The rules that would refresh a makefile are no part of a build while
    /// it is fresh.
    pub(crate) fn apart_from_upkeep(session: &Session, forecast: &Forecast) -> Vec<NodeId> {
        let makefiles: Vec<NodeId> =
            session.reading.makefiles.iter().filter_map(|it| forecast.graph.find(it.name)).collect();
        let upkeep = FxHashSet::from_iter(bottom_up(&forecast.graph, &makefiles));
        let mut ids = bottom_up(&forecast.graph, &forecast.goals);
        let starts_make = |id: &NodeId| forecast.graph[*id].recipe.as_deref().is_some_and(may_start_make);
        ids.retain(|id| !upkeep.contains(id) || !starts_make(id) || forecast.why(*id).is_some_and(Why::is_stale));
        ids
    }

    /// Goes through a target's recipes as if all were stale, and visits their sub-makes.
    pub(crate) fn sweep(
        &mut self,
        visitor: &mut dyn Visitor,
        session: &mut Session,
        make: MakeId,
        graph: &mut Graph,
        id: NodeId,
        wanted: Wanted,
    ) -> Result<()> {
        let (name, is_missing) = (graph[id].name, graph[id].first_time.is_none_or(|time| !time.exists()));
        for (recipe, automatic) in recipes(graph, id) {
            let rehearsed = match rehearse_recipe(session, graph, id, (&recipe, &automatic), &self.plan, wanted) {
                Err(Stop::Fatal(_)) if wanted == Wanted::Makes => continue,
                rehearsed => rehearsed?,
            };
            for step in &rehearsed.steps {
                visitor.hear(self, session, make, step);
                self.take_step(visitor, session, make, name, step)?;
                self.has_worked |= graph[id].is_phony() && step.act.role == Role::Other;
            }
            let acts = || rehearsed.steps.iter().map(|step| &step.act);
            if is_missing && !self.makes[make].is_dormant {
                let writes = !graph[id].is_phony() && acts().any(work::may_write);
                let time = self.plan.next_time();
                writes
                    .then(|| self.plan.write(&join(session.invocation.folder.bytes(), graph[id].file().bytes()), time));
                work::outputs(&rehearsed.steps).for_each(|file| self.plan.write(&file, time));
            }
        }
        Ok(())
    }
}
