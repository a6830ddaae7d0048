//! `MAKEFLAGS` in both directions, and the assignments of the command line.

use base::words::{join, trim_start};
use base::{Name, cat, name};
use model::{Export, Flavor, Modifiers, Origin, Table, Text, Variable};
use options::{Outcome, Purpose, quote, split_flags};
use syntax::scan::{Joining, Operator, assignment_head};
use world::Db;
use world::fs::Question;

use crate::dialect::gnu::builtin::variables::VARIABLES;
use crate::error::{Result, Stop};
use crate::expand::evaluator::Evaluator;
use crate::expand::session::Session;
use crate::state::outside::Stage;

const DEFAULT_INCLUDE_FOLDERS: [&str; 3] = ["/usr/local/include", "/usr/gnu/include", "/usr/include"];

/// Whether carrying out an operand may expand something.
pub(crate) fn expands_at_once(operand: &[u8]) -> bool {
    assignment_head(operand, 0).is_some_and(|head| match head.operator {
        Operator::Shell => true,
        Operator::Recursive | Operator::Conditional => operand[head.name].contains(&b'$'),
        Operator::Simple | Operator::Escaped | Operator::Append => operand.contains(&b'$'),
    })
}

/// Rewrites `MAKEFLAGS` and `MFLAGS` from the options.
pub fn define_flags(session: &mut Session, purpose: Purpose) {
    define_flags_in(session, Table::Global, purpose);
}

fn define_flags_in(session: &mut Session, table: Table, purpose: Purpose) {
    let options::Flags { mut makeflags, mflags } = session.reading.options.makeflags(purpose);
    if !session.reading.options.evals.is_empty() {
        makeflags.extend(b" $(-*-eval-flags-*-)");
    }
    let overrides = if session.reading.modes.joining == Joining::Posix {
        name!("-*-command-variables-*-")
    } else {
        name!("MAKEOVERRIDES")
    };
    if session.global(overrides).is_some_and(|variable| !variable.value.is_empty()) {
        makeflags.extend(cat!(" -- $(", overrides, ")"));
    }
    session.store(table, name!("MFLAGS"), Variable::new(Text::shared(mflags), Flavor::Recursive, Origin::Environment));
    let origin = if session.reading.options.environment_overrides { Origin::EnvironmentOverride } else { Origin::File };
    session.store(table, name!("MAKEFLAGS"), Variable::new(Text::shared(makeflags), Flavor::Recursive, origin));
}

pub(crate) fn find_include_folders(session: &mut Session) {
    let given = &session.reading.options.include_dirs;
    // A build may make one of these, so the reading depends on them.
    given.iter().for_each(|folder| session.outside.db.note(Question::RealPath(folder)));
    let reset = given.iter().rposition(|folder| folder == b"-");
    let defaults = DEFAULT_INCLUDE_FOLDERS.iter().filter(|_| reset.is_none()).map(|folder| folder.as_bytes());
    let all = given[reset.map_or(0, |at| at + 1)..].iter().map(Vec::as_slice).chain(defaults);
    let without_slashes =
        |folder: &[u8]| Name::new(&folder[..folder.iter().rposition(|byte| *byte != b'/').map_or(1, |last| last + 1)]);
    session.reading.include_folders =
        all.filter(|folder| session.outside.db.fs().may_be_folder(folder)).map(without_slashes).collect();
    session.define(
        name!(".INCLUDE_DIRS"),
        join(session.reading.include_folders.iter()),
        Flavor::Simple,
        Origin::Default,
    );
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
        let quiet = place < session.reading.options.operands_before_warning;
        let switch = |session: &mut Session, stage| {
            session.reach(stage);
            if !session.reading.options.directories.is_empty() {
                session.outside.db.note(Question::Volatile);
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
            let variable = session.global(*name)?;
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
        let folders = session.reading.options.include_dirs.len();
        if origin == Origin::Override {
            session.reading.options.pinned = options::Pinned::empty();
        }
        let operands = match session.reading.options.apply(&words, options::Source::Makefile) {
            Ok(operands) => operands,
            Err(error) => match error.outcome {
                Outcome::Continue(operands) => {
                    error.messages.into_iter().for_each(|message| session.warn(None, message));
                    operands
                }
                Outcome::Fatal | Outcome::Usage => return Err(Stop::fatal(None, error.messages.concat())),
            },
        };
        session.reading.options.expand_homes(|name| crate::expand::file_names::expand_home(name, &home));
        if session.reading.options.include_dirs.len() != folders {
            find_include_folders(session);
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
            define_flags_in(self.live()?, table, Purpose::Build);
        }
        Ok(())
    }

    /// Takes on what the makefiles left in `GNUMAKEFLAGS` and `MAKEFLAGS`.
    pub(crate) fn settle_flags(&mut self) -> Result<()> {
        self.apply_flags(name!("GNUMAKEFLAGS"), Origin::Environment)?;
        self.live()?.define(name!("GNUMAKEFLAGS"), "", Flavor::Simple, Origin::Override);
        self.apply_flags(name!("MAKEFLAGS"), Origin::Environment)?;
        let session = self.live()?;
        session.reading.options.settle();
        session.reach(Stage::OptionsSettled);
        define_flags(session, Purpose::Build);
        if session.reading.options.no_builtin_rules {
            session.define(name!("SUFFIXES"), "", Flavor::Simple, Origin::Default);
        }
        if session.reading.options.no_builtin_variables && !session.invocation.options.no_builtin_variables {
            VARIABLES.iter().for_each(|variable| session.undefine(Name::new(variable.name), Origin::Default));
        }
        if session.global(name!("MAKEFLAGS")).is_some_and(|flags| flags.export == Export::Unspecified) {
            session.set_export(name!("MAKEFLAGS"), Export::Yes);
        }
        Ok(())
    }
}
