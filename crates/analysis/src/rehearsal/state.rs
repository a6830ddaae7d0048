//! The variables, the functions and the folder of a shell.

use std::collections::BTreeMap;
use std::rc::Rc;

use base::shell::script::{Raw, Script};

use super::{Doubt, Text};

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(super) struct Variable {
    /// `None` after `unset`.
    pub value: Option<Text>,
    pub is_exported: bool,
}

/// What a subshell gets a copy of.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(super) struct State {
    /// Those that the script has changed.
    pub variables: BTreeMap<Vec<u8>, Variable>,
    pub functions: BTreeMap<Raw, Rc<Script>>,
    pub arguments: Vec<Text>,
    pub folder: Text,
    /// For `popd`.
    pub pushed: Vec<Text>,
    pub has_sourced: bool,
}

impl State {
    /// Makes this the state after either of two ways. What differs between them is unknown.
    pub fn merge(&mut self, mut other: State, doubt: &Doubt) {
        self.variables.keys().for_each(|name| _ = other.variables.entry(name.clone()).or_default());
        for (name, theirs) in other.variables {
            let own = self.variables.entry(name).or_default();
            if *own != theirs {
                let value = own.value.get_or_insert_default();
                value.doubt.add(doubt);
                theirs.value.inspect(|theirs| value.doubt.add(&theirs.doubt));
                own.is_exported |= theirs.is_exported;
            }
        }
        if self.arguments != other.arguments {
            self.arguments = vec![Text::unknown(doubt.clone())];
        }
        if self.folder != other.folder {
            self.folder.doubt.add(doubt);
        }
        self.functions.extend(other.functions);
        self.has_sourced |= other.has_sourced;
    }
}
