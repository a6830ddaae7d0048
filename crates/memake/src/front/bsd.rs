//! The command line of the BSD dialect, and what its options print.

use base::path::as_path;
use base::{Name, cat, describe, name};
use eval::dialect::bsd::{Folders, dump};
use eval::{Dialect, Invocation, Session};
use graph::{Graph, State, Status, Verdict};
use options::bsd::{Debug, apply, split_flags};
use options::{OwnOption, Source, Switch, UsageError};
use world::Stream;

/// Whether `BSDmakefile` is the only makefile in the folder that any `-C` among the words leads to from `start`.
pub fn is_only_makefile(start: Name, words: &[Vec<u8>]) -> bool {
    let mut folder = as_path(start.bytes()).to_owned();
    for (place, word) in words.iter().enumerate() {
        match word.strip_prefix(b"-C") {
            Some([]) => folder.extend(words.get(place + 1).map(|next| as_path(next))),
            attached => folder.extend(attached.map(as_path)),
        }
    }
    let is_there = |name: &&str| sys::stat::Stat::of(folder.join(name).as_os_str().as_encoded_bytes()).is_ok();
    is_there(&Dialect::BSD.makefiles[0]) && !Dialect::GNU.makefiles.iter().any(is_there)
}

pub(super) fn parse(invocation: &mut Invocation, words: &[Vec<u8>]) -> Result<(), UsageError> {
    let inherited = split_flags(invocation.inherited(name!("MAKEFLAGS")).unwrap_or_default());
    for (words, source) in [(inherited.as_slice(), Source::Environment), (words, Source::CommandLine)] {
        invocation.operands.extend(apply(&mut invocation.options, words, source)?);
    }
    invocation.options.print_directory = Switch::Off;
    Ok(())
}

pub(super) fn usage(program: &str, own: &[OwnOption]) -> String {
    let own: String = own.iter().map(|option| format!("  --{:<12} {}\n", option.name, option.help)).collect();
    format!("usage: {program} {}\nOptions that only memake has:\n{own}", options::bsd::USAGE)
}

/// Enters the object folder.
pub(super) fn enter_folder(invocation: &mut Invocation) -> Result<(), UsageError> {
    let Folders { source, objects } = Folders::find(&world::fs::Real::default(), invocation);
    if source != objects {
        std::env::set_current_dir(as_path(objects.bytes()))
            .map_err(|error| UsageError::fatal(cat!(objects, ": ", describe(&error))))?;
    } else if invocation.options.directories.is_empty() {
        // `.MAKE` is the name as it was typed, for as long as that leads to this program.
        let typed = sys::program::arguments().into_iter().next();
        invocation.program = typed.unwrap_or(std::mem::take(&mut invocation.program));
    }
    (invocation.source_folder, invocation.folder) = (Some(source), objects);
    Ok(())
}

/// Acts on `-V`, `-p` and `-dg1`.
pub(super) fn print_before(session: &Session) -> bool {
    let extras = &session.reading.options.bsd;
    let dumps = session.reading.options.print_data_base;
    if dumps || extras.debug.contains(Debug::GRAPH_BEFORE) {
        session.outside.host.print(Stream::Out, &dump(session, |_| None));
    }
    for name in &extras.printed {
        let value = session.globals().get(Name::new(name)).map(|variable| variable.value.bytes());
        session.outside.host.print(Stream::Out, &cat!(value.unwrap_or_default(), "\n"));
    }
    dumps || !extras.printed.is_empty()
}

/// Acts on `-dg2`.
pub(super) fn print_after(session: &Session, graph: Option<&Graph>) {
    let Some(graph) = graph else { return };
    let outcome = |name: Name| {
        let node = &graph[graph.find(name)?];
        Some(match (node.state, node.verdict) {
            (State::Done(Status::Success), Some(Verdict::Remake(_))) => "made",
            (State::Done(Status::Success), _) => "up to date",
            (State::Done(Status::Failed), _) => "failed",
            _ => "not made",
        })
    };
    if session.reading.options.bsd.debug.contains(Debug::GRAPH_AFTER) {
        session.outside.host.print(Stream::Out, &dump(session, outcome));
    }
}
