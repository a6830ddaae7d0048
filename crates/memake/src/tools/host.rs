//! A host that keeps a makefile's own output out of a tool's answer.

use std::rc::Rc;

use runner::system::console::Console;
use sys::object::Object;
use world::{Captured, Command, Host, Message, Refusal, Stream, WriteMode};

/// Has every effect, but prints on standard error.
pub struct StderrHost(pub Rc<Console>);

impl Host for StderrHost {
    fn print(&self, _: Stream, text: &[u8]) {
        self.0.print(Stream::Error, text);
    }

    fn report(&self, message: &Message) {
        self.0.print(Stream::Error, &self.0.render(message));
    }

    fn capture(&self, command: Command<'_>) -> Result<Captured, Refusal> {
        self.0.capture(command)
    }

    fn write_file(&self, path: &[u8], text: &[u8], mode: WriteMode) -> Result<(), Refusal> {
        self.0.write_file(path, text, mode)
    }

    fn load(&self, file: &[u8]) -> Result<Rc<dyn Object>, Refusal> {
        self.0.load(file)
    }
}
