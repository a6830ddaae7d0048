//! GNU make's dialect.

pub mod builtin;
mod environment;
pub(crate) mod flags;
mod recipe;
pub(crate) mod seal;
pub(crate) mod startup;

use base::words::words;
use base::{Name, name};
use model::{BuiltInRules, Origin, Pattern, Policy, SearchPath};
use options::{OptionStyle, Vocabulary};
use syntax::Context;
use syntax::expression::Grammar;

use crate::error::Result;
use crate::expand::dialect::Dialect;
use crate::expand::evaluator::Evaluator;
use crate::expand::expr::Expr;
use crate::expand::session::Session;
use crate::functions;
use crate::lower::Directive;
use builtin::rules::{PATTERN_RULES, SUFFIX_RULES, SUFFIXES};
use builtin::variables::POSIX_VARIABLES;

use seal::SPECIAL_TARGETS;
pub use startup::{import_environment, leading_count};

impl Dialect {
    pub const GNU: Dialect = Dialect {
        name: "gnu",
        title: "GNU make",
        own_directives: "",
        program: "gmake",
        makefiles: &["GNUmakefile", "makefile", "Makefile"],
        features: "target-specific order-only second-expansion else-if shortest-stem undefine oneshell nocomment \
            grouped-target extra-prereqs notintermediate shell-export archives jobserver jobserver-fifo output-sync \
            check-symlink load",
        options: OptionStyle::Gnu(Vocabulary::Gnu),
        policy: Policy::REMAKES_MAKEFILES
            .union(Policy::NOTES_IDLE_GOALS)
            .union(Policy::FIRST_RULE_DECIDES)
            .union(Policy::FORGETS_CHANGES_AFTER_WAITING)
            .union(Policy::MEMOIZES),
        built_in_rules: BuiltInRules { suffixes: SUFFIXES, suffix_rules: SUFFIX_RULES, pattern_rules: PATTERN_RULES },
        posix_variables: POSIX_VARIABLES,
        special_targets: || SPECIAL_TARGETS.iter().map(|target| (target.name, target.doc)).collect(),
        is_system_makefile: |_, _| false,
        change_folder: |_, _| None,
        functions: &[],
        function: functions::built_in,
        aliases: &[],
        parse: |text| syntax::parse(text, Context::default()),
        lower_alike: |first, second| crate::lower::are_alike(first, second, Context::default()),
        grammar: Grammar::Calls(|name| Some(functions::built_in(name)?.most)),
        compile: |text| Expr::compile(text, &functions::built_in),
        steps: &[
            |evaluator| evaluator.start_up(|evaluator| evaluator.live().map(startup::define_built_in_variables)),
            |evaluator| evaluator.read_inherited_makefiles(),
            |evaluator| evaluator.read_makefiles(),
        ],
        open: |evaluator, request| evaluator.open_file(request),
        read: |evaluator, request| evaluator.read_file(request),
        run: |evaluator, passage, bounds| evaluator.run_statements(passage, bounds),
        finish,
        read_text: |evaluator, text| evaluator.read_text(text),
        assigned,
        set_search_path,
        pass_on_options: flags::define_flags,
        complete: seal::complete_gnu_rules,
        bind_automatic: |evaluator, automatic| evaluator.bind_gnu_automatic(automatic),
        expand_recipe: |evaluator, recipe| evaluator.expand_lines(recipe, |_, _| {}),
        shell_settings: |evaluator| evaluator.gnu_shell_settings(),
        environment: |evaluator, child| evaluator.gnu_environment(child),
    };
}

fn finish(evaluator: &mut Evaluator<'_>) -> Result<()> {
    if evaluator.lookup(name!("GNUMAKEFLAGS"))?.is_none() {
        evaluator.note_undefined(b"GNUMAKEFLAGS");
    }
    evaluator.settle_flags()
}

fn assigned(evaluator: &mut Evaluator<'_>, name: Name, origin: Origin) -> Result<()> {
    if name == name!("MAKEFLAGS") {
        evaluator.take_flags(name, origin)?;
    } else if name == name!(".RECIPEPREFIX") {
        let session = evaluator.live()?;
        let first = session.global(name).and_then(|variable| variable.value.bytes().first().copied());
        session.reading.modes.context.recipe_prefix = first.unwrap_or(b'\t');
    }
    Ok(())
}

/// Carries out `vpath`.
fn set_search_path(session: &mut Session, _: Directive, text: &[u8]) {
    let (is_late, mut words) = (session.reading.modes.sealed, words(text));
    let paths = &mut session.rules_mut().search_mut().paths;
    let pattern = words.next().map(|word| Pattern::new(word).interned());
    match (pattern, words.clone().next()) {
        (None, _) => paths.clear(),
        (Some(pattern), None) => paths.retain(|path| path.pattern != pattern),
        (Some(pattern), Some(_)) => {
            let folders = SearchPath::folders(words.rest());
            // As in GNU make, a line that comes after the makefiles are read is searched first.
            let place = if is_late { 0 } else { paths.len() };
            paths.splice(place..place, (!folders.is_empty()).then(|| SearchPath::new(pattern, folders)));
        }
    }
}
