//! Goes through a line of a recipe as the shell would, and finds the commands that it runs.
//!
//! A rehearsal runs nothing. It carries out variables, wildcards, loops, `cd` and `test` itself, and takes every other
//! command to succeed. Where only a program could decide, it follows each way and says which [`Probe`] would settle it.
//! A caller that cares runs those, and rehearses again with the answers.

mod builtins;
mod commands;
mod control;
mod expansion;
mod prediction;
pub mod programs;
mod state;
mod test;
#[cfg(test)]
mod tests;

use std::rc::Rc;

use base::path::join;
use rustc_hash::FxHashMap;
use world::{Captured, Db};

pub use builtins::assignment;
use control::Shell;
pub use prediction::predict;
pub use programs::{Programs, Role};

/// A command that writes nothing, as far as its words say.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Probe {
    pub folder: Vec<u8>,
    pub script: Vec<u8>,
}

/// Whether something is unknown, and the probes that may settle it.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Doubt(Option<Vec<Rc<Probe>>>);

impl Doubt {
    const HOPELESS: Doubt = Doubt(Some(Vec::new()));
    /// The others come to light in the next rehearsal.
    const MOST_PROBES: usize = 64;

    pub fn is_sure(&self) -> bool {
        self.0.is_none()
    }

    pub fn probes(&self) -> &[Rc<Probe>] {
        self.0.as_deref().unwrap_or_default()
    }

    fn add(&mut self, other: &Doubt) {
        let Some(others) = &other.0 else { return };
        let own = self.0.get_or_insert_default();
        for probe in others {
            if own.len() < Doubt::MOST_PROBES && !own.contains(probe) {
                own.push(probe.clone());
            }
        }
    }

    fn of_all<'a>(texts: impl IntoIterator<Item = &'a Text>) -> Doubt {
        let mut doubt = Doubt::default();
        texts.into_iter().for_each(|text| doubt.add(&text.doubt));
        doubt
    }
}

/// A part that is unknown stands as it was written.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Text {
    pub bytes: Vec<u8>,
    pub doubt: Doubt,
}

impl Text {
    pub fn new(bytes: impl Into<Vec<u8>>) -> Text {
        Text { bytes: bytes.into(), doubt: Doubt::default() }
    }

    fn unknown(doubt: Doubt) -> Text {
        Text { bytes: Vec::new(), doubt }
    }

    /// What make did not know, the shell does not either.
    fn doubt_holes(&mut self) {
        if base::hole::is_in(&self.bytes) {
            self.doubt.add(&Doubt::HOPELESS);
        }
    }

    pub fn known(&self) -> Option<&[u8]> {
        self.doubt.is_sure().then_some(&self.bytes)
    }

    pub fn is(&self, any: &[&str]) -> bool {
        any.iter().any(|text| text.as_bytes() == self.bytes)
    }

    /// The part after the last slash.
    pub fn base(&self) -> &[u8] {
        base::path::split(&self.bytes).1
    }
}

/// How the environment of a command differs from the recipe's.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Exports {
    /// `env -i`
    pub starts_empty: bool,
    /// A later change wins. One without a value removes the variable.
    pub changes: Vec<(Vec<u8>, Option<Text>)>,
    /// Whether the script has read a file with `.`, which may have exported anything.
    pub is_partial: bool,
}

/// A command that the script runs.
#[derive(Debug, Clone)]
pub struct Act {
    pub role: Role,
    /// From the program on, without wrappers such as `env`, `ccache` and libtool.
    pub words: Vec<Text>,
    /// Absolute, if it is known.
    pub folder: Text,
    /// The files that it is known to write, from its folder.
    pub outputs: Vec<Text>,
    /// Whether it runs at all.
    pub guard: Doubt,
    pub exports: Exports,
}

impl Act {
    /// All that is unknown about how and whether it runs.
    pub fn doubt(&self) -> Doubt {
        let values = self.exports.changes.iter().filter_map(|change| change.1.as_ref());
        let mut doubt = Doubt::of_all(self.words.iter().chain([&self.folder]).chain(values));
        doubt.add(&self.guard);
        doubt
    }

    pub fn runs(&self, programs: &[&str]) -> bool {
        self.words.first().is_some_and(|word| programs.iter().any(|program| program.as_bytes() == word.base()))
    }

    /// The absolute name of a file that it names.
    pub fn locate(&self, file: &Text) -> Option<Vec<u8>> {
        Some(join(self.folder.known()?, file.known()?))
    }
}

/// A probe that could not be run has no answer.
pub type Answers = FxHashMap<Rc<Probe>, Option<Captured>>;

/// All that a rehearsal knows of the outside.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub db: &'a dyn Db,
    pub folder: &'a [u8],
    /// `NAME=value` entries, each ended by a NUL. Without it, no variable is known but the script's own.
    pub environment: Option<&'a [u8]>,
    pub programs: &'a Programs,
    pub answers: &'a Answers,
    /// Whether a file, by its absolute name, is not yet what the script would find.
    pub is_pending: &'a dyn Fn(&[u8]) -> bool,
    /// Whether to look for makes in the shell scripts that it runs.
    pub enters_scripts: bool,
}

/// The commands of a script, in order. What cannot be followed is one command of an unknown program.
pub fn rehearse(script: &[u8], setting: Setting<'_>) -> Vec<Act> {
    let mut shell = Shell::new(setting);
    shell.run_text(script);
    shell.acts
}
