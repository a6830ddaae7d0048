//! GNU make's command line, which Make+ has too, with a larger vocabulary.

use std::rc::Rc;

use base::{Name, name};
use eval::{Invocation, Scope, Session, Stop};
use options::{Source, UsageError, Vocabulary, split_flags};
use world::{Database, Host};

/// The words of `GNUMAKEFLAGS` or `MAKEFLAGS`, which are expanded like any variable.
fn inherited_flags(invocation: &Invocation, variable: Name, host: &Rc<dyn Host>) -> Result<Vec<Vec<u8>>, UsageError> {
    let text = invocation.inherited(variable).unwrap_or_default();
    if !text.contains(&b'$') {
        return Ok(split_flags(text));
    }
    let mut session = Session::new(Database::default(), host.clone(), invocation.clone());
    eval::dialect::gnu::import_environment(&mut session);
    match session.evaluator(Scope::GLOBAL).value_of(variable) {
        Ok(expanded) => Ok(split_flags(&expanded)),
        Err(Stop::Fatal(error)) => Err(UsageError::fatal(error.text)),
        Err(_) => Ok(Vec::new()),
    }
}

pub(super) fn parse(
    vocabulary: Vocabulary,
    invocation: &mut Invocation,
    words: &[Vec<u8>],
    host: &Rc<dyn Host>,
) -> Result<(), UsageError> {
    invocation.options.vocabulary = vocabulary;
    for variable in [name!("GNUMAKEFLAGS"), name!("MAKEFLAGS")] {
        let flags = inherited_flags(invocation, variable, host)?;
        invocation.operands.extend(invocation.options.apply(&flags, Source::Environment)?);
    }
    invocation.operands.extend(invocation.options.apply(words, Source::CommandLine)?);
    let home = invocation.inherited(name!("HOME")).unwrap_or_default().to_vec();
    invocation.options.expand_homes(|name| eval::expand_home(name, &home));
    Ok(())
}
