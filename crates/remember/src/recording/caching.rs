//! A job's dealings with the cache: the lookup before it runs, and the storing of its result.

use std::collections::VecDeque;
use std::os::fd::AsRawFd;
use std::os::unix::net::UnixStream;
use std::time::Instant;

use base::cat;
use eval::Session;
use graph::{ChangeKind, NodeId};
use runner::{Errand, Plan, Spawn};
use trace::{Access, Depth, Hazard, Piece, Scope};

use super::{Recording, Running};
use crate::cache::{self, AWAIT, Cache, Candidate, Link, Reply, Request, Task, Use, receive};
use crate::entry::Entry;
use crate::environment::differences;
use crate::history::Job;
use crate::observed::Observed;
use crate::store::bytes_of;

pub(super) struct Caching {
    task: Task,
    /// To the remote client, while that is at work.
    connection: Option<UnixStream>,
    /// Once the files are restored: what a run would have done to them.
    pub restored: Option<Vec<Access>>,
    /// What the commands that are left would print, or else what those so far have.
    printed: VecDeque<Vec<Piece>>,
    /// How long the run took whose result is restored, and what the cache has done.
    served: Option<(u32, Use)>,
    /// Why there is no result.
    miss: Option<String>,
    notes: Vec<String>,
}

impl Recording {
    fn cache(&self) -> Option<Cache> {
        self.record.settings.store.as_ref().map(Cache::of)
    }

    fn share(&self, task: &Task, candidate: &Candidate) {
        if let Some(link) = self.record.settings.link.as_ref().filter(|link| link.writes) {
            _ = link.request(&Request::Upload(task.clone(), candidate.inputs.name()));
        }
    }

    /// Returns the result that it has restored.
    fn look_up(&self, session: &mut Session, job: &mut Running, caching: &mut Caching) -> Option<Candidate> {
        let (cache, began) = (self.cache()?, Instant::now());
        self.record.files.borrow_mut().heed(session.outside.commands);
        let found = cache.find(&caching.task, &mut self.record.files.borrow_mut());
        let candidate = found.map_err(|why| caching.miss = Some(why)).ok()?;
        self.mark(job);
        let files = &mut *self.record.files.borrow_mut();
        let inputs = candidate.inputs.accesses(&caching.task, files);
        let outputs =
            sys::signals::uninterrupted(|| candidate.outcome.restore(&caching.task, &candidate.inputs, &cache, files));
        session.forget_disk();
        let outputs =
            outputs.map_err(|why| caching.miss = Some(format!("its result cannot be restored: {why}"))).ok()?;
        files.overlook(session.outside.commands);
        let saved = candidate.inputs.milliseconds.saturating_sub(began.elapsed().as_millis() as u32);
        (caching.restored, caching.miss) = (Some([inputs, outputs].concat()), None);
        (caching.printed, caching.served) =
            (candidate.outcome.printed.clone().into(), Some((candidate.inputs.milliseconds, Use::Hit(saved))));
        Some(candidate)
    }

    /// The cache has only one digest of a whole environment, but the target's entry has one of each variable.
    fn other_variable(&self, job: &Running) -> Option<String> {
        let old = Entry::load(&self.record.entry_path(job.subject.key)).ok().filter(|old| !old.variables.is_empty())?;
        let (name, _) = differences(&old.variables, &job.sketch.as_ref()?.variables).next()?;
        Some(format!("{} since its last run here", ChangeKind::Environment.of(name)))
    }

    fn errand(&self, link: &Link, caching: &mut Caching) -> Option<Errand> {
        let connection = link.request(&Request::Fetch(caching.task.clone())).ok()?;
        let (descriptor, program) = (connection.try_clone().ok()?, std::env::current_exe().ok()?);
        let arguments = vec![bytes_of(&program).into(), AWAIT.into(), descriptor.as_raw_fd().to_string().into()];
        caching.connection = Some(connection);
        self.attend(None);
        Some(Errand { arguments, descriptor: descriptor.into(), most: link.width, is_parallel: link.is_parallel })
    }

    pub(super) fn planned(&self, session: &mut Session, id: NodeId, plan: &Plan) -> Option<Errand> {
        self.expanding.set(None);
        let mut job = self.running.borrow_mut().remove(&id)?;
        let is_over =
            |scope: &mut Scope| scope.trace(Depth::Own).is_some_and(|it| !it.hazards.contains(&Hazard::Leftover));
        job.prelude = job.scope.take_if(is_over);
        let task = Task::new(plan, &job.subject, &self.record.settings, &session.invocation);
        let (connection, restored, printed, served, miss, notes) = Default::default();
        let (mut caching, mut errand) = (Caching { task, connection, restored, printed, served, miss, notes }, None);
        if session.reading.options.always_make {
            caching.miss = Some("-B runs every recipe".to_owned());
        } else if job.scope.is_some() {
            caching.miss = Some(ChangeKind::Leftover.alone().to_string());
        } else if sys::io::is_input_waiting() {
            // A run that has found it empty leaves no trace of having tried.
            caching.miss = Some(ChangeKind::Waiting.alone().to_string());
        } else if let Some(candidate) = self.look_up(session, &mut job, &mut caching) {
            self.share(&caching.task, &candidate);
        } else {
            caching.notes.extend(self.other_variable(&job));
            errand = self.record.settings.link.as_ref().and_then(|link| self.errand(link, &mut caching));
        }
        self.running.borrow_mut().insert(id, Running { caching: Some(caching), ..job });
        errand
    }

