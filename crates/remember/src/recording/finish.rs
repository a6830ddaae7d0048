//! The end of a job: its entry.

use base::cat;
use eval::Session;
use graph::{ChangeKind, Effect, Graph, NodeId, Recollection, Status};
use trace::{Depth, Hazard, Trace};
use world::Mtime;

use super::note::Ended;
use super::{Recording, Running};
use crate::Modes;
use crate::entry::{Entry, State};
use crate::facts::Facts;
use crate::observed::{Observed, Resolved};
use crate::store::{Marker, bytes_of};

impl Recording {
    /// That of its commands if it has a prelude, and that of the whole job.
    fn traces(&self, job: &mut Running) -> [Option<Trace>; 2] {
        let of_commands = job.scope.zip(job.prelude).and_then(|(scope, prelude)| {
            let trace = scope.trace(job.depth);
            scope.absorb(prelude);
            trace
        });
        let mut whole = match (job.scope.or(job.prelude), self.make.borrow().as_ref()) {
            (Some(scope), _) => (scope.trace(job.depth), scope.close()).0,
            (None, make) => make.filter(|_| !job.has_started).map(|_| Trace::default()),
        };
        match job.caching.as_mut().and_then(|it| it.restored.as_mut()) {
            // A restore has looked at all its files just now.
            Some(restored) => whole.get_or_insert_default().accesses.append(restored),
            None => self.record.files.borrow_mut().forget_looks(),
        }
        [of_commands, whole]
    }

    pub(super) fn finishing(
        &self,
        session: &mut Session,
        graph: &mut Graph,
        id: NodeId,
        status: Status,
        effect: Effect,
    ) {
        self.expanding.update(|expanding| expanding.filter(|expanding| *expanding != id));
        let (record, job) = (&self.record, self.running.borrow_mut().remove(&id));
        let options = &session.reading.options;
        if options.touch && !options.just_print && graph[id].recipe.is_some() && record.settings.store.is_some() {
            // The user says that it is up to date, whatever it was made from.
            let entry = record.entry_path(crate::subject::key(graph, id));
            _ = [Marker::path_for(&entry), entry].map(std::fs::remove_file);
        }
        let Some(mut job) = job.filter(|job| job.is_real && effect == Effect::Real) else { return };
        record.remade.borrow_mut().extend(graph.is_remaking_makefiles.then_some(job.subject.key));
        let is_lenient = options.ignore_errors;
        let [of_commands, observed] =
            self.traces(&mut job).map(|trace| trace.filter(|_| !job.is_untraced).map(|trace| self.observe(trace)));
        for hazard in observed.iter().flat_map(|it| &it.hazards) {
            if let Hazard::Setuid(program) = hazard {
                let line = cat!(".UNTRACED: ", graph[id].name);
                session.warn(
                    None,
                    cat!(
                        "warning: '",
                        program,
                        "' has no privileges under the tracer; if it needs them, add '",
                        line,
                        "'"
                    ),
                );
            }
        }
        let is_made = job.target_before().map(|before| {
            let (target, mut accesses) = (&job.subject.targets[0], observed.iter().flat_map(|it| &it.accesses));
            let look = record.files.borrow_mut().look(target);
            !look.is_like(before) || look.exists() && accesses.any(|it| it.is_written && it.access.path == *target)
        });
        let mut note =
            self.describe(session, graph, &Ended { id, job: &job, observed: observed.as_ref(), status, is_made });
        let (path, marker) = (record.entry_path(job.subject.key), job.marker.take());
        let is_undisputed = marker.as_ref().is_none_or(Marker::is_undisputed);
        let is_sound = status == Status::Success && is_undisputed && is_made == Some(true) && !is_lenient;
        let of_commands = of_commands.as_ref().or(observed.as_ref());
        let milliseconds =
            self.keep_result(&mut job, of_commands, is_sound, &mut note).unwrap_or(note.run.milliseconds);
        if status == Status::Success && record.settings.store.is_some() && is_undisputed {
            let old = Entry::load(&path).ok();
            if let Some(entry) = self.entry(session, graph, id, job, observed.as_ref(), old.as_ref()) {
                let (files, in_tree) =
                    (&mut *record.files.borrow_mut(), |path: &Vec<u8>| record.settings.is_in_tree(path));
                let real = entry.facts.iter().map(|fact| files.resolve(&fact.path)).filter(in_tree);
                (note.files, note.entry) =
                    (real.map(|path| trace::fingerprint(&path)).collect(), Some(bytes_of(&path)));
                let lists = entry.facts.iter().any(|fact| matches!(fact.state, State::Listing { .. }));
                record.recalled.borrow_mut().listing.extend(lists.then(|| bytes_of(&path)));
                let entry = Entry { milliseconds, ..entry }.sorted();
                (old.as_ref() != Some(&entry)).then(|| record.write(|| entry.save(&path)));
            }
            marker.map_or_else(|| _ = std::fs::remove_file(Marker::path_for(&path)), Marker::clear);
        } else {
            observed.iter().for_each(|observed| self.watch(observed));
            // After a failure that has written nothing, the old entry is as true as it was.
            let is_harmless = observed.is_some() && !job.subject.is_recursive && note.written.is_empty();
            match marker.filter(|_| is_undisputed) {
                Some(marker) if is_harmless && is_made == Some(false) && marker.is_new => marker.clear(),
                Some(marker) => marker.leave(&record.files.borrow_mut().look(&job.subject.targets[0])),
                None => {}
            }
        }
        self.finished.borrow_mut().push(note);
    }

