//! Two hosts: one that remembers the effects of the real build, and one for looking ahead without any.

use std::cell::RefCell;
use std::rc::Rc;

use eval::Session;
use rustc_hash::FxHashMap;
use sys::object::Object;
use world::{Captured, Command, Host, Message, Refusal, Stream, WriteMode};

/// Performs effects through the host behind it.
pub struct Recorder {
    host: Rc<dyn Host>,
    /// The last result of each `$(shell)` command.
    answers: RefCell<FxHashMap<Vec<Vec<u8>>, Captured>>,
    /// The files that `$(file)` wrote.
    pub written: RefCell<Vec<Vec<u8>>>,
}

impl Recorder {
    /// Puts itself in front of the session's host.
    pub fn install(session: &mut Session) -> Rc<Recorder> {
        let recorder = Rc::new(Recorder {
            host: session.outside.host.clone(),
            answers: RefCell::default(),
            written: RefCell::default(),
        });
        session.outside.host = recorder.clone();
        recorder
    }

    pub fn clear(&self) {
        self.answers.take();
        self.written.take();
    }

    /// Runs `work` with a host that prints, runs and writes nothing. A command that the build has run gives the
    /// same result again.
    pub fn without_effects<T>(self: &Rc<Self>, session: &mut Session, work: impl FnOnce(&mut Session) -> T) -> T {
        let host = std::mem::replace(&mut session.outside.host, Rc::new(DryHost(self.clone())));
        let on_stage = session.outside.on_stage.take();
        let on_lap = session.outside.on_lap.take();
        let result = work(session);
        (session.outside.host, session.outside.on_stage, session.outside.on_lap) = (host, on_stage, on_lap);
        result
    }
}

impl Host for Recorder {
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
        let captured = self.host.capture(command)?;
        self.answers.borrow_mut().insert(command.arguments.to_vec(), captured.clone());
        Ok(captured)
    }

    fn write_file(&self, path: &[u8], text: &[u8], mode: WriteMode) -> Result<(), Refusal> {
        self.written.borrow_mut().push(path.to_vec());
        self.host.write_file(path, text, mode)
    }

    fn load(&self, file: &[u8]) -> Result<Rc<dyn Object>, Refusal> {
        self.host.load(file)
    }
}

struct DryHost(Rc<Recorder>);

impl Host for DryHost {
    fn print(&self, _: Stream, _: &[u8]) {}

    fn report(&self, _: &Message) {}

    fn capture(&self, command: Command<'_>) -> Result<Captured, Refusal> {
        self.0.answers.borrow().get(command.arguments).cloned().ok_or(Refusal::Declined)
    }

    fn write_file(&self, _: &[u8], _: &[u8], _: WriteMode) -> Result<(), Refusal> {
        Err(Refusal::Declined)
    }

    fn load(&self, _: &[u8]) -> Result<Rc<dyn Object>, Refusal> {
        Err(Refusal::Declined)
    }
}
