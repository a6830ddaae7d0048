//! What a recipe that would run does to its target.

use base::{Name, path};
use eval::{Result, Session, Stop};
use graph::{Graph, NodeId, Reason, State, Verdict};
use model::Traits;
use world::Mtime;

use super::recipe::Rehearsed;
use super::{MakeId, Script, Step, Tour, Visitor, Wanted, rehearse_recipe};
use crate::rehearsal::programs::{compares, removals};
use crate::rehearsal::{Act, Role, Text};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Work {
    /// It finds by itself that there is nothing to do, as Kbuild's `if_changed` does.
    Idle,
    /// It starts other makes, or only stands for its prerequisites.
    Plumbing,
    MakesFolders,
    /// It runs commands for a target that is no file, or that they leave alone.
    Action,
    /// It may leave its file as it is, and is taken to.
    Unsure,
    /// Its file is stale, but it has no command that could write it.
    Futile,
    Writes,
}

impl Work {
    /// Whether it runs because a file is out of date.
    pub fn is_real(self) -> bool {
        matches!(self, Work::Writes | Work::Futile)
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Outcome {
    pub work: Work,
    /// The time of the files that it writes.
    pub time: Option<Mtime>,
    /// A file that it writes while it never names its missing target.
    pub writes_instead: Option<Name>,
    pub is_sure: bool,
}

impl Outcome {
    pub fn writes(time: Mtime) -> Outcome {
        Outcome { work: Work::Writes, time: Some(time), writes_instead: None, is_sure: true }
    }
}

pub(super) fn may_write(act: &Act) -> bool {
    !act.outputs.is_empty() && act.role != Role::MakesFolders
        || !matches!(act.role, Role::Printer | Role::Reader | Role::MakesFolders | Role::Make)
}

/// The absolute names of the files that are surely written.
pub(super) fn outputs(steps: &[Step]) -> impl Iterator<Item = Vec<u8>> {
    let sure = steps.iter().map(|step| &step.act).filter(|act| act.guard.is_sure() && act.role != Role::MakesFolders);
    sure.flat_map(|act| act.outputs.iter().filter_map(|file| act.locate(file)))
}

/// The first prerequisite that is a file, and newer than the target.
pub(crate) fn newer_file(graph: &Graph, id: NodeId) -> Option<NodeId> {
    let telling = Traits::CHANGED | Traits::ORDER_ONLY | Traits::DROPPED;
    let changed = graph[id].edges.iter().filter(|edge| edge.traits & telling == Traits::CHANGED);
    changed
        .map(|edge| edge.node)
        .find(|it| graph.known_time(*it).is_some_and(|time| time.exists() && Some(time) > graph[id].first_time))
}

struct Target {
    /// Absolute.
    file: Vec<u8>,
    is_phony: bool,
    exists: bool,
    /// Whether the recipe runs for more than a prerequisite such as `FORCE`.
    is_due: bool,
    /// Whether a sub-make of the recipe has made it, and whether all could be followed.
    is_made_below: bool,
    are_makes_known: bool,
}

fn judge(target: &Target, rehearsed: &Rehearsed) -> Work {
    let acts = || rehearsed.steps.iter().map(|step| &step.act);
    let is_it = |act: &Act, file: &Text| act.locate(file).is_some_and(|it| path::absolute(b"/", &it) == target.file);
    let writes_it = |act: &Act| {
        act.outputs.iter().chain(removals(act)).any(|file| is_it(act, file))
            && !(target.exists && act.role == Role::MakesFolders)
    };
    let has_make = acts().any(|act| act.role == Role::Make);
    let is_opaque = acts().any(may_write) || !target.are_makes_known;
    let is_plumbing = has_make && target.are_makes_known && acts().all(|act| removals(act).next().is_none());
    let is_compared = acts().any(|act| compares(act, |file| file.known().is_none() || is_it(act, file)));
    let surely_writes =
        acts().any(|act| act.guard.is_sure() && (writes_it(act) || act.role == Role::Compiler && !is_compared));
    match target {
        Target { is_phony: false, exists: true, is_due, .. } if rehearsed.steps.is_empty() => {
            if *is_due && rehearsed.is_trivial { Work::Futile } else { Work::Idle }
        }
        // A `$(shell)` that was not run may be all that makes a command line look changed.
        Target { is_phony: false, is_due: false, .. } if rehearsed.has_placeholders && is_opaque => Work::Unsure,
        Target { is_phony: false, .. } if surely_writes => Work::Writes,
        Target { is_made_below: true, .. } => Work::Plumbing,
        Target { is_phony: false, exists, is_due, .. } if is_opaque => {
            if !exists || *is_due && !is_compared {
                Work::Writes
            } else {
                Work::Unsure
            }
        }
        _ if is_plumbing && outputs(&rehearsed.steps).next().is_none() || rehearsed.steps.is_empty() => Work::Plumbing,
        Target { exists: true, is_due: true, .. } => Work::Futile,
        _ if !is_opaque && acts().any(|act| act.role == Role::MakesFolders) => Work::MakesFolders,
        _ => Work::Action,
    }
}

/// The first file that is there from an earlier run of a recipe which never names its target.
fn written_instead(session: &Session, target: &Target, steps: &[Step]) -> Option<Name> {
    let name = path::split(&target.file).1;
    let mut words = steps.iter().flat_map(|step| step.act.words.iter().skip(1).chain(&step.act.outputs));
    let is_vague = |step: &Step| {
        matches!(step.act.role, Role::Make | Role::HidesMake | Role::Unreadable)
            || step.act.role == Role::Other && step.act.outputs.is_empty()
    };
    if target.exists || words.any(|word| word.base() == name || word.known().is_none()) || steps.iter().any(is_vague) {
        return None;
    }
    let file = outputs(steps).last().filter(|file| world::Db::fs(&session.outside.db).stat(file).is_ok())?;
    Some(Name::new(path::seen_from(session.invocation.folder.bytes(), &file)))
}

impl Tour<'_> {
    /// Plans what these commands surely write and remove. `time` is set if it is needed.
    fn leave_effects(&self, steps: &[Step], time: &mut Option<Mtime>) {
        for step in steps.iter().filter(|step| step.act.guard.is_sure()) {
            removals(&step.act).filter_map(|file| step.act.locate(file)).for_each(|file| self.plan.remove(&file));
            for file in outputs(std::slice::from_ref(step)) {
                self.plan.write(&file, *time.get_or_insert_with(|| self.plan.next_time()));
            }
        }
    }

    /// Takes the recipe of a target as run.
    pub(super) fn perform(
        &mut self,
        visitor: &mut dyn Visitor,
        session: &mut Session,
        make: MakeId,
        graph: &mut Graph,
        id: NodeId,
    ) -> Result<Outcome> {
        let (folder, name, automatic) = (session.invocation.folder.bytes(), graph[id].name, graph.automatic(id));
        let rehearsed = graph[id]
            .recipe
            .clone()
            .map(|it| rehearse_recipe(session, graph, id, (&it, &automatic), &self.plan, Wanted::Makes));
        let rehearsed = match rehearsed.transpose() {
            // The build would stop here, which the rule that is shown says.
            Err(Stop::Fatal(_)) => None,
            rehearsed => rehearsed?,
        };
        let node = &graph[id];
        let (file, exists) = (path::join(folder, node.file().bytes()), node.first_time.is_some_and(Mtime::exists));
        let is_due = !exists
            || session.reading.options.always_make
            || matches!(node.verdict, Some(Verdict::Remake(Reason::PeerMissing(_) | Reason::Recorded(_))))
            || newer_file(graph, id).is_some();
        let (is_phony, is_made_below, are_makes_known) = (node.is_phony(), false, true);
        let mut target =
            Target { file: path::absolute(b"/", &file), is_phony, exists, is_due, is_made_below, are_makes_known };
        let time_of = |session: &Session| world::Db::fs(&session.outside.db).stat(&file).ok().map(|stat| stat.time);
        let steps = rehearsed.as_ref().map_or(&[][..], |it| &it.steps);
        let (is_dormant, mut early, mut done) = (self.makes[make].is_dormant, None, 0);
        for (place, step) in steps.iter().enumerate() {
            if step.act.role == Role::Make && !is_dormant {
                self.leave_effects(&steps[std::mem::replace(&mut done, place)..place], &mut early);
            }
            let before = (step.act.role == Role::Make).then(|| time_of(session));
            let is_followed = self.take_step(visitor, session, make, name, step)?;
            target.are_makes_known &= is_followed || before.is_none();
            target.is_made_below |= !is_phony && before.is_some_and(|before| before != time_of(session));
            self.has_worked |= matches!(step.act.role, Role::Other | Role::Compiler) && !is_dormant;
            if is_phony && !is_dormant && step.act.role == Role::Other && step.act.outputs.is_empty() {
                let program = Name::new(&step.act.words[0].bytes);
                self.scripts.push(Script { target: self.key(make, name), program, makes_before: self.makes.len() });
            }
        }
        let work =
            rehearsed.as_ref().map_or(if is_phony { Work::Action } else { Work::Writes }, |it| judge(&target, it));
        let writes_instead = (work == Work::Writes).then(|| written_instead(session, &target, steps)).flatten();
        let peers = graph[id].peers.iter().filter(|peer| graph[**peer].state == State::Running);
        let files: Vec<Vec<u8>> = match work {
            Work::Writes => peers.map(|peer| path::join(folder, graph[*peer].file().bytes())).chain([file]).collect(),
            _ => Vec::new(),
        };
        let (mut time, changes) =
            (if files.is_empty() { early } else { Some(self.plan.next_time()) }, self.plan.changes());
        if !is_dormant {
            if work == Work::Action || writes_instead.is_some() {
                self.leave_effects(&steps[done..], &mut time);
            }
            if early.is_some() || self.plan.changes() != changes {
                session.forget_disk();
            }
            time.inspect(|time| files.iter().for_each(|file| self.plan.write(file, *time)));
        }
        Ok(Outcome { work, time, writes_instead, is_sure: self.makes[make].is_sure && !self.is_tainted })
    }
}
