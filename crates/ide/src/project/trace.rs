//! Watches the evaluator, and keeps its [`Record`].
//!
//! A declined effect expands to nothing. Doubt spreads from it to the rest of its statement, to the variables that
//! this sets, and through a conditional to all its branches.

use std::cell::RefCell;

use base::Name;
use eval::lower::{Directive, Statement, Tail};
use eval::{Assigned, Observer, Stop};
use model::{Globals, Location, Table};
use syntax::scan::Operator;

use super::record::{Doubt, FaultKind, Frame, MOST_FAULTS, Reach, Record, Step};
use super::watchdog::{Alarm, Interrupt, Watchdog};

pub struct Trace {
    pub record: RefCell<Record>,
    pub watchdog: Watchdog,
}

fn assigned_name(statement: &Statement) -> Option<Name> {
    literal(match statement {
        Statement::Assignment(assignment) => &assignment.name,
        Statement::Define(define) => &define.assignment.name,
        Statement::Undefine(name, _) => name,
        _ => return None,
    })
}

fn reach(statement: &Statement) -> Reach {
    match statement {
        Statement::Directive(
            Directive::Include | Directive::OptionalInclude | Directive::Load | Directive::OptionalLoad,
            _,
        ) => Reach::Everything,
        Statement::Directive(Directive::Export | Directive::Unexport, _) => Reach::Nothing,
        Statement::Directive(..) | Statement::BareTarget(_) | Statement::PlainRule(_) => Reach::Rules,
        Statement::Rule(rule) => match &rule.tail {
            Tail::Assignment(assignment, _) => literal(&assignment.name).map_or(Reach::Nothing, Reach::Specific),
            Tail::Prerequisites(_) => Reach::Rules,
        },
        _ => Reach::Nothing,
    }
}

fn literal(name: &model::Text) -> Option<Name> {
    name.literal().map(|name| Name::new(name.trim_ascii()))
}

impl Trace {
    pub fn new(interrupt: Interrupt) -> Trace {
        Trace { record: RefCell::default(), watchdog: Watchdog::new(interrupt) }
    }

    pub fn start(&self, watched: Option<Name>) {
        let record = &mut *self.record.borrow_mut();
        let mut steps = std::mem::take(&mut record.steps);
        steps.clear();
        *record = Record { watched, steps, ..Record::default() };
        self.watchdog.restart();
    }

    pub fn declined(&self, command: &[Vec<u8>]) {
        let record = &mut *self.record.borrow_mut();
        record.raise(Doubt::Unknown);
        if !record.is_over && record.commands.len() < 1 << 20 {
            record.commands.extend(command.iter().flatten());
            // On a line of its own, a command is run for what it leaves behind.
            record.may_make_files |= record.frame.is_bare;
        }
    }

    pub fn unwritten(&self, file: &[u8]) {
        self.record.borrow_mut().unwritten.insert(Name::new(file));
    }

    fn visit(&self, at: Location, is_skipped: bool) {
        let record = &mut *self.record.borrow_mut();
        let frame = &mut record.frame;
        (frame.own, frame.reach, frame.is_skipping) = (Doubt::None, Reach::Nothing, is_skipped);
        let guard = frame.guard();
        if frame.is_file {
            self.watchdog.next_statement();
            if !record.is_over {
                frame.step = Some(record.steps.len());
                record.steps.push(Step { at, moment: record.history.now(), is_skipped, guard, own: Doubt::None });
            }
        }
    }
}

impl Observer for Trace {
    fn starting(&self, globals: &Globals) {
        self.record.borrow_mut().history.initial = globals.clone();
    }

    fn entered(&self, evaluated: Option<&[u8]>) {
        let record = &mut *self.record.borrow_mut();
        let doubt = record.frame.doubt();
        if let Some(text) = evaluated {
            record.doubts.lose(if record.frame.own == Doubt::Unknown { Reach::Everything } else { Reach::Nothing });
            if record.is_over && record.evaluated.len() < 4096 {
                record.evaluated.extend(text.trim_ascii().iter().chain(b"\n"));
            }
        }
        let frame = Frame { is_file: evaluated.is_none(), guards: vec![doubt], ..Frame::default() };
        record.outer.push(std::mem::replace(&mut record.frame, frame));
    }

    fn left(&self, has_failed: bool) {
        let record = &mut *self.record.borrow_mut();
        let inner = std::mem::replace(&mut record.frame, record.outer.pop().unwrap_or_default());
        if has_failed {
            record.raise(inner.doubt());
        }
    }

    fn statement(&self, at: Location) {
        self.visit(at, false);
    }

    fn skipped(&self, at: Location) {
        self.visit(at, true);
    }

