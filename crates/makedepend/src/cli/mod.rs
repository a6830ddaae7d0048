//! `makedepend`: writes the headers of C and C++ sources into a makefile.

mod compiler;
mod guard;
mod help;
mod makefile;
mod options;
mod response;
mod rules;

use std::collections::HashSet;
use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;

use bstr::ByteSlice;
use sys::replace;

use crate::scan::{Problem, Report, Scanner, Visit};
use options::{Flag, Options, Output};

/// Does what the command line of this process asks.
pub fn main() -> ExitCode {
    let mut warnings = Warnings::default();
    let result = run(&mut warnings);
    let mut messages = warnings.text;
    if let Err(error) = &result {
        messages += &format!("makedepend: error: {error}\n");
    }
    // With standard error gone there is nobody left to tell.
    let _ = io::stderr().write_all(messages.as_bytes());
    if result.is_ok() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn run(warnings: &mut Warnings) -> Result<(), String> {
    let arguments = response::expand(sys::program::arguments().into_iter().skip(1))?;
    if arguments.is_empty() {
        return Err("no arguments; 'makedepend -h' lists the switches".into());
    }
    let (options, config) = options::parse(arguments, warnings)?;
    if options.has(Flag::Help) {
        return print(help::text(&options, &config).as_bytes());
    }
    // The process is about to end, so freeing every directive would be wasted time.
    let scanner = Box::leak(Box::new(Scanner::new(config).map_err(|error| error.to_string())?));
    let reports = scanner.scan(&options.sources);
    warn_about(&reports, &options, warnings);
    let entries = rules::entries(&reports, &options, warnings);
    match &options.output {
        Output::Standard => print(&makefile::update(Some(b""), &entries, &options)?),
        Output::File(path) => {
            guard::check(path, &options.sources, &reports)?;
            sys::signals::install();
            replace::edit(path, options.backup(), |old| makefile::update(old, &entries, &options))
        }
    }
}

fn print(text: &[u8]) -> Result<(), String> {
    let mut out = io::stdout();
    out.write_all(text)
        .and_then(|()| out.flush())
        .map_err(|error| format!("cannot write the output: {}", base::describe(&error)))
}

/// The lines for standard error, each once however many sources lead to it.
#[derive(Default)]
struct Warnings {
    text: String,
    seen: HashSet<String>,
}

impl Warnings {
    fn add(&mut self, message: impl Display) {
        let line = format!("makedepend: warning: {message}\n");
        if !self.seen.contains(&line) {
            self.text += &line;
            self.seen.insert(line);
        }
    }
}

fn warn_about(reports: &[Report], options: &Options, warnings: &mut Warnings) {
    let verbose = options.has(Flag::Verbose);
    let mut told = HashSet::new();
    for report in reports {
        for warning in report.warnings.iter().filter(|warning| verbose || !warning.problem.is_minor()) {
            // One mention of a missing <stdio.h> is enough.
            let place = (verbose || !matches!(warning.problem, Problem::MissingHeader(_))).then_some(warning.place);
            if told.insert((place, warning.problem)) {
                warnings.add(format_args!("{}: {}", warning.place, warning.problem));
            }
        }
        if options.has(Flag::WarnOfRepeats) {
            let source = report.source.unwrap_or_default().as_bstr();
            for repeat in report.inclusions.iter().filter(|inclusion| inclusion.visit == Visit::Repeated) {
                warnings.add(format_args!("{}: {source} includes '{}' again", repeat.place, repeat.header.as_bstr()));
            }
        }
    }
}
