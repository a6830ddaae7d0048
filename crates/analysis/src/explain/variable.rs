//! Where a variable's value came from: each assignment that built it, and each that lost.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use base::Name;
use eval::lower::Statement;
use eval::{Assigned, Observer, Result, Scope, Session, Stop};
use graph::NodeId;
use model::{Flavor, Globals, Location, Origin, Table, Variable};
use syntax::scan::Operator;

use super::Forecast;
use super::forecast::named_goals;
use crate::similar::similar;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Fate {
    /// The final value starts with it.
    Sets,
    Appends,
    /// A later assignment, or an `undefine`, took its place.
    Replaced,
    /// The variable had a value from a stronger origin.
    LostTo(Origin),
    /// It is a `?=`, and the variable had a value from this origin.
    AlreadySet(Origin),
    /// The variable of this target takes its place.
    HiddenBy(Name),
    /// It is `private`, so the target does not inherit it.
    Private,
    /// It holds only for another target.
    Elsewhere,
    /// It lies in a branch that is not taken.
    Skipped,
}

#[derive(Debug, Clone)]
pub struct Event {
    pub table: Table,
    /// The target or pattern before the colon.
    pub owner: Option<Name>,
    /// `None` for an `undefine`.
    pub operator: Option<Operator>,
    pub written: Vec<u8>,
    pub origin: Origin,
    pub at: Option<Location>,
    pub fate: Fate,
}

#[derive(Debug, Clone)]
pub struct History {
    pub name: Name,
    /// The target, then those that it is made for, up to a goal. Empty for the global value.
    pub targets: Vec<Name>,
    /// Whether the target is neither a file nor made by a rule, and so may be mistyped.
    pub is_target_unknown: bool,
    pub variable: Option<Variable>,
    /// The expanded value, or the text of the error that expanding it gives.
    pub value: std::result::Result<Vec<u8>, Vec<u8>>,
    /// In the order in which they take effect.
    pub events: Vec<Event>,
    /// For a variable that is not defined.
    pub similar: Vec<Name>,
}

/// Watches a reading for what happens to one variable.
pub struct Historian {
    name: Name,
    events: RefCell<Vec<Event>>,
    /// From then on, an assignment without a line is make repeating one from the command line.
    has_started: Cell<bool>,
    /// The current statement, and whether it is skipped.
    statement: Cell<Option<(Location, bool)>>,
}

fn event(operator: Option<Operator>, written: &[u8], origin: Origin, at: Option<Location>) -> Event {
    Event { table: Table::Global, owner: None, operator, written: written.to_vec(), origin, at, fate: Fate::Sets }
}

impl Observer for Historian {
    fn starting(&self, globals: &Globals) {
        self.has_started.set(true);
        let mut events = self.events.borrow_mut();
        if let Some(own) = globals.get(self.name).filter(|_| events.is_empty()) {
            events.push(event(Some(Operator::Recursive), own.value.bytes(), own.origin, None));
        }
    }

    fn statement(&self, at: Location) {
        self.statement.set(Some((at, false)));
    }

    fn skipped(&self, at: Location) {
        self.statement.set(Some((at, true)));
    }

    fn content(&self, statement: &Statement) {
        let assignment = match statement {
            Statement::Assignment(assignment) => assignment,
            Statement::Define(define) => &define.assignment,
            _ => return,
        };
        if let Some((at, true)) = self.statement.get().filter(|_| assignment.name.bytes() == self.name.bytes()) {
            let skipped = event(Some(assignment.operator), assignment.value.bytes(), Origin::File, Some(at));
            self.events.borrow_mut().push(Event { fate: Fate::Skipped, ..skipped });
        }
    }

    fn assigned(&self, it: &Assigned<'_>) {
        let fate = match (it.lost_to, it.operator) {
            _ if it.name != self.name || it.at.is_none() && self.has_started.get() => return,
            (Some(origin), Operator::Conditional) => Fate::AlreadySet(origin),
            (Some(origin), _) => Fate::LostTo(origin),
            (None, Operator::Append) => Fate::Appends,
            (None, _) => Fate::Sets,
        };
        let event = event(Some(it.operator), it.written, it.origin, it.at);
        self.events.borrow_mut().push(Event { table: it.table, owner: holder(it.table), fate, ..event });
    }

    fn undefined(&self, name: Name) {
        if name == self.name {
            self.events.borrow_mut().push(event(None, b"", Origin::File, self.statement.get().map(|it| it.0)));
        }
    }
}

fn counts(event: &Event) -> bool {
    matches!(event.fate, Fate::Sets | Fate::Appends)
}

/// Whether it is a value that takes the place of a target's own.
fn is_imposed(variable: &Variable) -> bool {
    matches!(variable.origin, Origin::CommandLine | Origin::EnvironmentOverride)
}

fn holder(table: Table) -> Option<Name> {
    match table {
        Table::Global => None,
        Table::Target(name) | Table::Patterns(name) => Some(name),
    }
}

/// The target as the other goals lead to it, or else the default goal, or else on its own.
fn locate(session: &mut Session, target: Name) -> Result<(Forecast, NodeId)> {
    let named = std::mem::take(&mut session.reading.goals);
    let mut goals = named[..named.len() - 1].to_vec();
    if goals.is_empty() {
        goals = session.goals_or_default().unwrap_or_default();
    }
    session.reading.goals = named;
    goals.push(target);
    let mut forecast = Forecast::new(session, &goals)?;
    let id = forecast.graph.node(target);
    let id = forecast.graph.resolve(id);
    Ok((forecast, id))
}

