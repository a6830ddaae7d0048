//! `--skip-unchanged`: a run that changed nothing, kept so that it need not be repeated.

use std::path::PathBuf;

use base::path::seen_from;
use base::{Name, name};
use bstr::{BString, ByteSlice};
use eval::Invocation;
use graph::ChangeKind;
use itertools::Itertools;
use serde::{Deserialize, Serialize};
use trace::{Clock, Depth, Digest, Hazard, Kind, Look, Piece, Ways, listing};

use crate::environment::{Variable, differences, is_ignored, variables};
use crate::observed::{Observed, Resolved, doubt_of};
use crate::store::{self, Lack, Store};
use crate::{History, Recording};

/// A shorter value of the environment may stand in the stored output.
const SHORTEST_SECRET: usize = 4;

#[derive(Debug, PartialEq, Serialize, Deserialize)]
enum Test {
    /// Only its kind matters.
    Kind,
    Stamp(u64),
    /// It was too new for its stamp to vouch for it, so its contents or entries must have this digest too.
    Both(u64, Digest),
    /// Only its entries matter. They are the same if the stamp is.
    Entries(u64, Digest),
    Mode(u16),
}

#[derive(Debug, Serialize, Deserialize)]
struct Seen {
    path: BString,
    kind: Kind,
    link: u64,
    test: Test,
}

#[derive(Debug, Serialize, Deserialize)]
enum Part {
    Text(BString),
    /// The value of this variable, which is the same whenever the run is skipped.
    Value(BString),
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Run {
    variables: Vec<Variable>,
    files: Vec<Seen>,
    clocks: Vec<Clock>,
    /// Each part with whether it goes to standard error.
    output: Vec<(bool, Part)>,
}

/// One command line in one folder.
pub struct Call {
    store: Store,
    path: PathBuf,
    folder: Name,
    environment: Vec<(Name, Vec<u8>)>,
}

fn digest_of(path: &[u8], kind: Kind) -> Option<Digest> {
    match kind {
        Kind::Folder => Some(Digest::of_all(listing::of(path)?.iter().map(|entry| entry.to_le_bytes()))),
        _ => Digest::of_file(path).ok(),
    }
}

impl Seen {
    fn holds(&self) -> bool {
        let look = Look::at(&self.path);
        (look.kind, look.link) == (self.kind, self.link)
            && match self.test {
                Test::Kind => true,
                Test::Mode(mode) => look.mode == mode,
                Test::Stamp(stamp) => look.stamp == stamp,
                Test::Both(stamp, digest) => look.stamp == stamp && digest_of(&self.path, self.kind) == Some(digest),
                Test::Entries(stamp, digest) => look.stamp == stamp || digest_of(&self.path, self.kind) == Some(digest),
            }
    }
}

impl Call {
    /// `words` are all of the process's arguments.
    pub fn new(store: &Store, invocation: &Invocation, words: &[Vec<u8>]) -> Call {
        let program = std::env::current_exe().map_or(0, |path| Look::at(&store::bytes_of(&path)).stamp);
        let terminals =
            [name!("MAKE_TERMOUT"), name!("MAKE_TERMERR")].map(|name| u8::from(invocation.inherited(name).is_some()));
        let (user, defaults) =
            (rustix::process::geteuid().as_raw(), invocation.inherited(name!("MEMAKE_OPTIONS")).unwrap_or_default());
        let setting =
            [&program.to_le_bytes()[..], &user.to_le_bytes(), &terminals, invocation.first_folder.bytes(), defaults];
        let key = Digest::of_all(setting.into_iter().chain(words.iter().map(Vec::as_slice)));
        let environment =
            invocation.environment.iter().filter(|it| !is_ignored(invocation, it.0.bytes())).cloned().collect();
        let path = store.shelf(invocation.folder.bytes()).join(format!("{key}.whole"));
        Call { store: store.clone(), path, folder: invocation.folder, environment }
    }

    fn variables(&self) -> Vec<Variable> {
        variables(self.environment.iter().map(|(name, value)| (name.bytes(), &value[..])), |_| true)
    }

    fn shown(&self, path: &[u8]) -> Name {
        Name::new(seen_from(self.folder.bytes(), path))
    }

    /// The output of the recorded run, if all that it has looked at stands. The error is a clause that says why not.
    pub fn recall(&self) -> Result<Vec<Piece>, String> {
        let run: Run = store::read(&self.path).map_err(|lack| match lack {
            Lack::Absent => "no run of this command that changed nothing was on record".to_owned(),
            Lack::Damaged => ChangeKind::Damaged.alone().to_string(),
        })?;
        if let Some((name, _)) = differences(&run.variables, &self.variables()).next() {
            return Err(ChangeKind::Environment.of(name).to_string());
        } else if sys::io::is_input_waiting() {
            return Err("there was input to read".to_owned());
        } else if let Some(seen) = run.files.iter().find(|seen| !seen.holds()) {
            return Err(format!("'{}' had changed", self.shown(&seen.path)));
        } else if let Some(clock) = run.clocks.iter().find(|clock| !clock.prints_the_same()) {
            return Err(format!("'{}' printed something else", clock.program));
        }
        let text = |part| match part {
            Part::Text(text) => text,
            Part::Value(name) => {
                self.environment.iter().find(|it| name == it.0.bytes()).map(|it| it.1[..].into()).unwrap_or_default()
            }
        };
        let streams = run.output.into_iter().chunk_by(|part| part.0);
        let joined =
            |(is_error, parts)| Piece { is_error, text: Iterator::map(parts, |(_, part)| text(part)).collect() };
        Ok(streams.into_iter().map(joined).collect())
    }

