//! OpenBSD's dialect: a read phase that fills the same variables and [`Rules`](crate::Rules) as GNU's.
//!
//! Inference, `.USE` and ordering are settled once the makefiles are read, so the graph sees explicit rules only.

mod assign;
mod commands;
mod condition;
mod dump;
mod escapes;
mod expand;
mod folders;
mod include;
mod inference;
mod lower;
mod modifiers;
mod order;
mod read;
mod resolve;
mod rule;
mod special;
mod startup;
mod words;

use std::sync::Arc;

use base::{Name, cat};
use indexmap::IndexMap;
use model::{BuiltInRules, Origin, Policy, Recipe, ShellSettings};
use options::OptionStyle;
use options::bsd::Debug;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use world::Stream;

use crate::expand::dialect::Dialect;
use crate::expand::session::Session;
use crate::functions;
use crate::state::conditionals::Conditionals;
use crate::state::reading::Reading;
use read::Reader;
use startup::bsd_environment;

pub use dump::dump;
pub use expand::LOCAL_VARIABLES;
pub use folders::Folders;
use special::SPECIAL_TARGETS;

impl Dialect {
    pub const BSD: Dialect = Dialect {
        name: "bsd",
        title: "BSD make",
        own_directives: ".if .ifdef .ifndef .ifmake .ifnmake .elif .elifdef .elifndef .elifmake .elifnmake .else .endif \
            .for .endfor .include .sinclude .-include .undef .poison",
        program: "bsdmake",
        makefiles: &["BSDmakefile", "makefile", "Makefile"],
        features: "",
        options: OptionStyle::Bsd,
        functions: &[],
        function: functions::built_in,
        aliases: &expand::ALIASES,
        policy: Policy::PASSES_ON_TIMES.union(Policy::KEEPS_NAMES_APART),
        built_in_rules: BuiltInRules::NONE,
        posix_variables: &[],
        special_targets: || SPECIAL_TARGETS.iter().map(|target| (target.name, target.doc)).collect(),
        is_system_makefile: include::is_system_makefile,
        change_folder: |_, _| None,
        // It has no `$(eval)` and no `vpath`, does not assign through shared code, and shares no jobserver.
        read_text: |_, _| Ok(()),
        assigned: |_, _, _| Ok(()),
        set_search_path: |_, _, _| {},
        pass_on_options: |_, _| {},
        parse: syntax::bsd::parse,
        lower_alike: lower::lower_alike,
        grammar: syntax::expression::Grammar::Modifiers,
        compile: expand::compile,
        steps: &[
            startup::start_up,
            |evaluator| Reader::new(evaluator).read_built_in_rules(),
            |evaluator| Reader::new(evaluator).read_makefiles(),
            |evaluator| Reader::new(evaluator).read_depend(),
        ],
        open: |evaluator, request| Reader::new(evaluator).open_file(request),
        read: |evaluator, request| Reader::new(evaluator).read_file(request),
        run: |evaluator, passage, bounds| Reader::new(evaluator).run(passage, bounds),
        finish: |evaluator| Reader::new(evaluator).finish(),
        complete: resolve::complete_bsd_rules,
        bind_automatic: |evaluator, automatic| evaluator.bind_locals(automatic),
        expand_recipe: |evaluator, recipe| evaluator.expand_commands(recipe),
        shell_settings: |_| {
            let (program, flags) = (b"/bin/sh".to_vec(), b"-c".to_vec());
            Ok(ShellSettings {
                program,
                flags,
                ifs: Vec::new(),
                one_shell: false,
                is_strict: true,
                stops_at_errors_by_default: false,
            })
        },
        environment: |evaluator, _| Ok(bsd_environment(evaluator.live()?)),
    };
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Poison {
    Always,
    IfUndefined,
    IfEmpty,
}

/// What passes from one statement to the next in this dialect alone.
#[derive(Debug, Clone, Default, PartialEq)]
struct State {
    /// A conditional and a rule's commands may go on in another file.
    conditionals: Conditionals,
    /// Where each of those was opened.
    conditionals_at: Vec<model::Location>,
    open: Option<rule::OpenRule>,
    undefined: expand::Undefined,
    /// Whether the reference being expanded needs a local variable that is not bound.
    met_local: bool,
    /// The target whose commands are being expanded.
    target: Option<Name>,
    in_command: bool,
    in_built_in_rules: bool,
    poisoned: FxHashMap<Name, Poison>,
    /// The variables of `!!=` whose commands have not run yet.
    pending: FxHashSet<Name>,
    /// The variables that the command line sets, which commands and sub-makes get.
    overrides: Vec<Name>,
}

/// What it declares beside the shared rules.
#[derive(Debug, Clone, Default, PartialEq)]
struct OwnRules {
    first_target: Option<Name>,
    /// The inference rules, active or not, by source and target suffix. The latter may be empty.
    inference: IndexMap<(Name, Name), inference::InferenceRule, FxBuildHasher>,
    /// The pairs of `.ORDER`: earlier and later.
    order: Vec<(Name, Name)>,
    /// The targets of each line that gives several the same commands.
    siblings: Vec<(Vec<Name>, Arc<Recipe>)>,
}

impl State {
    fn origin(&self) -> Origin {
        if self.in_built_in_rules { Origin::Default } else { Origin::File }
    }
}

impl Reading {
    fn bsd(&self) -> &State {
        static UNREAD: std::sync::LazyLock<State> = std::sync::LazyLock::new(State::default);
        self.dialect_modes.get().unwrap_or(&UNREAD)
    }

    fn bsd_mut(&mut self) -> &mut State {
        self.dialect_modes.get_mut()
    }

    fn bsd_rules(&self) -> &OwnRules {
        static UNREAD: std::sync::LazyLock<OwnRules> = std::sync::LazyLock::new(OwnRules::default);
        self.dialect_rules.get().unwrap_or(&UNREAD)
    }

    fn bsd_rules_mut(&mut self) -> &mut OwnRules {
        self.dialect_rules.get_mut()
    }
}

/// Prints a line of `-d` output.
pub fn trace(session: &Session, flag: Debug, text: impl FnOnce() -> Vec<u8>) {
    if session.reading.options.bsd.debug.contains(flag) {
        session.outside.act().print(Stream::Out, &cat!(text(), "\n"));
    }
}
