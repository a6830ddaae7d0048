//! Runs a task on a server's worker, under the tracer.
//!
//! The worker has only the files that were sent. So it reports what the commands have used and missed, and its result
//! serves only if that is how things are in the real tree.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::process::{Command, Stdio};
use std::time::Instant;
use std::{fs, io};

use base::path::as_path;
use bstr::BString;
use serde::{Deserialize, Serialize};
use trace::{Depth, Look, Piece};

pub use super::outcome::{Blobs, LARGEST_RESULT};
use super::{Candidate, Task, candidate};
use crate::entry::{Fact, packed};
use crate::files::Files;
use crate::observed::{Noise, Observed};

#[derive(Serialize, Deserialize)]
pub struct Order {
    pub task: Task,
    /// The protocol knows only whether a file can be run.
    pub attributes: Vec<Attributes>,
}

#[derive(Serialize, Deserialize)]
pub struct Attributes {
    pub path: BString,
    pub mode: u16,
    /// In seconds and nanoseconds.
    pub time: (i64, i64),
}

#[derive(Serialize, Deserialize)]
pub struct Report {
    /// The error is a clause.
    pub result: Result<(Candidate, Blobs), String>,
    /// What the commands have used and missed, also if one has failed.
    #[serde(with = "packed")]
    pub facts: Vec<Fact>,
}

/// The server may have linked the file to its own store, so one that may be written is copied.
fn make_own(&Attributes { ref path, mode, time }: &Attributes) -> io::Result<()> {
    let (path, about) = (as_path(path), fs::metadata(as_path(path))?);
    if about.nlink() > 1 || about.mode() & 0o777 != u32::from(mode) {
        let bytes = fs::read(path)?;
        fs::remove_file(path).and_then(|()| fs::write(path, bytes))?;
        fs::set_permissions(path, fs::Permissions::from_mode(mode.into()))?;
    }
    let time = rustix::fs::Timespec { tv_sec: time.0, tv_nsec: time.1 as _ };
    let times = rustix::fs::Timestamps { last_access: time, last_modification: time };
    Ok(rustix::fs::utimensat(rustix::fs::CWD, path, &times, rustix::fs::AtFlags::empty())?)
}

fn run_command(task: &Task, words: &[BString]) -> Result<Vec<Piece>, String> {
    let mut words = words.iter().map(|word| OsStr::from_bytes(word));
    let mut command = Command::new(words.next().unwrap_or_default());
    command
        .env_clear()
        // Without one, bash looks the user up.
        .env("SHELL", "/bin/sh")
        .envs(task.environment.iter().map(|(name, value, _)| (OsStr::from_bytes(name), OsStr::from_bytes(value))));
    command
        .env("PWD", as_path(&task.folder))
        .envs((!task.roots.home.is_empty()).then(|| ("HOME", as_path(&task.roots.home))));
    let output = command
        .args(words)
        .stdin(Stdio::null())
        .output()
        .map_err(|error| format!("a command does not start there ({})", base::describe(&error)))?;
    let pieces =
        [(false, output.stdout), (true, output.stderr)].map(|(is_error, text)| Piece { is_error, text: text.into() });
    output
        .status
        .success()
        .then(|| pieces.into_iter().filter(|it| !it.text.is_empty()).collect())
        .ok_or_else(|| "a command has failed there".to_owned())
}

/// Returns in another process. The error is a fault of the worker, and not of the task.
pub fn run(Order { task, attributes }: Order) -> io::Result<Report> {
    rustix::process::umask(rustix::fs::Mode::from_raw_mode(task.umask as _));
    attributes.iter().try_for_each(make_own)?;
    std::env::set_current_dir(as_path(&task.folder))?;
    let looks: Vec<Look> = task.prerequisites.iter().map(|path| Look::at(path)).collect();
    trace::start(false)?;
    let untraced = || io::Error::other("the tracer does not answer");
    let make = trace::Make::enter().ok_or_else(untraced)?;
    let (scope, began) = (make.open_job(Depth::All, true).ok_or_else(untraced)?, Instant::now());
    make.attend(Some(scope));
    let printed: Result<Vec<_>, String> = task.commands.iter().map(|words| run_command(&task, words)).collect();
    let milliseconds = began.elapsed().as_millis() as u32;
    let (noise, mut files) =
        (Noise { tree: task.roots.tree.to_vec(), temporary: b"/tmp".to_vec(), ..Noise::default() }, Files::default());
    let observed = Observed::new(scope.trace(Depth::All).ok_or_else(untraced)?, &mut files, &noise);
    let gathered = candidate::facts(&task, &observed, &looks, &noise, &mut files);
    let facts = gathered.by_path.values().cloned().collect();
    Ok(Report {
        result: printed.and_then(|printed| Candidate::new(&task, &observed, gathered, (printed, milliseconds))),
        facts,
    })
}
