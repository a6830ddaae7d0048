//! Shows an [`Observer`] the system calls by which this process and all below it reach files.
//!
//! [`supervise`] makes three processes of one. The first stands in for the third, which goes on with the program. The
//! second holds the observer, and stays for as long as anything that the third has started is alive.

#[cfg_attr(all(target_os = "linux", target_arch = "x86_64", target_pointer_width = "64"), path = "linux/mod.rs")]
#[cfg_attr(not(all(target_os = "linux", target_arch = "x86_64", target_pointer_width = "64")), path = "unsupported.rs")]
mod system;
pub mod unseen;

pub use system::{Caller, ask, run_untraced, supervise};

/// The first argument of a process that calls [`run_untraced`]. The others are the command.
pub const UNTRACED: &str = "--memake-untraced";

/// What a call does with a file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Use {
    /// Asks whether it is there.
    Probe,
    /// Asks for its size and times too.
    Examine,
    ReadLink,
    Read,
    Run,
    List,
    /// Replaces its contents, or gives the name to another file.
    Write,
    /// Writes it, and may read what was there.
    Update,
    Append,
    /// Sets its mode, owner or times.
    Adjust,
    MakeFolder,
    Remove,
    /// Gives it another name, with or without its old one.
    Move,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Call<'a> {
    /// The path is absolute, but may hold links and `..`.
    File(Use, &'a [u8]),
    /// A connection, with the path of the socket if that is a file.
    Connect(Option<&'a [u8]>),
    /// The caller opens its terminal.
    Terminal,
    /// From here on it may reach files unseen, as through io_uring or a root folder of its own.
    Hidden,
}

/// Which calls that read a link are shown.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Links {
    All,
    /// Not those of the C library's `realpath`, which gcc calls for each part of each header's path.
    Direct,
}

pub trait Observer {
    /// Runs in the process that goes on with the program.
    fn enter_traced(self);

    /// Runs in the process that observes, before the first call.
    fn enter_supervisor(&mut self);

    /// The caller waits meanwhile. A call that a signal interrupts may be shown twice.
    fn observe(&mut self, caller: &Caller, call: Call<'_>);

    /// Answers an [`ask`], which may come twice too.
    fn answer(&mut self, caller: &Caller, question: &[u8]) -> Vec<u8>;

    /// Some process has read from the program's standard input since the last question.
    fn input_was_read(&mut self);

    /// The program has ended, and whoever started it is told next.
    fn program_ended(&mut self);
}