impl Historian {
    /// Call this before the session reads.
    pub fn watch(session: &mut Session, name: Name) -> Rc<Historian> {
        let inherited = session.invocation.inherited(name);
        let events = inherited.map(|value| event(Some(Operator::Recursive), value, Origin::Environment, None));
        let events = RefCell::new(events.into_iter().collect());
        let historian = Rc::new(Historian { name, events, has_started: Cell::default(), statement: Cell::default() });
        session.outside.observer = Some(historian.clone());
        historian
    }

    /// The variable as the last goal of the command line sees it, or globally if there is none.
    pub fn history(&self, session: &mut Session) -> Result<History> {
        let name = self.name;
        let mut located = named_goals(session).last().copied().map(|target| locate(session, target)).transpose()?;
        let (mut scope, mut targets, mut automatic) = (Scope::GLOBAL, Vec::new(), None);
        if let Some((Forecast { graph, .. }, id)) = &mut located {
            (scope, automatic) = (graph.scope(session, *id)?, Some(graph.automatic(*id)));
            let upwards = std::iter::successors(Some(*id), |id| graph[*id].parent).take(graph.ids().len());
            targets.extend(upwards.map(|id| graph[id].name));
        }
        let is_target_unknown = located.is_some_and(|(forecast, id)| forecast.lacking.contains(&id));
        let events = self.judge(session, &scope);
        let mut evaluator = session.evaluator(scope);
        automatic.inspect(|automatic| evaluator.bind_automatic(automatic));
        let variable = evaluator.lookup(name)?;
        let value = match evaluator.value_of(name) {
            Ok(value) => Ok(value),
            Err(Stop::Fatal(fatal)) => Err(fatal.text),
            Err(stop) => return Err(stop),
        };
        let defined = session.globals().iter().map(|(name, _)| name).filter(|_| variable.is_none());
        Ok(History {
            name,
            targets,
            is_target_unknown,
            similar: similar(name.bytes(), defined),
            variable,
            value,
            events,
        })
    }

    /// Settles the fate of each event that did not lose at once, and puts them in order.
    fn judge(&self, session: &Session, scope: &Scope) -> Vec<Event> {
        let mut events = self.events.take();
        let mut winners = rustc_hash::FxHashMap::default();
        for event in events.iter_mut().rev().filter(|event| counts(event)) {
            match winners.get(&event.table) {
                Some(&origin) if origin > event.origin.max(Origin::File) => event.fate = Fate::LostTo(origin),
                Some(_) => event.fate = Fate::Replaced,
                None if event.fate == Fate::Sets => _ = winners.insert(event.table, event.origin),
                None => {}
            }
        }
        let tables: Vec<Table> = scope.tables().map(|(table, _)| table).collect();
        let visible: Vec<(Table, &Variable)> = session.reading.visible(scope, self.name).collect();
        let base = visible.iter().position(|(_, variable)| variable.flavor != Flavor::Appending);
        for event in events.iter_mut().filter(|event| event.fate != Fate::Skipped) {
            let place = visible.iter().position(|(table, _)| *table == event.table);
            let imposed =
                session.reading.variable(event.table, self.name).filter(|it| is_imposed(it)).map(|it| it.origin);
            event.fate = match (place, base, imposed) {
                _ if !tables.contains(&event.table) => Fate::Elsewhere,
                _ if !counts(event) || event.operator.is_none() => event.fate,
                (_, _, Some(origin)) if event.table != Table::Global => Fate::LostTo(origin),
                (None, ..) => Fate::Private,
                (Some(place), Some(base), _) if place > base && !is_imposed(visible[base].1) => {
                    holder(visible[base].0).map_or(event.fate, Fate::HiddenBy)
                }
                _ => event.fate,
            };
        }
        // A pattern's assignment is carried out once for each target that it matches.
        events.retain(|event| event.fate != Fate::Elsewhere || !matches!(event.table, Table::Patterns(_)));
        events.sort_by_key(|it| tables.iter().rev().position(|table| *table == it.table).unwrap_or(tables.len()));
        let patterns = session.reading.specific.assignments.iter().filter(|it| it.name == self.name);
        for event in events.iter_mut().filter(|event| matches!(event.table, Table::Patterns(_))) {
            let Some(written) = patterns.clone().find(|it| it.at == event.at) else { continue };
            event.owner = Some(written.pattern.name());
            if matches!(event.fate, Fate::LostTo(_)) {
                // The value that it lost to has taken the place of its text.
                event.written = "…".into();
            }
        }
        let unused = patterns.filter(|it| events.iter().all(|event| event.at != it.at)).map(|it| Event {
            table: Table::Patterns(it.pattern.name()),
            owner: Some(it.pattern.name()),
            fate: Fate::Elsewhere,
            ..event(Some(it.operator), it.value.bytes(), it.modifiers.origin, it.at)
        });
        let unused: Vec<Event> = unused.collect();
        events.extend(unused);
        events
    }
}

impl Event {
    /// The target whose variable it sets.
    pub fn holder(&self) -> Option<Name> {
        holder(self.table)
    }
}
