//! The Make+ dialect: GNU make's front end, with other built-ins and with escaped spaces in file names.

mod configuration;
mod folder;
mod functions;
mod names;
mod run_time;
mod search_path;

use base::words::trim;
use base::{Name, cat, name};
use options::{OptionStyle, Vocabulary};
use syntax::{Context, Layout};

use crate::dialect::{Dialect, FrontEnd, Habits};
use crate::error::{Result, Stop};
use crate::evaluator::Evaluator;
use crate::session::Session;
use crate::text::Expr;
use crate::variables::{Flavor, Origin};

pub(crate) use configuration::Configuration;
pub use folder::{Folders, is_folder_change};
pub use run_time::ALIASES;
pub(crate) use search_path::SearchKind;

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
        program: "make+",
        features: "target-specific order-only second-expansion else-if shortest-stem undefine oneshell nocomment \
            grouped-target extra-prereqs notintermediate shell-export archives jobserver jobserver-fifo output-sync \
            check-symlink runtime-macros .path ifset",
        options: OptionStyle::Gnu(Vocabulary::Plus),
        habits: Dialect::GNU
            .habits
            .difference(Habits::HAS_GNU_BUILT_INS)
            .union(Habits::COUNTS_EMPTY_AS_DEFINED)
            .union(Habits::OBEYS_CHDIR)
            .union(Habits::HAS_ONE_SEARCH_PATH),
        functions: functions::FUNCTIONS,
        aliases: &ALIASES,
        parse: |text| syntax::parse(text, Context::new(Layout::Plus { indent: INDENT })),
        front: FrontEnd {
            compile: |text| Expr::compile(text, &|name| Dialect::PLUS.function(name)),
            read: Session::read_plus,
            complete: Session::complete_with_configuration,
            bind_automatic: |evaluator, automatic| evaluator.bind_run_time_macros(automatic),
            expand_recipe: |evaluator, recipe| evaluator.expand_following_folders(recipe),
            ..Dialect::GNU.front
        },
        ..Dialect::GNU
    };
}

impl Session {
    fn read_plus(&mut self) -> Result<()> {
        self.modes.context = Context::new(Layout::Plus { indent: INDENT });
        self.options.vocabulary = Vocabulary::Plus;
        for (name, value, _) in MACROS {
            self.define(Name::new(name), value, Flavor::Simple, Origin::Default);
        }
        self.define_modifiers();
        self.complete_makefile_names();
        self.read_after(|evaluator| {
            evaluator.live()?.undefine(name!(".RECIPEPREFIX"), Origin::Default);
            evaluator.read_configuration()
        })
    }

    /// `-f name` also means `name.mak` or `name.make`.
    fn complete_makefile_names(&mut self) {
        let is_file = |name: &[u8]| world::exists(&self.db, name) != Ok(false) && !sys::stat::is_folder(name);
        for name in self.options.makefiles.iter_mut().filter(|name| *name != b"-") {
            let mut candidates = ["", ".mak", ".make"].into_iter().map(|ending| cat!(&**name, ending));
            if let Some(found) = candidates.find(|candidate| is_file(candidate)) {
                *name = found;
            }
        }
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
        self.live()?.modes.context.layout = Layout::Plus { indent };
        Ok(())
    }
}

/// What to say of a line that is neither a rule nor a recipe.
pub(crate) fn indent_note(layout: Layout) -> Option<Vec<u8>> {
    let Layout::Plus { indent } = layout else { return None };
    let spaces = if indent == 0 { String::new() } else { format!(" or {indent} spaces") };
    Some(cat!("a recipe line follows its rule and starts with a tab", spaces))
}
