//! `make-lsp`: the language server, on standard input and output.

use std::fs::File;
use std::io::{self, BufWriter};
use std::os::fd::AsFd;
use std::process::ExitCode;

use clap::{Arg, ArgAction, Command};
use lsp::Ending;

fn command() -> Command {
    Command::new("make-lsp")
        .version(env!("CARGO_PKG_VERSION"))
        .about("A language server for makefiles. An editor starts it, and speaks LSP on its standard input and output.")
        .arg(
            Arg::new("stdio").long("stdio").action(ArgAction::SetTrue).help("Use standard input and output, as always"),
        )
}

/// Moves the protocol to descriptors of its own, where `include /dev/stdin` or a stray print cannot disturb it.
fn take_streams() -> io::Result<(File, File)> {
    let streams = (io::stdin().as_fd().try_clone_to_owned()?.into(), io::stdout().as_fd().try_clone_to_owned()?.into());
    rustix::stdio::dup2_stdin(File::open("/dev/null")?)?;
    rustix::stdio::dup2_stdout(io::stderr())?;
    Ok(streams)
}

#[global_allocator]
static HEAP: sys::memory::Heap = sys::memory::Heap;

fn main() -> ExitCode {
    command().get_matches();
    match take_streams().and_then(|(input, output)| lsp::serve(input, BufWriter::new(output))) {
        Ok(Ending::AfterShutdown) => ExitCode::SUCCESS,
        Ok(Ending::Abrupt) => ExitCode::FAILURE,
        Err(error) => {
            eprintln!("make-lsp: {error}");
            ExitCode::FAILURE
        }
    }
}
