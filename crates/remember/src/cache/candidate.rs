//! One run of a task: the inputs that it had, and what came of them.

use base::path::{folder, seen_from, split};
use bstr::BString;
use graph::{Change, ChangeKind};
use itertools::Itertools;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};
use trace::{Access, Digest, Kind, Look, Piece, Ways};

use super::Task;
use super::outcome::{Blobs, Outcome};
use crate::entry::{Fact, Finding, Roles, State, packed};
use crate::facts::Facts;
use crate::files::Files;
use crate::observed::{Noise, Observed, Resolved};
use crate::settings::is_below;

/// Parts of the names of programs. The dynamic loader is an `ld`.
const COMPILERS: &str = "cc c++ gcc g++ clang clang++ cc1 cc1plus as ar ranlib collect2 msgfmt";
const HELPERS: &str = "ld sh dash bash mkdir rm mv";

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Inputs {
    /// Those of the task.
    pub digests: [Digest; 3],
    /// Each root on whose path the result may depend, with the digest of that path and what shows the dependence.
    bound: Vec<(usize, Digest, BString)>,
    /// Whether it has printed colours.
    needs_terminal: bool,
    /// Whether it has printed something while both streams were one, so that they cannot be told apart.
    needs_one_stream: bool,
    /// How long it took.
    pub milliseconds: u32,
    /// With packed paths.
    #[serde(with = "packed")]
    pub facts: Vec<Fact>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Candidate {
    pub inputs: Inputs,
    pub outcome: Outcome,
}

fn bound_by(evidence: &BString) -> String {
    format!("the result depends on the path of the checkout, which {evidence}")
}

impl Inputs {
    /// Tells it from the others of its task.
    pub fn name(&self) -> Digest {
        Digest::of(&postcard::to_stdvec(&Inputs { milliseconds: 0, ..self.clone() }).unwrap_or_default())
    }

    /// A clause, if it serves only this checkout.
    pub fn binding(&self) -> Option<String> {
        self.bound.first().map(|(.., evidence)| bound_by(evidence))
    }

    /// How one file is not as the run had it.
    fn difference(fact: &Fact, task: &Task, files: &mut Files) -> Option<Change> {
        let mut fact = Fact { path: task.roots.unpack_path(&fact.path).into(), stamp: 0, ..fact.clone() };
        let look = files.look(&fact.path);
        // Of a system's file, only what a program sees counts, and not how it is installed.
        if !is_below(&task.roots.tree, &fact.path) {
            fact.link = look.link;
            if let State::File { mode, .. } = &mut fact.state
                && *mode & 0o100 == look.mode & 0o100
            {
                *mode = look.mode;
            }
        }
        let about = |kind: ChangeKind, path: &[u8]| Some(kind.of(seen_from(&task.roots.tree, path)));
        match fact.check(&look, files) {
            Finding::Changed(kind) => about(kind, &fact.path),
            Finding::Unknown => about(ChangeKind::Unrecorded, &fact.path),
            Finding::Same if !fact.roles.contains(Roles::ON_PATH) => None,
            Finding::Same => match files.find_program(split(&fact.path).1, task.search_path(), &task.folder) {
                Some((path, found)) if files.contents(&path, &found).map(|it| it.digest) == fact.digest() => None,
                found => about(ChangeKind::Tool, &found.map_or(fact.path.into(), |it| it.0)),
            },
        }
    }

    /// The error is a clause that says why its result does not serve the task.
    pub fn check(&self, task: &Task, files: &mut Files) -> Result<(), String> {
        let paths = self.facts.iter().filter(|_| self.digests == task.digests);
        files.look_ahead(paths.map(|fact| task.roots.unpack_path(&fact.path).into()));
        if self.digests != task.digests {
            let part = if self.digests[1] == task.digests[1] { "the environment is" } else { "the commands are" };
            Err(format!("{part} not as for any result that it has"))
        } else if let Some(change) = self.facts.iter().find_map(|fact| Inputs::difference(fact, task, files)) {
            Err(change.to_string())
        } else if let Some((.., evidence)) = self.bound.iter().find(|it| Digest::of(task.roots.folder(it.0)) != it.1) {
            Err(bound_by(evidence))
        } else if self.needs_terminal && !task.is_on_terminal {
            Err("the output of its result was meant for a terminal".to_owned())
        } else if self.needs_one_stream && !task.has_one_stream {
            Err("its result has output and errors in one stream".to_owned())
        } else {
            Ok(())
        }
    }

    /// Whether it says what contents and mode the file has before the run.
    pub(crate) fn fixes(&self, task: &Task, path: &[u8]) -> bool {
        let path = task.roots.pack_path(path);
        self.facts.iter().any(|fact| fact.path == path && fact.digest().is_some())
    }

    /// As the tracer would have seen them now.
    pub(crate) fn accesses(&self, task: &Task, files: &mut Files) -> Vec<Access> {
        let used = self.facts.iter().filter(|fact| fact.roles.contains(Roles::USED));
        let access = |fact: &Fact| {
            let path = task.roots.unpack_path(&fact.path);
            let ways = match fact.state {
                State::File { .. } if fact.roles.contains(Roles::PROGRAM) => Ways::RAN,
                State::File { .. } => Ways::READ,
                _ => Ways::PROBED,
            };
            let mut access = Access::assumed(&path, ways, [files.look(&path); 2]);
            access.listing =
                if let State::Listing { entries, .. } = &fact.state { Some(entries.clone()) } else { None };
            access
        };
        used.map(access).collect()
    }
}

/// What a file that the job has written must have been before, if that matters.
fn former_state(Resolved { access, .. }: &Resolved, task: &Task) -> Option<State> {
    let (ways, before) = (access.ways, &access.before);
    // A file that is written in place keeps its mode.
    let lends_mode =
        before.kind == Kind::File && !ways.contains(Ways::REMOVED) && u32::from(before.mode) != 0o666 & !task.umask;
    Some(match before.kind {
        _ if !ways.keeps_contents() && !ways.intersects(Ways::TESTED | Ways::MADE_FOLDER) && !lends_mode => {
            return None;
        }
        Kind::Absent => State::Absent,
        Kind::File if ways.keeps_contents() => {
            access.old_contents.map_or(State::Unknown, |digest| State::File { digest, mode: before.mode })
        }
        kind => State::Present(kind),
    })
}

/// A write succeeds or fails with the folder that it goes to, unless the job has made that.
fn take_output_folders(facts: &mut Facts<'_>, changing: &[&Resolved]) {
    let is_own = |it: &&&Resolved| it.is_written || it.access.ways.contains(Ways::MADE_FOLDER);
    let (own, mut seen): (FxHashSet<&[u8]>, _) =
        (changing.iter().filter(is_own).map(|it| &it.real[..]).collect(), FxHashSet::default());
    for it in changing.iter().filter(|it| it.access.ways & Ways::CHANGING != Ways::REMOVED) {
        let path = if facts.noise.is_in_tree(&it.access.path) { &it.access.path[..] } else { &it.real };
        let home = folder(split(path).0);
        if seen.insert(home) && facts.noise.is_in_tree(home) && !own.contains(&facts.files.resolve(home)[..]) {
            let look = facts.files.look(home);
            let state = if look.kind == Kind::Absent { State::Absent } else { State::Present(look.kind) };
            facts.add(Fact::new(home, Roles::empty(), state, &look));
        }
    }
}

/// All that a run has depended on. `looks` are those of the prerequisites from before it.
pub(crate) fn facts<'a>(
    task: &Task,
    observed: &Observed,
    looks: &[Look],
    noise: &'a Noise,
    files: &'a mut Files,
) -> Facts<'a> {
    let mut facts = Facts::new(noise, files);
    facts.take_inputs(observed);
    let changing = || {
        observed.accesses.iter().filter(|it| it.access.ways.intersects(Ways::CHANGING) && noise.is_in_tree(&it.real))
    };
    let heeding = Ways::TESTED | Ways::LISTED | Ways::REMOVED | Ways::MOVED | Ways::ADJUSTED;
    let heeded: FxHashSet<&[u8]> =
        observed.accesses.iter().filter(|it| it.access.ways.intersects(heeding)).map(|it| &it.real[..]).collect();
    let ensures_folders = task.only_ensures_folders();
    take_output_folders(&mut facts, &changing().collect::<Vec<_>>());
    for it in changing() {
        let is_ensured = ensures_folders && it.access.ways.contains(Ways::MADE_FOLDER);
        if is_ensured && !heeded.contains(&it.real[..]) {
            // The job does the same whether or not that folder is there.
            facts.by_path.swap_remove(&it.access.path[..]);
        } else if let Some(state) = former_state(it, task).filter(|_| it.is_written) {
            facts.add(Fact::new(&it.access.path, Roles::empty(), state, &it.access.before));
        }
    }
    let aliases = observed.accesses.iter().filter(|it| it.is_written && !it.access.ways.intersects(Ways::CHANGING));
    for alias in aliases.filter(|it| it.access.ways.keeps_contents() && it.access.before.exists()) {
        if changing().any(|it| it.real == alias.real && it.access.before.stamp == alias.access.before.stamp) {
            facts.doubt(ChangeKind::Unrecorded.of(&alias.real));
        }
    }
    let is_written = |path: &[u8]| changing().any(|it| it.is_written && it.access.path == path);
    for (path, before) in task.prerequisites.iter().zip(looks).filter(|(_, look)| look.kind == Kind::File) {
        let look = facts.files.look(path);
        if look.is_like(before) {
            let fact = Fact::of_contents(path, Roles::DECLARED, &look, facts.files);
            facts.add(fact);
        } else if !is_written(path) {
            facts.doubt(ChangeKind::Unsettled.of(path));
        }
    }
    facts.take_search_path(task.search_path(), &task.folder);
    facts
}

