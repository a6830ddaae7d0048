//! What the makes of one `--compile-commands` know of each other, so that none is repeated and all come to an end.

use std::fs::File;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, ErrorKind};
use std::os::unix::ffi::{OsStrExt, OsStringExt};

use base::describe;
use base::path::as_path;
use base::words::words;
use base::{Name, cat};
use eval::{Dialect, Invocation, Limit, Result, Stop};
use tempfile::TempDir;

/// For a sub-make: the task of each make above it.
const ABOVE: &str = "MAKE_COMPILE_COMMANDS_ABOVE";

/// For a sub-make: a folder with an empty file for each make that has been started.
const STARTED: &str = "MAKE_COMPILE_COMMANDS_STARTED";

/// They tell by what way a make was reached, and not what it does.
const INCIDENTAL: [&str; 7] = [ABOVE, STARTED, "MAKELEVEL", "OLDPWD", "PWD", "SHLVL", "_"];

const DEPTH: Limit = Limit { name: "the depth of sub-makes", most: 50 };

pub struct Lineage {
    tasks: Vec<u8>,
    started: Vec<u8>,
    /// The top make removes the folder.
    owned: Option<TempDir>,
}

pub fn failure(what: &str, error: io::Error) -> Stop {
    Stop::fatal(None, cat!(what, ": ", describe(&error)))
}

fn digest(value: impl Hash) -> String {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    format!("{:x}", hasher.finish())
}

fn sorted<T: Ord>(items: impl Iterator<Item = T>) -> std::collections::BTreeSet<T> {
    items.collect()
}

impl Lineage {
    /// `None` if this make would only repeat another.
    pub fn join(invocation: &Invocation) -> Result<Option<Lineage>> {
        let task =
            digest((invocation.folder.bytes(), &invocation.options.makefiles, sorted(invocation.operands.iter())));
        let [Some(above), Some(started)] = [ABOVE, STARTED].map(|name| invocation.inherited(Name::new(name))) else {
            let folder = tempfile::tempdir().map_err(|error| failure("cannot make a temporary folder", error))?;
            let started = folder.path().as_os_str().as_bytes().to_vec();
            return Ok(Some(Lineage { tasks: task.into(), started, owned: Some(folder) }));
        };
        let environment = std::env::vars_os().filter(|(name, _)| !INCIDENTAL.iter().any(|other| name == other));
        let whole = digest((&task, std::env::args_os().collect::<Vec<_>>(), sorted(environment)));
        let is_repeat =
            File::create_new(as_path(started).join(whole)).is_err_and(|it| it.kind() == ErrorKind::AlreadyExists);
        // With no work done, a make that starts itself until something is up to date would never stop. It may start
        // itself once with nothing changed but the environment.
        if is_repeat || words(above).filter(|other| *other == task.as_bytes()).count() > 1 {
            return Ok(None);
        } else if words(above).count() >= DEPTH.most {
            return Err(DEPTH.exceeded(None));
        }
        Ok(Some(Lineage { tasks: cat!(above, " ", task), started: started.to_vec(), owned: None }))
    }

    pub fn is_top(&self) -> bool {
        self.owned.is_some()
    }

    /// The assignments and the command that take the place of `$(MAKE)`.
    pub fn stand_in(&self, dialect: &Dialect) -> Result<Vec<Vec<u8>>> {
        let program = std::env::current_exe().map_err(|error| failure("cannot find this program", error))?;
        Ok(vec![
            cat!(ABOVE, "=", self.tasks),
            cat!(STARTED, "=", self.started),
            program.into_os_string().into_vec(),
            cat!("--dialect=", dialect.name),
            cat!("--compile-commands"),
        ])
    }
}
