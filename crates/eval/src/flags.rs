//! `MAKEFLAGS` in both directions, and the assignments of the command line.

use base::words::{join, trim_start};
use base::{Name, cat, name};
use options::{Outcome, Purpose, quote, split_flags};
use syntax::scan::{Operator, assignment_head};
use world::{Db, Question, ReadError};

use crate::builtin::variables::VARIABLES;
use crate::error::{Result, Stop};
use crate::evaluator::Evaluator;
use crate::session::Session;
use crate::text::Text;
use crate::variables::{Export, Flavor, Modifiers, Origin, Table, Variable};

const DEFAULT_INCLUDE_FOLDERS: [&str; 3] = ["/usr/local/include", "/usr/gnu/include", "/usr/include"];

/// `MAKEFLAGS += more`. The assignments go, so that the new options count as options. They come back when the
/// variable is rewritten, which, as in GNU make, `override` prevents.
pub(crate) fn append_flags(old: &[u8], more: &[u8]) -> Vec<u8> {
    cat!(old[..base::find::bytes(b" -- ", old).unwrap_or(old.len())], if old.is_empty() { "" } else { " " }, more)
}

/// The moments in reading at which the process must follow the options.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    /// GNU make expands `NAME:=text` as it parses the command line: before `-C`, and before it knows its level.
    BeforeOperand,
    AfterOperand,
    OptionsChanged,
    /// The makefiles are read, and can change them no more.
    OptionsSettled,
}

pub type StageHook = Box<dyn Fn(&Session, Stage)>;

/// Whether carrying out an operand may expand something.
pub(crate) fn expands_at_once(operand: &[u8]) -> bool {
    assignment_head(operand, 0).is_some_and(|head| match head.operator {
        Operator::Shell => true,
        Operator::Recursive | Operator::Conditional => operand[head.name].contains(&b'$'),
        Operator::Simple | Operator::Escaped | Operator::Append => operand.contains(&b'$'),
    })
}

impl Session {
    /// Tells whoever follows the options.
    pub fn reach(&self, stage: Stage) {
        self.on_options.as_ref().inspect(|hook| hook(self, stage));
    }

    /// Rewrites `MAKEFLAGS` and `MFLAGS` from the options.
    pub fn define_flags(&mut self, purpose: Purpose) {
        self.define_flags_in(Table::Global, purpose);
    }

    fn define_flags_in(&mut self, table: Table, purpose: Purpose) {
        let options::Flags { mut makeflags, mflags } = self.options.makeflags(purpose);
        if !self.options.evals.is_empty() {
            makeflags.extend(b" $(-*-eval-flags-*-)");
        }
        let overrides =
            if self.rules.settings.posix { name!("-*-command-variables-*-") } else { name!("MAKEOVERRIDES") };
        if self.globals().get(overrides).is_some_and(|variable| !variable.value.is_empty()) {
            makeflags.extend(cat!(" -- $(", overrides, ")"));
        }
        self.store(table, name!("MFLAGS"), Variable::new(Text::shared(mflags), Flavor::Recursive, Origin::Environment));
        let origin = if self.options.environment_overrides { Origin::EnvironmentOverride } else { Origin::File };
        self.store(table, name!("MAKEFLAGS"), Variable::new(Text::shared(makeflags), Flavor::Recursive, origin));
    }

    pub(crate) fn find_include_folders(&mut self) {
        let given = &self.options.include_dirs;
        let reset = given.iter().rposition(|folder| folder == b"-");
        let defaults = DEFAULT_INCLUDE_FOLDERS.iter().filter(|_| reset.is_none()).map(|folder| folder.as_bytes());
        let all = given[reset.map_or(0, |at| at + 1)..].iter().map(Vec::as_slice).chain(defaults);
        let without_slashes = |folder: &[u8]| {
            Name::new(&folder[..folder.iter().rposition(|byte| *byte != b'/').map_or(1, |last| last + 1)])
        };
        self.include_folders = all.filter(|folder| sys::stat::is_folder(folder)).map(without_slashes).collect();
        self.define(name!(".INCLUDE_DIRS"), join(self.include_folders.iter()), Flavor::Simple, Origin::Default);
    }

    pub fn describe_unreadable(name: Name, error: ReadError) -> Vec<u8> {
        cat!(name, ": ", error.describe())
    }
}

