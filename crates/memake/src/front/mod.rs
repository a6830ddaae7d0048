//! What a dialect's command line does, besides having the makefiles read.

pub mod bsd;
mod gnu;

use std::rc::Rc;

use eval::{Dialect, Invocation, Session};
use graph::Graph;
use options::{OptionStyle, OwnOption, UsageError};
use world::Host;

/// Fills in the options and the operands, from the environment and from `words`.
pub fn parse(invocation: &mut Invocation, words: &[Vec<u8>], host: Rc<dyn Host>) -> Result<(), UsageError> {
    match invocation.dialect.options {
        OptionStyle::Gnu(vocabulary) => gnu::parse(vocabulary, invocation, words, &host),
        OptionStyle::Bsd => bsd::parse(invocation, words),
    }
}

pub fn usage(dialect: &Dialect, program: &str, own: &[OwnOption]) -> String {
    match dialect.options {
        OptionStyle::Gnu(vocabulary) => options::usage(vocabulary, program, own),
        OptionStyle::Bsd => bsd::usage(program, own),
    }
}

/// Moves on from the folder that `-C` led to.
pub fn enter_folder(invocation: &mut Invocation) -> Result<(), UsageError> {
    match invocation.dialect.options {
        OptionStyle::Gnu(_) => Ok(()),
        OptionStyle::Bsd => bsd::enter_folder(invocation),
    }
}

/// Prints what the options ask for once the makefiles are read. Says whether that is all there is to do.
pub fn print_before(session: &Session) -> bool {
    match session.invocation.dialect.options {
        OptionStyle::Gnu(_) => false,
        OptionStyle::Bsd => bsd::print_before(session),
    }
}

/// Prints what the options ask for at the end. There is no graph if reading failed.
pub fn print_after(session: &Session, graph: Option<&Graph>) {
    match session.invocation.dialect.options {
        OptionStyle::Gnu(_) => crate::data_base::print(session, graph),
        OptionStyle::Bsd => bsd::print_after(session, graph),
    }
}
