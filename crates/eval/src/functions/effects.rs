//! Functions that print, stop, run commands, use files or read text as a makefile.

use base::words::words;
use base::{Name, cat, describe};
use world::fs::Contents;
use world::{Db, ReadError, Refusal, Stream, WriteMode, read_file};

use crate::error::{Result, Stop};
use crate::expand::evaluator::Evaluator;
use crate::expand::shell::TrailingNewlines;

pub fn error(evaluator: &mut Evaluator<'_>, arguments: &[&[u8]], _: &mut Vec<u8>) -> Result<()> {
    Err(Stop::fatal(evaluator.at, arguments[0]).amended(|fatal| fatal.is_raised = true))
}

pub fn warning(evaluator: &mut Evaluator<'_>, arguments: &[&[u8]], _: &mut Vec<u8>) -> Result<()> {
    let at = evaluator.at;
    evaluator.live()?.warn(at, arguments[0]);
    Ok(())
}

pub fn info(evaluator: &mut Evaluator<'_>, arguments: &[&[u8]], _: &mut Vec<u8>) -> Result<()> {
    evaluator.live()?.outside.act().print(Stream::Out, &cat!(arguments[0], "\n"));
    Ok(())
}

pub fn eval(evaluator: &mut Evaluator<'_>, arguments: &[&[u8]], out: &mut Vec<u8>) -> Result<()> {
    /// A tree with its compiled statements is up to about this many times the size of its text.
    const PARSED: usize = 24;
    if evaluator.live()?.outside.refuses_eval {
        return Err(Stop::NeedsLive(crate::Impurity::HasEffects));
    }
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
        evaluator.live()?.note_data(Name::new(name));
        let session = &*evaluator.live()?;
        let db = &session.outside.db;
        match read_file(db, db.path(Name::new(name))) {
            Ok(Contents { text, is_stream, .. }) => {
                if is_stream {
                    db.note(world::fs::Question::Volatile);
                }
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
    match session.outside.act().write_file(name, &text.unwrap_or_default(), mode) {
        Ok(()) => session.forget_disk(),
        Err(Refusal::Declined) => session.note_unwritten(Name::new(name)),
        Err(Refusal::Interrupted) => return Err(Stop::Interrupted),
        Err(Refusal::Failed { call, error }) => {
            return Err(Stop::fatal(at, cat!(call, ": ", name, ": ", describe(&error))));
        }
    }
    Ok(())
}

pub fn shell(evaluator: &mut Evaluator<'_>, arguments: &[&[u8]], out: &mut Vec<u8>) -> Result<()> {
    evaluator.run_shell(arguments[0], TrailingNewlines::DropAll, out)
}
