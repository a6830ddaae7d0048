//! What exists before the first makefile is read, `.MAKEFLAGS`, and the environment of commands.

use base::words::{join, trim_start};
use base::{Name, cat, name};
use model::{Flavor, Marks, Origin, Text};
use options::Shuffle;
use options::bsd::{Debug, apply, quote, split_flags};
use syntax::bsd::scan::{Operator, assignment_head};

use super::Folders;
use super::assign::inherit;
use super::folders::machine;
use crate::error::{Result, Stop};
use crate::expand::evaluator::Evaluator;
use crate::expand::session::Session;

/// As OpenBSD names the processor that this program was compiled for.
fn architecture() -> &'static str {
    match sys::platform::ARCH {
        "x86_64" => "amd64",
        "x86" => "i386",
        other => other,
    }
}

pub(super) fn start_up(evaluator: &mut Evaluator<'_>) -> Result<()> {
    define_bsd_variables(evaluator.live()?);
    let operands = evaluator.live()?.invocation.operands.clone();
    evaluator.take_bsd_operands(&operands, 0)
}

pub(super) fn working_folders(session: &Session) -> Folders {
    let objects = session.invocation.folder;
    Folders { source: session.invocation.source_folder.unwrap_or(objects), objects }
}

fn define_bsd_variables(session: &mut Session) {
    for (name, _) in session.invocation.environment.clone() {
        inherit(session, name);
    }
    session.undefine(name!("CDPATH"), Origin::File);
    let (Folders { source, objects }, program) = (working_folders(session), session.invocation.program.clone());
    for (name, value, origin) in [
        (".CURDIR", source.bytes(), Origin::File),
        (".OBJDIR", objects.bytes(), Origin::File),
        ("PWD", objects.bytes(), Origin::Environment),
        (".MAKE", &program, Origin::File),
        ("MAKE", &program, Origin::File),
        ("SHELL", b"/bin/sh", Origin::File),
        ("MACHINE", &machine(&session.invocation), Origin::Default),
        ("MACHINE_ARCH", architecture().as_bytes(), Origin::Default),
        ("MACHINE_CPU", architecture().as_bytes(), Origin::Default),
    ] {
        session.define(Name::new(name), model::escape(value), Flavor::Recursive, origin);
    }
    if source != objects {
        session.rules_mut().search_mut().general.push(source);
    }
}

pub(super) fn add_goals(session: &mut Session, goals: impl IntoIterator<Item = Name>) {
    for goal in goals {
        session.rules_mut().mention(goal, Marks::GOAL);
        session.reading.goals.push(goal);
    }
    session.define(name!(".TARGETS"), join(&session.reading.goals), Flavor::Recursive, Origin::File);
}

fn see_overrides(session: &mut Session) {
    session.reading.bsd().overrides.clone().into_iter().for_each(|name| session.see(model::Table::Global, name));
}

fn value_as_written(session: &Session, name: Name) -> &[u8] {
    session.globals().get(name).map_or(&[], |variable| variable.value.bytes())
}

/// The inherited variables and those of the command line. No makefile's variable is exported.
pub(crate) fn bsd_environment(session: &mut Session) -> Vec<u8> {
    see_overrides(session);
    session.see(model::Table::Global, name!(".MAKEFLAGS"));
    let session = &*session;
    let overrides = session.reading.bsd().overrides.iter().map(|name| (*name, value_as_written(session, *name)));
    let own = [
        (name!("MAKEFLAGS"), value_as_written(session, name!(".MAKEFLAGS"))),
        (name!("PWD"), session.invocation.folder.bytes()),
        (name!("MAKE_DIALECT"), session.invocation.dialect.name.as_bytes()),
    ];
    let own: Vec<_> = overrides.filter(|(name, _)| own.iter().all(|it| it.0 != *name)).chain(own).collect();
    let inherited = session.invocation.environment.iter().map(|(name, value)| (*name, value.as_slice()));
    let inherited = inherited.filter(|(name, _)| *name != name!("CDPATH") && own.iter().all(|it| it.0 != *name));
    inherited.chain(own.iter().copied()).flat_map(|(name, value)| cat!(name, "=", value, "\0")).collect()
}

impl Evaluator<'_> {
    /// Takes assignments and goals, and each `-D` from the place `first_defined` on.
    fn take_bsd_operands(&mut self, operands: &[Vec<u8>], first_defined: usize) -> Result<()> {
        let session = self.live()?;
        for name in session.reading.options.bsd.defined.clone().split_off(first_defined) {
            session.define(Name::new(name), "1", Flavor::Recursive, Origin::File);
        }
        let mut goals = Vec::new();
        for operand in operands {
            let Some((name, operator)) = assignment_head(operand, 0) else {
                goals.extend(Some(Name::new(operand)).filter(|_| !operand.is_empty()));
                continue;
            };
            let (name, value) =
                (self.assigned_name(&Text::new(&operand[name]), None)?, trim_start(&operand[operator.end..]));
            self.assign_bsd(name, Operator::new(&operand[operator]), &Text::shared(value), Origin::CommandLine)?;
            let overrides = &mut self.bsd()?.overrides;
            overrides.retain(|other| *other != name);
            overrides.push(name);
        }
        let session = self.live()?;
        add_goals(session, goals);
        see_overrides(session);
        let assignments =
            session.reading.bsd().overrides.iter().map(|name| cat!(name, "=", value_as_written(session, *name)));
        let flags =
            join(session.reading.options.bsd.passed_on.iter().cloned().chain(assignments).map(|word| quote(&word)));
        for name in [name!(".MAKEFLAGS"), name!("MFLAGS"), name!("MAKEFLAGS")] {
            session.undefine(name, Origin::EnvironmentOverride);
            session.define(name, flags.clone(), Flavor::Recursive, Origin::File);
        }
        Ok(())
    }

    /// Carries out `.MAKEFLAGS: text`.
    pub(super) fn take_bsd_flags(&mut self, text: &[u8]) -> Result<()> {
        let at = self.at;
        let session = self.live()?;
        let (defined, words) = (session.reading.options.bsd.defined.len(), split_flags(&cat!("- ", text)));
        let operands = apply(&mut session.reading.options, &words, options::Source::Makefile);
        let operands = operands.map_err(|error| Stop::fatal(at, error.messages.concat()))?;
        session.reach(crate::state::outside::Stage::OptionsChanged);
        self.take_bsd_operands(&operands, defined)
    }

    pub(super) fn number_in(&mut self, name: Name) -> Result<Option<u32>> {
        Ok(str::from_utf8(&self.value_of(name)?).ok().and_then(|text| text.trim().parse().ok()))
    }

    /// Acts on `RANDOM_SEED` and `RANDOM_ORDER` under `-dp`.
    pub(super) fn take_randomness(&mut self) -> Result<()> {
        if !self.live()?.reading.options.bsd.debug.contains(Debug::RANDOMNESS) {
            return Ok(());
        }
        let seed = self.number_in(name!("RANDOM_SEED"))?.unwrap_or_else(|| fastrand::u32(..));
        fastrand::seed(seed.into());
        if self.check_use(name!("RANDOM_ORDER"))? {
            self.live()?.reading.options.shuffle = Shuffle::Random(seed);
        }
        Ok(())
    }
}
