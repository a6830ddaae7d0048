//! `cargo xtask`: benchmarks and comparisons that are too slow for the tests. One module per command.

mod bench;
mod bsd;
mod compare;
mod compile_commands;
mod cross;
mod difftest;
mod dist;
mod distcc;
mod editors;
mod edits;
mod explain;
mod faults;
mod jobserver;
mod limits;
mod lsp;
mod makes;
mod projects;
mod remember;
mod remote;
mod rewrites;
mod timing;
mod tree;
mod vsix;
mod watch;

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;

/// Benchmarks and comparisons that are too slow for the tests.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Time this make against GNU make, ninja and ckati, and makedepend against its rivals; print a Markdown table
    Bench(bench::Options),
    /// Build with OpenBSD's mk files, and compare the commands with those of OpenBSD's make
    Bsd(bsd::Options),
    /// Build a project with both makes, then compare a no-op and a one-header rebuild
    Compare(compare::Options),
    /// Check --compile-commands against the commands of a real build, and with clangd
    CompileCommands(compile_commands::Options),
    /// Compare both makes on generated makefiles, and shrink each difference
    Difftest(difftest::Options),
    /// Make the packages for this system or another in target/dist
    Dist(dist::Options),
    /// Build through two distccd servers on this machine, also with one stopped midway
    Distcc(distcc::Options),
    /// Try the extension in VS Code, and the documented set-ups in Neovim and Helix
    Editors(editors::Options),
    /// Compare the answers after many edits with those of a fresh database
    Edits(edits::Options),
    /// Touch files of a real project, and compare what --explain foresees with what the build compiles
    Explain(explain::Options),
    /// Interrupt 500 parallel builds with signals, and run the other tests of faults
    Faults(faults::Options),
    /// Check the job limit and its tokens with other makes, cargo, gcc and ninja
    Jobserver(jobserver::Options),
    /// Run makefiles past and below the limits, and print their time and memory
    Limits(limits::Options),
    /// Open every makefile of some trees in make-lsp
    Lsp(lsp::Options),
    /// Type-check and lint the code for other systems
    Ports(cross::Options),
    /// Time both makes on real projects: the wall clock, their own processor time, and memory
    Projects(projects::Options),
    /// Try --remember and its kin: seeded edits against clean builds, their cost, and --audit
    #[command(subcommand)]
    Remember(remember::Trial),
    /// Install two servers, and try --cache=URL and --remote=URL on them, also with faults
    Remote(remote::Options),
    /// Compare the dry runs of real projects before and after --format and --lint=fix, and count the findings
    Rewrites(rewrites::Options),
    /// Pack the extension for VS Code into target/dist
    Vsix(vsix::Options),
    /// Edit files while --watch builds, and compare each outcome with that of a fresh make
    Watch(watch::Options),
    #[command(hide = true)]
    OwnTime { log: PathBuf, program: PathBuf, arguments: Vec<OsString> },
    #[command(hide = true)]
    PeakMemory { program: OsString, arguments: Vec<OsString> },
}

fn main() -> ExitCode {
    let result = match Task::parse() {
        Task::Bench(options) => bench::run(&options),
        Task::Bsd(options) => bsd::run(&options),
        Task::Compare(options) => compare::run(&options),
        Task::CompileCommands(options) => compile_commands::run(&options),
        Task::Difftest(options) => difftest::run(&options),
        Task::Dist(options) => dist::run(&options),
        Task::Distcc(options) => distcc::run(&options),
        Task::Editors(options) => editors::run(&options),
        Task::Edits(options) => edits::run(&options),
        Task::Explain(options) => explain::run(&options),
        Task::Faults(options) => faults::run(&options),
        Task::Jobserver(options) => jobserver::run(&options),
        Task::Limits(options) => limits::run(&options),
        Task::Lsp(options) => lsp::run(&options),
        Task::Ports(options) => cross::run(&options),
        Task::Projects(options) => projects::run(&options),
        Task::Remember(trial) => remember::run(&trial),
        Task::Remote(options) => remote::run(&options),
        Task::Rewrites(options) => rewrites::run(&options),
        Task::Vsix(options) => vsix::run(&options),
        Task::Watch(options) => watch::run(&options),
        Task::OwnTime { log, program, arguments } => match projects::note_own_time(&log, &program, &arguments) {
            Ok(code) => return code,
            Err(error) => Err(error),
        },
        Task::PeakMemory { program, arguments } => timing::print_peak_memory(&program, &arguments),
    };
    result.inspect_err(|error| eprintln!("xtask: {error:#}")).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
