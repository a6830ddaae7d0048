//! Runs the commands of `$(shell)`, where the user's settings allow that.

use std::ffi::OsStr;
use std::io::Read;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::Path;
use std::process::{self, Child, Stdio};
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::process::{Pid, Signal, kill_process_group};
use world::{Captured, Command};

const MOST_OUTPUT: usize = 16 << 20;
const GLANCE: Duration = Duration::from_millis(10);

pub fn run(command: Command<'_>, folder: &Path, is_over: &dyn Fn() -> bool) -> Option<Captured> {
    let (program, arguments) = command.arguments.split_first()?;
    let variables = base::shell::variables(command.environment);
    let environment = variables.map(|(name, value)| (OsStr::from_bytes(name), OsStr::from_bytes(value)));
    let mut child = process::Command::new(OsStr::from_bytes(program))
        .args(arguments.iter().map(|argument| OsStr::from_bytes(argument)))
        .current_dir(folder)
        .env_clear()
        .envs(environment)
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .process_group(0)
        .spawn()
        .ok()?;
    let captured = collect(&mut child, is_over);
    if captured.is_none() {
        // Either can fail only if the command has ended meanwhile.
        let _ = kill_process_group(Pid::from_child(&child), Signal::KILL);
        let _ = child.wait();
    }
    captured
}

fn collect(child: &mut Child, is_over: &dyn Fn() -> bool) -> Option<Captured> {
    let (mut pipe, mut output, mut chunk) = (child.stdout.take(), Vec::new(), [0; 16 << 10]);
    while output.len() < MOST_OUTPUT && !is_over() {
        let Some(open) = &mut pipe else {
            if let Some(status) = child.try_wait().ok()? {
                return Some(Captured { output, status: status.code().or(status.signal().map(|it| 128 + it))? });
            }
            std::thread::sleep(GLANCE / 10);
            continue;
        };
        if poll(&mut [PollFd::new(open, PollFlags::IN)], Timespec::try_from(GLANCE).ok().as_ref()) == Ok(1) {
            match open.read(&mut chunk).ok()? {
                0 => pipe = None,
                len => output.extend_from_slice(&chunk[..len]),
            }
        }
    }
    None
}
