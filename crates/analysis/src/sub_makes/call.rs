//! From a command that starts a make to a visit of that make, or to the reason why there is none.

use std::hash::BuildHasher;

use base::{Name, Position, cat};
use eval::{Invocation, Result, Session, Stop};
use model::Location;
use rustc_hash::FxBuildHasher;

use super::{Caller, Make, MakeId, Reach, Step, Tour, Visitor};
use crate::rehearsal::{Role, Text};

const MOST_DEPTH: usize = 50;
const MOST_MAKES: usize = 50_000;

/// They tell by what way a make was reached, and not what it does.
const INCIDENTAL: [&[u8]; 5] = [b"MAKELEVEL", b"OLDPWD", b"PWD", b"SHLVL", b"_"];

/// A command that starts a make.
#[derive(Debug, Clone)]
pub struct Call {
    pub folder: Vec<u8>,
    /// From the program on.
    pub words: Vec<Vec<u8>>,
    pub environment: Vec<(Name, Vec<u8>)>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Obstacle {
    /// `--no-sub-makes`
    NotAsked,
    /// This program may start it.
    Hidden(Vec<u8>),
    /// The line is no script that can be followed.
    Unreadable,
    /// This word of the call, or its folder, depends on a command that was not run.
    Unknown(Vec<u8>),
    /// It would fail now, but an earlier command may see to that.
    NotYet(Vec<u8>),
    Fails(Option<Position>, Vec<u8>),
    /// It is the third make on its way down with the same folder and goals.
    Circular,
    TooMany,
}

impl std::fmt::Display for Obstacle {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let text = |bytes| crate::excerpt::clip_end(&crate::excerpt::printable(bytes), 160);
        match self {
            Obstacle::NotAsked => write!(out, "--no-sub-makes is given"),
            Obstacle::Hidden(program) => write!(out, "only running '{}' shows which make it starts", text(program)),
            Obstacle::Unreadable => write!(out, "the line is no script of the POSIX shell, or has no end"),
            Obstacle::Unknown(word) => write!(out, "'{}' depends on a command that was not run", text(word)),
            Obstacle::NotYet(error) => write!(out, "it needs what earlier commands make ({})", text(error)),
            Obstacle::Fails(Some(Position { file, line }), error) => {
                write!(out, "it fails at {file}:{line}: {}", text(error))
            }
            Obstacle::Fails(None, error) => write!(out, "it fails: {}", text(error)),
            Obstacle::Circular => write!(out, "it starts itself again with the same goals, perhaps without end"),
            Obstacle::TooMany => write!(out, "the limit is {MOST_MAKES} makes, {MOST_DEPTH} deep"),
        }
    }
}

/// Its names and its place are as seen from the top.
#[derive(Debug, Clone)]
pub struct Unfollowed {
    pub target: Name,
    pub at: Option<Location>,
    /// Where the sub-make would run, if that is known.
    pub folder: Option<Name>,
    pub obstacle: Obstacle,
}

fn task(invocation: &Invocation) -> (Name, &[Vec<u8>], std::collections::BTreeSet<&Vec<u8>>) {
    (invocation.folder, &invocation.options.makefiles, invocation.operands.iter().collect())
}

/// Whether it is told to show or ask, and not to build.
fn only_pretends(invocation: &Invocation) -> bool {
    let options = &invocation.options;
    options.just_print || options.question || options.touch || options.version || options.help
}

