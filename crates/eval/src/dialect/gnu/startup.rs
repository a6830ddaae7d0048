//! The variables that exist before the first makefile is read.

use base::path::strip_dot_slash;
use base::words::{join, words};
use base::{Name, cat, name};
use model::{Export, Flavor, Group, List, Marks, Origin, Prerequisite, Table, Text, Variable};
use options::{Purpose, quote};

use super::flags::{define_flags, expands_at_once, find_include_folders};
use crate::dialect::gnu::builtin::variables::VARIABLES;
use crate::error::{Result, Stop};
use crate::expand::evaluator::Evaluator;
use crate::expand::session::Session;
use crate::state::outside::Stage;

/// The number that a variable such as `MAKELEVEL` starts with, or zero.
pub fn leading_count(text: &[u8]) -> u32 {
    let digits = text.trim_ascii_start().iter().take_while(|byte| byte.is_ascii_digit());
    digits.fold(0_u32, |number, digit| number.saturating_mul(10).saturating_add(u32::from(digit - b'0'))).min(1 << 30)
}

/// Those that the operands of the command line see.
fn define_first_variables(session: &mut Session) {
    let features = session.invocation.dialect.features;
    let features = if sys::object::CAN_LOAD { features } else { features.trim_end_matches(" load") };
    for (name, value) in
        [(".VARIABLES", ""), (".RECIPEPREFIX", ""), (".SHELLFLAGS", "-c"), (".LOADED", ""), (".FEATURES", features)]
    {
        session.define(Name::new(name), value, Flavor::Simple, Origin::Default);
    }
}

fn define_own_variables(session: &mut Session) {
    for byte in *b"@%*<?^+" {
        let folder = cat!("$(patsubst %/,%,$(dir $", [byte], "))");
        session.define(Name::new([byte, b'D']), folder, Flavor::Recursive, Origin::Automatic);
        session.define(Name::new([byte, b'F']), cat!("$(notdir $", [byte], ")"), Flavor::Recursive, Origin::Automatic);
    }
    let suffixes = session.built_in_rules().suffixes;
    for (name, value) in [
        ("MAKE_VERSION", "4.4.1"),
        ("MAKE_HOST", &sys::platform::host()),
        ("MAKEFILES", ""),
        ("SHELL", "/bin/sh"),
        ("SUFFIXES", suffixes),
    ] {
        session.define(Name::new(name), value, Flavor::Simple, Origin::Default);
    }
    session.set_export(name!("MAKEFILES"), Export::IfSet);
    if let Some(shell) = session.global(name!("SHELL")).filter(|it| it.origin.is_environment() || it.value.is_empty()) {
        let shell = Variable { value: Text::constant("/bin/sh"), origin: Origin::File, ..shell.clone() };
        session.replace(name!("SHELL"), Some(shell));
    }
    session.define(name!("MAKE_COMMAND"), session.invocation.program.clone(), Flavor::Simple, Origin::Default);
    session.define(name!("MAKE"), "$(MAKE_COMMAND)", Flavor::Recursive, Origin::Default);
    if !suffixes.is_empty() {
        let list = words(suffixes.as_bytes()).map(|suffix| Prerequisite::plain(Name::new(suffix))).collect();
        let group = Group { list: List::Known(list), at: None };
        session.rules_mut().target_mut(name!(".SUFFIXES")).rules[0].groups.push(group);
    }
}

/// Defines the variables of the environment.
pub fn import_environment(session: &mut Session) {
    for index in 0..session.invocation.environment.len() {
        let (name, value) = session.invocation.environment[index].clone();
        let mut variable = Variable::new(Text::shared(value), Flavor::Recursive, Origin::Environment);
        variable.export = Export::Inherited;
        if name == name!("SHELL") {
            // The user's login shell never runs recipes, but children inherit it.
            variable.export = Export::No;
        } else if name == name!("GNUMAKEFLAGS") {
            variable.value = Text::empty();
        }
        session.replace(name, Some(variable));
    }
    if session.invocation.restarts > 0 {
        let count = Text::shared(session.invocation.restarts.to_string());
        let mut variable = Variable::new(count, Flavor::Recursive, Origin::Environment);
        variable.export = Export::No;
        session.replace(name!("MAKE_RESTARTS"), Some(variable));
    }
}

/// An assignment on the command line sets the level for make itself too.
fn define_level(session: &mut Session) {
    let name = name!("MAKELEVEL");
    if let Some(given) = session.global(name).filter(|it| it.origin == Origin::CommandLine) {
        session.invocation.level = leading_count(given.value.bytes());
        session.reach(Stage::OptionsChanged);
    }
    session.define(name, session.invocation.level.to_string(), Flavor::Simple, Origin::Environment);
}

fn define_goals(session: &mut Session) {
    if !session.reading.goals.is_empty() {
        session.define(name!("MAKECMDGOALS"), join(&session.reading.goals), Flavor::Simple, Origin::Default);
    }
}

pub(crate) fn define_built_in_variables(session: &mut Session) {
    for variable in if session.reading.options.no_builtin_variables { &[] } else { VARIABLES } {
        let value = Variable::new(Text::constant(variable.value), Flavor::Recursive, Origin::Default);
        session.store(Table::Global, Name::new(variable.name), value);
    }
}

impl Evaluator<'_> {
    fn take_operands(&mut self) -> Result<()> {
        let mut assigned = Vec::new();
        for (place, operand) in self.live()?.invocation.operands.clone().into_iter().enumerate() {
            let name = if expands_at_once(&operand) {
                define_goals(self.live()?);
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
                    session.reading.goals.push(goal);
                }
            }
        }
        define_goals(self.live()?);
        self.define_overrides(&assigned)
    }

    pub(crate) fn start_up(&mut self, built_ins: fn(&mut Evaluator<'_>) -> Result<()>) -> Result<()> {
        let session = self.live()?;
        /// About how many variables make defines beside those of the tables.
        const OWN: usize = 48;
        let count = session.invocation.environment.len() + VARIABLES.len() + OWN;
        std::sync::Arc::make_mut(&mut session.reading.globals).reserve(count);
        define_first_variables(session);
        import_environment(session);
        self.take_operands()?;
        let session = self.live()?;
        define_own_variables(session);
        define_level(session);
        session.define(name!("CURDIR"), session.invocation.folder.bytes(), Flavor::Simple, Origin::File);
        find_include_folders(session);
        define_flags(session, Purpose::Build);
        session.set_export(name!("MAKEFLAGS"), Export::Yes);
        built_ins(self)?;
        let session = self.live()?;
        session.define(name!(".DEFAULT_GOAL"), "", Flavor::Simple, Origin::File);
        let evals = session.reading.options.evals.clone();
        evals.iter().try_for_each(|text| self.read_text(text))?;
        if !evals.is_empty() {
            let flags = join(evals.iter().map(|text| cat!("--eval=", quote(text))));
            self.live()?.define(name!("-*-eval-flags-*-"), flags, Flavor::Simple, Origin::Automatic);
        }
        Ok(())
    }
}
