//! Reads makefiles without their commands, and so past the errors that the lack of an answer causes.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use eval::lower::Statement;
use eval::{Observer, Session, Stop};
use model::Location;
use world::{Captured, Command, Host, Message, Refusal, Stream, WriteMode};

use super::doubt::Doubts;
use super::lines::Lines;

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

/// After this many, reading on is pointless.
const MOST_ERRORS: usize = 100;

#[derive(Default)]
struct Errors {
    running: Cell<Option<Location>>,
    met: RefCell<Vec<(Option<Location>, Stop)>>,
}

impl Observer for Errors {
    fn statement(&self, at: Location) {
        self.running.set(Some(at));
    }

    fn goes_on(&self, stop: &Stop, _: Option<&Statement>) -> bool {
        let mut met = self.met.borrow_mut();
        met.push((self.running.get(), stop.clone()));
        matches!(stop, Stop::Fatal(_)) && met.len() < MOST_ERRORS
    }
}

/// As [`Session::read`] for a host that declines `$(shell)`: it fails only where a build is sure to.
pub fn read(session: &mut Session) -> eval::Result<()> {
    let errors = Rc::new(Errors::default());
    let outer = session.outside.observer.replace(errors.clone());
    let result = session.read();
    session.outside.observer = outer;
    let met = errors.met.take();
    if met.is_empty() {
        return result;
    }
    let lines = Lines::new(session);
    let doubts = Doubts::new(session, &lines);
    let is_sure = |at: Option<Location>| !at.is_some_and(|at| doubts.of_statement(session, &lines, at));
    met.into_iter().find(|(at, _)| is_sure(*at)).map_or(result, |(_, stop)| Err(stop))
}
