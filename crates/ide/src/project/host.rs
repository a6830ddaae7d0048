//! The editor's host. It writes nothing, and runs `$(shell)` only where the user's settings allow it.

use std::cell::RefCell;
use std::ffi::OsStr;
use std::io::Read;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{self, Child, Stdio};
use std::rc::Rc;
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::process::{Pid, Signal, kill_process_group};
use world::{Captured, Command, Host, Message, Refusal, Stream, WriteMode};

use super::trace::Trace;

const MOST_OUTPUT: usize = 16 << 20;
const GLANCE: Duration = Duration::from_millis(10);

#[derive(Debug, Default)]
pub struct Shell {
    /// The time limit for a command, if one may start now.
    pub permit: Option<Duration>,
    /// What each command gave, or `None` if it took too long. A keystroke must not run them all again.
    pub results: FxHashMap<Vec<Vec<u8>>, Option<Captured>>,
}

pub struct EditorHost {
    pub trace: Rc<Trace>,
    pub shell: Rc<RefCell<Shell>>,
}

impl Host for EditorHost {
    fn print(&self, _: Stream, _: &[u8]) {}

    fn report(&self, _: &Message) {}

    fn capture(&self, command: Command<'_>) -> Result<Captured, Refusal> {
        let shell = &mut *self.shell.borrow_mut();
        if let Some(limit) = shell.permit.filter(|_| !shell.results.contains_key(command.arguments)) {
            let result = self.run(command, Instant::now() + limit);
            if self.trace.watchdog.is_cancelled() {
                return Err(Refusal::Interrupted);
            }
            self.trace.watchdog.next_statement();
            shell.results.insert(command.arguments.to_vec(), result);
        }
        shell.results.get(command.arguments).cloned().flatten().ok_or_else(|| {
            self.trace.declined(command.arguments);
            Refusal::Declined
        })
    }

    fn write_file(&self, path: &[u8], _: &[u8], _: WriteMode) -> Result<(), Refusal> {
        self.trace.unwritten(path);
        Err(Refusal::Declined)
    }
}

impl EditorHost {
    fn run(&self, command: Command<'_>, deadline: Instant) -> Option<Captured> {
        let (program, arguments) = command.arguments.split_first()?;
        let entries = command.environment.split(|byte| *byte == 0);
        let environment = entries.filter_map(|entry| {
            let equals = entry.iter().position(|byte| *byte == b'=')?;
            Some((OsStr::from_bytes(&entry[..equals]), OsStr::from_bytes(&entry[equals + 1..])))
        });
        let mut child = process::Command::new(OsStr::from_bytes(program))
            .args(arguments.iter().map(|argument| OsStr::from_bytes(argument)))
            .env_clear()
            .envs(environment)
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .process_group(0)
            .spawn()
            .ok()?;
        let captured = self.collect(&mut child, deadline);
        if captured.is_none() {
            // Either can fail only if the command has ended meanwhile.
            let _ = kill_process_group(Pid::from_child(&child), Signal::KILL);
            let _ = child.wait();
        }
        captured
    }

    fn collect(&self, child: &mut Child, deadline: Instant) -> Option<Captured> {
        let (mut pipe, mut output, mut chunk) = (child.stdout.take(), Vec::new(), [0; 16 << 10]);
        while Instant::now() < deadline && output.len() < MOST_OUTPUT && !self.trace.watchdog.is_cancelled() {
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
}
