//! `make.conf`: the built-in macros and rules, and the default options.
//!
//! It is read as a makefile whose macros have the default origin. Its rules wait aside until the makefiles have had
//! their say, as built-in rules do.

use std::sync::Arc;

use base::words::join;
use base::{Name, cat, name, path};
use model::{Flavor, Globals, Keep, Necessity, Origin, Rules, Table, Variable, describe_unreadable};
use options::{DebugLevels, Jobs};
use world::Db;

use crate::dialect::gnu::flags::define_flags;
use crate::dialect::gnu::seal::complete_gnu_rules;
use crate::error::{Result, Stop};
use crate::expand::evaluator::Evaluator;
use crate::expand::session::Session;
use crate::timeline::task::{DefaultGoal, Request, Task};

const FILE: &str = "make.conf";

#[derive(Debug, Clone, Default, PartialEq)]
struct Configuration {
    rules: Arc<Rules>,
    /// Each macro that it set, with what the name meant before.
    replaced: Vec<(Name, Option<Variable>)>,
}

fn is_configured(variable: &Variable) -> bool {
    variable.origin == Origin::Default && variable.at.is_some()
}

fn find_configuration(session: &Session) -> Option<Vec<u8>> {
    let home = session.invocation.inherited(name!("HOME")).filter(|home| !home.is_empty());
    if let Some(given) = &session.reading.options.config_file {
        return Some(
            crate::expand::file_names::expand_home(given, home.unwrap_or_default()).unwrap_or_else(|| given.clone()),
        );
    }
    let candidates = [Some(cat!(FILE)), home.map(|home| cat!(home, "/", FILE)), Some(cat!("/etc/", FILE))];
    let is_there = |file: &Vec<u8>| {
        world::file_text(&session.outside.db, session.outside.db.path(Name::new(file))).as_ref()
            != Err(&world::ReadError::NOT_FOUND)
    };
    candidates.into_iter().flatten().find(is_there)
}

/// Keeps the inference rules for later, and hands on the suffixes and search paths now.
fn set_aside(session: &mut Session, rules: Arc<Rules>, before: &Globals) {
    for target in rules.targets() {
        let (name, rule) = (target.name, &target.rules[0]);
        let is_suffix_rule = name.bytes().starts_with(b".") && rule.recipe.is_some() && name != name!(".DEFAULT");
        if name == name!(".SUFFIXES") && !session.reading.options.no_builtin_rules {
            session.define(
                name!("SUFFIXES"),
                join(rule.prerequisites().map(|it| it.name)),
                Flavor::Simple,
                Origin::Default,
            );
            session.rules_mut().target_mut(name).rules[0].groups.clone_from(&rule.groups);
        } else if name != name!(".SUFFIXES") && !is_suffix_rule {
            session.warn(rule.at, cat!("warning: ignoring '", name, "', which is no pattern or suffix rule"));
        }
    }
    session.rules_mut().search_mut().paths.clone_from(&rules.search.paths);
    let set = session.globals().iter().filter(|(_, variable)| is_configured(variable));
    let replaced = set.map(|(name, _)| (name, before.get(name).cloned())).collect();
    *session.reading.dialect_rules.get_mut() = Configuration { rules, replaced };
}

/// Carries out `-R`.
fn drop_configured_macros(session: &mut Session) {
    if !session.reading.options.no_builtin_variables {
        return;
    }
    for (name, before) in std::mem::take(&mut session.reading.dialect_rules.get_mut::<Configuration>().replaced) {
        if session.global(name).is_some_and(is_configured) {
            session.replace(name, before);
        }
    }
}