impl Evaluator<'_> {
    /// Carries out an operand if it is an assignment, and returns the variable's name.
    pub(crate) fn assign_operand(&mut self, operand: &[u8], origin: Origin) -> Result<Option<Name>> {
        let Some(head) = assignment_head(operand, 0) else { return Ok(None) };
        let name = self.assigned_name(&Text::new(&operand[head.name]), None)?;
        let value = Text::shared(trim_start(&operand[head.operator_range.end..]));
        self.assign(Table::Global, name, head.operator, &value, Modifiers::plain(origin))?;
        Ok(Some(name))
    }

    /// Carries out an operand that is expanded at once, with as little as GNU make knows by then.
    pub(crate) fn assign_early(&mut self, operand: &[u8], place: usize) -> Result<Option<Name>> {
        let session = self.live()?;
        let folder = std::mem::replace(&mut session.invocation.folder, Name::EMPTY);
        let quiet = place < session.options.operands_before_warning;
        let switch = |session: &mut Session, stage| {
            session.reach(stage);
            if !session.options.directories.is_empty() {
                session.db.note(Question::Volatile);
                session.forget_disk();
            }
        };
        switch(session, Stage::BeforeOperand);
        let quiet = std::mem::replace(&mut self.quiet, quiet);
        let assigned = self.assign_operand(operand, Origin::CommandLine);
        self.quiet = quiet;
        let session = self.live()?;
        session.invocation.folder = folder;
        switch(session, Stage::AfterOperand);
        assigned
    }

    /// Lets sub-makes inherit the variables of the command line.
    pub(crate) fn define_overrides(&mut self, names: &[Name]) -> Result<()> {
        let session = self.live()?;
        let assignments = names.iter().rev().filter_map(|name| {
            let variable = session.globals().get(*name)?;
            let value = quote(variable.value.bytes());
            Some(cat!(quote(name.bytes()), if variable.flavor == Flavor::Simple { ":=" } else { "=" }, value))
        });
        let text = join(assignments);
        if !text.is_empty() {
            session.define(name!("-*-command-variables-*-"), text, Flavor::Simple, Origin::Automatic);
            session.define(name!("MAKEOVERRIDES"), "${-*-command-variables-*-}", Flavor::Recursive, Origin::Default);
        }
        Ok(())
    }

    pub(crate) fn apply_flags(&mut self, variable: Name, origin: Origin) -> Result<()> {
        let words = split_flags(&self.value_of(variable)?);
        let home = self.value_of(name!("HOME"))?;
        let session = self.live()?;
        let folders = session.options.include_dirs.len();
        if origin == Origin::Override {
            session.options.pinned = options::Pinned::empty();
        }
        let operands = match session.options.apply(&words, options::Source::Makefile) {
            Ok(operands) => operands,
            Err(error) => match error.outcome {
                Outcome::Continue(operands) => {
                    error.messages.into_iter().for_each(|message| session.warn(None, message));
                    operands
                }
                Outcome::Fatal | Outcome::Usage => return Err(Stop::fatal(None, error.messages.concat())),
            },
        };
        session.options.expand_homes(|name| crate::file_names::expand_home(name, &home));
        if session.options.include_dirs.len() != folders {
            session.find_include_folders();
        }
        session.reach(Stage::OptionsChanged);
        // An assignment to MAKEFLAGS among the flags would lead back here without end.
        let mut operands = operands.iter().filter(|operand| !operand.starts_with(b"MAKEFLAGS"));
        operands.try_for_each(|operand| self.assign_operand(operand, origin).map(drop))
    }

    /// Takes on the options that an assignment put into `variable`. As in GNU make, a recipe or a second expansion has
    /// it rewritten for its own target only, so that the others see the text that was assigned.
    pub(crate) fn take_flags(&mut self, variable: Name, origin: Origin) -> Result<()> {
        self.apply_flags(variable, origin)?;
        let table = self.scope.tables().next().map_or(Table::Global, |(table, _)| table);
        if table == Table::Global || !self.is_in_function() {
            self.live()?.define_flags_in(table, Purpose::Build);
        }
        Ok(())
    }

    /// Takes on what the makefiles left in `GNUMAKEFLAGS` and `MAKEFLAGS`.
    pub(crate) fn settle_flags(&mut self) -> Result<()> {
        if self.lookup(name!("GNUMAKEFLAGS"))?.is_none()
            && self.live()?.invocation.dialect.habits.contains(crate::dialect::Habits::HAS_GNU_BUILT_INS)
        {
            self.note_undefined(b"GNUMAKEFLAGS");
        }
        self.apply_flags(name!("GNUMAKEFLAGS"), Origin::Environment)?;
        self.live()?.define(name!("GNUMAKEFLAGS"), "", Flavor::Simple, Origin::Override);
        self.apply_flags(name!("MAKEFLAGS"), Origin::Environment)?;
        let session = self.live()?;
        session.options.settle();
        session.reach(Stage::OptionsSettled);
        session.define_flags(Purpose::Build);
        if session.options.no_builtin_rules {
            session.define(name!("SUFFIXES"), "", Flavor::Simple, Origin::Default);
        }
        if session.options.no_builtin_variables && !session.invocation.options.no_builtin_variables {
            VARIABLES.iter().for_each(|variable| session.undefine(Name::new(variable.name), Origin::Default));
        }
        if session.globals().get(name!("MAKEFLAGS")).is_some_and(|flags| flags.export == Export::Unspecified) {
            session.set_export(name!("MAKEFLAGS"), Export::Yes);
        }
        Ok(())
    }
}
