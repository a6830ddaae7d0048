//! The end of a build: unfinished jobs, half-made targets and intermediate files.

use std::io::ErrorKind;

use base::path::as_path;
use base::{cat, describe};
use eval::Stop;
use graph::NodeId;
use model::Marks;
use sys::signals::{self, Response, Signal};
use world::{Db, Host, Mtime, Stream, archive};

use crate::job::{Job, Mode};
use crate::system::wait;
use crate::{Build, Event, Halt};

impl Build<'_> {
    /// Deletes what the node's recipe has changed, since it may be incomplete.
    pub(crate) fn delete_targets(&mut self, id: NodeId) {
        self.session.forget_disk();
        self.delete_target(id, b"");
        let owner = cat!("[", self.graph[id].name, "] ");
        self.graph[id].peers.iter().for_each(|peer| self.delete_target(*peer, &owner));
        self.session.forget_disk();
    }

    fn delete_target(&self, id: NodeId, owner: &[u8]) {
        let (node, db) = (&self.graph[id], &self.session.outside.db);
        if node.marks.intersects(Marks::PRECIOUS | Marks::PHONY) {
            return;
        }
        let (name, before) = (node.file().bytes(), node.first_time.unwrap_or(Mtime::MISSING));
        if let Some((file, member)) = archive::split_name(name) {
            let found = archive::members(db, db.path(base::Name::new(file)))
                .into_iter()
                .flatten()
                .find(|it| it.is_named(member));
            if found.map_or(Mtime::MISSING, archive::Member::mtime) != before {
                self.session.warn(None, cat!("*** ", owner, "Archive member '", name, "' may be bogus; not deleted"));
            }
        } else if sys::stat::is_file(name) && world::mtime(db, db.path(node.file())) != Ok(before) {
            self.session.warn(None, cat!("*** ", owner, "Deleting file '", name, "'"));
            self.unlink(name);
        }
    }

    /// Says whether the file was there.
    fn unlink(&self, name: &[u8]) -> bool {
        match std::fs::remove_file(as_path(name)) {
            Err(error) if error.kind() == ErrorKind::NotFound => return false,
            Err(error) => self.session.warn(None, cat!("unlink: ", name, ": ", describe(&error))),
            Ok(()) => {}
        }
        true
    }

    fn remove_intermediates(&mut self, signal: Option<Signal>) {
        // A makefile is really remade even under `-n`, and so is cleaned up after if that cuts the run short.
        let makefile =
            self.goal_in_hand.and_then(|goal| self.goal_states.get(goal)).filter(|state| state.makefile.is_some());
        let mode = makefile.map_or_else(|| Mode::of(&self.session.reading.options), |state| state.mode);
        if mode.question || mode.touch || signal.is_some() && mode.just_print {
            return;
        }
        let was_reached = |id: &NodeId| !self.graph[*id].lacks_rule() || self.keeps_going();
        let names = self.graph.disposable().into_iter().filter(was_reached).map(|id| self.graph[id].file());
        let removed: Vec<_> = names.filter(|name| mode.just_print || self.unlink(name.bytes())).collect();
        if removed.is_empty() {
            return;
        } else if signal.is_some() {
            removed
                .iter()
                .for_each(|name| self.session.warn(None, cat!("*** Deleting intermediate file '", name, "'")));
        } else {
            self.session.debug(options::DebugLevels::BASIC, || cat!("Removing intermediate files..."));
            if !self.is_silent() {
                self.console.print(Stream::Out, &cat!("rm ", base::words::join(&removed), "\n"));
            }
        }
        self.session.forget_disk();
    }

    fn abort_jobs(&mut self, signal: Signal) {
        signals::begin_cleaning_up();
        self.console.listeners.send(Event::Interrupted);
        if signal.is_forwarded() {
            self.jobs.iter().filter_map(Job::process).for_each(|child| signals::kill(child, signal));
        }
        let nodes: Vec<NodeId> = self.jobs.iter().map(|job| job.node).filter(|_| signal.aborts_jobs()).collect();
        nodes.iter().for_each(|node| self.delete_targets(*node));
        // A failure has been reported, and nothing more will start.
        while self.jobs.iter().any(Job::is_idle) {
            let _ = self.end_idle_command(self.jobs.len());
        }
        while let Some(ended) = (!self.jobs.is_empty()).then(wait::next_child).flatten() {
            let _ = self.child_ended(ended);
        }
    }

    /// Lets running jobs finish, or ends them after a signal, and deletes intermediate files.
    /// `report` gets the errors that come up meanwhile. Returns the signal that make must now die by.
    pub fn wind_down(&mut self, report: &dyn Fn(&eval::Session, &Stop)) -> Option<Signal> {
        self.cancel_errands();
        if let Some(held) = self.console.divert(None) {
            self.console.dump(&held);
        }
        if !self.jobs.is_empty() && signals::pending().is_none() {
            self.session.warn(None, "*** Waiting for unfinished jobs....");
            self.kill_if_hasty();
        }
        while !self.jobs.is_empty() && signals::pending().is_none() {
            let waiting_for = self.jobs.len();
            if let Err(Halt::Stop(stop @ Stop::Fatal(_))) = self.await_child() {
                report(self.session, &stop);
                // If waiting itself failed, no child is left to wait for.
                self.jobs.truncate(if self.jobs.len() == waiting_for { 0 } else { waiting_for });
            }
        }
        let signal = signals::pending();
        signal.inspect(|signal| self.abort_jobs(*signal));
        signal.inspect(|signal| self.run_interrupt_handler(*signal, report));
        self.console.tokens.give_back_all();
        self.remove_intermediates(signal);
        self.console.listeners.send(Event::BuildEnded(self.session, &self.graph));
        if signal.is_none() {
            signals::respond(Response::Die);
        }
        signal
    }
}