/// Whether no program has run that may take the name of the tree from its path.
fn only_compiles(observed: &Observed) -> bool {
    let is_among = |list: &str, path: &[u8]| {
        split(path).1.split(|byte| b"-.".contains(byte)).any(|part| list.split(' ').any(|it| it.as_bytes() == part))
    };
    let programs =
        || observed.accesses.iter().filter(|it| it.access.ways.contains(Ways::RAN)).map(|it| &it.access.path);
    // A shell that reads a script is no mere helper.
    let is_script = |it: &Resolved| it.access.ways.contains(Ways::READ) && it.real.ends_with(b".sh");
    programs().any(|path| is_among(COMPILERS, path))
        && programs().all(|path| is_among(COMPILERS, path) || is_among(HELPERS, path))
        && !observed.accesses.iter().any(is_script)
}

/// An input that is the same in another checkout still leads to this one, if it holds its path.
fn roots_in_inputs(task: &Task, observed: &Observed, files: &mut Files) -> Vec<(usize, String)> {
    let is_read = |it: &&Resolved| !it.is_written && it.access.ways.intersects(Ways::READ | Ways::RAN);
    let inputs = observed.accesses.iter().filter(is_read).filter(|it| is_below(&task.roots.tree, &it.real));
    let evidence = |it: &Resolved| format!("'{}' holds", BString::from(seen_from(&task.roots.tree, &it.real)));
    let named = inputs
        .flat_map(|it| files.roots_in(&it.real, &it.access.after, &task.roots).into_iter().map(move |root| (root, it)));
    named.unique_by(|it| it.0).map(|(root, it)| (root, evidence(it))).collect()
}