    pub(super) fn returned(&self, session: &mut Session, id: NodeId) {
        let Some(mut job) = self.running.borrow_mut().remove(&id) else { return };
        if let Some(mut caching) = job.caching.take() {
            let reply: Reply =
                caching.connection.take().and_then(|connection| receive(&connection).ok()).unwrap_or_default();
            reply.warning.inspect(|warning| session.warn(None, cat!("warning: ", warning)));
            caching.notes.extend(reply.notes);
            // The files may have changed meanwhile.
            self.record.files.borrow_mut().forget_looks();
            if let Some(candidate) = self.look_up(session, &mut job, &mut caching).filter(|_| reply.was_executed) {
                caching.served = Some((candidate.inputs.milliseconds, Use::Remote));
                self.share(&caching.task, &candidate);
            }
            job.caching = Some(caching);
        }
        self.running.borrow_mut().insert(id, job);
    }

    /// For the next command of a job whose files are restored.
    pub(super) fn replay(&self, id: NodeId) -> Option<Spawn> {
        let mut running = self.running.borrow_mut();
        let caching = running.get_mut(&id)?.caching.as_mut().filter(|it| it.served.is_some())?;
        Some(Spawn::Done(caching.printed.pop_front().unwrap_or_default()))
    }

    /// For the next command of a job that runs here.
    pub(super) fn tap(&self, id: NodeId) -> Spawn {
        let is_stored = self.running.borrow().get(&id).is_some_and(|job| job.caching.is_some() && job.scope.is_some());
        if is_stored { Spawn::Tapped } else { Spawn::Plainly }
    }

    pub(super) fn printed(&self, id: NodeId, pieces: Option<Vec<Piece>>) {
        if let Some(Running { caching: Some(caching), .. }) = self.running.borrow_mut().get_mut(&id) {
            caching.printed.extend(pieces);
        }
    }

    /// The error is a clause. A result comes with a clause if it serves only this checkout.
    fn store(
        &self,
        job: &Running,
        caching: &Caching,
        observed: Option<&Observed>,
        milliseconds: u32,
    ) -> Result<Option<String>, String> {
        let (task, observed) = (&caching.task, observed.ok_or("it ran without the tracer")?);
        if caching.printed.len() != task.commands.len() {
            return Err("a command failed, or printed more than 1 MB".to_owned());
        }
        let (candidate, blobs) = {
            let files = &mut *self.record.files.borrow_mut();
            let facts = cache::facts(task, observed, &job.looks, &self.noise, files);
            Candidate::new(task, observed, facts, (caching.printed.clone().into(), milliseconds))?
        };
        self.cache()
            .and_then(|cache| self.record.write(|| cache.insert(task, &candidate, &blobs)))
            .ok_or("the cache cannot be written")?;
        self.share(task, &candidate);
        Ok(candidate.inputs.binding())
    }

    /// A run `is_sound` if it has succeeded alone, and made its target. Returns how long a restored one had taken.
    pub(super) fn keep_result(
        &self,
        job: &mut Running,
        observed: Option<&Observed>,
        is_sound: bool,
        note: &mut Job,
    ) -> Option<u32> {
        let notes = &mut note.run.notes;
        let Some(caching) = job.caching.take() else {
            let is_cached = self.record.settings.modes.contains(crate::Modes::CACHE) && job.has_started;
            let kind = if job.subject.targets.is_empty() {
                "makes no file of its own"
            } else {
                "starts a make, or is not traced"
            };
            notes.extend(is_cached.then(|| format!("it cannot be cached, since it {kind}")));
            return None;
        };
        notes.extend(
            caching.miss.iter().map(|why| format!("the cache missed, since {why}")).chain(caching.notes.clone()),
        );
        if let Some((milliseconds, used)) = caching.served {
            notes.push(
                if used == Use::Remote { "it ran on the server" } else { "its files came from the cache" }.to_owned(),
            );
            note.cache = Some(used);
            return Some(milliseconds);
        }
        match is_sound.then(|| self.store(job, &caching, observed, note.run.milliseconds)) {
            Some(Ok(binding)) => {
                notes.extend(binding);
                note.cache = Some(Use::Miss);
            }
            Some(Err(why)) => {
                notes.push(format!("it cannot be cached, since {why}"));
                note.cache = Some(Use::Uncacheable);
            }
            None if !note.run.has_failed => {
                notes.push("it cannot be cached, since it did not write its target".to_owned())
            }
            None => {}
        }
        None
    }
}
