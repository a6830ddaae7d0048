//! Sets up a sub-make for a tool, as the program itself would on being started, but leaves this process where it is.

use std::fs::File;
use std::os::fd::AsFd;
use std::rc::Rc;

use analysis::lint::Inert;
use analysis::sub_makes::{Call, Launcher};
use base::{Name, cat, describe, path};
use eval::dialect::bsd::Folders;
use eval::{Invocation, Session};
use graph::Memory;
use options::OptionStyle;
use remember::{Record, Settings};
use runner::system::capture::{SPAWN, capture};
use sys::process::{Descriptors, Exit, Input};
use world::fs::FileSystem;
use world::{Captured, Command, Host, Message, Refusal, Stream, WriteMode};

use crate::arguments;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SubMakes {
    /// Their `$(shell)` runs, as in a build.
    Live,
    Inert,
}

fn enter(fs: &dyn FileSystem, from: &[u8], folder: &[u8]) -> Result<Name, Vec<u8>> {
    let real = fs.real_path(&path::join(from, folder)).map_err(|errno| cat!(folder, ": ", describe(&errno.into())))?;
    if fs.is_folder(&real) { Ok(Name::new(real)) } else { Err(cat!(folder, ": Not a directory")) }
}

impl Launcher for SubMakes {
    fn invocation(&self, call: Call, fs: &dyn FileSystem) -> Result<Invocation, Vec<u8>> {
        let mut invocation = arguments::inherit_from(&call.words[0], enter(fs, b"", &call.folder)?, call.environment);
        let host = self.host(invocation.folder);
        let own = arguments::parse(&mut invocation, &call.words[1..], host).map_err(|error| error.messages.concat())?;
        // A tool of our own builds nothing.
        invocation.options.question |= own.tool.is_some();
        if invocation.options.makefiles.iter().any(|name| name == b"-") {
            return Err(cat!("its makefile comes from standard input"));
        }
        for folder in &invocation.options.directories {
            invocation.folder = enter(fs, invocation.folder.bytes(), folder)?;
        }
        if invocation.dialect.options == OptionStyle::Bsd {
            let Folders { source, objects } = Folders::find(fs, &invocation);
            (invocation.source_folder, invocation.folder) = (Some(source), objects);
        }
        Ok(invocation)
    }

    fn host(&self, folder: Name) -> Rc<dyn Host> {
        if *self == SubMakes::Inert { Rc::new(Inert) } else { Rc::new(InFolder(folder)) }
    }
}

/// Has each make consult the record, if there is one.
pub struct Recalling {
    pub launcher: SubMakes,
    pub record: Option<Settings>,
}

impl Launcher for Recalling {
    fn invocation(&self, call: Call, fs: &dyn FileSystem) -> Result<Invocation, Vec<u8>> {
        self.launcher.invocation(call, fs)
    }

    fn host(&self, folder: Name) -> Rc<dyn Host> {
        self.launcher.host(folder)
    }

    fn prepare(&self, session: &mut Session) {
        if let Some(settings) = self.record.clone() {
            <dyn Memory>::install(Rc::new(Record::new(settings, &session.invocation)), session);
        }
    }
}

/// Runs commands there. It prints nothing, not even their complaints, and writes no file.
struct InFolder(Name);

impl Host for InFolder {
    fn print(&self, _: Stream, _: &[u8]) {}

    fn report(&self, _: &Message) {}

    fn capture(&self, command: Command<'_>) -> Result<Captured, Refusal> {
        let nowhere = File::create("/dev/null").map_err(|error| Refusal::Failed { call: "/dev/null", error })?;
        let (error, folder) = (Some(nowhere.as_fd()), Some(self.0.bytes()));
        match capture(
            command,
            Descriptors { input: Input::Exhausted, error, folder, ..Descriptors::default() },
            &Default::default(),
        ) {
            // In a folder that is still to be made, nothing can run, and that is no answer.
            Err(Refusal::Failed { call: SPAWN, .. }) if sys::stat::is_folder(self.0.bytes()) => {
                Ok(Captured { output: Vec::new(), status: Exit::NOT_STARTED.shell_status() })
            }
            result => result,
        }
    }

    fn write_file(&self, _: &[u8], _: &[u8], _: WriteMode) -> Result<(), Refusal> {
        Err(Refusal::Declined)
    }
}
