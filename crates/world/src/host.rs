//! The interface through which evaluation has effects.

use std::io;
use std::rc::Rc;

use base::Position;
use sys::object::Object;
use sys::process::Command;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stream {
    Out,
    Error,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Severity {
    /// Progress, on standard output.
    Status,
    /// Anything on standard error that does not stop make.
    Warning,
    Fatal,
}

/// Something that make says in its own name, or in the name of a line of a makefile.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Message {
    pub severity: Severity,
    pub position: Option<Position>,
    pub text: Vec<u8>,
}

/// The most bytes in one value. A host stops reading a command's output once it has more.
pub const LARGEST_VALUE: usize = 512 << 20;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Captured {
    pub output: Vec<u8>,
    /// As a shell reports it: 128 and the signal for a killed process.
    pub status: i32,
}

/// Why an effect did not happen.
#[derive(Debug)]
pub enum Refusal {
    /// This host has no such effects.
    Declined,
    /// A signal is ending the program.
    Interrupted,
    Failed {
        call: &'static str,
        error: io::Error,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum WriteMode {
    Replace,
    Append,
}

/// The build's host performs effects. An editor's declines them.
pub trait Host {
    fn print(&self, stream: Stream, text: &[u8]);

    /// Prints make's account of its own steps, which neither waits for `-O` nor brings on `Entering directory`.
    fn trace(&self, text: &[u8]) {
        self.print(Stream::Out, text);
    }

    fn report(&self, message: &Message);

    /// Runs a command and collects its standard output.
    fn capture(&self, command: Command<'_>) -> Result<Captured, Refusal>;

    /// Whether `capture` would give an earlier result, and so leave the disk as it is.
    fn remembers(&self, _command: Command<'_>) -> bool {
        false
    }

    fn write_file(&self, path: &[u8], text: &[u8], mode: WriteMode) -> Result<(), Refusal>;

    /// Opens a shared object, which runs its code.
    fn load(&self, _file: &[u8]) -> Result<Rc<dyn Object>, Refusal> {
        Err(Refusal::Declined)
    }
}
