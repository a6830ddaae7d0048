//! What a dialect's command line does, besides having the makefiles read.

pub mod bsd;
mod gnu;

use std::rc::Rc;

use eval::{Dialect, Invocation, Session};
use graph::Graph;
use options::{OptionStyle, UsageError};
use runner::system::console::Console;

pub trait Front {
    /// Fills in the options and the operands, from the environment and from `words`.
    fn parse(&self, invocation: &mut Invocation, words: &[Vec<u8>], console: &Rc<Console>) -> Result<(), UsageError>;

    fn usage(&self, program: &str) -> String;

    /// Moves on from the folder that `-C` led to.
    fn enter_folder(&self, _invocation: &mut Invocation) -> Result<(), UsageError> {
        Ok(())
    }

    /// Prints what the options ask for once the makefiles are read. Says whether that is all there is to do.
    fn print_before(&self, _session: &Session) -> bool {
        false
    }

    /// Prints what the options ask for at the end. There is no graph if reading failed.
    fn print_after(&self, session: &Session, graph: Option<&Graph>);
}

pub fn of(dialect: &'static Dialect) -> &'static dyn Front {
    match &dialect.options {
        OptionStyle::Gnu(vocabulary) => vocabulary,
        OptionStyle::Bsd => &bsd::Bsd,
    }
}
