//! Counts what a recipe's `$(shell)` and `$(file)` do as that job's.

use std::rc::{Rc, Weak};

use base::Name;
use eval::Session;
use sys::object::Object;
use world::{Captured, Command, Host, Message, Refusal, Stream, WriteMode};

use super::{Recording, privileges};
use crate::subject::path_of;

pub struct Attributing {
    host: Rc<dyn Host>,
    recording: Weak<Recording>,
}

impl Attributing {
    /// Puts itself in front of the session's host.
    pub fn install(recording: &Rc<Recording>, session: &mut Session) {
        session.outside.host =
            Rc::new(Attributing { host: session.outside.host.clone(), recording: Rc::downgrade(recording) });
    }
}

impl Host for Attributing {
    fn print(&self, stream: Stream, text: &[u8]) {
        self.host.print(stream, text);
    }

    fn trace(&self, text: &[u8]) {
        self.host.trace(text);
    }

    fn report(&self, message: &Message) {
        self.host.report(message);
    }

    fn capture(&self, command: Command<'_>) -> Result<Captured, Refusal> {
        let Some(recording) = self.recording.upgrade() else { return self.host.capture(command) };
        let id = recording.expanding.get();
        recording.attend(id);
        let is_untraced = recording.make.borrow().is_some() && privileges::are_needed(command.arguments);
        let Some(arguments) = is_untraced.then(|| privileges::untraced(command.arguments)).flatten() else {
            return self.host.capture(command);
        };
        recording.record.recalled.borrow_mut().is_untraced = true;
        id.and_then(|id| recording.running.borrow_mut().get_mut(&id).map(|job| job.is_untraced = true));
        self.host.capture(Command { arguments: &arguments, ..command })
    }

    fn write_file(&self, path: &[u8], text: &[u8], mode: WriteMode) -> Result<(), Refusal> {
        if let Some(recording) = self.recording.upgrade()
            && let Some(id) = recording.expanding.get()
            && let Some(job) = recording.running.borrow_mut().get_mut(&id)
        {
            job.written.push(path_of(recording.record.folder.bytes(), Name::new(path)));
        }
        self.host.write_file(path, text, mode)
    }

    fn load(&self, file: &[u8]) -> Result<Rc<dyn Object>, Refusal> {
        self.host.load(file)
    }
}
