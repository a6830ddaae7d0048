//! What exists before the first makefile is read, `.MAKEFLAGS`, and the environment of commands.

use base::words::{join, trim_start};
use base::{Name, cat, name};
use options::Shuffle;
use options::bsd::{Debug, apply, quote, split_flags};
use syntax::bsd::scan::{Operator, assignment_head};

use super::Folders;
use super::folders::machine;
use super::read::Reader;
use crate::error::{Result, Stop};
use crate::evaluator::Evaluator;
use crate::rules::Marks;
use crate::scope::Scope;
use crate::session::Session;
use crate::text::Text;
use crate::variables::{Flavor, Origin};

/// As OpenBSD names the processor that this program was compiled for.
fn architecture() -> &'static str {
    match std::env::consts::ARCH {
        "x86_64" => "amd64",
        "x86" => "i386",
        other => other,
    }
}

impl Session {
    pub(crate) fn read_bsd(&mut self) -> Result<()> {
        self.define_bsd_variables();
        let mut evaluator = self.evaluator(Scope::GLOBAL);
        let operands = evaluator.live()?.invocation.operands.clone();
        evaluator.take_bsd_operands(&operands, 0)?;
        let session = evaluator.live()?;
        session.tell(|observer| observer.starting(session.globals()));
        Reader::new(&mut evaluator).read_makefiles()?;
        self.seal()
    }

    pub(super) fn folders(&self) -> Folders {
        let objects = self.invocation.folder;
        Folders { source: self.invocation.source_folder.unwrap_or(objects), objects }
    }

    fn define_bsd_variables(&mut self) {
        for (name, _) in self.invocation.environment.clone() {
            self.inherit(name);
        }
        self.undefine(name!("CDPATH"), Origin::File);
        let (Folders { source, objects }, program) = (self.folders(), self.invocation.program.clone());
        for (name, value, origin) in [
            (".CURDIR", source.bytes(), Origin::File),
            (".OBJDIR", objects.bytes(), Origin::File),
            ("PWD", objects.bytes(), Origin::Environment),
            (".MAKE", &program, Origin::File),
            ("MAKE", &program, Origin::File),
            ("SHELL", b"/bin/sh", Origin::File),
            ("MACHINE", &machine(&self.invocation), Origin::Default),
            ("MACHINE_ARCH", architecture().as_bytes(), Origin::Default),
            ("MACHINE_CPU", architecture().as_bytes(), Origin::Default),
        ] {
            self.define(Name::new(name), crate::text::escape(value), Flavor::Recursive, origin);
        }
        if source != objects {
            self.rules_mut().search_mut().general.push(source);
        }
    }

    pub(super) fn add_goals(&mut self, goals: impl IntoIterator<Item = Name>) {
        for goal in goals {
            self.rules_mut().mention(goal, Marks::GOAL);
            self.goals.push(goal);
        }
        self.define(name!(".TARGETS"), join(&self.goals), Flavor::Recursive, Origin::File);
    }

    fn value_as_written(&self, name: Name) -> &[u8] {
        self.globals().get(name).map_or(&[], |variable| variable.value.bytes())
    }

    /// The inherited variables and those of the command line. No makefile's variable is exported.
    pub(crate) fn bsd_environment(&self) -> Vec<u8> {
        let overrides = self.bsd.overrides.iter().map(|name| (*name, self.value_as_written(*name)));
        let own = [
            (name!("MAKEFLAGS"), self.value_as_written(name!(".MAKEFLAGS"))),
            (name!("PWD"), self.invocation.folder.bytes()),
            (name!("MAKE_DIALECT"), self.invocation.dialect.name.as_bytes()),
        ];
        let own: Vec<_> = overrides.filter(|(name, _)| own.iter().all(|it| it.0 != *name)).chain(own).collect();
        let inherited = self.invocation.environment.iter().map(|(name, value)| (*name, value.as_slice()));
        let inherited = inherited.filter(|(name, _)| *name != name!("CDPATH") && own.iter().all(|it| it.0 != *name));
        inherited.chain(own.iter().copied()).flat_map(|(name, value)| cat!(name, "=", value, "\0")).collect()
    }
}

impl Evaluator<'_> {
    /// Takes assignments and goals, and each `-D` from the place `first_defined` on.
    fn take_bsd_operands(&mut self, operands: &[Vec<u8>], first_defined: usize) -> Result<()> {
        let session = self.live()?;
        for name in session.options.bsd.defined.clone().split_off(first_defined) {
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
        session.add_goals(goals);
        let assignments = session.bsd.overrides.iter().map(|name| cat!(name, "=", session.value_as_written(*name)));
        let flags = join(session.options.bsd.passed_on.iter().cloned().chain(assignments).map(|word| quote(&word)));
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
        let (defined, words) = (session.options.bsd.defined.len(), split_flags(&cat!("- ", text)));
        let operands = apply(&mut session.options, &words, options::Source::Makefile);
        let operands = operands.map_err(|error| Stop::fatal(at, error.messages.concat()))?;
        session.reach(crate::flags::Stage::OptionsChanged);
        self.take_bsd_operands(&operands, defined)
    }

    pub(super) fn number_in(&mut self, name: Name) -> Result<Option<u32>> {
        Ok(str::from_utf8(&self.value_of(name)?).ok().and_then(|text| text.trim().parse().ok()))
    }

    /// Acts on `RANDOM_SEED` and `RANDOM_ORDER` under `-dp`.
    pub(super) fn take_randomness(&mut self) -> Result<()> {
        if !self.live()?.options.bsd.debug.contains(Debug::RANDOMNESS) {
            return Ok(());
        }
        let seed = self.number_in(name!("RANDOM_SEED"))?.unwrap_or_else(|| fastrand::u32(..));
        fastrand::seed(seed.into());
        if self.check_use(name!("RANDOM_ORDER"))? {
            self.live()?.options.shuffle = Shuffle::Random(seed);
        }
        Ok(())
    }
}
