//! What differs between the languages that make reads, as data.

use bitflags::bitflags;
use options::{OptionStyle, Vocabulary};
use syntax::{Context, Tree};

use crate::environment::Child;
use crate::error::Result;
use crate::evaluator::{Backing, Evaluator};
use crate::functions::Function;
use crate::recipe::{Automatic, Prefixes, Recipe, ShellSettings};
use crate::session::Session;
use crate::text::Expr;

bitflags! {
    /// What shared code does for some dialects only.
    #[derive(Debug, Clone, Copy, PartialEq, Eq)]
    pub struct Habits: u32 {
        const REMAKES_MAKEFILES = 1;
        /// Sub-makes learn of the jobserver.
        const SHARES_JOBSERVER = 1 << 1;
        /// Any goal for which nothing ran gets a notice, not only one with a recipe that is up to date.
        const NOTES_IDLE_GOALS = 1 << 2;
        /// `expand_var` can stand for a live expansion.
        const MEMOIZES = 1 << 3;
        /// A remade target counts as new as its newest prerequisite, even if its file did not change.
        const PASSES_ON_TIMES = 1 << 4;
        const HAS_GNU_BUILT_INS = 1 << 8;
        /// `ifdef` holds for a variable with an empty value.
        const COUNTS_EMPTY_AS_DEFINED = 1 << 9;
        /// The command `.chdir` moves the rest of its recipe.
        const OBEYS_CHDIR = 1 << 10;
        /// `vpath` takes folders alone, and no pattern.
        const HAS_ONE_SEARCH_PATH = 1 << 11;
        /// Directory search finds files on the disk only, and never takes two names for one target.
        const KEEPS_NAMES_APART = 1 << 5;
    }
}

#[derive(Debug)]
pub struct Alias {
    pub name: &'static str,
    /// The automatic variable that it stands for.
    pub short: u8,
}

type Commands = Vec<(Prefixes, Vec<u8>)>;

/// How a dialect reads makefiles and prepares commands.
#[derive(Debug)]
pub(crate) struct FrontEnd {
    pub compile: fn(&[u8]) -> Expr,
    pub read: fn(&mut Session) -> Result<()>,
    /// Completes the rules once all is read.
    pub complete: fn(&mut Session) -> Result<()>,
    pub bind_automatic: fn(&mut Evaluator<'_>, &Automatic),
    pub expand_recipe: fn(&mut Evaluator<'_>, &Recipe) -> Result<Commands>,
    pub shell_settings: fn(&mut Evaluator<'_>) -> Result<ShellSettings>,
    pub environment: fn(&mut Evaluator<'_>, Child) -> Result<Vec<u8>>,
}

#[derive(Debug)]
pub struct Dialect {
    /// As `--dialect` and `MAKE_DIALECT` say it.
    pub name: &'static str,
    /// The name of the program that chooses this dialect.
    pub program: &'static str,
    /// Without `-f`, the first of these that exists is read.
    pub makefiles: &'static [&'static str],
    /// The value of `.FEATURES`.
    pub features: &'static str,
    pub options: OptionStyle,
    pub habits: Habits,
    /// The functions that it adds to GNU's, or has in their place.
    pub functions: &'static [Function],
    /// The long names that it gives the automatic variables.
    pub aliases: &'static [Alias],
    /// The tree of a whole file.
    pub parse: fn(&[u8]) -> Tree,
    pub(crate) front: FrontEnd,
}

impl Dialect {
    pub const GNU: Dialect = Dialect {
        name: "gnu",
        program: "gmake",
        makefiles: &["GNUmakefile", "makefile", "Makefile"],
        features: "target-specific order-only second-expansion else-if shortest-stem undefine oneshell nocomment \
            grouped-target extra-prereqs notintermediate shell-export archives jobserver jobserver-fifo output-sync \
            check-symlink load",
        options: OptionStyle::Gnu(Vocabulary::Gnu),
        habits: Habits::REMAKES_MAKEFILES
            .union(Habits::SHARES_JOBSERVER)
            .union(Habits::NOTES_IDLE_GOALS)
            .union(Habits::MEMOIZES)
            .union(Habits::HAS_GNU_BUILT_INS),
        functions: &[],
        aliases: &[],
        parse: |text| syntax::parse(text, Context::default()),
        front: FrontEnd {
            compile: |text| Expr::compile(text, &Function::built_in),
            read: |session| session.read_after(|evaluator| evaluator.live().map(Session::define_built_in_variables)),
            complete: Session::complete_gnu_rules,
            bind_automatic: |evaluator, automatic| evaluator.bind_gnu_automatic(automatic),
            expand_recipe: |evaluator, recipe| evaluator.expand_lines(recipe, |_, _| {}),
            shell_settings: |evaluator| evaluator.gnu_shell_settings(),
            environment: |evaluator, child| evaluator.gnu_environment(child),
        },
    };

    pub const ALL: &[&Dialect] = &[&Dialect::GNU, &Dialect::BSD, &Dialect::PLUS];

    pub fn function(&self, name: &[u8]) -> Option<&'static Function> {
        self.functions.iter().find(|function| function.name.as_bytes() == name).or_else(|| Function::built_in(name))
    }

    pub fn named(name: &[u8]) -> Option<&'static Dialect> {
        Dialect::ALL.iter().copied().find(|dialect| dialect.name.as_bytes() == name)
    }
}

impl Evaluator<'_> {
    #[inline]
    pub(crate) fn dialect(&self) -> &'static Dialect {
        match &self.backing {
            Backing::Live(session) => session.invocation.dialect,
            Backing::Published { dialect, .. } => dialect,
        }
    }

    #[inline]
    pub(crate) fn front(&self) -> &'static FrontEnd {
        &self.dialect().front
    }

    pub fn bind_automatic(&mut self, automatic: &Automatic) {
        (self.front().bind_automatic)(self, automatic)
    }

    /// Each of [`Recipe::commands`], expanded, with the prefixes that hold for all of it.
    pub fn expand_recipe(&mut self, recipe: &Recipe) -> Result<Commands> {
        (self.front().expand_recipe)(self, recipe)
    }

    pub fn shell_settings(&mut self) -> Result<ShellSettings> {
        (self.front().shell_settings)(self)
    }

    /// `NAME=value` entries, each ended by a NUL.
    pub fn environment(&mut self, child: Child) -> Result<Vec<u8>> {
        (self.front().environment)(self, child)
    }
}
