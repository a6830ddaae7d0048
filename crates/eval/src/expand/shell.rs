//! Takes a command's output as text, for `$(shell)` and `!=`.

use base::words::{join, words};
use base::{Name, cat, describe, find, hole, name};
use bstr::ByteSlice;
use model::{Flavor, Location, Origin, Text, Variable, command_line};
use world::{Captured, Command, Refusal};

use super::dialect::Child;
use super::evaluator::Evaluator;
use super::session::Session;
use crate::error::{Result, Stop};
use crate::state::doubt::Doubt;
use crate::state::outside::Prediction;
use crate::state::timing::Activity;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TrailingNewlines {
    DropAll,
    DropOne,
}

/// What has come of a command.
pub(crate) struct Reply {
    /// A hole, if the host has declined and nothing is known.
    pub output: Vec<u8>,
    pub status: Option<i32>,
}

/// The command on one line, to name it by.
fn summary(command: &[u8], environment: &[(Name, Vec<u8>)]) -> Vec<u8> {
    const LONGEST: usize = 100;
    const SHORTEST_SECRET: usize = 12;
    // It is shown on screens and in logs, and a value from the environment may be a secret.
    let secrets = environment.iter().filter(|(_, value)| value.len() >= SHORTEST_SECRET && !value.starts_with(b"/"));
    let conceal = |text: Vec<u8>, (name, value): &(Name, Vec<u8>)| find::replace(&text, value, &cat!("$(", name, ")"));
    let line = join(words(&secrets.fold(hole::shown(command).into_owned(), conceal)).take(LONGEST));
    let quiet = [" 2>/dev/null", " 2> /dev/null"].iter().fold(line, |line, silencer| line.replace(silencer, ""));
    quiet.chars().take(LONGEST).chain(quiet.chars().nth(LONGEST).map(|_| '…')).collect::<String>().into()
}

/// A long command gives its hole only its first words, as `git describe`.
fn hole_for(summary: &[u8]) -> Vec<u8> {
    const SHORT: usize = 24;
    let is_word = |word: &&[u8]| word[0] != b'-' && !word.iter().any(|byte| b"\"$&'();<=>[`|".contains(byte));
    let (start, text) = (join(words(summary).take_while(is_word)), summary.to_str_lossy());
    match text.char_indices().nth(SHORT) {
        None => hole::named(summary),
        Some(_) if start.contains(&b' ') || start.contains(&b'/') => hole::named(&start),
        // The name of a program such as `sed` says too little.
        Some((end, _)) => hole::named(&cat!(text[..end], "…")),
    }
}

impl Session {
    /// Runs a command for its output, unless the host declines. Its text was `written` there, and is needed `at`.
    pub(crate) fn capture(
        &mut self,
        command: Command<'_>,
        text: &[u8],
        written: Option<Location>,
        at: Option<Location>,
    ) -> Result<Reply> {
        let (began, host) = (self.outside.begin_lap(), self.outside.act());
        let (runs, result) = (!host.remembers(command), host.capture(command));
        self.outside.end_lap(began, || Activity::Shell(text, self.reading.sources.position(written)));
        match result {
            Ok(Captured { output, status }) => {
                runs.then(|| self.forget_disk());
                Ok(Reply { output, status: Some(status) })
            }
            Err(Refusal::Declined) => Ok(self.do_without(command, text)),
            Err(Refusal::Interrupted) => Err(Stop::Interrupted),
            Err(Refusal::Failed { call, error }) => Err(Stop::fatal(at, cat!(call, ": ", describe(&error)))),
        }
    }

    #[cold]
    fn do_without(&mut self, command: Command<'_>, text: &[u8]) -> Reply {
        let cause = Name::new(summary(text, &self.invocation.environment));
        if !self.has_holes() {
            self.note_declined(command.arguments, Doubt::Unknown(cause));
            return Reply { output: Vec::new(), status: None };
        }
        let (db, folder) = (&self.outside.db, self.invocation.folder.bytes());
        let Some(Prediction { output, status, is_local }) =
            self.outside.predictor.and_then(|predict| predict(db, folder, command))
        else {
            self.note_declined(command.arguments, Doubt::Holed(cause));
            return Reply { output: hole_for(cause.bytes()), status: None };
        };
        let doubt = if is_local { Doubt::Local(cause) } else { Doubt::None };
        match status {
            None => self.note_declined(command.arguments, doubt),
            Some(_) => self.timeline.iter_mut().for_each(|timeline| timeline.raise(doubt)),
        }
        Reply { output, status }
    }
}

impl Evaluator<'_> {
    pub(crate) fn run_shell(&mut self, command: &[u8], trailing: TrailingNewlines, out: &mut Vec<u8>) -> Result<()> {
        self.live()?;
        let doubt = self.own_doubt();
        let settings = self.shell_settings()?;
        let Some(arguments) = command_line::function_arguments(command, &settings.shell()) else { return Ok(()) };
        let exporting = std::mem::replace(&mut self.exporting, true);
        let environment = self.deeper(|this| this.environment(Child::Other));
        self.exporting = exporting;
        let (environment, at, written) = (environment?, self.at, self.definition.or(self.at));
        // Few commands look at the variables that they are given.
        self.replace_doubt(doubt);
        let words = Command { arguments: &arguments, environment: &environment };
        let captured = self.live()?.capture(words, command, written, at)?;
        self.check_size(captured.output.len())?;
        match captured.status {
            Some(status) => self.set_shell_status(status.to_string().as_bytes())?,
            None if self.has_holes => self.set_shell_status(&hole::named(b"exit status"))?,
            None => {}
        }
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
    fn set_shell_status(&mut self, text: &[u8]) -> Result<()> {
        let name = name!(".SHELLSTATUS");
        if self.locals.mark() > 0 {
            self.locals.bind(name, text, Origin::Override);
        } else if let Some((table, _)) = { self.scope.tables().next() } {
            self.live()?.store(table, name, Variable::new(Text::shared(text), Flavor::Simple, Origin::Override));
        }
        Ok(())
    }
}
