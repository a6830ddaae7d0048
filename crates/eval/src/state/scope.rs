//! The variables of targets that an expansion can see besides the global ones.

use std::cell::RefCell;
use std::hash::BuildHasherDefault;
use std::rc::{Rc, Weak};

use base::Name;
use model::{Export, Table, Variable};
use rustc_hash::FxHasher;

use super::reading::Reading;

/// One link in this many sums up all that follow it, so that a search is short however long the chain is.
const STRIDE: usize = 64;

/// A target, then the targets that it is made for, nearest first. Empty for the global scope.
#[derive(Debug, Clone, Default)]
pub struct Scope(Option<Rc<Link>>);

#[derive(Debug)]
struct Link {
    table: Table,
    parent: Scope,
    /// Whether the parent belongs to another target, whose private variables are hidden.
    inherits: bool,
    /// How many links there are from this one on.
    length: usize,
    /// With the value of [`Reading::target_edits`] that it holds for.
    summary: RefCell<Option<(u64, Summary)>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Decides {
    Value,
    Export,
}

/// For each inherited name, the nearest link that decides. It shares most of its memory with the next summary.
type Summary = rpds::HashTrieMap<(Name, Decides), Weak<Link>, archery::RcK, BuildHasherDefault<FxHasher>>;

impl Drop for Link {
    /// Unlinks in a loop, since a chain can be as long as the graph is deep.
    fn drop(&mut self) {
        while let Some(mut parent) = self.parent.0.take().and_then(Rc::into_inner) {
            self.parent = std::mem::take(&mut parent.parent);
        }
    }
}

impl Link {
    /// Whether a search that has come this far goes on by the summary, which leaves private variables out.
    fn skips(&self, own: bool) -> bool {
        self.length.is_multiple_of(STRIDE) && !own
    }

    fn known_summary(&self, reading: &Reading) -> Option<Summary> {
        self.summary.borrow().as_ref().filter(|(edits, _)| *edits == reading.target_edits).map(|it| it.1.clone())
    }

    /// Sums up the links after this one.
    #[cold]
    fn summary(self: &Rc<Link>, reading: &Reading) -> Summary {
        let (mut missing, mut summary) = (Vec::new(), Summary::default());
        for link in std::iter::successors(Some(self), |link| link.parent.0.as_ref()) {
            missing.push(link);
            if let Some(known) = link.known_summary(reading) {
                summary = known;
                break;
            }
        }
        while let Some(link) = missing.pop() {
            if link.length.is_multiple_of(STRIDE) {
                link.summary.replace(Some((reading.target_edits, summary.clone())));
            }
            let set = reading.set(link.table).filter(|_| !missing.is_empty());
            for (name, variable) in set.into_iter().flat_map(|set| set.iter()).filter(|it| !it.1.is_private()) {
                summary.insert_mut((name, Decides::Value), Rc::downgrade(link));
                if variable.export != Export::Unspecified {
                    summary.insert_mut((name, Decides::Export), Rc::downgrade(link));
                }
            }
        }
        summary
    }
}

impl Scope {
    pub const GLOBAL: Scope = Scope(None);

    /// The scope of `target` when it is made on behalf of `parent`.
    pub fn new(target: Name, parent: &Scope) -> Scope {
        Scope::link(Table::Target(target), Scope::link(Table::Patterns(target), parent.clone(), true), false)
    }

    /// Adds the variables of another name for the same target.
    pub fn with_alias(self, alias: Name) -> Scope {
        Scope::link(Table::Target(alias), self, false)
    }

    /// The scope in which assignments to `table` are expanded.
    pub(crate) fn for_assigning(table: Table) -> Scope {
        Scope::link(table, Scope::GLOBAL, matches!(table, Table::Target(_)))
    }

    fn link(table: Table, parent: Scope, inherits: bool) -> Scope {
        Scope(Some(Rc::new(Link { table, length: parent.len() + 1, parent, inherits, summary: RefCell::default() })))
    }

    fn len(&self) -> usize {
        self.0.as_ref().map_or(0, |link| link.length)
    }

    /// Whether it would be slow to go through all of [`Scope::tables`] often.
    pub(crate) fn is_long(&self) -> bool {
        self.len() > STRIDE
    }

    pub fn is_global(&self) -> bool {
        self.0.is_none()
    }

    /// The tables to search, in order and ending with the global one, each with whether private variables show.
    pub fn tables(&self) -> impl Iterator<Item = (Table, bool)> {
        let (mut next, mut own) = (Some(self), true);
        std::iter::from_fn(move || {
            let Some(link) = &next.take()?.0 else { return Some((Table::Global, own)) };
            let item = (link.table, own);
            own &= !link.inherits;
            next = Some(&link.parent);
            Some(item)
        })
    }
}

impl Reading {
    /// Each variable of this name that `scope` can see, nearest first.
    pub fn visible<'a>(&'a self, scope: &Scope, name: Name) -> impl Iterator<Item = (Table, &'a Variable)> {
        let (mut next, mut own) = (Some(scope.clone()), true);
        let tables = std::iter::from_fn(move || {
            let Some(link) = next.take()?.0 else { return Some((Table::Global, own)) };
            let item = (link.table, own);
            own &= !link.inherits;
            next = Some(match link.skips(own) {
                true => Scope(link.summary(self).get(&(name, Decides::Value)).and_then(Weak::upgrade)),
                false => link.parent.clone(),
            });
            Some(item)
        });
        tables.filter_map(move |(table, own)| {
            Some((table, self.variable(table, name).filter(|variable| own || !variable.is_private())?))
        })
    }

    /// As [`Scope::tables`], less distant ones that decide neither the value nor the export of any name.
    pub(crate) fn deciding_tables(&self, scope: &Scope) -> Vec<Table> {
        let (mut tables, mut own) = (Vec::new(), true);
        for link in std::iter::successors(scope.0.as_ref(), |link| link.parent.0.as_ref()) {
            tables.push(link.table);
            own &= !link.inherits;
            if link.skips(own) {
                let mut distant: Vec<_> = link.summary(self).values().filter_map(Weak::upgrade).collect();
                distant.sort_unstable_by_key(|link| link.length);
                distant.dedup_by_key(|link| link.length);
                tables.extend(distant.iter().rev().map(|link| link.table));
                break;
            }
        }
        tables.push(Table::Global);
        tables
    }
}
