//! Lowering, expansion and the read phase. A [`Session`] reads makefiles and yields variables and [`Rules`].

mod assign;
pub mod bsd;
pub mod builtin;
pub mod command_line;
mod dialect;
mod environment;
mod error;
mod evaluator;
mod file_names;
mod flags;
mod functions;
mod load;
mod locals;
mod lookup;
pub mod lower;
mod observer;
mod oddities;
mod pattern;
pub mod plus;
mod publish;
mod read;
mod recipe;
mod rules;
mod scope;
mod seal;
mod search_rules;
mod session;
mod source;
mod startup;
mod stopwatch;
mod text;
mod variables;
pub mod words;

pub use dialect::{Alias, Dialect, Habits, OptionStyle};
pub use environment::Child;
pub use error::{Expansion, Fatal, Impurity, Limit, Result, Stop};
pub use evaluator::Evaluator;
pub use file_names::{Reading, expand_home, strip_dot_slash};
pub use flags::{Stage, StageHook};
pub use functions::{FUNCTIONS, Function};
pub use observer::{Assigned, Observer};
pub use oddities::carriage_returns;
pub use pattern::Pattern;
pub use publish::Published;
pub use read::{Makefile, Necessity};
pub use recipe::{Automatic, Prefixes, Recipe, RecipeLine, ShellSettings};
pub use rules::{Group, List, Marks, Overridden, Prerequisite, Rule, Rules, Settings, Target, Traits};
pub use scope::Scope;
pub use seal::SPECIAL_TARGETS;
pub use search_rules::{PatternRule, SearchPath, SearchRules};
pub use session::{Invocation, Session};
pub use source::{Location, Source, SourceId, SourceText, Sources};
pub use stopwatch::{Activity, Stopwatch};
pub use text::{Text, Value, escape};
pub use variables::{
    Export, Flavor, Globals, Modifiers, Origin, PatternAssignment, Specific, Table, Variable, VariableSet, Visibility,
};

/// Runs `work`, on a new stack segment if this one is nearly full.
#[inline]
pub fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    // Finding the stack's end costs a read of `/proc/self/maps`, which shallow input need not pay.
    const SHALLOW: usize = 48 * 1024;
    thread_local!(static FIRST_SEEN: std::cell::Cell<usize> = const { std::cell::Cell::new(0) });
    let marker = 0_u8;
    let here = (&raw const marker).addr();
    if FIRST_SEEN.get() == 0 {
        FIRST_SEEN.set(here);
    }
    if FIRST_SEEN.get().abs_diff(here) < SHALLOW { work() } else { with_more_stack(work) }
}

#[cold]
fn with_more_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(192 * 1024, 4 * 1024 * 1024, work)
}
