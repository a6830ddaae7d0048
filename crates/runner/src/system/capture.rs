//! Runs the command of a `$(shell)`.

use std::io::{self, PipeReader};
use std::os::fd::AsFd;

use rustix::buffer::spare_capacity;
use rustix::io::Errno;
use rustix::process::WaitOptions;
use sys::process::{Command, Descriptors, Exit, Pid, spawn};
use sys::signals::{self, Signal};
use world::{Captured, Refusal};

use super::tokens::Tokens;

/// The `call` of the [`Refusal`] with which [`capture`] says that the program did not start.
pub const SPAWN: &str = "posix_spawn";

/// Runs a program to its end and collects its standard output. No other child is reaped, but the tokens
/// of jobs that end meanwhile go back.
pub fn capture(command: Command<'_>, descriptors: Descriptors<'_>, tokens: &Tokens) -> Result<Captured, Refusal> {
    check_signals()?;
    let (reader, writer) = io::pipe().map_err(|error| Refusal::Failed { call: "pipe", error })?;
    let child = signals::uninterrupted(|| {
        let descriptors = Descriptors { output: Some(writer.as_fd()), ..descriptors };
        let child = spawn(command, descriptors)?;
        signals::forward_to(Some(child));
        Ok(child)
    });
    let child = child.map_err(|error| Refusal::Failed { call: SPAWN, error })?;
    drop(writer);
    let output = read_to_end(reader, tokens);
    if output.as_ref().is_ok_and(|output| output.len() > world::LARGEST_VALUE) {
        signals::kill(child, Signal::TERMINATE);
    }
    let exit = wait_for(child);
    signals::forward_to(None);
    let (output, exit) = (output?, exit?);
    Ok(Captured { output, status: exit.shell_status() })
}

fn check_signals() -> Result<(), Refusal> {
    signals::pending().map_or(Ok(()), |_| Err(Refusal::Interrupted))
}

fn read_to_end(reader: PipeReader, tokens: &Tokens) -> Result<Vec<u8>, Refusal> {
    let mut output = Vec::new();
    loop {
        tokens.give_back_until_readable(reader.as_fd());
        check_signals()?;
        output.reserve(4096);
        match rustix::io::read(&reader, spare_capacity(&mut output)) {
            Ok(0) => return Ok(output),
            Ok(_) if output.len() > world::LARGEST_VALUE => return Ok(output),
            Ok(_) | Err(Errno::INTR) => {}
            Err(error) => return Err(Refusal::Failed { call: "read", error: error.into() }),
        }
    }
}

fn wait_for(child: Pid) -> Result<Exit, Refusal> {
    loop {
        check_signals()?;
        match rustix::process::waitpid(Some(child), WaitOptions::empty()) {
            Ok(Some((_, status))) => return Ok(Exit::of(status)),
            Ok(None) | Err(Errno::INTR) => {}
            Err(error) => return Err(Refusal::Failed { call: "wait", error: error.into() }),
        }
    }
}
