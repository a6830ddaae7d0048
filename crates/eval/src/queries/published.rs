//! The firewall between the read phase and the queries.
//!
//! Publishing hands over whole tables, in O(1). Queries see them only through projections of one name or one
//! folder, so a new table counts as a change only to those whose part of it differs.

use std::sync::Arc;

use base::Name;
use model::{Globals, Rules, SearchRules, Variable};
use salsa::{Durability, Setter};
use world::{Database, Db};

#[salsa::input(singleton)]
pub struct Published {
    globals: Arc<Globals>,
    pub rules: Arc<Rules>,
    /// Set only when it differs, since every implicit search depends on it.
    pub search: Arc<SearchRules>,
}

impl Published {
    fn of(db: &Database) -> Published {
        Published::try_get(db).unwrap_or_else(|| {
            Published::builder(Arc::default(), Arc::default(), Arc::default()).durability(Durability::MEDIUM).new(db)
        })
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