    fn content(&self, statement: &Statement) {
        let record = &mut *self.record.borrow_mut();
        let (is_unsure, is_skipped) = (record.frame.guard() == Doubt::Unknown, record.frame.is_skipping);
        record.frame.reach = reach(statement);
        record.frame.is_bare = matches!(statement, Statement::Rule(rule) if rule.operator.is_empty());
        record.doubts.lose(if is_unsure { record.frame.reach } else { Reach::Nothing });
        if is_skipped && is_unsure {
            assigned_name(statement).into_iter().for_each(|name| record.cast_doubt(name));
        } else if !is_skipped && matches!(statement, Statement::Directive(Directive::Load | Directive::OptionalLoad, _))
        {
            record.raise(Doubt::Unknown);
        }
    }

    fn branched(&self, depth: usize) {
        let frame = &mut self.record.borrow_mut().frame;
        let (doubt, is_end) = (frame.doubt(), depth + 1 < frame.guards.len());
        frame.guards.truncate(depth + usize::from(is_end));
        frame.guards.resize(depth + 1, doubt);
    }

    fn assigned(&self, assigned: &Assigned<'_>) {
        let record = &mut *self.record.borrow_mut();
        let (name, appends) = (assigned.name, assigned.operator == Operator::Append);
        record.touch(name.bytes(), assigned.at);
        let mut doubt = record.frame.doubt();
        if assigned.table != Table::Global {
            record.doubts.lose(if doubt == Doubt::Unknown { Reach::Specific(name) } else { Reach::Nothing });
            record.specific.extend(assigned.at.filter(|_| !record.is_over).map(|at| (name, at)));
        } else if assigned.lost_to.is_none() {
            if appends {
                doubt = record.doubts.of(name.bytes()).or(doubt);
            }
            // Every makefile that is read adds to this list, and whether it is read says nothing about the names.
            doubt = if name == base::name!("MAKEFILE_LIST") { Doubt::None } else { doubt };
            record.doubts.set(name, doubt);
            if !record.is_over {
                record.history.record(name, assigned.result, appends, assigned.at, doubt);
            }
        }
    }

    fn undefined(&self, name: Name) {
        let record = &mut *self.record.borrow_mut();
        let doubt = record.frame.doubt();
        record.touch(name.bytes(), record.frame.step.map(|step| record.steps[step].at));
        record.doubts.set(name, doubt);
        if !record.is_over {
            record.history.record(name, None, false, None, doubt);
        }
    }

    fn referenced(&self, name: &[u8], at: Option<Location>, is_defined: bool) {
        let record = &mut *self.record.borrow_mut();
        record.touch(name, at);
        match record.doubts.of(name) {
            Doubt::None if is_defined => {}
            Doubt::None if name == b".SHELLSTATUS" => record.raise(Doubt::Unknown),
            // Arguments and automatic variables are not for a caller of make to set.
            Doubt::None if record.frame.own != Doubt::None || !name.iter().any(u8::is_ascii_alphabetic) => {}
            Doubt::None => record.raise(Doubt::Unset(Name::new(name))),
            doubt => record.raise(doubt),
        }
    }

    fn inspected(&self, name: &[u8], at: Option<Location>, is_defined: bool) {
        self.referenced(name, at, is_defined);
    }

    fn read_data(&self, file: Name) {
        let record = &mut *self.record.borrow_mut();
        record.data_files.insert(file);
        if record.unwritten.contains(&file) {
            record.raise(Doubt::Unknown);
        }
    }

    fn warned(&self, at: Option<Location>, text: &[u8]) {
        self.record.borrow_mut().fault(FaultKind::Warning, at, text);
    }

    fn raised(&self) {
        self.record.borrow_mut().has_raised = true;
    }

    fn goes_on(&self, stop: &Stop, statement: Option<&Statement>) -> bool {
        let record = &mut *self.record.borrow_mut();
        let errors = record.faults.iter().filter(|fault| fault.kind != FaultKind::Warning).count();
        match stop {
            _ if !record.frame.is_file || errors >= MOST_FAULTS => return false,
            Stop::Fatal(fatal) => record.fatal(fatal),
            Stop::Interrupted if self.watchdog.alarm() == Some(Alarm::SlowStatement) => {
                record.fault(FaultKind::TooSlow, record.frame.step.map(|step| record.steps[step].at), b"");
                self.watchdog.next_statement();
            }
            _ => return false,
        }
        // What the statement would have done is unknown. A makefile's own `$(error)` has nothing more to do.
        if record.faults.last().is_none_or(|fault| fault.kind != FaultKind::Raised) {
            record.frame.own = Doubt::Unknown;
            record.doubts.lose(record.frame.reach);
            statement.and_then(assigned_name).into_iter().for_each(|name| record.cast_doubt(name));
        }
        true
    }

    fn stops_walk(&self) -> bool {
        self.watchdog.next_statement();
        self.watchdog.wants_stop()
    }

    fn wants_stop(&self) -> bool {
        self.watchdog.wants_stop()
    }
}