    /// For a job whose files go into no entry.
    fn watch(&self, observed: &Observed) {
        if self.record.settings.modes.contains(Modes::WATCH) {
            let is_input = |it: &&Resolved| {
                let is_read = it.access.ways.intersects(trace::Ways::READ | trace::Ways::RAN)
                    && it.access.before.kind != trace::Kind::Folder;
                is_read && it.access.is_own && !it.is_written && self.record.settings.is_in_tree(&it.real)
            };
            let sight = |it: &Resolved| -> (base::Name, Mtime) {
                (base::Name::new(self.record.shown(&it.access.path)), it.access.before.time())
            };
            self.record.recalled.borrow_mut().inputs.extend(observed.accesses.iter().filter(is_input).map(sight));
        }
    }

    /// None if the old entry still says the most.
    fn entry(
        &self,
        session: &mut Session,
        graph: &mut Graph,
        id: NodeId,
        job: Running,
        observed: Option<&Observed>,
        old: Option<&Entry>,
    ) -> Option<Entry> {
        let (record, subject, target) = (&self.record, &job.subject, graph[id].file().bytes());
        let Some(first) = subject.targets.first() else {
            observed.inspect(|observed| self.watch(observed));
            return job.has_started.then(|| Entry { target: target.into(), ..Entry::default() });
        };
        let was_changed = matches!(graph[id].recollection(), Some(Recollection::Changed(_)));
        let before = &job.looks[subject.prerequisites.len()];
        let is_left_alone = record.files.borrow_mut().look(first).is_like(before);
        if subject.always_runs && is_left_alone && !was_changed {
            observed.inspect(|observed| self.watch(observed));
            return None;
        }
        // A recipe may test for a file that it makes, such as its target's folder.
        let later = job.sketch.as_ref().and_then(|_| record.sketch(graph, session, id, subject, target).ok()?);
        let mut files = record.files.borrow_mut();
        let mut facts = Facts::new(&self.noise, &mut files);
        if job.depth == Depth::Own && !subject.always_runs && facts.files.look(first).exists() && observed.is_some() {
            facts.doubt = Some(ChangeKind::Unfollowed.alone());
        } else if subject.is_recursive {
            facts.doubt = Some(ChangeKind::Recursive.alone());
        } else if job.is_untraced {
            facts.doubt = Some(ChangeKind::Untraced.alone());
        } else if job.sketch.as_ref().is_some_and(|sketch| sketch.is_computed) {
            facts.doubt = Some(ChangeKind::Computed.alone());
        } else if let Some(name) = job.sketch.as_ref().and_then(|sketch| sketch.date()) {
            facts.doubt = Some(ChangeKind::Clock.of(name));
        } else if session.reading.options.ignore_errors {
            facts.doubt = Some(ChangeKind::Lenient.alone());
        }
        if let Some(observed) = observed {
            facts.take_inputs(observed);
            facts.take_outputs(observed, subject);
        }
        facts.take_rule(subject, &job.looks, observed);
        job.sketch.iter().for_each(|sketch| facts.take_search_path(&sketch.search_path, record.folder.bytes()));
        let is_partial = !was_changed && before.exists() && job.sketch.as_ref().is_some_and(|it| it.uses_newer);
        facts.take_old(old, is_partial);
        let digests = job.sketch.iter().chain(&later).map(|sketch| sketch.digest);
        let entry = Entry {
            target: target.into(),
            milliseconds: 0,
            commands: itertools::Itertools::dedup(digests).collect(),
            words: later.as_ref().map(|sketch| sketch.words()).unwrap_or_default(),
            variables: job.sketch.map(|sketch| sketch.variables).unwrap_or_default(),
            is_list_open: subject.is_list_open,
            is_traced: observed.is_some(),
            doubt: facts.doubt.map(Into::into),
            facts: facts.by_path.into_values().collect(),
        };
        drop(files);
        record.note_inputs(&entry.facts);
        Some(entry)
    }
}
