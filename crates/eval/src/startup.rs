//! The variables that exist before the first makefile is read.

use base::path::strip_dot_slash;
use base::words::{join, words};
use base::{Name, cat, name};
use options::{Purpose, quote};

use crate::builtin::rules::SUFFIXES;
use crate::builtin::variables::VARIABLES;
use crate::dialect::Habits;
use crate::error::{Result, Stop};
use crate::evaluator::Evaluator;
use crate::flags::{Stage, expands_at_once};
use crate::rules::{Group, List, Marks, Prerequisite};
use crate::session::Session;
use crate::text::Text;
use crate::variables::{Export, Flavor, Origin, Table, Variable};

/// The number that a variable such as `MAKELEVEL` starts with, or zero.
pub fn leading_count(text: &[u8]) -> u32 {
    let digits = text.iter().take_while(|byte| byte.is_ascii_digit());
    digits.fold(0_u32, |number, digit| number.saturating_mul(10).saturating_add(u32::from(digit - b'0'))).min(1 << 30)
}

impl Session {
    /// Whether GNU's built-in rules apply.
    pub fn has_built_in_rules(&self) -> bool {
        !self.options.no_builtin_rules && self.invocation.dialect.habits.contains(Habits::HAS_GNU_BUILT_INS)
    }

    /// Those that the operands of the command line see.
    fn define_first_variables(&mut self) {
        for (name, value) in [
            (".VARIABLES", ""),
            (".RECIPEPREFIX", ""),
            (".SHELLFLAGS", "-c"),
            (".LOADED", ""),
            (".FEATURES", self.invocation.dialect.features),
        ] {
            self.define(Name::new(name), value, Flavor::Simple, Origin::Default);
        }
    }

    fn define_own_variables(&mut self) {
        for byte in *b"@%*<?^+" {
            let folder = cat!("$(patsubst %/,%,$(dir $", [byte], "))");
            self.define(Name::new([byte, b'D']), folder, Flavor::Recursive, Origin::Automatic);
            self.define(Name::new([byte, b'F']), cat!("$(notdir $", [byte], ")"), Flavor::Recursive, Origin::Automatic);
        }
        let suffixes = if self.has_built_in_rules() { SUFFIXES } else { "" };
        for (name, value) in [
            ("MAKE_VERSION", "4.4.1"),
            ("MAKE_HOST", &options::host()),
            ("MAKEFILES", ""),
            ("SHELL", "/bin/sh"),
            ("SUFFIXES", suffixes),
        ] {
            self.define(Name::new(name), value, Flavor::Simple, Origin::Default);
        }
        self.set_export(name!("MAKEFILES"), Export::IfSet);
        if let Some(shell) = self.slot(Table::Global, name!("SHELL"))
            && (shell.origin.is_environment() || shell.value.is_empty())
        {
            (shell.value, shell.origin) = (Text::constant("/bin/sh"), Origin::File);
        }
        self.define(name!("MAKE_COMMAND"), self.invocation.program.clone(), Flavor::Simple, Origin::Default);
        self.define(name!("MAKE"), "$(MAKE_COMMAND)", Flavor::Recursive, Origin::Default);
        if !suffixes.is_empty() {
            let list = words(suffixes.as_bytes()).map(|suffix| Prerequisite::plain(Name::new(suffix))).collect();
            let group = Group { list: List::Known(list), at: None };
            self.rules_mut().target_mut(name!(".SUFFIXES")).rules[0].groups.push(group);
        }
    }

    /// Defines the variables of the environment.
    pub fn import_environment(&mut self) {
        for index in 0..self.invocation.environment.len() {
            let (name, value) = self.invocation.environment[index].clone();
            let mut variable = Variable::new(Text::shared(value), Flavor::Recursive, Origin::Environment);
            variable.export = Export::Yes;
            if name == name!("SHELL") {
                // The user's login shell never runs recipes, but children inherit it.
                variable.export = Export::No;
            } else if name == name!("GNUMAKEFLAGS") {
                variable.value = Text::empty();
            }
            *self.slot(Table::Global, name) = Some(variable);
        }
        if self.invocation.restarts > 0 {
            let count = Text::shared(self.invocation.restarts.to_string());
            let mut variable = Variable::new(count, Flavor::Recursive, Origin::Environment);
            variable.export = Export::No;
            *self.slot(Table::Global, name!("MAKE_RESTARTS")) = Some(variable);
        }
    }

    /// An assignment on the command line sets the level for make itself too.
    fn define_level(&mut self) {
        let name = name!("MAKELEVEL");
        if let Some(given) = self.globals().get(name).filter(|it| it.origin == Origin::CommandLine) {
            self.invocation.level = leading_count(given.value.bytes());
            self.reach(Stage::OptionsChanged);
        }
        self.define(name, self.invocation.level.to_string(), Flavor::Simple, Origin::Environment);
    }

    fn define_goals(&mut self) {
        if !self.goals.is_empty() {
            self.define(name!("MAKECMDGOALS"), join(&self.goals), Flavor::Simple, Origin::Default);
        }
    }

    pub(crate) fn define_built_in_variables(&mut self) {
        for variable in if self.options.no_builtin_variables { &[] } else { VARIABLES } {
            let value = Variable::new(Text::constant(variable.value), Flavor::Recursive, Origin::Default);
            self.store(Table::Global, Name::new(variable.name), value);
        }
    }
}

impl Evaluator<'_> {
    fn take_operands(&mut self) -> Result<()> {
        let mut assigned = Vec::new();
        for (place, operand) in self.live()?.invocation.operands.clone().into_iter().enumerate() {
            let name = if expands_at_once(&operand) {
                self.live()?.define_goals();
                self.assign_early(&operand, place)?
            } else {
                self.assign_operand(&operand, Origin::CommandLine)?
            };
            match name {
                Some(name) if assigned.contains(&name) => {}
                Some(name) => assigned.push(name),
                None if operand == b"-" => {}
                None if operand.is_empty() => return Err(Stop::fatal(None, "empty string invalid as file name")),
                None => {
                    let goal = Name::new(strip_dot_slash(&self.with_home(&operand)?));
                    let session = self.live()?;
                    session.rules_mut().mention(goal, Marks::MENTIONED | Marks::GOAL);
                    session.goals.push(goal);
                }
            }
        }
        self.live()?.define_goals();
        self.define_overrides(&assigned)
    }

    pub(crate) fn start_up(&mut self, built_ins: fn(&mut Evaluator<'_>) -> Result<()>) -> Result<()> {
        let session = self.live()?;
        /// About how many variables make defines beside those of the tables.
        const OWN: usize = 48;
        let count = session.invocation.environment.len() + VARIABLES.len() + OWN;
        session.globals_mut().reserve(count);
        session.define_first_variables();
        session.import_environment();
        self.take_operands()?;
        let session = self.live()?;
        session.define_own_variables();
        session.define_level();
        session.define(name!("CURDIR"), session.invocation.folder.bytes(), Flavor::Simple, Origin::File);
        session.find_include_folders();
        session.define_flags(Purpose::Build);
        session.set_export(name!("MAKEFLAGS"), Export::Yes);
        built_ins(self)?;
        let session = self.live()?;
        session.define(name!(".DEFAULT_GOAL"), "", Flavor::Simple, Origin::File);
        let evals = session.options.evals.clone();
        evals.iter().try_for_each(|text| self.read_text(text))?;
        if !evals.is_empty() {
            let flags = join(evals.iter().map(|text| cat!("--eval=", quote(text))));
            self.live()?.define(name!("-*-eval-flags-*-"), flags, Flavor::Simple, Origin::Automatic);
        }
        Ok(())
    }
}
