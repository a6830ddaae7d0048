//! Reads makefiles without their commands, and so past the errors that the lack of an answer causes.

use eval::{FaultKind, Purpose, Session, Stop};
use world::{Captured, Command, Host, Message, Refusal, Stream, WriteMode};

/// A host that has no effect at all.
pub struct Inert;

impl Host for Inert {
    fn print(&self, _: Stream, _: &[u8]) {}

    fn report(&self, _: &Message) {}

    fn capture(&self, _: Command<'_>) -> Result<Captured, Refusal> {
        Err(Refusal::Declined)
    }

    fn write_file(&self, _: &[u8], _: &[u8], _: WriteMode) -> Result<(), Refusal> {
        Err(Refusal::Declined)
    }
}

/// As [`Session::read`] for a host that declines `$(shell)`: it fails only where a build is sure to.
///
/// `doubted` are the variables that a parent make has from such a command.
pub fn read(session: &mut Session, doubted: &[base::Name]) -> eval::Result<()> {
    session.record(Purpose::Lint);
    session.outside.predictor = Some(crate::predict);
    session.timeline_mut().into_iter().for_each(|timeline| timeline.probe.doubted = doubted.to_vec());
    session.read()?;
    eval::heed_signals()?;
    let account = session.account();
    let sure = account.faults.iter().find(|fault| fault.kind == FaultKind::Error && !account.is_unsure(fault.doubt));
    // A template has lines of another language.
    let sure = sure.filter(|_| super::templates::template(session).is_none());
    sure.map_or(Ok(()), |fault| Err(Stop::Fatal(Box::new(fault.report.clone()))))
}
