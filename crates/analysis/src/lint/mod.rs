//! Mistakes that make accepts in silence.
//!
//! A lint speaks only where it is sure. Since no `$(shell)` is run, what its output could change is left alone.

mod gaps;
mod linter;
mod reading;
mod rules;
mod shell;
mod statements;
mod survey;
mod switches;
mod templates;
mod text;
mod variables;
mod whole;

use std::ops::Range;

use base::cat;
use model::Location;

use linter::{Check, Input};
use survey::Survey;

pub use gaps::{Unchecked, unchecked};
pub use linter::{Effort, Findings, Linter, lint};
pub use reading::{Inert, read};
pub use statements::may_be_made;
pub use whole::lint_all;

macro_rules! lints {
    ($($check:ident $input:ident { $($variant:ident $name:literal $needs_all:literal $summary:literal,)* })*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        pub enum Lint { $($($variant,)*)* }

        impl Lint {
            pub const ALL: &[Lint] = &[$($(Lint::$variant,)*)*];

            pub fn name(self) -> &'static str {
                match self { $($(Lint::$variant => $name,)*)* }
            }

            /// One sentence on what it finds.
            pub fn summary(self) -> &'static str {
                match self { $($(Lint::$variant => $summary,)*)* }
            }

            /// Whether it is wrong to report it for a fragment whose includer is unknown.
            pub fn needs_all_makefiles(self) -> bool {
                match self { $($(Lint::$variant => $needs_all,)*)* }
            }
        }

        const CHECKS: &[Check] = &[$(
            Check { run: |survey| survey.$check(), input: Input::$input, lints: &[$(Lint::$variant),*] },
        )*];
    };
}

// Each check is a method of `Survey`, with what it looks at and the lints that it finds. They run in this order.
// After a lint's name stands whether it needs all makefiles, and its summary.
lints! {
    check_spelling Names {
        UndefinedVariable "undefined-variable" true "A reference misspells the name of a variable.",
        MisspeltAssignment "misspelt-assignment" true "An assignment misspells the name of a variable that is used.",
        UnbracketedVariable "unbracketed-variable" false "A '$' takes one character, where a whole name or the shell's variable is meant.",
    }
    check_references Lines {
        LostDollar "lost-dollar" false "make expands a '$' that is meant for the shell.",
        UnknownFunction "unknown-function" false "A call names no function, and expands to nothing.",
        WrongArgument "wrong-argument" false "A function takes an argument otherwise than it was meant.",
        EmptyAutomatic "empty-automatic" false "An automatic variable is used where it has no value.",
    }
    check_order Lines {
        UsedBeforeSet "used-before-set" true "make expands a variable above the line that sets it.",
    }
    check_loops Lines {
        SelfReference "self-reference" true "The value of a recursive variable leads back to it.",
    }
    check_statements Lines {
        BlankAfterBackslash "blank-after-backslash" false "A blank after a backslash keeps a line from continuing.",
        StrayBackslash "stray-backslash" false "A backslash too many joins the next statement to this one.",
        ContinuedComment "continued-comment" false "A comment swallows the lines below it.",
        SpacesInRecipe "spaces-in-recipe" false "A command is indented with spaces, so it is no part of the recipe.",
        SyntaxError "syntax-error" false "make stops at a line once it is expanded, or its branch is taken.",
        ConstantCondition "constant-condition" false "A conditional does not test what it seems to.",
        MisspeltSpecial "misspelt-special" true "A special target or variable is misspelt, and so means nothing.",
    }
    check_warnings Lines {
        MakeWarning "make-warning" false "make warns of a line on every run.",
    }
    check_shell Lines {
        ShellSyntax "shell-syntax" false "The shell refuses a line of a recipe.",
        DirectiveInRecipe "directive-in-recipe" false "A tab hands a line for make to the shell.",
        LostState "lost-state" true "A recipe line sets what is gone before the next line.",
        EarlyShell "early-shell" false "A $(shell) in a recipe runs before the line that writes its file.",
        Bashism "bashism" true "A recipe needs bash, but runs in sh.",
        MisplacedPrefix "misplaced-prefix" false "An '@' or a '-' stands in the middle of a command.",
        UnexportedVariable "unexported-variable" true "The shell is asked for a variable that only make has.",
    }
    check_commands Lines {
        LoneCd "lone-cd" false "A recipe line only changes the folder of a shell that then ends.",
        BareMake "bare-make" false "A recipe runs 'make' in place of '$(MAKE)'.",
    }
    check_values Lines {
        TrailingBlank "trailing-blank" false "The blanks before a comment end up in a value.",
        IgnoredDefault "ignored-default" true "A '?=' has no effect, since make has a default of its own.",
        MisreadValue "misread-value" false "An assignment gives another value than it seems to.",
    }
    check_switches Lines {
        UnknownLint "unknown-lint" false "A name that is switched off is no lint.",
    }
    check_exports Project {
        ExportedShell "exported-shell" false "An exported variable runs its $(shell) again for every recipe.",
    }
    check_includes Project {
        MissingInclude "missing-include" true "An included makefile is not there, and nothing makes it.",
    }
    check_rules Project {
        PhonyWithoutRule "phony-without-rule" true "A name is declared phony, but has no rule.",
        PhonyPrerequisite "phony-prerequisite" true "A file needs a phony target, and so is remade on every run.",
        UnknownGoal "unknown-goal" true "No rule makes the default goal, or a goal that a sub-make is given.",
        OrderByPosition "order-by-position" true "A recipe relies on an order that holds only without -j.",
        TargetNotMade "target-not-made" true "A recipe writes another file than its target.",
        WrongAutomatic "wrong-automatic" true "A compiler gets the first prerequisite in place of all, or the reverse.",
        PartialOutput "partial-output" true "A command that fails leaves a file that counts as up to date.",
        RecipeError "recipe-error" true "make stops when it expands a recipe.",
        MissingPhony "missing-phony" true "A target makes no file, but is not phony.",
        OverriddenRecipe "overridden-recipe" true "A second recipe takes the place of the first.",
        Cycle "cycle" true "A target depends on itself.",
        MissingRule "missing-rule" true "A prerequisite does not exist, and no rule makes it.",
        UngroupedTargets "ungrouped-targets" false "Targets that one run of a recipe makes are not grouped.",
        FolderPrerequisite "folder-prerequisite" true "A folder is a normal prerequisite, so each new file in it makes the target stale.",
    }
}

