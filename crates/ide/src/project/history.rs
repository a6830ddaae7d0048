//! Every change to a global variable during a reading, so that any line can be evaluated again as it was then.

use std::sync::Arc;

use base::{Name, NameMap, name};
use model::{Globals, Location, Text, Variable};

use super::record::Doubt;

const LONG_VALUE: usize = 1 << 10;
const MOST_LONG_BYTES: usize = 32 << 20;

#[derive(Debug)]
enum Kind {
    Set(Option<Variable>),
    /// Only what was added. Holding each whole value would make a long series of `+=` quadratic.
    Append(Box<[u8]>),
    /// Set to a value for which there was no room, as a long series of `A := $(A) more` brings about.
    Forgotten,
}

#[derive(Debug)]
pub struct Change {
    pub name: Name,
    pub at: Option<Location>,
    pub doubt: Doubt,
    kind: Kind,
    previous: Option<u32>,
}

/// A moment is the number of changes before it.
pub type Moment = u32;

#[derive(Debug, Default)]
pub struct History {
    /// The variables before the first makefile.
    pub initial: Globals,
    pub changes: Vec<Change>,
    /// For each name, its last change and the length of its value since.
    latest: NameMap<(u32, u32)>,
    long_bytes: usize,
}

impl History {
    pub fn now(&self) -> Moment {
        self.changes.len() as Moment
    }

    pub fn record(&mut self, name: Name, now: Option<&Variable>, appends: bool, at: Option<Location>, doubt: Doubt) {
        let (bytes, moment) = (now.map_or(&[][..], |variable| variable.value.bytes()), self.now());
        // A file that is read for every module sets most of its variables to the very same text each time.
        let is_repeat = |(last, _): (u32, u32)| match (&self.changes[last as usize], now) {
            (Change { kind: Kind::Set(Some(old)), doubt: before, .. }, Some(new)) => {
                Arc::ptr_eq(&old.value, &new.value)
                    && (old.flavor, old.origin, *before) == (new.flavor, new.origin, doubt)
                    && old.at.map(|at| at.statement) == new.at.map(|at| at.statement)
            }
            _ => false,
        };
        if self.latest.get(name).is_some_and(is_repeat) {
            return;
        }
        let before = self.latest.slot(name).replace((moment, bytes.len() as u32));
        let grew = |(previous, _): &(u32, u32)| !matches!(self.changes[*previous as usize].kind, Kind::Set(None));
        let added = before.filter(|_| appends && name != name!("MAKEFLAGS")).filter(grew);
        let added = added.and_then(|(_, len)| bytes.get(len as usize..));
        let is_long = added.is_none() && bytes.len() > LONG_VALUE;
        self.long_bytes += if is_long { bytes.len() } else { 0 };
        let kind = match added {
            Some(added) => Kind::Append(added.into()),
            None if is_long && self.long_bytes > MOST_LONG_BYTES => Kind::Forgotten,
            None => Kind::Set(now.cloned()),
        };
        self.changes.push(Change { name, at, doubt, kind, previous: before.map(|before| before.0) });
    }

    /// Notes that a variable is in doubt from here on, though its value stays.
    pub fn cast_doubt(&mut self, name: Name, doubt: Doubt) {
        let moment = self.now();
        let initial = self.initial.get(name);
        let latest = self.latest.slot(name);
        let previous = latest.map(|latest| latest.0);
        let len = latest.map_or(initial.map_or(0, |it| it.value.bytes().len() as u32), |latest| latest.1);
        *latest = Some((moment, len));
        let kind = match previous {
            None => Kind::Set(initial.cloned()),
            Some(previous) if matches!(self.changes[previous as usize].kind, Kind::Set(None)) => Kind::Set(None),
            Some(_) => Kind::Append(Box::default()),
        };
        self.changes.push(Change { name, at: None, doubt, kind, previous });
    }

    fn back_from(&self, last: Option<u32>) -> impl Iterator<Item = (u32, &Change)> {
        let numbers = std::iter::successors(last, |number| self.changes[*number as usize].previous);
        numbers.map(|number| (number, &self.changes[number as usize]))
    }

    /// The changes that make up the value after change `last`: the one that set it, then those that added to it.
    fn making(&self, last: Option<u32>) -> Vec<&Change> {
        let mut changes = Vec::new();
        for (_, change) in self.back_from(last) {
            changes.push(change);
            if !matches!(change.kind, Kind::Append(_)) {
                break;
            }
        }
        changes.reverse();
        changes
    }

    /// Where the value that `name` has at `moment` was set and added to.
    pub fn sources(&self, name: Name, moment: Moment) -> Vec<Location> {
        let last = self.back_from(self.latest.get(name).map(|latest| latest.0)).find(|(number, _)| *number < moment);
        self.making(last.map(|last| last.0)).iter().filter_map(|change| change.at).collect()
    }

    pub fn assignments(&self, name: Name) -> Vec<Location> {
        let changes = self.back_from(self.latest.get(name).map(|latest| latest.0));
        let mut places: Vec<_> = changes.filter_map(|(_, change)| change.at).collect();
        places.reverse();
        places
    }

    /// Each variable that has changed since `moment`, as it was then.
    pub fn as_of(&self, moment: Moment) -> impl Iterator<Item = (Name, Option<Variable>, Doubt)> {
        let since = self.changes.iter().skip(moment as usize);
        since.filter(move |change| change.previous.is_none_or(|previous| previous < moment)).map(|next| {
            let making = self.making(next.previous);
            let mut variable = match making.first().map(|change| &change.kind) {
                Some(Kind::Set(variable)) => variable.clone(),
                Some(Kind::Forgotten) => return (next.name, None, Doubt::Unknown),
                _ => self.initial.get(next.name).cloned(),
            };
            if let Some(variable) = variable.as_mut().filter(|_| making.len() > 1) {
                let added = making.iter().map(|it| if let Kind::Append(bytes) = &it.kind { &bytes[..] } else { &[] });
                variable.value =
                    Text::shared([variable.value.bytes()].into_iter().chain(added).collect::<Vec<_>>().concat());
            }
            (next.name, variable, making.last().map_or(Doubt::None, |change| change.doubt))
        })
    }
}
