//! What the record holds of one recipe's last run.

use std::io;
use std::path::Path;

use bstr::BString;
use graph::{Change, ChangeKind};
use serde::{Deserialize, Serialize};
use trace::{Digest, Kind, Look, listing};

pub use crate::environment::Variable;
use crate::files::Files;
use crate::store::{self, Lack};

bitflags::bitflags! {
    /// What a file is to a recipe.
    #[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
    pub struct Roles: u8 {
        const DECLARED = 1;
        /// The recipe has come to it.
        const USED = 1 << 1;
        const PROGRAM = 1 << 2;
        /// A program that `PATH` leads to.
        const ON_PATH = 1 << 3;
        /// The recipe has written it.
        const OUTPUT = 1 << 4;
        const TARGET = 1 << 5;
        /// A side output that another recipe has used.
        const NEEDED = 1 << 6;
        /// Its being gone is only a doubt. A later recipe of the same build has removed it, or it is a log.
        const PASSING = 1 << 7;
    }
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum State {
    Absent,
    /// Only its being there matters, as one of this kind.
    Present(Kind),
    File {
        digest: Digest,
        mode: u16,
    },
    /// A folder's [entries](listing), and the keys of those that the build itself makes or removes later. Both are sorted.
    Listing {
        entries: Vec<u64>,
        ignored: Vec<u64>,
    },
    /// It changed while the recipe ran.
    Unsettled,
    #[default]
    Unknown,
    /// A file that was not read. It has a size if that was asked for.
    Shape {
        mode: u16,
        size: Option<u64>,
    },
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fact {
    /// Absolute. A [list](packed) stores it.
    #[serde(skip)]
    pub path: BString,
    pub roles: Roles,
    pub state: State,
    pub link: u64,
    /// While the file has this stamp, it has that state. 0 vouches for nothing.
    pub stamp: u64,
}

/// How a file compares with a fact.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Finding {
    Same,
    Changed(ChangeKind),
    Unknown,
}

impl Fact {
    pub fn new(path: &[u8], roles: Roles, state: State, look: &Look) -> Fact {
        let stamp =
            if look.is_recent || !matches!(state, State::File { .. } | State::Listing { .. }) { 0 } else { look.stamp };
        Fact { path: path.into(), roles, state, link: look.link, stamp }
    }

    /// With the contents, if it is a file.
    pub fn of_contents(path: &[u8], roles: Roles, look: &Look, files: &mut Files) -> Fact {
        let state = match look.kind {
            Kind::Absent => State::Absent,
            Kind::File => match files.contents(path, look) {
                Some(contents) => State::File { digest: contents.digest, mode: look.mode },
                None if Look::at(path).is_like(look) => State::Unknown,
                None => State::Unsettled,
            },
            Kind::Folder => State::Present(Kind::Folder),
            Kind::Special | Kind::Unknown => State::Unknown,
        };
        Fact::new(path, roles, state, look)
    }

    pub fn digest(&self) -> Option<Digest> {
        if let State::File { digest, .. } = self.state { Some(digest) } else { None }
    }

    /// Takes the file's new stamp, if it is the same with another one.
    pub fn check(&mut self, look: &Look, files: &mut Files) -> Finding {
        let changed = Finding::Changed(match self.roles.contains(Roles::PROGRAM) {
            true => ChangeKind::Tool,
            false => ChangeKind::Input,
        });
        let finding = match (&self.state, look.kind) {
            (State::Unsettled, _) => Finding::Changed(ChangeKind::Unsettled),
            (State::Unknown, _) | (_, Kind::Unknown) => Finding::Unknown,
            (State::Absent, Kind::Absent) if look.link == self.link => return Finding::Same,
            (State::Absent, _) => Finding::Changed(ChangeKind::Appeared),
            (_, Kind::Absent) if self.roles.contains(Roles::PASSING) => Finding::Unknown,
            (_, Kind::Absent) => Finding::Changed(ChangeKind::Vanished),
            _ if look.link != self.link => changed,
            (State::Present(kind), found) => return if *kind == found { Finding::Same } else { changed },
            (State::Shape { mode, size }, found) => {
                let is_same = found == Kind::File && *mode == look.mode && size.is_none_or(|size| size == look.size);
                return if is_same { Finding::Same } else { changed };
            }
            _ if look.stamp == self.stamp => return Finding::Same,
            (State::File { digest, mode }, Kind::File) if *mode == look.mode => {
                match files.contents(&self.path, look) {
                    Some(contents) if contents.digest == *digest => Finding::Same,
                    Some(_) => changed,
                    None => Finding::Unknown,
                }
            }
            (State::Listing { entries, ignored }, Kind::Folder) => match listing::differences(entries, &self.path) {
                Some(names) if names.iter().all(|name| listing::has(ignored, *name)) => Finding::Same,
                Some(_) => Finding::Changed(ChangeKind::Listing),
                None => Finding::Unknown,
            },
            _ => changed,
        };
        if finding == Finding::Same && !look.is_recent {
            self.stamp = look.stamp;
        }
        finding
    }
}

/// A [`Change`], by the key of its kind.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Doubt(String, BString);

impl From<Change> for Doubt {
    fn from(change: Change) -> Doubt {
        Doubt(change.kind.key().to_owned(), change.subject.bytes().into())
    }
}

impl Doubt {
    pub fn change(&self) -> Change {
        ChangeKind::ALL
            .iter()
            .find(|kind| kind.key() == self.0)
            .map_or(ChangeKind::Damaged.alone(), |kind| kind.of(&self.1))
    }
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Entry {
    /// Which of the recipe's targets it ran for.
    pub target: BString,
    pub milliseconds: u32,
    /// Of the commands as they expanded before the run and after it. None if they are not compared.
    pub commands: Vec<Digest>,
    /// Part of each word's fingerprint, sorted, to tell which words are new.
    pub words: Vec<u32>,
    pub variables: Vec<Variable>,
    /// Whether dependency files add to the prerequisites, so that their list changes by itself.
    pub is_list_open: bool,
    /// Whether the facts come from the tracer, and not only from the rule.
    pub is_traced: bool,
    /// Why the same facts may not give the same result.
    pub doubt: Option<Doubt>,
    /// In the order of their paths.
    #[serde(with = "packed")]
    pub facts: Vec<Fact>,
}

impl Entry {
    pub fn load(path: &Path) -> Result<Entry, Lack> {
        store::read(path)
    }

    pub fn sorted(mut self) -> Entry {
        self.facts.sort_by(|one, other| one.path.cmp(&other.path));
        self
    }

    pub fn save(self, path: &Path) -> io::Result<()> {
        store::write(path, &self.sorted())
    }

    /// For the facts as they were loaded.
    pub fn place_of(&self, path: &[u8]) -> Option<usize> {
        self.facts.binary_search_by(|fact| fact.path[..].cmp(path)).ok()
    }
}

/// Stores each fact with how many bytes its path shares with the one before, and the rest.
pub mod packed {
    use bstr::{BStr, BString};
    use serde::{Deserialize, Deserializer, Serializer};

    use super::Fact;

    pub fn serialize<S: Serializer>(facts: &[Fact], serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(facts.iter().enumerate().map(|(place, fact)| {
            let last = place.checked_sub(1).map_or(&[][..], |place| &facts[place].path);
            let shared = last.iter().zip(fact.path.iter()).take_while(|(one, other)| one == other).count();
            (shared, BStr::new(&fact.path[shared..]), fact)
        }))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Fact>, D::Error> {
        const LONGEST_PATH: usize = 1 << 13;
        let mut last = BString::default();
        let unpack = |(shared, rest, fact): (usize, BString, Fact)| {
            last.truncate(shared.min(LONGEST_PATH));
            last.extend_from_slice(&rest);
            Fact { path: last.clone(), ..fact }
        };
        Ok(Vec::deserialize(deserializer)?.into_iter().map(unpack).collect())
    }
}
