//! Executes make again, where reading the makefiles again in this process would not do.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::CommandExt;
use std::path::Path;

use base::{Name, cat, describe, path};
use eval::{Invocation, Session};
use options::DebugLevels;
use runner::system::console::Console;
use runner::{Event, Slots};

const CANNOT_EXECUTE: i32 = 127;

/// An object's code may stay in the process after it is closed. For `-f -`, it shows in the trace of `--debug` that the
/// new process is told where the saved text is.
pub fn needs_new_process(session: &Session, console: &Console) -> bool {
    session.has_loaded_objects() || session.invocation.standard_input.is_some() && console.listeners.is_empty()
}

/// This process's own words.
fn words(invocation: &Invocation) -> Vec<Vec<u8>> {
    let mut words = sys::program::arguments();
    if let (None, Some(saved)) = (&invocation.options.temp_stdin, invocation.standard_input) {
        words.insert(1, cat!("--temp-stdin=", saved));
    }
    words
}

fn execute(session: &Session, program: Option<&Path>, restarts: Option<String>) -> ! {
    let (invocation, words) = (&session.invocation, words(&session.invocation));
    sys::temporary::remove_others(invocation.standard_input.map(Name::bytes));
    let mut command = std::process::Command::new(program.unwrap_or(path::as_path(&words[0])));
    sys::signals::pass_on_ignored_pipe(command.arg0(OsStr::from_bytes(&words[0])));
    command.args(words[1..].iter().map(|word| OsStr::from_bytes(word)));
    command.envs(restarts.map(|restarts| ("MAKE_RESTARTS", restarts)));
    if invocation.folder != invocation.first_folder {
        command.current_dir(path::as_path(invocation.first_folder.bytes()));
    }
    session.warn(None, cat!(words[0], ": ", describe(&command.exec())));
    std::process::exit(CANNOT_EXECUTE)
}

/// For when a makefile has been remade.
pub fn execute_again(session: &Session, console: &Console, slots: &mut Slots) -> ! {
    let restarts = session.invocation.restarts.to_string();
    let shown = || cat!("Re-executing[", restarts, "]: ", base::words::join(words(&session.invocation)));
    session.debug(DebugLevels::BASIC, shown);
    console.listeners.send(Event::Restarting);
    slots.pass_on(console);
    // As between two GNU makes, the sign says that `Entering directory` has been printed.
    execute(session, None, Some(format!("{}{restarts}", if console.has_entered() { "-" } else { "" })))
}

/// For `--watch`, between two builds. It returns if a new process would not be where this one is.
pub fn start_afresh(session: &Session) {
    let invocation = &session.invocation;
    // The current folder may have been renamed.
    let start = if invocation.folder == invocation.first_folder { b"." } else { invocation.first_folder.bytes() };
    let is_alone = invocation.options.jobserver_auth.is_none() && path::as_path(start).canonicalize().is_ok();
    if let Some(program) = std::env::current_exe().ok().filter(|program| is_alone && program.is_file()) {
        execute(session, Some(&program), None)
    }
}