impl Tour<'_> {
    /// Carries out a command of a recipe, as far as later ones depend on it. Says whether it starts a make that is known.
    pub(super) fn take_step(
        &mut self,
        visitor: &mut dyn Visitor,
        session: &mut Session,
        make: MakeId,
        target: Name,
        step: &Step,
    ) -> Result<bool> {
        let act = &step.act;
        let names_make = || act.words.is_empty() || act.words.iter().any(|it| it.base().ends_with(b"make"));
        let (folder, obstacle) = match act.role {
            Role::MakesFolders if !self.makes[make].is_dormant => {
                let folders = act.outputs.iter().filter_map(|folder| act.locate(folder));
                folders.for_each(|folder| self.plan.make_folder(&folder, self.plan.next_time()));
                return Ok(false);
            }
            Role::Make | Role::HidesMake if self.reach == Reach::Top => (None, Obstacle::NotAsked),
            Role::HidesMake => (None, Obstacle::Hidden(act.words[0].bytes.clone())),
            Role::Unreadable if names_make() => (None, Obstacle::Unreadable),
            Role::Make => {
                let changes = self.plan.changes();
                let caller = Caller { make, target, at: step.at.map(|at| self.view(session, make).location(at)) };
                let obstacle = self.follow(visitor, caller, step)?;
                if self.plan.changes() != changes {
                    session.forget_disk();
                }
                let Some(obstacle) = obstacle else { return Ok(true) };
                obstacle
            }
            _ => return Ok(false),
        };
        self.has_worked = true;
        if !self.makes[make].is_dormant {
            let mut view = self.view(session, make);
            let (target, at) = (view.name(target), step.at.map(|at| view.location(at)));
            let folder = folder.map(|folder| self.from_top(folder.bytes()));
            let shown = |name: Name| Name::new(base::hole::shown(name.bytes()));
            self.unfollowed.push(Unfollowed { target: shown(target), at, folder: folder.map(shown), obstacle });
        }
        Ok(false)
    }

    /// The call, and the variables that are in doubt there.
    fn call(&self, caller: MakeId, step: &Step) -> std::result::Result<(Call, Vec<Name>), Obstacle> {
        let (act, mut doubted) = (&step.act, step.environment.doubted.clone());
        let folder = act.folder.known().ok_or_else(|| Obstacle::Unknown(act.folder.bytes.clone()))?.to_vec();
        let (mut words, mut last) = (Vec::new(), &Text::default());
        for word in &act.words {
            let assigned = crate::rehearsal::assignment(word).map(|(name, _)| Name::new(name));
            doubted.extend(assigned.filter(|_| step.is_doubted || word.known().is_none()));
            let is_path = last.is(&["-C", "-f", "-I", "--directory", "--file"]) || word.bytes.starts_with(b"-");
            match word.known() {
                Some(known) => words.push(known.to_vec()),
                None if words.is_empty() => words.push(self.makes[caller].invocation.program.clone()),
                // The number of jobs changes no answer.
                None if word.bytes.starts_with(b"-j") || last.is(&["-j"]) => {}
                None if self.makes_do && !is_path => words.extend(assigned.map(|name| cat!(name, "="))),
                None => return Err(Obstacle::Unknown(word.bytes.clone())),
            }
            last = word;
        }
        let inherited = step.environment.variables().filter(|_| !act.exports.starts_empty);
        let mut environment: indexmap::IndexMap<Name, Vec<u8>> =
            inherited.map(|(name, value)| (Name::new(name), value.to_vec())).collect();
        environment.insert(base::name!("PWD"), folder.clone());
        for (name, value) in &act.exports.changes {
            match value.as_ref().map(Text::known) {
                Some(Some(value)) => _ = environment.insert(Name::new(name), value.to_vec()),
                Some(None) => doubted.push(Name::new(name)),
                None => _ = environment.shift_remove(&Name::new(name)),
            }
        }
        Ok((Call { folder, words, environment: environment.into_iter().collect() }, doubted))
    }

    fn follow(
        &mut self,
        visitor: &mut dyn Visitor,
        caller: Caller,
        step: &Step,
    ) -> Result<Option<(Option<Name>, Obstacle)>> {
        let (call, doubted) = match self.call(caller.make, step) {
            Ok(known) => known,
            Err(obstacle) => return Ok(Some((None, obstacle))),
        };
        let above = &self.makes[caller.make];
        let is_sure = above.is_sure && step.act.guard.is_sure() && doubted.is_empty() && !step.act.exports.is_partial;
        let (is_dormant, follows_work, arguments) = (above.is_dormant, self.has_worked, call.words[1..].to_vec());
        let failure = |position, error, may_be_mended: bool| match !is_sure || follows_work && may_be_mended {
            true => Obstacle::NotYet(error),
            false => Obstacle::Fails(position, error),
        };
        let invocation = match self.launcher.invocation(call, &*self.file_system(base::name!("/"))) {
            Ok(invocation) => invocation,
            Err(error) => return Ok(Some((None, failure(None, error, true)))),
        };
        let mut environment: Vec<_> =
            invocation.environment.iter().filter(|it| !INCIDENTAL.contains(&it.0.bytes())).collect();
        environment.sort_by_key(|entry| entry.0.bytes());
        let digest = FxBuildHasher.hash_one((task(&invocation), &arguments, environment, is_dormant));
        let repeated =
            self.finished.get(&digest).filter(|(_, changes)| !self.heeds_times || *changes == self.plan.changes());
        // With no work done, a make that starts itself until something is up to date would never stop. It may start
        // itself once with nothing changed but the environment.
        let is_circular =
            self.lineage(caller.make).filter(|it| task(&self.makes[*it].invocation) == task(&invocation)).count() > 1;
        if is_circular && self.heeds_times {
            return Ok(Some((Some(invocation.folder), Obstacle::Circular)));
        } else if repeated.is_some() || is_circular || only_pretends(&invocation) && !only_pretends(&above.invocation) {
            self.started.entry((caller.make, caller.target)).or_default().extend(repeated.map(|it| it.0));
            return Ok(None);
        } else if self.lineage(caller.make).count() > MOST_DEPTH || self.makes.len() >= MOST_MAKES {
            return Ok(Some((Some(invocation.folder), Obstacle::TooMany)));
        }
        let (make, folder, changes) = (self.makes.len(), invocation.folder, self.plan.changes());
        self.makes.push(Make {
            invocation,
            arguments,
            caller: Some(caller),
            is_sure,
            is_dormant,
            follows_work,
            doubted,
        });
        self.started.entry((caller.make, caller.target)).or_default().push(make);
        let mut session = self.open(make);
        let result = base::with_stack(|| visitor.visit(self, &mut session, make));
        self.is_tainted |= !is_sure && self.plan.changes() != changes;
        self.finished.insert(digest, (make, self.plan.changes()));
        let Err(Stop::Fatal(fatal)) = result else { return result.map(|()| None) };
        let position = session.reading.sources.position(fatal.at);
        let position = position.map(|it| Position { file: self.view(&session, make).name(it.file), ..it });
        let makefiles = &session.reading.makefiles;
        let lacks_makefile = makefiles.is_empty() || makefiles.iter().any(|it| it.error.is_some());
        let is_pending = self.require_makefiles(&session).is_err() || self.plan.is_pending(folder.bytes());
        Ok(Some((
            Some(folder),
            if is_pending {
                Obstacle::NotYet(fatal.text)
            } else {
                failure(position, fatal.text, lacks_makefile || fatal.is_raised)
            },
        )))
    }
}
