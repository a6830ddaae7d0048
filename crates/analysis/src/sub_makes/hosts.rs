//! The hosts under which recipes are expanded without being run. None writes a file.

use std::cell::Cell;
use std::rc::Rc;

use base::cat;
use base::words::join;
use world::{Captured, Command, Host, Message, Refusal, Stream, WriteMode};

/// Runs no command: each stands for its own output.
#[derive(Default)]
pub struct Placeholders {
    pub is_used: Cell<bool>,
}

impl Host for Placeholders {
    fn print(&self, _: Stream, _: &[u8]) {}

    fn report(&self, _: &Message) {}

    fn capture(&self, command: Command<'_>) -> Result<Captured, Refusal> {
        self.is_used.set(true);
        let script = match command.arguments {
            [shell, .., flag, script] if shell.ends_with(b"sh") && flag.starts_with(b"-") && flag.ends_with(b"c") => {
                script.clone()
            }
            words => join(words),
        };
        Ok(Captured { output: cat!("$(shell ", script, ")"), status: 0 })
    }

    fn remembers(&self, _: Command<'_>) -> bool {
        true
    }

    fn write_file(&self, _: &[u8], _: &[u8], _: WriteMode) -> Result<(), Refusal> {
        Err(Refusal::Declined)
    }
}

/// Leaves commands to another host.
pub struct Quiet(pub Rc<dyn Host>);

impl Host for Quiet {
    fn print(&self, _: Stream, _: &[u8]) {}

    fn report(&self, _: &Message) {}

    fn capture(&self, command: Command<'_>) -> Result<Captured, Refusal> {
        self.0.capture(command)
    }

    fn write_file(&self, _: &[u8], _: &[u8], _: WriteMode) -> Result<(), Refusal> {
        Err(Refusal::Declined)
    }
}

/// Leaves all but the writing of files to another host.
pub struct Unwriting(pub Rc<dyn Host>);

impl Host for Unwriting {
    fn print(&self, stream: Stream, text: &[u8]) {
        self.0.print(stream, text);
    }

    fn report(&self, message: &Message) {
        self.0.report(message);
    }

    fn capture(&self, command: Command<'_>) -> Result<Captured, Refusal> {
        self.0.capture(command)
    }

    fn write_file(&self, _: &[u8], _: &[u8], _: WriteMode) -> Result<(), Refusal> {
        Err(Refusal::Declined)
    }
}

/// Runs `work` under another host.
pub(crate) fn under<T>(
    session: &mut eval::Session,
    host: Rc<dyn Host>,
    work: impl FnOnce(&mut eval::Session) -> T,
) -> T {
    let usual = std::mem::replace(&mut session.outside.host, host);
    let result = work(session);
    session.outside.host = usual;
    result
}
