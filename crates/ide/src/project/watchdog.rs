//! Ending an evaluation that nobody waits for any more, or that has no end.

use std::cell::Cell;
use std::rc::Rc;
use std::time::{Duration, Instant};

use eval::{Alarm, Watchdog as _};
use rustix::time::{ClockId, clock_gettime};

/// How much the work in hand matters.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Urgency {
    /// An answer needs it.
    #[default]
    Needed,
    /// It can be done later, and must keep no request waiting.
    Deferrable,
}

/// Asked now and then during long work. True abandons it.
#[derive(Clone)]
pub struct Interrupt(Rc<dyn Fn(Urgency) -> bool>);

impl Interrupt {
    pub fn new(is_wanted: impl Fn(Urgency) -> bool + 'static) -> Interrupt {
        Interrupt(Rc::new(is_wanted))
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Cancelled;

/// For one statement. Once one has used it up, the others get a twentieth, as they may use the same macro.
const STATEMENT_LIMIT: Duration = Duration::from_secs(1);
/// For one reading, or one answer.
const TOTAL_LIMIT: Duration = Duration::from_secs(20);
/// The wall clock is cheap enough for every few calls, and the real look for every millisecond.
const CALLS_BETWEEN_GLANCES: u32 = 32;
const BETWEEN_LOOKS: Duration = Duration::from_millis(1);

/// The limits count processor time, so that a busy machine gives the same answers.
fn time_used() -> Duration {
    clock_gettime(ClockId::ThreadCPUTime).try_into().unwrap_or_default()
}

pub struct Watchdog {
    interrupt: Interrupt,
    pub urgency: Cell<Urgency>,
    calls: Cell<u32>,
    last_look: Cell<Instant>,
    start: Cell<Duration>,
    /// When the current statement was first seen.
    statement_start: Cell<Option<Duration>>,
    has_met_slow_statement: Cell<bool>,
    alarm: Cell<Option<Alarm>>,
}

impl Watchdog {
    pub fn new(interrupt: Interrupt) -> Watchdog {
        let (urgency, calls, start, statement_start, has_met_slow_statement, alarm) = Default::default();
        let last_look = Cell::new(Instant::now());
        Watchdog { interrupt, urgency, calls, last_look, start, statement_start, has_met_slow_statement, alarm }
    }

    pub fn restart(&self) {
        self.start.set(time_used());
        self.has_met_slow_statement.set(false);
        self.alarm.set(None);
        self.next_statement();
    }

    fn look(&self) {
        if self.last_look.get().elapsed() < BETWEEN_LOOKS {
            return;
        }
        self.last_look.set(Instant::now());
        let now = time_used();
        let statement_start = self.statement_start.get().unwrap_or(now);
        self.statement_start.set(Some(statement_start));
        if now - self.start.get() > TOTAL_LIMIT {
            self.alarm.set(Some(Alarm::OutOfTime));
        } else if now - statement_start > STATEMENT_LIMIT / if self.has_met_slow_statement.get() { 20 } else { 1 } {
            self.has_met_slow_statement.set(true);
            self.alarm.set(Some(Alarm::SlowStatement));
        }
        self.is_cancelled();
    }

    /// Whether work of this urgency should not start now.
    pub fn gives_way(&self, urgency: Urgency) -> bool {
        urgency == Urgency::Deferrable && self.interrupt.0(urgency)
    }

    pub fn is_cancelled(&self) -> bool {
        if self.interrupt.0(self.urgency.get()) {
            self.alarm.set(Some(Alarm::Cancelled));
        }
        self.alarm.get() == Some(Alarm::Cancelled)
    }
}

impl eval::Watchdog for Watchdog {
    fn alarm(&self) -> Option<Alarm> {
        self.calls.set(self.calls.get().wrapping_add(1));
        if self.alarm.get().is_none() && self.calls.get().is_multiple_of(CALLS_BETWEEN_GLANCES) {
            self.look();
        }
        self.alarm.get()
    }

    fn next_statement(&self) {
        self.statement_start.set(None);
        if self.alarm.get() == Some(Alarm::SlowStatement) {
            self.alarm.set(None);
        }
    }
}