/// A part of a statement that stands in a file.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Site {
    pub at: Location,
    /// In bytes from the start of the statement.
    pub range: Range<usize>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Fix {
    /// A few words for an editor's menu.
    pub title: Vec<u8>,
    pub site: Site,
    pub replacement: Vec<u8>,
    /// If not, it is a guess, which an editor may offer and `--lint=fix` leaves alone.
    pub is_sure: bool,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Finding {
    pub lint: Lint,
    pub site: Site,
    pub message: Vec<u8>,
    /// What to do about it.
    pub help: Vec<u8>,
    /// Other places that take part, each with a few words.
    pub related: Vec<(Site, Vec<u8>)>,
    pub fix: Option<Fix>,
}

impl Finding {
    fn new(lint: Lint, site: Site, message: Vec<u8>, help: impl Into<Vec<u8>>) -> Finding {
        Finding { lint, site, message, help: help.into(), related: Vec::new(), fix: None }
    }

    /// With the fix that puts `replacement` in place of what is marked.
    fn replacing(self, replacement: impl Into<Vec<u8>>) -> Finding {
        let replacement = replacement.into();
        let title = cat!("Write '", replacement, "'");
        Finding { fix: Some(Fix { title, site: self.site.clone(), replacement, is_sure: true }), ..self }
    }

    /// The same, as a guess.
    fn suggesting(self, replacement: impl Into<Vec<u8>>) -> Finding {
        self.replacing(replacement).guessing_unless(false)
    }

    /// With the fix that removes what is marked.
    fn removing(self, title: &str) -> Finding {
        let fix = Fix { title: title.into(), site: self.site.clone(), replacement: Vec::new(), is_sure: true };
        Finding { fix: Some(fix), ..self }
    }

    fn guessing_unless(mut self, is_sure: bool) -> Finding {
        self.fix.iter_mut().for_each(|fix| fix.is_sure &= is_sure);
        self
    }
}
