//! The run-time macros: GNU's automatic variables with their spaces escaped, their long names and their modifiers.

use std::sync::Arc;

use base::{Name, cat};
use model::{Automatic, Flavor, Origin};

use super::names::{escaped, has_blank};
use crate::expand::dialect::Alias;
use crate::expand::evaluator::Evaluator;
use crate::expand::session::Session;

pub const ALIASES: [Alias; 6] = [
    Alias { name: ".TARGET", short: b'@' },
    Alias { name: ".SOURCE", short: b'<' },
    Alias { name: ".NEWSOURCES", short: b'?' },
    Alias { name: ".SOURCES", short: b'^' },
    Alias { name: ".SOURCES+", short: b'+' },
    Alias { name: ".STEM", short: b'*' },
];

/// Defines `$(@Q)`, `$(|D)`, `$(.TARGET,F)` and their like.
pub(super) fn define_modifiers(session: &mut Session) {
    let mut define =
        |name: Vec<u8>, value| session.define(Name::new(name), value, Flavor::Recursive, Origin::Automatic);
    for short in *b"@%*<?^+|" {
        define(vec![short, b'Q'], cat!("$(quote $", [short], ")"));
    }
    define(cat!("|D"), cat!("$(patsubst %/,%,$(dir $|))"));
    define(cat!("|F"), cat!("$(notdir $|)"));
    for alias in &ALIASES {
        for modifier in *b"DFQ" {
            define(cat!(alias.name, [b',', modifier]), cat!("$(", [alias.short, modifier], ")"));
        }
    }
}

impl Evaluator<'_> {
    pub(super) fn bind_run_time_macros(&mut self, automatic: &Automatic) {
        let mut automatic = automatic.clone();
        automatic.target = escaped(&automatic.target).into_owned();
        automatic.stem = escaped(&automatic.stem).into_owned();
        for prerequisite in
            Arc::make_mut(&mut automatic.prerequisites).iter_mut().filter(|it| has_blank(it.name.bytes()))
        {
            prerequisite.name = Name::new(escaped(prerequisite.name.bytes()));
        }
        self.bind_gnu_automatic(&automatic);
        for alias in &ALIASES {
            self.locals.alias(Name::new(alias.name), Name::byte(alias.short));
        }
    }
}
