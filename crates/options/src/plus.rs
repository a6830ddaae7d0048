//! The options that Make+ adds to GNU make's.

use crate::table::{Id, Spec, Value, spec};

#[rustfmt::skip]
pub(crate) static SPECS: &[Spec] = &[
    spec(Id::ConfigFile, "c", "config-file", Value::Required("FILE"),
        "Take the built-in rules and macros from FILE, not from make.conf"),
    spec(Id::NoWarnUndefinedVariables, "", "no-warn-undefined-variables", Value::None,
        "Say nothing of undefined variables, undoing --warn-undefined-variables"),
];

pub(crate) static ALIASES: &[(&str, Id)] = &[
    ("no-builtin-macros", Id::NoBuiltinVariables),
    ("warn-undefined-macros", Id::WarnUndefinedVariables),
    ("no-warn-undefined-macros", Id::NoWarnUndefinedVariables),
];
