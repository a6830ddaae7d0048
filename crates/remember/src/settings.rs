//! What the topmost make has been asked to do, as it tells the others.

use base::cat;
use bstr::BString;
use eval::Invocation;
use serde::{Deserialize, Serialize};

use crate::cache::Link;
use crate::store::Store;

const VARIABLE: &str = "MEMAKE_RELAY_SETTINGS";

bitflags::bitflags! {
    #[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
    pub struct Modes: u8 {
        const REMEMBER = 1;
        const AUDIT = 1 << 1;
        const WATCH = 1 << 2;
        const CACHE = 1 << 3;
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Settings {
    pub modes: Modes,
    /// There is one under [`Modes::REMEMBER`].
    pub store: Option<Store>,
    /// The way to a team's cache.
    pub link: Option<Link>,
    /// The folder of the topmost make.
    pub tree: BString,
    /// The variables that the makefiles above have exported.
    pub(crate) exported: Vec<BString>,
}

impl Settings {
    pub fn new(modes: Modes, store: Option<Store>, link: Option<Link>, invocation: &Invocation) -> Settings {
        Settings {
            modes,
            store,
            link,
            tree: invocation.source_folder.unwrap_or(invocation.folder).bytes().into(),
            exported: Vec::new(),
        }
    }

    /// Those of a make above. No makefile sees their variable.
    pub fn take_inherited(invocation: &mut Invocation) -> Option<Settings> {
        let (_, value) = invocation.environment.extract_if(.., |it| it.0.bytes() == VARIABLE.as_bytes()).last()?;
        postcard::from_bytes(&hex::decode(value).ok()?).ok()
    }

    /// For the environment of a job.
    pub(crate) fn entry(&self, exported: Vec<BString>) -> Vec<u8> {
        /// The system takes no much longer entry. Past it, a sub-make counts only what it exports itself.
        const LONGEST: usize = 48 << 10;
        let exported =
            if exported.iter().map(|name| name.len() + 1).sum::<usize>() < LONGEST { exported } else { Vec::new() };
        let bytes = postcard::to_stdvec(&Settings { exported, ..self.clone() }).unwrap_or_default();
        cat!(VARIABLE, "=", hex::encode(bytes), "\0")
    }

    /// For an absolute path without links.
    pub(crate) fn is_in_tree(&self, path: &[u8]) -> bool {
        is_below(&self.tree, path)
    }
}

pub fn is_below(folder: &[u8], path: &[u8]) -> bool {
    path.strip_prefix(folder).is_some_and(|rest| folder == b"/" || matches!(rest, [] | [b'/', ..]))
}
