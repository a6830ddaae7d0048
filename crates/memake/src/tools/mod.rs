//! The options that look at the makefiles in place of building, such as `--explain`, `--lint` and `--graph`.

mod compile_commands;
mod dot;
mod fix;
mod format;
mod host;
mod last;
mod launcher;
mod lint;
mod list;
mod rewrite;
mod sarif;
mod unchecked;

use std::rc::Rc;

use analysis::explain::odd_line_ends;
use analysis::lint::Inert;
use analysis::sub_makes::{Launcher, Reach, Tour};
use base::{Name, cat};
use eval::{Result, Session, Stop};
use graph::Status;
use remember::Settings;
use runner::Slots;
use runner::system::console::{Console, PrintDirectory};
use sys::signals::{self, Signal};
use world::{Host, Stream};

use crate::explain::{self, Question};
use crate::remembering::Form;
use crate::report;
use host::StderrHost;
use launcher::{Recalling, SubMakes};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Tool {
    Explain(Question),
    Lint(lint::Form),
    Format(format::Mode),
    List(list::Form),
    Graph,
    CompileCommands,
    ExplainLast(Form),
    Forget,
    CacheStats,
}

impl Tool {
    pub fn named(option: &str, value: Option<&[u8]>) -> Option<Tool> {
        Some(match (option, value) {
            ("explain", None | Some(b"text")) => Tool::Explain(Question::Targets),
            ("explain", Some(b"json")) => Tool::Explain(Question::TargetsAsJson),
            ("explain-var", Some(name @ [_, ..])) => Tool::Explain(Question::Variable(Name::new(name))),
            ("explain-word", Some(word @ [_, ..])) => Tool::Explain(Question::Word(Name::new(word))),
            ("lint", None | Some(b"text")) => Tool::Lint(lint::Form::Text),
            ("lint", Some(b"short")) => Tool::Lint(lint::Form::Short),
            ("lint", Some(b"json")) => Tool::Lint(lint::Form::Json),
            ("lint", Some(b"sarif")) => Tool::Lint(lint::Form::Sarif),
            ("lint", Some(b"fix")) => Tool::Lint(lint::Form::Fix),
            ("format", None) => Tool::Format(format::Mode::Write),
            ("format", Some(b"check")) => Tool::Format(format::Mode::Check),
            ("format", Some(b"diff")) => Tool::Format(format::Mode::Diff),
            ("list", None) => Tool::List(list::Form::Table),
            ("list", Some(b"all")) => Tool::List(list::Form::Names),
            ("list", Some(b"json")) => Tool::List(list::Form::Json),
            ("list", Some(b"completion")) => Tool::List(list::Form::Completion),
            ("explain-last", None) => Tool::ExplainLast(Form::Text),
            ("explain-last", Some(b"json")) => Tool::ExplainLast(Form::Json),
            ("cache-stats", None) => Tool::CacheStats,
            ("forget", None) => Tool::Forget,
            ("graph", None) => Tool::Graph,
            ("compile-commands", None) => Tool::CompileCommands,
            _ => return None,
        })
    }

    /// The error is the signal that make must now die by.
    pub fn run(
        self,
        reach: Reach,
        record: Option<Settings>,
        session: &mut Session,
        console: &Rc<Console>,
        slots: &mut Slots,
    ) -> std::result::Result<Status, Signal> {
        // Standard output holds the answer and nothing else.
        console.set_print_directory(PrintDirectory::No);
        let (hook, quiet) = (session.outside.on_stage.take(), console.clone());
        session.outside.on_stage = Some(Box::new(move |stage, options, level| {
            if let (Some(hook), eval::Stage::BeforeOperand | eval::Stage::AfterOperand) = (&hook, stage) {
                hook(stage, options, level);
                quiet.set_print_directory(PrintDirectory::No);
            }
        }));
        let runs_nothing = matches!(self, Tool::Lint(_) | Tool::List(list::Form::Completion));
        let launcher = if runs_nothing { SubMakes::Inert } else { SubMakes::Live };
        session.outside.host =
            if launcher == SubMakes::Inert { Rc::new(Inert) } else { Rc::new(StderrHost(console.clone())) };
        let launcher = Recalling { launcher, record };
        launcher.prepare(session);
        let tour = Tour::new(session, &launcher, reach);
        let printed = |(text, status): (String, Status)| {
            console.print(Stream::Out, text.as_bytes());
            status
        };
        let result = match self {
            Tool::Explain(question) => {
                explain::answer(question, tour, session).map(|text| printed((text, Status::Success)))
            }
            Tool::Lint(form) => lint::run(tour, session, console, form).map(printed),
            Tool::Format(mode) => format::run(mode, &session.invocation, console),
            Tool::List(form) => list::run(session, form).map(|text| printed((text, Status::Success))),
            Tool::Graph => dot::run(tour, session).map(|text| printed((text, Status::Success))),
            Tool::ExplainLast(form) => last::run(&session.invocation, form).map(printed),
            Tool::CacheStats => last::cache_stats(&session.invocation).map(printed),
            Tool::Forget => last::forget(&session.invocation).map(printed),
            Tool::CompileCommands => compile_commands::run(tour, session, console, slots),
        };
        session.outside.host = console.clone();
        // Such a file often reads as one comment, about which no tool would have anything to say.
        if let Some(note) = result.is_ok().then(|| odd_line_ends(session)).flatten() {
            console.print(Stream::Error, &cat!("note: ", note, "\n"));
        }
        let status = result.unwrap_or_else(|stop| {
            report::stop(session, &stop);
            Status::Failed
        });
        signals::pending().map_or(Ok(status), Err)
    }
}

/// Fails where a build would before its first goal: with no makefile, or with one named by `-f` that is not there.
fn require_makefile(session: &Session) -> Result<()> {
    let mut first = session.reading.makefiles.iter().filter(|makefile| !makefile.is_included);
    match first.find_map(|makefile| Some((makefile, makefile.error?))) {
        Some(_) if session.reading.options.makefiles.is_empty() => Err(Stop::fatal(None, "No makefile found")),
        Some((makefile, _)) => Err(Stop::fatal(None, cat!("Cannot read the makefile '", makefile.name, "'"))),
        None => Ok(()),
    }
}

/// Says on standard error which sub-makes the answer leaves out, unless the user has asked for that.
fn note_unfollowed(tour: &Tour<'_>, host: &dyn Host) {
    let lines = explain::phrases::unfollowed_lines(&tour.sources, &tour.unfollowed);
    lines.iter().for_each(|line| host.print(Stream::Error, &cat!("note: ", line, "\n")));
}
