//! `expand_var`: the value of a global variable as a query, for where nothing else can change it.

use base::Name;
use model::{Table, Variable};
use rustc_hash::FxHashSet;
use world::Db;

use super::dialect::Dialect;
use super::evaluator::{Backing, Evaluator};
use crate::error::{Impurity, Stop};
use crate::queries::published::variable;
use crate::state::scope::Scope;

#[salsa::interned(debug)]
struct ExpansionKey<'db> {
    #[returns(copy)]
    dialect: &'static Dialect,
    #[returns(copy)]
    name: Name,
}

#[derive(Debug, PartialEq, Eq)]
struct Expansion {
    text: Vec<u8>,
    /// Every name that was looked up. The text holds in any scope that binds none of them.
    reads: FxHashSet<Name>,
    reads_private: bool,
}

#[salsa::tracked(returns(ref))]
fn expand_var<'db>(db: &'db dyn Db, key: ExpansionKey<'db>) -> Result<Expansion, Impurity> {
    let dialect = key.dialect(db);
    let mut evaluator = Evaluator::new(Backing::Published { db, dialect, reads: Vec::new() }, Scope::GLOBAL);
    let text = evaluator.value_of(key.name(db)).map_err(|stop| match stop {
        Stop::NeedsLive(impurity) => impurity,
        // An error is an effect too: the live expansion reports it, with its location.
        Stop::Fatal(_) | Stop::Interrupted => Impurity::HasEffects,
    })?;
    let Backing::Published { reads, .. } = evaluator.backing else { return Err(Impurity::HasEffects) };
    let reads: FxHashSet<Name> = reads.into_iter().collect();
    let reads_private = reads.iter().any(|name| variable(db, *name).is_some_and(Variable::is_private));
    Ok(Expansion { text, reads, reads_private })
}

/// Deeper than this, checking the local bindings against a memo costs more than expanding.
const MOST_LOCALS: usize = 64;

impl Evaluator<'_> {
    /// Writes the memoized value of a recursive variable, if there is one that holds here.
    pub(crate) fn write_memoized(&mut self, name: Name, out: &mut Vec<u8>) -> bool {
        let Backing::Live(session) = &self.backing else { return false };
        if !session.may_use_memos() || self.locals.mark() > MOST_LOCALS || self.scope.is_long() {
            return false;
        }
        let Ok(expansion) =
            expand_var(&session.outside.db, ExpansionKey::new(&session.outside.db, session.invocation.dialect, name))
        else {
            return false;
        };
        let read = |name: Name| expansion.reads.contains(&name);
        let binds = |table: Table| session.reading.set(table).is_some_and(|set| set.iter().any(|(name, _)| read(name)));
        let holds = !expansion.reads_private
            && !self.locals.iter().any(|local| read(local.name))
            && !self.scope.tables().any(|(table, _)| binds(table))
            && !self.is_expanding_any(read);
        if holds {
            out.extend_from_slice(&expansion.text);
        }
        holds
    }
}
