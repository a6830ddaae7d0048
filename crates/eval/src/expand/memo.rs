//! `expand_var`: the value of a global variable as a query, for any scope that binds none of the names which it reads.

use base::Name;
use indexmap::IndexSet;
use model::{Policy, Table, Variable};
use rustc_hash::FxBuildHasher;
use world::Db;

use super::dialect::Dialect;
use super::evaluator::{Backing, Evaluator};
use super::session::Session;
use crate::error::{Impurity, Result, Stop};
use crate::queries::published::variable;
use crate::state::scope::Scope;

/// The query calls itself for the variables in a value, down to this level. So it meets no cycle.
const DEEPEST_QUERY: u8 = 4;
/// No watchdog reaches into a query, so under one it gives up after this many nested expansions.
const MOST_STEPS: u32 = 20_000;
/// Deeper than this, checking the local bindings against a memo costs more than expanding.
const MOST_LOCALS: usize = 64;

type Names = IndexSet<Name, FxBuildHasher>;

#[salsa::interned(debug)]
struct ExpansionKey<'db> {
    #[returns(copy)]
    dialect: &'static Dialect,
    #[returns(copy)]
    name: Name,
    #[returns(copy)]
    level: u8,
    #[returns(copy)]
    is_bounded: bool,
}

/// The state of one run of the query.
pub(crate) struct Query {
    pub dialect: &'static Dialect,
    pub reads: Names,
    level: u8,
    steps_left: Option<u32>,
}

impl Query {
    #[inline]
    pub fn is_exhausted(&mut self) -> bool {
        self.steps_left = self.steps_left.map(|steps| steps.saturating_sub(1));
        self.steps_left == Some(0)
    }
}

#[derive(Debug, PartialEq, Eq)]
struct Expansion {
    text: Vec<u8>,
    /// Every name that was looked up, in order. Origins and doubts follow from them.
    reads: Names,
    reads_private: bool,
}

#[salsa::tracked(returns(ref))]
fn expand_var<'db>(db: &'db dyn Db, key: ExpansionKey<'db>) -> std::result::Result<Expansion, Impurity> {
    let (dialect, level, steps_left) = (key.dialect(db), key.level(db), key.is_bounded(db).then_some(MOST_STEPS));
    let query = Query { dialect, reads: Names::from_iter([key.name(db)]), level, steps_left };
    let (mut evaluator, mut text) = (Evaluator::new(Backing::Published { db, query }, Scope::GLOBAL), Vec::new());
    let own = variable(db, key.name(db)).ok_or(Impurity::HasEffects)?;
    evaluator.write_recursive(key.name(db), own, &mut text).map_err(|stop| match stop {
        Stop::NeedsLive(impurity) => impurity,
        // An error is an effect too: the live expansion reports it, with its location.
        Stop::Fatal(_) | Stop::Interrupted => Impurity::HasEffects,
    })?;
    let Backing::Published { query: Query { reads, .. }, .. } = evaluator.backing else {
        return Err(Impurity::HasEffects);
    };
    let reads_private = reads.iter().any(|name| variable(db, *name).is_some_and(Variable::is_private));
    Ok(Expansion { text, reads, reads_private })
}

impl Session {
    /// Whether a memoized expansion can stand for a live one.
    fn may_use_memos(&self) -> bool {
        self.is_published
            && self.invocation.dialect.policy.contains(Policy::MEMOIZES)
            && !self.reading.options.warn_undefined_variables
            && self.objects.entries.is_empty()
            // A memo does not say where each of its references stands.
            && self.outside.tracer.is_none()
            && self.timeline().is_none_or(|timeline| timeline.probe.watched.is_none())
    }
}

impl Evaluator<'_> {
    /// Writes the memoized value of a recursive variable, if there is one that holds here.
    pub(crate) fn write_memoized(&mut self, name: Name, out: &mut Vec<u8>) -> Result<bool> {
        let (level, is_bounded) = match &self.backing {
            _ if self.locals.mark() > MOST_LOCALS || self.scope.is_long() => return Ok(false),
            Backing::Live(session) if session.may_use_memos() => (0, session.outside.watchdog.is_some()),
            Backing::Published { query, .. } if query.level < DEEPEST_QUERY => {
                (query.level + 1, query.steps_left.is_some())
            }
            _ => return Ok(false),
        };
        let db = self.db();
        let expansion = match expand_var(db, ExpansionKey::new(db, self.dialect(), name, level, is_bounded)) {
            Ok(expansion) => expansion,
            Err(impurity) if level > 0 && self.locals.mark() == 0 => return Err(Stop::NeedsLive(*impurity)),
            Err(_) => return Ok(false),
        };
        let read = |name: Name| expansion.reads.contains(&name);
        let binds = |table: Table| match &self.backing {
            Backing::Live(session) => session.reading.set(table).is_some_and(|set| set.iter().any(|it| read(it.0))),
            Backing::Published { .. } => false,
        };
        // The query knows nothing of holes and branches.
        let timeline = if let Backing::Live(session) = &self.backing { session.timeline() } else { None };
        let is_unknown = |name: &Name| timeline.is_some_and(|timeline| timeline.doubt_of(*name).is_unknown());
        if expansion.reads_private
            || self.has_holes && expansion.reads.iter().any(is_unknown)
            || self.locals.iter().any(|local| read(local.name))
            || self.scope.tables().any(|(table, _)| binds(table))
            || self.is_expanding_any(read)
        {
            return Ok(false);
        }
        out.extend_from_slice(&expansion.text);
        if level > 0 || self.is_recorded {
            for name in expansion.reads.clone() {
                let is_defined = self.stored(name)?.is_some();
                self.note_use(name, is_defined);
            }
        }
        Ok(true)
    }
}
