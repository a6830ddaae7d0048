//! From the process's arguments and environment to an [`Invocation`].

use std::os::unix::ffi::OsStringExt;
use std::rc::Rc;

use base::{Name, cat, describe, name, path};
use eval::dialect::gnu::leading_count;
use eval::{Dialect, Invocation};
use options::{UsageError, lift_own_options};
use runner::system::console::{Console, terminal_name};
use world::{Host, Message, Severity, Stream};

use crate::defaults::Defaults;
use crate::front::{self, bsd};
use crate::own::{DIALECT_OPTION, OWN_OPTIONS, Own, dialect_named};
use crate::tools::Tool;

fn current_folder() -> Name {
    std::env::current_dir().map_or(Name::EMPTY, |folder| Name::new(folder.into_os_string().into_vec()))
}

pub fn warn_of_lost_folder(invocation: &Invocation, console: &Console) {
    if invocation.folder == Name::EMPTY
        && let Err(error) = std::env::current_dir()
    {
        let text = cat!("getcwd: ", describe(&error));
        console.report(&Message { severity: Severity::Warning, position: None, text });
    }
}

/// What is known before any option is read. `called` is the process's first argument.
pub fn inherit(called: &[u8]) -> Invocation {
    let environment = std::env::vars_os().map(|(name, value)| (Name::new(name.into_vec()), value.into_vec()));
    inherit_from(called, current_folder(), environment.collect())
}

/// The same, for a make that would be started in `folder`.
pub fn inherit_from(called: &[u8], folder: Name, environment: Vec<(Name, Vec<u8>)>) -> Invocation {
    let mut invocation = Invocation { environment, ..Invocation::new(&Dialect::GNU, folder) };
    let is_relative = called.contains(&b'/') && !called.starts_with(b"/");
    invocation.program = if is_relative { cat!(invocation.folder, "/", called) } else { called.to_vec() };
    invocation.level = leading_count(invocation.inherited(name!("MAKELEVEL")).unwrap_or_default());
    let restarts = invocation.inherited(name!("MAKE_RESTARTS")).unwrap_or_default();
    invocation.restarts = leading_count(restarts.strip_prefix(b"-").unwrap_or(restarts));
    for (variable, stream) in [(name!("MAKE_TERMOUT"), Stream::Out), (name!("MAKE_TERMERR"), Stream::Error)] {
        if invocation.inherited(variable).is_none() {
            invocation.environment.extend(terminal_name(stream).map(|terminal| (variable, terminal)));
        }
    }
    invocation
}

fn choose_dialect(invocation: &mut Invocation, words: &[Vec<u8>]) -> Result<(), UsageError> {
    let program = path::split(&invocation.program).1;
    let by_program = Dialect::ALL.iter().copied().find(|dialect| dialect.program.as_bytes() == program);
    let inherited = invocation.inherited(name!("MAKE_DIALECT")).filter(|name| !name.is_empty());
    // Whether a word is an option or a value depends on the dialect, so `--dialect` is looked for in the likeliest.
    let likeliest = by_program.or_else(|| Dialect::named(inherited?)).unwrap_or(&Dialect::GNU);
    let lifted = lift_own_options(likeliest.options, words, &[DIALECT_OPTION])?;
    let by_option = Own::new(&lifted.own).map_err(UsageError::fatal)?.dialect;
    invocation.dialect = match (by_option.or(by_program), inherited) {
        (Some(dialect), _) => dialect,
        (None, Some(name)) => dialect_named(name).map_err(UsageError::fatal)?,
        (None, None) if bsd::is_only_makefile(invocation.folder, &lifted.rest) => &Dialect::BSD,
        (None, None) => &Dialect::GNU,
    };
    if let Some(dialect) = by_option {
        // Our own options never go into MAKEFLAGS, so sub-makes learn it this way.
        invocation.environment.push((name!("MAKE_DIALECT"), dialect.name.into()));
    }
    Ok(())
}

/// Fills in the dialect, the options and the operands.
pub fn parse(invocation: &mut Invocation, words: &[Vec<u8>], host: Rc<dyn Host>) -> Result<Own, UsageError> {
    let defaults = Defaults::take(invocation).map_err(UsageError::fatal)?;
    choose_dialect(invocation, words)?;
    let lifted = lift_own_options(invocation.dialect.options, words, OWN_OPTIONS)?;
    let own = Own::new(&lifted.own).map_err(UsageError::fatal)?;
    if own.limits_nothing() {
        return Err(UsageError::fatal(cat!("option '--no-sub-makes' is for --explain and its kin, not for a build")));
    }
    own.diagnostics.inspect(|style| style.impose(invocation));
    front::parse(invocation, &lifted.rest, host)?;
    // GNU make drops a lone `-`, which a formatter's user means as standard input.
    let (makefiles, dash) = (&mut invocation.options.makefiles, cat!("-"));
    if matches!(own.tool, Some(Tool::Format(_))) && lifted.rest.contains(&dash) && !makefiles.contains(&dash) {
        makefiles.push(dash);
    }
    defaults.beneath(own, &lifted.own, &invocation.options).map_err(UsageError::fatal)
}

/// Carries out `-C`.
pub fn change_folder(invocation: &mut Invocation) -> Result<(), UsageError> {
    for folder in &invocation.options.directories {
        std::env::set_current_dir(path::as_path(folder))
            .map_err(|error| UsageError::fatal(cat!(folder, ": ", describe(&error))))?;
        invocation.folder = current_folder();
    }
    front::enter_folder(invocation)
}
