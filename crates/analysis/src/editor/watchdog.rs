//! Ending an evaluation that nobody waits for any more, or that has no end.

use std::cell::Cell;
use std::rc::Rc;
use std::time::{Duration, Instant};

/// Asked now and then during long work. True abandons it.
#[derive(Clone)]
pub struct Interrupt(Rc<dyn Fn() -> bool>);

impl Interrupt {
    pub fn new(is_wanted: impl Fn() -> bool + 'static) -> Interrupt {
        Interrupt(Rc::new(is_wanted))
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Cancelled;

/// For one statement. Once one has used it up, the others get a twentieth, as they may use the same macro.
const STATEMENT_LIMIT: Duration = Duration::from_secs(1);
/// For one reading, or one answer.
const TOTAL_LIMIT: Duration = Duration::from_secs(20);
const CALLS_BETWEEN_LOOKS: u32 = 64;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Alarm {
    SlowStatement,
    OutOfTime,
    Cancelled,
}

pub struct Watchdog {
    interrupt: Interrupt,
    calls: Cell<u32>,
    start: Cell<Instant>,
    /// When the current statement was first seen. Reading the clock for every statement would cost too much.
    statement_start: Cell<Option<Instant>>,
    statement_limit: Cell<Duration>,
    alarm: Cell<Option<Alarm>>,
}

impl Watchdog {
    pub fn new(interrupt: Interrupt) -> Watchdog {
        let (start, statement_limit) = (Cell::new(Instant::now()), Cell::new(STATEMENT_LIMIT));
        let (calls, statement_start, alarm) = Default::default();
        Watchdog { interrupt, calls, start, statement_start, statement_limit, alarm }
    }

    pub fn restart(&self) {
        self.start.set(Instant::now());
        self.statement_limit.set(STATEMENT_LIMIT);
        self.alarm.set(None);
        self.next_statement();
    }

    pub fn next_statement(&self) {
        self.statement_start.set(None);
        if self.alarm.get() == Some(Alarm::SlowStatement) {
            self.alarm.set(None);
        }
    }

    pub fn alarm(&self) -> Option<Alarm> {
        self.alarm.get()
    }

    #[inline]
    pub fn wants_stop(&self) -> bool {
        self.calls.set(self.calls.get().wrapping_add(1));
        self.alarm.get().is_some() || self.calls.get().is_multiple_of(CALLS_BETWEEN_LOOKS) && self.look()
    }

    fn look(&self) -> bool {
        let now = Instant::now();
        let statement_start = self.statement_start.get().unwrap_or(now);
        self.statement_start.set(Some(statement_start));
        if now - self.start.get() > TOTAL_LIMIT {
            self.alarm.set(Some(Alarm::OutOfTime));
        } else if now - statement_start > self.statement_limit.get() {
            self.statement_limit.set(STATEMENT_LIMIT / 20);
            self.alarm.set(Some(Alarm::SlowStatement));
        }
        self.is_cancelled() || self.alarm.get().is_some()
    }

    pub fn is_cancelled(&self) -> bool {
        if self.interrupt.0() {
            self.alarm.set(Some(Alarm::Cancelled));
        }
        self.alarm.get() == Some(Alarm::Cancelled)
    }
}
