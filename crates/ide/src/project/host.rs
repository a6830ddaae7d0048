//! The editor's host. It writes nothing, and runs `$(shell)` only where the user's settings allow it.

use std::cell::RefCell;
use std::path::Path;
use std::rc::Rc;
use std::time::{Duration, Instant};

use base::Name;
use eval::Watchdog as _;
use rustc_hash::FxHashMap;
use world::{Captured, Command, Host, Message, Refusal, Stream, WriteMode};

use super::watchdog::Watchdog;

/// Runs a command in a folder and collects its output. It gives up once the last argument returns true.
pub type RunCommand = fn(Command<'_>, &Path, &dyn Fn() -> bool) -> Option<Captured>;

/// How `$(shell)` and `!=` run. Nothing in this crate starts a process.
#[derive(Debug, Clone, Copy)]
pub struct Commands {
    pub time_limit: Duration,
    pub run: RunCommand,
}

/// What each command gave, or `None` if it took too long.
pub type CommandResults = FxHashMap<Vec<Vec<u8>>, Option<Captured>>;

#[derive(Debug, Default)]
pub struct Shell {
    /// There is none unless a command may start now.
    pub permit: Option<Commands>,
    /// A keystroke must not run them all again.
    pub results: CommandResults,
}

pub struct EditorHost {
    pub watchdog: Rc<Watchdog>,
    pub folder: Name,
    pub shell: Rc<RefCell<Shell>>,
}

impl Host for EditorHost {
    fn print(&self, _: Stream, _: &[u8]) {}

    fn report(&self, _: &Message) {}

    fn capture(&self, command: Command<'_>) -> Result<Captured, Refusal> {
        let shell = &mut *self.shell.borrow_mut();
        if let Some(Commands { time_limit, run }) =
            shell.permit.filter(|_| !shell.results.contains_key(command.arguments))
        {
            let deadline = Instant::now() + time_limit;
            let is_over = || Instant::now() >= deadline || self.watchdog.is_cancelled();
            let result = run(command, base::path::as_path(self.folder.bytes()), &is_over);
            if self.watchdog.is_cancelled() {
                return Err(Refusal::Interrupted);
            }
            self.watchdog.next_statement();
            shell.results.insert(command.arguments.to_vec(), result);
        }
        shell.results.get(command.arguments).cloned().flatten().ok_or(Refusal::Declined)
    }

    fn remembers(&self, command: Command<'_>) -> bool {
        self.shell.borrow().results.contains_key(command.arguments)
    }

    fn write_file(&self, _: &[u8], _: &[u8], _: WriteMode) -> Result<(), Refusal> {
        Err(Refusal::Declined)
    }
}
