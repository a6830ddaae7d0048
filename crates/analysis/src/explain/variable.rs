//! Where a variable's value came from: each assignment that built it, and each that lost.

use base::Name;
use eval::{Assignment, Outcome, Result, Scope, Session, Stop};
use model::{Flavor, Location, Origin, Table, Variable};
use syntax::scan::Operator;

use super::Forecast;
use super::branch::{Condition, skipped_by};
use super::route::{Stage, climb};
use crate::similar::similar;
use crate::sub_makes::{MakeId, Rebase, Tour, rebase_fields};

/// Finding the condition of a branch takes a pass over its file.
const MOST_CONDITIONS: usize = 100;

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
    /// Why it is skipped.
    pub condition: Option<Condition>,
}

rebase_fields!(Event: at, condition);
rebase_fields!(History: targets, events);

#[derive(Debug, Clone)]
pub struct History {
    pub make: MakeId,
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

fn event(operator: Option<Operator>, written: &[u8], origin: Origin, at: Option<Location>) -> Event {
    Event {
        table: Table::Global,
        owner: None,
        operator,
        written: written.to_vec(),
        origin,
        at,
        fate: Fate::Sets,
        condition: None,
    }
}

/// All that has happened to the variable, in order, each with its fate at the time.
fn events(session: &Session, name: Name) -> Vec<Event> {
    let given = |value: &[u8], origin| event(Some(Operator::Recursive), value, origin, None);
    let of_assignment = |Assignment { table, note, .. }: Assignment| {
        let fate = match (note.outcome, note.operator) {
            (Outcome::Skipped, _) => Fate::Skipped,
            (Outcome::LostTo(origin), Some(Operator::Conditional)) => Fate::AlreadySet(origin),
            (Outcome::LostTo(origin), _) => Fate::LostTo(origin),
            (Outcome::Done, Some(Operator::Append)) => Fate::Appends,
            (Outcome::Done, _) => Fate::Sets,
        };
        Event { table, owner: holder(table), fate, ..event(note.operator, note.written.bytes(), note.origin, note.at) }
    };
    let all = session.timeline().into_iter().flat_map(|timeline| timeline.assignments(name));
    let (early, late): (Vec<_>, Vec<_>) = all.partition(|assignment| assignment.is_early);
    let mut events = Vec::from_iter(session.invocation.inherited(name).map(|value| given(value, Origin::Environment)));
    events.extend(early.into_iter().map(of_assignment));
    if events.is_empty() {
        events
            .extend(session.timeline().and_then(|it| it.initial(name)).map(|own| given(own.value.bytes(), own.origin)));
    }
    // A late assignment without a line is make repeating one from the command line.
    events.extend(late.into_iter().filter(|it| it.note.at.is_some() || it.note.operator.is_none()).map(of_assignment));
    events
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

impl History {
    /// Reads the makefiles. The variable is as the last goal of the command line sees it, or global if there is none.
    ///
    /// The history in the make that owns the goal comes first. That in its parent follows if the value builds on what
    /// the parent has passed down, and so on.
    pub fn all<'a>(tour: Tour<'a>, session: &mut Session, name: Name) -> Result<(Tour<'a>, Vec<History>)> {
        let mut all = Vec::<History>::new();
        let prepare = |session: &mut Session| session.outside.tested = Some(Default::default());
        let tour = climb(tour, session, prepare, |tour, Stage { make, session, target }| {
            let mut history = History::of(session, make, name, target)?;
            history.rebase(&mut tour.view(session, make));
            let is_passed_down =
                |it: &Event| it.counts() && (it.origin.is_environment() || it.origin == Origin::CommandLine);
            let goes_on = history.variable.is_none() || history.events.iter().any(is_passed_down);
            // Of a make that has no such variable, only the one that was asked is worth a word.
            all.extend((all.is_empty() || !history.events.is_empty()).then_some(history));
            Ok(goes_on)
        })?;
        Ok((tour, all))
    }

    fn of(
        session: &mut Session,
        make: MakeId,
        name: Name,
        mut located: Option<(Forecast, graph::NodeId)>,
    ) -> Result<History> {
        let (mut scope, mut targets, mut automatic) = (Scope::GLOBAL, Vec::new(), None);
        if let Some((Forecast { graph, .. }, id)) = &mut located {
            (scope, automatic) = (graph.scope(session, *id)?, Some(graph.automatic(*id)));
            let upwards = std::iter::successors(Some(*id), |id| graph[*id].parent).take(graph.ids().len());
            targets.extend(upwards.map(|id| graph[id].name));
        }
        let is_target_unknown = located.is_some_and(|(forecast, id)| forecast.lacking.contains(&id));
        let mut events = History::judge(session, name, &scope);
        for event in events.iter_mut().filter(|event| event.fate == Fate::Skipped).take(MOST_CONDITIONS) {
            event.condition = event.at.and_then(|at| skipped_by(session, at));
        }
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
            make,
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
    fn judge(session: &Session, name: Name, scope: &Scope) -> Vec<Event> {
        let mut events = events(session, name);
        let mut winners = rustc_hash::FxHashMap::default();
        for event in events.iter_mut().rev().filter(|event| event.counts()) {
            match winners.get(&event.table) {
                Some(&origin) if origin > event.origin.max(Origin::File) => event.fate = Fate::LostTo(origin),
                Some(_) => event.fate = Fate::Replaced,
                None if event.fate == Fate::Sets => _ = winners.insert(event.table, event.origin),
                None => {}
            }
        }
        let tables: Vec<Table> = scope.tables().map(|(table, _)| table).collect();
        let visible: Vec<(Table, &Variable)> = session.reading.visible(scope, name).collect();
        let base = visible.iter().position(|(_, variable)| variable.flavor != Flavor::Appending);
        for event in events.iter_mut().filter(|event| event.fate != Fate::Skipped) {
            let place = visible.iter().position(|(table, _)| *table == event.table);
            let imposed = session.reading.variable(event.table, name).filter(|it| is_imposed(it)).map(|it| it.origin);
            event.fate = match (place, base, imposed) {
                _ if !tables.contains(&event.table) => Fate::Elsewhere,
                _ if !event.counts() || event.operator.is_none() => event.fate,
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
        let patterns = session.reading.specific.patterns.assignments.iter().filter(|it| it.name == name);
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
    /// Whether the final value is made of it.
    pub fn counts(&self) -> bool {
        matches!(self.fate, Fate::Sets | Fate::Appends)
    }

    /// The target whose variable it sets.
    pub fn holder(&self) -> Option<Name> {
        holder(self.table)
    }
}