    fn conceal(&self, text: BString) -> Vec<Part> {
        let mut secrets: Vec<_> = self.environment.iter().filter(|it| it.1.len() >= SHORTEST_SECRET).collect();
        secrets.sort_by_key(|it| std::cmp::Reverse(it.1.len()));
        secrets.into_iter().fold(vec![Part::Text(text)], |parts, (name, value)| {
            let divide = |part| match part {
                Part::Text(text) if text.contains_str(value) => {
                    let between = text.split_str(value).map(|text| Part::Text(text.into()));
                    Itertools::intersperse_with(between, || Part::Value(name.bytes().into())).collect()
                }
                other => vec![other],
            };
            parts.into_iter().flat_map(divide).collect()
        })
    }

    fn see(
        &self,
        Resolved { access, real, is_written }: &Resolved,
        is_in_tree: bool,
        is_temporary: bool,
    ) -> Result<Option<Seen>, String> {
        let (path, before, after) = (&access.path, &access.before, &access.after);
        let is_same = || {
            access.old_contents.is_some()
                && access.old_contents == Digest::of_file(path).ok()
                && before.mode == after.mode
        };
        let is_listed = access.listing.as_ref().filter(|_| !is_temporary);
        let has_other_entries = |old: &Vec<u64>| listing::differences(old, path).is_none_or(|names| !names.is_empty());
        let is_changed = match after.kind {
            _ if *is_written && !before.exists() && !after.exists() => return Ok(None),
            // It was first seen while a temporary file or folder of the run was there.
            Kind::Absent if *is_written && !access.ways.intersects(Ways::CHANGING) => return Ok(None),
            _ if (before.kind, before.link) != (after.kind, after.link) => true,
            Kind::Folder => is_listed.is_some_and(has_other_entries),
            Kind::File => !(before.is_like(after) || *is_written && is_same()),
            Kind::Unknown => true,
            Kind::Absent | Kind::Special => false,
        };
        if is_changed {
            return Err(format!(
                "'{}' {}",
                self.shown(real),
                if *is_written { "was written" } else { "changed meanwhile" }
            ));
        }
        let digest = || digest_of(path, after.kind).ok_or_else(|| format!("'{}' cannot be read", self.shown(real)));
        let is_timed = after.kind == Kind::File && !(Ways::PROBED | Ways::TESTED).contains(access.ways)
            || after.kind == Kind::Folder && is_in_tree;
        let test = match is_listed {
            _ if is_timed && after.is_recent => Test::Both(after.stamp, digest()?),
            _ if is_timed => Test::Stamp(after.stamp),
            Some(_) => Test::Entries(if after.is_recent { 0 } else { after.stamp }, digest()?),
            None if after.kind == Kind::File => Test::Mode(after.mode),
            None => Test::Kind,
        };
        Ok(Some(Seen { path: path.clone(), kind: after.kind, link: after.link, test }))
    }

    fn run(&self, recording: &Recording, history: &History) -> Result<Run, String> {
        for (_, job) in history.jobs() {
            if job.was_due || job.is_untraced {
                return Err(format!(
                    "'{}' {}",
                    job.run.target,
                    if job.was_due { "was remade" } else { "ran without the tracer" }
                ));
            } else if let Some(program) = &job.own_program {
                return Err(format!("'{}' runs '{program}'", job.run.target));
            }
        }
        if history.rounds.iter().any(|round| round.is_untraced) {
            return Err("a $(shell) ran without the tracer".to_owned());
        }
        let make = recording.make.borrow();
        let (make, trace) =
            make.as_ref().and_then(|make| Some((make, make.scope.trace(Depth::All)?))).ok_or("it was not traced")?;
        let Observed { accesses, hazards } = {
            recording.record.files.borrow_mut().forget_looks();
            recording.observe(trace)
        };
        if let Some(hazard) = hazards.iter().find(|it| !matches!(it, Hazard::Clock(_) | Hazard::Make)) {
            return Err(doubt_of(hazard).to_string().replace("the recipe", "a command"));
        }
        let see = |it: &Resolved| {
            self.see(it, recording.record.settings.is_in_tree(&it.real), it.real == recording.noise.temporary)
        };
        let files = accesses.iter().filter_map(|it| see(it).transpose()).collect::<Result<_, _>>()?;
        let is_plain = |word: &BString| matches!(self.conceal(word.clone())[..], [Part::Text(_)]);
        let clocks = make.clocks().filter(|all| all.iter().all(|it| it.arguments[1..].iter().all(is_plain)));
        let clocks = clocks.ok_or("a command such as `date` cannot be run again, or it read random bytes")?;
        let pieces = make.output().ok_or("it printed too much")?;
        let output =
            pieces.into_iter().flat_map(|it| self.conceal(it.text).into_iter().map(move |part| (it.is_error, part)));
        Ok(Run { variables: self.variables(), files, clocks, output: output.collect() })
    }

    /// For a build that has succeeded. The error is a clause that says why it must run again next time.
    pub fn keep(&self, recording: &Recording, history: &History) -> Result<(), String> {
        let run = self.run(recording, history).inspect_err(|_| self.drop_run())?;
        let written = self
            .store
            .make_shelf(self.folder.bytes(), self.folder.bytes())
            .and_then(|()| store::write(&self.path, &run));
        written.map_err(|error| format!("the record cannot be written ({})", base::describe(&error)))
    }

    pub fn drop_run(&self) {
        _ = std::fs::remove_file(&self.path);
    }
}
