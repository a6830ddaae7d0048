//! The firewall between the read phase and the queries, and `expand_var` behind it.
//!
//! Publishing hands over whole tables, in O(1). Queries see them only through projections of one name or one
//! folder, so a new table counts as a change only to those whose part of it differs.

use std::sync::Arc;

use base::Name;
use rustc_hash::FxHashSet;
use salsa::{Durability, Setter};
use world::{Database, Db};

use crate::dialect::Dialect;
use crate::error::{Impurity, Stop};
use crate::evaluator::{Backing, Evaluator};
use crate::rules::Rules;
use crate::scope::Scope;
use crate::search_rules::SearchRules;
use crate::variables::{Globals, Table, Variable};

#[salsa::input(singleton)]
pub struct Published {
    #[returns(copy)]
    dialect: &'static Dialect,
    globals: Arc<Globals>,
    pub rules: Arc<Rules>,
    /// Set only when it differs, since every implicit search depends on it.
    pub search: Arc<SearchRules>,
}

impl Published {
    fn of(db: &Database) -> Published {
        Published::try_get(db).unwrap_or_else(|| {
            Published::builder(&Dialect::GNU, Arc::default(), Arc::default(), Arc::default())
                .durability(Durability::MEDIUM)
                .new(db)
        })
    }

    pub(crate) fn replace_dialect(db: &mut Database, dialect: &'static Dialect) {
        let published = Published::of(db);
        if published.dialect(db).name != dialect.name {
            published.set_dialect(db).with_durability(Durability::MEDIUM).to(dialect);
        }
    }

    pub(crate) fn replace_globals(db: &mut Database, globals: Arc<Globals>) {
        let published = Published::of(db);
        if *published.globals(db) != globals {
            published.set_globals(db).with_durability(Durability::MEDIUM).to(globals);
        }
    }

    /// Returns the rules that are now published, which are the former ones if nothing differs.
    pub(crate) fn replace_rules(db: &mut Database, rules: Arc<Rules>) -> Arc<Rules> {
        let published = Published::of(db);
        if *published.rules(db) == rules {
            return published.rules(db).clone();
        }
        if *published.search(db) != rules.search {
            published.set_search(db).with_durability(Durability::MEDIUM).to(rules.search.clone());
        }
        published.set_rules(db).with_durability(Durability::MEDIUM).to(rules.clone());
        rules
    }
}

#[salsa::interned(debug)]
struct VariableKey<'db> {
    #[returns(copy)]
    name: Name,
}

/// One global variable, without its location, so that moving it changes nothing.
#[salsa::tracked(returns(as_ref))]
fn global_variable<'db>(db: &'db dyn Db, key: VariableKey<'db>) -> Option<Variable> {
    let variable = Published::get(db).globals(db).get(key.name(db))?;
    Some(Variable { at: None, ..variable.clone() })
}

pub(crate) fn variable(db: &dyn Db, name: Name) -> Option<&Variable> {
    global_variable(db, VariableKey::new(db, name))
}

#[derive(Debug, PartialEq, Eq)]
struct Expansion {
    text: Vec<u8>,
    /// Every name that was looked up. The text holds in any scope that binds none of them.
    reads: FxHashSet<Name>,
    reads_private: bool,
}

#[salsa::tracked(returns(ref))]
fn expand_var<'db>(db: &'db dyn Db, key: VariableKey<'db>) -> Result<Expansion, Impurity> {
    let dialect = Published::get(db).dialect(db);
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
        if !session.is_published() || self.locals.mark() > MOST_LOCALS || self.scope.is_long() {
            return false;
        }
        let Ok(expansion) = expand_var(&session.db, VariableKey::new(&session.db, name)) else { return false };
        let read = |name: Name| expansion.reads.contains(&name);
        let binds = |table: Table| session.set(table).is_some_and(|set| set.iter().any(|(name, _)| read(name)));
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
