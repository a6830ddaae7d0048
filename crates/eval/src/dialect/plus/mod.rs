//! The Make+ dialect: GNU make's front end, with other built-ins and with escaped spaces in file names.

mod configuration;
mod folder;
mod functions;
mod names;
mod run_time;
mod search_path;

use base::words::trim;
use base::{Name, cat, name};
use model::{BuiltInRules, Flavor, Origin, Policy};
use options::{OptionStyle, Vocabulary};
use syntax::expression::Grammar;
use syntax::{Context, Layout};
use world::Db;

use crate::error::{Result, Stop};
use crate::expand::dialect::Dialect;
use crate::expand::evaluator::Evaluator;
use crate::expand::expr::Expr;
use crate::expand::session::Session;
use run_time::define_modifiers;

pub use run_time::ALIASES;

/// How many spaces start a recipe line, until `.RECIPEINDENT` says otherwise.
pub const INDENT: u8 = 4;

/// The macros that Make+ always has, with their values and what they are for.
pub const MACROS: [(&str, &str, &str); 3] = [
    (".space", " ", "One space."),
    (".newline", "\n", "One line break."),
    (".RECIPEINDENT", "4", "How many spaces start a recipe line. With 0, only a tab does."),
];

impl Dialect {
    pub const PLUS: Dialect = Dialect {
        name: "plus",
        title: "Make+",
        own_directives: ".path ifset ifclear",
        program: "make+",
        features: "target-specific order-only second-expansion else-if shortest-stem undefine oneshell nocomment \
            grouped-target extra-prereqs notintermediate shell-export archives jobserver jobserver-fifo output-sync \
            check-symlink runtime-macros .path ifset",
        options: OptionStyle::Gnu(Vocabulary::Plus),
        policy: Dialect::GNU.policy.union(Policy::COUNTS_EMPTY_AS_DEFINED),
        built_in_rules: BuiltInRules::NONE,
        change_folder: folder::change_folder,
        assigned,
        set_search_path: search_path::set_search_path,
        functions: functions::FUNCTIONS,
        function: functions::find,
        aliases: &ALIASES,
        parse: |text| syntax::parse(text, Context::new(Layout::Plus { indent: INDENT })),
        lower_alike: |first, second| {
            crate::lower::are_alike(first, second, Context::new(Layout::Plus { indent: INDENT }))
        },
        grammar: Grammar::Calls(|name| Some(functions::find(name)?.most)),
        compile: |text| Expr::compile(text, &functions::find),
        steps: &[start_up, Dialect::GNU.steps[1], Dialect::GNU.steps[2]],
        finish: |evaluator| evaluator.settle_flags(),
        complete: configuration::complete_with_configuration,
        bind_automatic: |evaluator, automatic| evaluator.bind_run_time_macros(automatic),
        expand_recipe: |evaluator, recipe| evaluator.expand_following_folders(recipe),
        ..Dialect::GNU
    };
}

fn start_up(evaluator: &mut Evaluator<'_>) -> Result<()> {
    let session = evaluator.live()?;
    session.reading.modes.context = Context::new(Layout::Plus { indent: INDENT });
    session.reading.options.vocabulary = Vocabulary::Plus;
    for (name, value, _) in MACROS {
        session.define(Name::new(name), value, Flavor::Simple, Origin::Default);
    }
    define_modifiers(session);
    complete_makefile_names(session);
    evaluator.start_up(|evaluator| {
        evaluator.live()?.undefine(name!(".RECIPEPREFIX"), Origin::Default);
        evaluator.read_configuration()
    })
}

/// `-f name` also means `name.mak` or `name.make`.
fn complete_makefile_names(session: &mut Session) {
    let is_file =
        |name: &[u8]| world::exists(&session.outside.db, name) != Ok(false) && !session.outside.db.fs().is_folder(name);
    for name in session.reading.options.makefiles.iter_mut().filter(|name| *name != b"-") {
        let mut candidates = ["", ".mak", ".make"].into_iter().map(|ending| cat!(&**name, ending));
        if let Some(found) = candidates.find(|candidate| is_file(candidate)) {
            *name = found;
        }
    }
}

fn assigned(evaluator: &mut Evaluator<'_>, name: Name, origin: Origin) -> Result<()> {
    match name.bytes() {
        b"MAKEFLAGS" => evaluator.take_flags(name, origin),
        b".RECIPEINDENT" => evaluator.take_recipe_indent(),
        _ => Ok(()),
    }
}

impl Evaluator<'_> {
    /// Takes on the value that `.RECIPEINDENT` was just given.
    pub(crate) fn take_recipe_indent(&mut self) -> Result<()> {
        let value = self.value_of(name!(".RECIPEINDENT"))?;
        let indent = match trim(&value) {
            [] => Some(INDENT),
            digits => str::from_utf8(digits).ok().and_then(|digits| digits.parse().ok()),
        };
        let complaint = || Stop::fatal(self.at, cat!(".RECIPEINDENT must be a number from 0 to 255: '", value, "'"));
        let indent = indent.ok_or_else(complaint)?;
        self.live()?.reading.modes.context.layout = Layout::Plus { indent };
        Ok(())
    }
}