pub(super) fn complete_with_configuration(session: &mut Session) -> Result<()> {
    drop_configured_macros(session);
    let configuration =
        session.reading.dialect_rules.get::<Configuration>().filter(|_| !session.reading.options.no_builtin_rules);
    let Some(configured) = configuration.map(|it| it.rules.clone()) else { return complete_gnu_rules(session) };
    for target in configured.targets().iter().filter(|target| target.name.bytes().starts_with(b".")) {
        if let Some(recipe) = target.rules[0].recipe.as_ref().filter(|_| target.name != name!(".DEFAULT")) {
            session.rules_mut().target_mut(target.name).rules[0].recipe.get_or_insert_with(|| recipe.clone());
        }
    }
    let result = complete_gnu_rules(session);
    for (rule, (recipe, at)) in configured.search.patterns.iter().zip(&configured.pattern_bodies) {
        session.rules_mut().add_pattern(rule.clone(), recipe.clone(), *at, Keep::Older);
    }
    result
}

impl Evaluator<'_> {
    pub(super) fn read_configuration(&mut self) -> Result<()> {
        let session = self.live()?;
        session.define(name!("GNUMAKEFLAGS"), "", Flavor::Recursive, Origin::Default);
        let Some(file) = find_configuration(session).map(Name::new) else { return Ok(()) };
        if let Err(error) = world::file_text(&session.outside.db, session.outside.db.path(file)) {
            return Err(Stop::fatal(None, describe_unreadable(file, *error)));
        }
        let folder = session.invocation.folder.bytes();
        session.debug(DebugLevels::BASIC, || cat!("Configuration file: ", path::absolute(folder, file.bytes())));
        // The environment has no say in these two, so it must not keep the file from setting them.
        let inherited_flags = session.replace(name!("GNUMAKEFLAGS"), None);
        session.define(name!("GNUMAKEFLAGS"), "", Flavor::Recursive, Origin::Default);
        let before = session.globals().clone();
        let demote = |origin| if origin == Origin::File { Origin::Default } else { origin };
        session.attributes(Table::Global, name!("SHELL"), |shell| shell.origin = demote(shell.origin));
        let rules = self.read_as_defaults(file)?;
        self.take_default_options()?;
        let session = self.live()?;
        session.replace(name!("GNUMAKEFLAGS"), inherited_flags);
        set_aside(session, rules, &before);
        drop_configured_macros(session);
        Ok(())
    }

    /// Reads a file that counts as no makefile, and returns its rules.
    fn read_as_defaults(&mut self, file: Name) -> Result<Arc<Rules>> {
        let session = self.live()?;
        let (outer, modes) = (std::mem::take(&mut session.reading.rules), session.reading.modes);
        self.file_origin = Origin::Default;
        let result = self.then(Task::Open(Request::new(file, Necessity::Required, DefaultGoal::Withhold)));
        self.file_origin = Origin::File;
        let session = self.live()?;
        let rules = std::mem::replace(&mut session.reading.rules, outer);
        session.reading.modes = crate::state::reading::Modes { context: session.reading.modes.context, ..modes };
        session.reading.suffixes_changed = false;
        let read = std::mem::take(&mut session.reading.makefiles);
        result?;
        let mut required = read.iter().filter(|it| it.necessity == Necessity::Required);
        match required.find_map(|it| Some((it, it.error?))) {
            Some((missing, error)) => Err(Stop::fatal(missing.from, describe_unreadable(missing.name, error))),
            None => Ok(rules),
        }
    }

    /// Applies the file's `GNUMAKEFLAGS`, where the command line and a parent make have said nothing else.
    fn take_default_options(&mut self) -> Result<()> {
        self.apply_flags(name!("GNUMAKEFLAGS"), Origin::Default)?;
        let session = self.live()?;
        let (given, options) = (&session.invocation.options, &mut session.reading.options);
        options.output_sync = given.output_sync.or(options.output_sync);
        options.max_load = given.max_load.or(options.max_load);
        if given.jobs != Jobs::Unset {
            options.jobs = given.jobs;
        }
        options.settle();
        session.reach(crate::state::outside::Stage::OptionsChanged);
        define_flags(session, options::Purpose::Build);
        Ok(())
    }
}
