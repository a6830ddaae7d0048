//! Functions that print, stop, run commands, use files or read text as a makefile.

use base::words::words;
use base::{Name, cat, describe, find, name};
use model::{Flavor, Origin, Text, Variable, command_line};
use world::fs::Contents;
use world::{Command, Db, ReadError, Refusal, Stream, WriteMode, read_file};

use crate::error::{Result, Stop};
use crate::expand::dialect::Child;
use crate::expand::evaluator::Evaluator;

pub fn error(evaluator: &mut Evaluator<'_>, arguments: &[&[u8]], _: &mut Vec<u8>) -> Result<()> {
    evaluator.tell(|observer| observer.raised());
    Err(Stop::fatal(evaluator.at, arguments[0]).amended(|fatal| fatal.is_raised = true))
}

pub fn warning(evaluator: &mut Evaluator<'_>, arguments: &[&[u8]], _: &mut Vec<u8>) -> Result<()> {
    let at = evaluator.at;
    evaluator.live()?.warn(at, arguments[0]);
    Ok(())
}

pub fn info(evaluator: &mut Evaluator<'_>, arguments: &[&[u8]], _: &mut Vec<u8>) -> Result<()> {
    evaluator.live()?.outside.host.print(Stream::Out, &cat!(arguments[0], "\n"));
    Ok(())
}

pub fn eval(evaluator: &mut Evaluator<'_>, arguments: &[&[u8]], out: &mut Vec<u8>) -> Result<()> {
    /// A tree with its compiled statements is up to about this many times the size of its text.
    const PARSED: usize = 24;
    let held = out.capacity() + (arguments[0].len() * PARSED).min(crate::error::Limit::VALUE_SIZE.most);
    evaluator.holding(held, |evaluator| {
        evaluator.deeper(|evaluator| (evaluator.dialect().read_text)(evaluator, arguments[0]))
    })
}

pub fn file(evaluator: &mut Evaluator<'_>, arguments: &[&[u8]], out: &mut Vec<u8>) -> Result<()> {
    let (mode, names) = match arguments[0] {
        [b'>', b'>', names @ ..] => (Some(WriteMode::Append), names),
        [b'>', names @ ..] => (Some(WriteMode::Replace), names),
        [b'<', names @ ..] => (None, names),
        other => return Err(evaluator.fault(cat!("file: invalid file operation: ", other))),
    };
    // As in GNU make, all after the first word is ignored.
    let name = words(names).next().ok_or_else(|| evaluator.fault("file: missing filename"))?;
    let at = evaluator.at;
    let Some(mode) = mode else {
        if arguments.len() > 1 {
            return Err(evaluator.fault("file: too many arguments"));
        }
        evaluator.tell(|observer| observer.read_data(Name::new(name)));
        let session = &*evaluator.live()?;
        let db = &session.outside.db;
        match read_file(db, db.path(Name::new(name))) {
            Ok(Contents { text, .. }) => {
                let line = text.strip_suffix(b"\n").map(|line| line.strip_suffix(b"\r").unwrap_or(line));
                out.extend_from_slice(line.unwrap_or(&text));
            }
            Err(error @ ReadError::NOT_FOUND) => {
                session.debug(options::DebugLevels::VERBOSE, || {
                    cat!("file: Failed to open '", name, "': ", error.describe())
                });
            }
            Err(ReadError::INTERRUPTED) => return Err(Stop::Interrupted),
            Err(ReadError::TOO_LARGE) => return Err(crate::error::Limit::VALUE_SIZE.exceeded(at)),
            Err(error) => {
                let call = if error == ReadError::IS_FOLDER { "read" } else { "open" };
                return Err(Stop::fatal(at, cat!(call, ": ", name, ": ", error.describe())));
            }
        }
        return Ok(());
    };
    let text = arguments.get(1).map(|text| cat!(text, if text.ends_with(b"\n") { "" } else { "\n" }));
    let session = evaluator.live()?;
    match session.outside.host.write_file(name, &text.unwrap_or_default(), mode) {
        Ok(()) => session.forget_disk(),
        Err(Refusal::Declined) => {}
        Err(Refusal::Interrupted) => return Err(Stop::Interrupted),
        Err(Refusal::Failed { call, error }) => {
            return Err(Stop::fatal(at, cat!(call, ": ", name, ": ", describe(&error))));
        }
    }
    Ok(())
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TrailingNewlines {
    DropAll,
    DropOne,
}

pub fn shell(evaluator: &mut Evaluator<'_>, arguments: &[&[u8]], out: &mut Vec<u8>) -> Result<()> {
    evaluator.run_shell(arguments[0], TrailingNewlines::DropAll, out)
}

impl Evaluator<'_> {
    pub(crate) fn run_shell(&mut self, command: &[u8], trailing: TrailingNewlines, out: &mut Vec<u8>) -> Result<()> {
        self.live()?;
        let settings = self.shell_settings()?;
        let Some(arguments) = command_line::function_arguments(command, &settings.shell()) else { return Ok(()) };
        let exporting = std::mem::replace(&mut self.exporting, true);
        let environment = self.deeper(|this| this.environment(Child::Other));
        self.exporting = exporting;
        let (environment, at, written) = (environment?, self.at, self.definition.or(self.at));
        let session = self.live()?;
        let began = session.outside.begin_lap();
        let captured = session.outside.host.capture(Command { arguments: &arguments, environment: &environment });
        session.outside.end_lap(began, || {
            crate::state::timing::Activity::Shell(command, session.reading.sources.position(written))
        });
        let captured = match captured {
            Ok(captured) => captured,
            Err(Refusal::Declined) => return Ok(()),
            Err(Refusal::Interrupted) => return Err(Stop::Interrupted),
            Err(Refusal::Failed { call, error }) => return Err(Stop::fatal(at, cat!(call, ": ", describe(&error)))),
        };
        session.forget_disk();
        self.check_size(captured.output.len())?;
        self.set_shell_status(captured.status)?;
        let output = &captured.output[..find::byte(0, &captured.output).unwrap_or(captured.output.len())];
        let output = find::replace(output, b"\r\n", b"\n");
        let kept = match trailing {
            TrailingNewlines::DropAll => {
                &output[..output.iter().rposition(|byte| *byte != b'\n').map_or(0, |at| at + 1)]
            }
            TrailingNewlines::DropOne => output.strip_suffix(b"\n").unwrap_or(&output),
        };
        out.extend(kept.iter().map(|byte| if *byte == b'\n' { b' ' } else { *byte }));
        Ok(())
    }

    /// The status belongs to the innermost scope: a `call` or `foreach`, a recipe, or the makefile.
    fn set_shell_status(&mut self, status: i32) -> Result<()> {
        let (name, text) = (name!(".SHELLSTATUS"), status.to_string());
        if self.locals.mark() > 0 {
            self.locals.bind(name, text.as_bytes(), Origin::Override);
        } else if let Some((table, _)) = { self.scope.tables().next() } {
            self.live()?.store(table, name, Variable::new(Text::shared(text), Flavor::Simple, Origin::Override));
        }
        Ok(())
    }
}
