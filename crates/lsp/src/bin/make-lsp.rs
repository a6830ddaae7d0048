//! `make-lsp`: the language server, on standard input and output.

use std::fs::File;
use std::io;
use std::os::fd::AsFd;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Arg, ArgAction, Command};
use lsp::{Ending, RESUME_OPTION, Streams};
use rustix::process::Pid;

const PARENT_OPTION: &str = "clientProcessId";

fn command() -> Command {
    Command::new("make-lsp")
        .version(env!("CARGO_PKG_VERSION"))
        .about("A language server for makefiles. An editor starts it, and speaks LSP on its standard input and output.")
        .arg(
            Arg::new("stdio").long("stdio").action(ArgAction::SetTrue).help("Use standard input and output, as always"),
        )
        .arg(
            Arg::new(PARENT_OPTION)
                .long(PARENT_OPTION)
                .value_name("PID")
                .value_parser(clap::value_parser!(i32).range(1..))
                .help("End once this process, the editor, is gone"),
        )
        .arg(Arg::new(RESUME_OPTION).long(RESUME_OPTION).hide(true).value_parser(clap::value_parser!(PathBuf)))
}

/// Moves the protocol to descriptors of its own, where `include /dev/stdin` or a stray print cannot disturb it.
fn take_streams() -> io::Result<Streams> {
    let streams = Streams {
        input: io::stdin().as_fd().try_clone_to_owned()?.into(),
        output: io::stdout().as_fd().try_clone_to_owned()?.into(),
    };
    rustix::stdio::dup2_stdin(File::open("/dev/null")?)?;
    rustix::stdio::dup2_stdout(io::stderr())?;
    Ok(streams)
}

#[global_allocator]
static HEAP: sys::memory::Heap = sys::memory::Heap;

fn main() -> ExitCode {
    let mut options = command().get_matches();
    let resume = options.remove_one::<PathBuf>(RESUME_OPTION);
    let parent = options.remove_one::<i32>(PARENT_OPTION).and_then(Pid::from_raw);
    match take_streams().and_then(|streams| lsp::serve_process(streams, resume.as_deref(), parent)) {
        Ok(Ending::AfterShutdown) => ExitCode::SUCCESS,
        Ok(Ending::Abrupt) => ExitCode::FAILURE,
        Err(error) => {
            eprintln!("make-lsp: {error}");
            ExitCode::FAILURE
        }
    }
}
