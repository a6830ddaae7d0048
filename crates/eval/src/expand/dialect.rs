//! What shared code asks of a dialect: its data, and the steps that differ between the languages.

use base::Name;
use model::{Automatic, BuiltInRules, BuiltInVariable, Origin, Policy, Prefixes, Recipe, RecipeFolder, ShellSettings};
use options::{OptionStyle, Purpose};
use syntax::Tree;

use super::evaluator::{Backing, Evaluator};
use super::expr::Expr;
use super::function::Function;
use super::session::Session;
use crate::error::Result;
use crate::lower::Directive;
use crate::timeline::task::{Bounds, Passage, Pause, Request};

#[derive(Debug)]
pub struct Alias {
    pub name: &'static str,
    /// The automatic variable that it stands for.
    pub short: u8,
}

/// Without bounds, it runs all.
type RunStatements = fn(&mut Evaluator<'_>, &Passage, Option<&Bounds>) -> Result<Option<Pause>>;
type Commands = Vec<(Prefixes, Vec<u8>)>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Child {
    /// It may be a make, and gets the jobserver's pipe.
    Recursive,
    Other,
}

#[derive(Debug)]
pub struct Dialect {
    /// As `--dialect` and `MAKE_DIALECT` say it.
    pub name: &'static str,
    /// As a message calls it.
    pub title: &'static str,
    /// The words, separated by spaces, that start a directive in this dialect alone. Blanks may follow a leading dot.
    pub own_directives: &'static str,
    /// The name of the program that chooses this dialect.
    pub program: &'static str,
    /// Without `-f`, the first of these that exists is read.
    pub makefiles: &'static [&'static str],
    /// The value of `.FEATURES`.
    pub features: &'static str,
    pub options: OptionStyle,
    pub policy: Policy,
    /// The functions that it adds to the shared ones, or has in their place.
    pub functions: &'static [Function],
    /// Looks among those and the shared ones.
    pub function: fn(&[u8]) -> Option<&'static Function>,
    /// The long names that it gives the automatic variables.
    pub aliases: &'static [Alias],
    /// The special targets, each with one line on what it does.
    pub special_targets: fn() -> Vec<(&'static str, &'static str)>,
    /// The tree of a whole file.
    pub parse: fn(&[u8]) -> Tree,
    /// Whether two such trees lower to the same statements, which are all that evaluation sees of a file.
    pub lower_alike: fn(&Tree, &Tree) -> bool,
    pub grammar: syntax::expression::Grammar,
    pub built_in_rules: BuiltInRules,
    /// What `.POSIX` defines.
    pub(crate) posix_variables: &'static [BuiltInVariable],
    /// The folder after a command of a recipe, if that command only moves the rest of the recipe there.
    pub change_folder: fn(RecipeFolder, &[u8]) -> Option<RecipeFolder>,
    /// Whether a makefile came with the system, so that its user can do nothing about what is in it.
    pub is_system_makefile: fn(&Session, Name) -> bool,

    pub(crate) compile: fn(&[u8]) -> Expr,
    /// What the [tasks](crate::timeline::task::Task) of a reading do.
    pub(crate) steps: &'static [fn(&mut Evaluator<'_>) -> Result<()>],
    pub(crate) open: fn(&mut Evaluator<'_>, Request) -> Result<()>,
    pub(crate) read: fn(&mut Evaluator<'_>, Request) -> Result<()>,
    pub(crate) run: RunStatements,
    pub(crate) finish: fn(&mut Evaluator<'_>) -> Result<()>,
    /// Reads the text of an `$(eval)`.
    pub(crate) read_text: fn(&mut Evaluator<'_>, &[u8]) -> Result<()>,
    /// Acts on a global variable that steers make itself, once it is assigned.
    pub(crate) assigned: fn(&mut Evaluator<'_>, Name, Origin) -> Result<()>,
    /// Carries out a directive of directory search, given its expanded text.
    pub(crate) set_search_path: fn(&mut Session, Directive, &[u8]),
    /// Completes the rules once all is read.
    pub(crate) complete: fn(&mut Session) -> Result<()>,
    pub(crate) pass_on_options: fn(&mut Session, Purpose),
    pub(crate) bind_automatic: fn(&mut Evaluator<'_>, &Automatic),
    pub(crate) expand_recipe: fn(&mut Evaluator<'_>, &Recipe) -> Result<Commands>,
    pub(crate) shell_settings: fn(&mut Evaluator<'_>) -> Result<ShellSettings>,
    pub(crate) environment: fn(&mut Evaluator<'_>, Child) -> Result<Vec<u8>>,
}

impl PartialEq for Dialect {
    fn eq(&self, other: &Dialect) -> bool {
        self.name == other.name
    }
}

impl Eq for Dialect {}

impl std::hash::Hash for Dialect {
    fn hash<H: std::hash::Hasher>(&self, hasher: &mut H) {
        self.name.hash(hasher);
    }
}

impl Evaluator<'_> {
    #[inline]
    pub(crate) fn dialect(&self) -> &'static Dialect {
        match &self.backing {
            Backing::Live(session) => session.invocation.dialect,
            Backing::Published { query, .. } => query.dialect,
        }
    }

    pub fn bind_automatic(&mut self, automatic: &Automatic) {
        (self.dialect().bind_automatic)(self, automatic)
    }

    /// Each of [`Recipe::commands`], expanded, with the prefixes that hold for all of it.
    pub fn expand_recipe(&mut self, recipe: &Recipe) -> Result<Commands> {
        (self.dialect().expand_recipe)(self, recipe)
    }

    pub fn shell_settings(&mut self) -> Result<ShellSettings> {
        (self.dialect().shell_settings)(self)
    }

    /// `NAME=value` entries, each ended by a NUL.
    pub fn environment(&mut self, child: Child) -> Result<Vec<u8>> {
        (self.dialect().environment)(self, child)
    }
}
