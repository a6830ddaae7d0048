//! Takes a command's output as text, for `$(shell)` and `!=`.

use base::{cat, describe, find, name};
use model::{Flavor, Location, Origin, Text, Variable, command_line};
use world::{Captured, Command, Refusal};

use super::dialect::Child;
use super::evaluator::Evaluator;
use super::session::Session;
use crate::error::{Result, Stop};
use crate::state::timing::Activity;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TrailingNewlines {
    DropAll,
    DropOne,
}

impl Session {
    /// Runs a command for its output, unless the host declines. Its text was `written` there, and is needed `at`.
    pub(crate) fn capture(
        &mut self,
        command: Command<'_>,
        text: &[u8],
        written: Option<Location>,
        at: Option<Location>,
    ) -> Result<Option<Captured>> {
        let (began, host) = (self.outside.begin_lap(), self.outside.act());
        let (runs, result) = (!host.remembers(command), host.capture(command));
        self.outside.end_lap(began, || Activity::Shell(text, self.reading.sources.position(written)));
        match &result {
            Ok(_) if runs => self.forget_disk(),
            Ok(_) => {}
            Err(Refusal::Declined) => self.note_declined(command.arguments),
            Err(Refusal::Interrupted) => return Err(Stop::Interrupted),
            Err(Refusal::Failed { call, error }) => return Err(Stop::fatal(at, cat!(call, ": ", describe(error)))),
        }
        Ok(result.ok())
    }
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
        let words = Command { arguments: &arguments, environment: &environment };
        let Some(captured) = self.live()?.capture(words, command, written, at)? else { return Ok(()) };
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
