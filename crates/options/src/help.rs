//! The help and the version.

use std::ffi::OsString;

use clap::{Arg, ArgAction, Command, value_parser};

use sys::platform::host;

use crate::own::{OwnOption, OwnValue};
use crate::table::{Spec, Value, Vocabulary};

fn argument(spec: &Spec) -> Arg {
    let long = Some(spec.long).filter(|long| !long.is_empty());
    let mut argument = Arg::new(spec.name()).short(spec.short.chars().next());
    if let Some(long) = long {
        argument = argument.long(long);
    }
    with_value(argument, spec.value)
}

fn with_value(argument: Arg, value: Value) -> Arg {
    let (argument, name) = match value {
        Value::None => return argument.action(ArgAction::SetTrue),
        Value::Optional(name) => (argument.num_args(0..=1).require_equals(true), name),
        Value::Required(name) => (argument, name),
    };
    argument.action(ArgAction::Append).value_name(name).value_parser(value_parser!(OsString))
}

/// Every option with its help.
pub fn command(known: Vocabulary, own: &[OwnOption]) -> Command {
    let gnu = known.specs().map(|spec| {
        let aliases = known.aliases().filter(|(_, id)| *id == spec.id).map(|(name, _)| *name);
        argument(spec).visible_aliases(aliases).help(spec.help).hide(spec.help.is_empty())
    });
    let own = own.iter().map(|option| {
        let value = match option.value {
            OwnValue::None => Value::None,
            OwnValue::Optional(name) => Value::Optional(name),
            OwnValue::Required(name) => Value::Required(name),
        };
        let argument = Arg::new(option.name).long(option.name).help(option.help);
        with_value(argument, value).help_heading("Options that only memake has")
    });
    Command::new("make").disable_help_flag(true).disable_version_flag(true).next_display_order(None).args(gnu).args(own)
}

/// The text of `--help`, which also follows a bad option.
pub fn usage(known: Vocabulary, program: &str, own: &[OwnOption]) -> String {
    let options = command(known, own).help_template("{all-args}").next_line_help(true).render_help();
    let lines = options.to_string();
    let lines: String = lines.lines().filter(|line| !line.trim().is_empty()).flat_map(|line| [line, "\n"]).collect();
    format!("Usage: {program} [options] [target] ...\n{lines}\nBuilt for {}\n", host())
}

/// The text of `--version`. Makefiles paste its first line into commands and read its last word.
pub fn version_banner() -> String {
    format!(
        "GNU Make 4.4.1\n\
         This is memake {}, an independent make. It is not GNU's program.\n\
         Built for {}\n\
         Licence: MIT or Apache-2.0, as you choose. It comes with no warranty.\n",
        env!("CARGO_PKG_VERSION"),
        host()
    )
}