impl Candidate {
    /// The error is a clause that says why the run cannot be cached.
    pub(crate) fn new(
        task: &Task,
        observed: &Observed,
        facts: Facts<'_>,
        (printed, milliseconds): (Vec<Vec<Piece>>, u32),
    ) -> Result<(Candidate, Blobs), String> {
        let vague = facts.by_path.values().find(|fact| matches!(fact.state, State::Unknown | State::Unsettled));
        let vague = vague.map(|fact| {
            if fact.state == State::Unknown { ChangeKind::Unrecorded } else { ChangeKind::Unsettled }.of(&fact.path)
        });
        if let Some(doubt) = facts.doubt.or(vague) {
            let subject = if doubt.kind.names_file() {
                seen_from(&task.roots.tree, doubt.subject.bytes())
            } else {
                doubt.subject.bytes().to_vec()
            };
            return Err(doubt.kind.of(subject).to_string());
        }
        task.obstacle().map_or(Ok(()), Err)?;
        let (outcome, blobs) = Outcome::new(task, observed, printed)?;
        let written_out = roots_in_inputs(task, observed, facts.files);
        let pack = |fact: Fact| Fact { path: task.roots.pack_path(&fact.path).into(), stamp: 0, ..fact };
        let mut facts: Vec<Fact> = facts.by_path.into_values().map(pack).collect();
        facts.sort_by(|one, other| one.path.cmp(&other.path));
        let computed = task.computed_roots().map(|root| (root, "a command computes with".to_owned()));
        let named = (!only_compiles(observed)).then(|| outcome.tree_name_shown(task, &blobs)).flatten();
        let mut bound: Vec<_> =
            outcome.roots_shown(task, &blobs).into_iter().chain(computed).chain(named).chain(written_out).collect();
        bound.sort_by_key(|it| it.0);
        bound.dedup_by_key(|it| it.0);
        let bound = bound
            .into_iter()
            .map(|(root, evidence)| (root, Digest::of(task.roots.folder(root)), evidence.into()))
            .collect();
        let needs_terminal =
            task.is_on_terminal && outcome.printed.iter().flatten().any(|piece| piece.text.contains(&0x1b));
        let needs_one_stream = task.has_one_stream && outcome.printed.iter().flatten().any(|it| !it.text.is_empty());
        let inputs = Inputs { digests: task.digests, bound, needs_terminal, needs_one_stream, milliseconds, facts };
        Ok((Candidate { inputs, outcome }, blobs))
    }
}
