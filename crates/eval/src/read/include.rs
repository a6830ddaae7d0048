//! Finding makefiles and reading them.

use base::path::strip_dot_slash;
use base::words::words;
use base::{Name, Position, cat, name};
use model::{
    Flavor, Makefile, Marks, Modifiers, Necessity, Origin, Source, SourceText, Table, Text, describe_unreadable, escape,
};
use options::DebugLevels;
use syntax::scan::Operator;
use world::{Db, ReadError, file_text};

use super::{DefaultGoal, Unit};
use crate::error::{Limit, Result, Stop};
use crate::expand::evaluator::Evaluator;
use crate::expand::file_names::NameUse;
use crate::expand::oddities::{check_included_line_ends, warn_of_nul};
use crate::lower::{Line, Statement};
use crate::queries::include::included_path;
use crate::queries::parse::{Lowered, lowered};

#[derive(Debug, Clone, Copy)]
struct Request {
    necessity: Necessity,
    default_goal: DefaultGoal,
    is_included: bool,
}

impl Request {
    /// As `--debug` words it.
    fn describe(self, has_line: bool) -> String {
        let traits = [
            (self.default_goal == DefaultGoal::Withhold, " (no default goal)"),
            (self.is_included, " (search path)"),
            (self.necessity == Necessity::Optional, " (don't care)"),
            (self.is_included && has_line, " (no ~ expansion)"),
        ];
        traits.into_iter().filter_map(|(holds, text)| holds.then_some(text)).collect()
    }
}

impl Evaluator<'_> {
    pub(crate) fn read_makefiles(&mut self) -> Result<()> {
        let session = self.live()?;
        session.tell(|observer| observer.starting(session.globals()));
        self.live()?.define(name!("MAKEFILE_LIST"), "", Flavor::Simple, Origin::File);
        self.live()?.debug(DebugLevels::BASIC, || cat!("Reading makefiles..."));
        let mut request =
            Request { necessity: Necessity::Optional, default_goal: DefaultGoal::Withhold, is_included: true };
        for name in words(&self.value_of(name!("MAKEFILES"))?) {
            let name = Name::new(self.with_home(name)?);
            self.read_file(name, request)?;
        }
        request = Request { necessity: Necessity::Required, default_goal: DefaultGoal::Offer, is_included: false };
        let session = self.live()?;
        let mut names: Vec<Name> = session.reading.options.makefiles.iter().map(Name::new).collect();
        if names.is_empty() {
            let usual = session.invocation.dialect.makefiles.iter().map(Name::new);
            names.extend(usual.clone().find(|name| world::is_listed(&session.outside.db, name.bytes()) != Ok(false)));
            for name in usual.filter(|_| names.is_empty()) {
                // A rule may yet make one of them.
                let (necessity, error) = (Necessity::Optional, Some(ReadError::NOT_FOUND));
                session.reading.makefiles.push(Makefile { name, necessity, from: None, is_included: false, error });
                session.rules_mut().mention(name, Marks::MENTIONED);
            }
        }
        for name in names {
            let piped = self.live()?.invocation.standard_input.filter(|_| name == Name::byte(b'-'));
            self.read_file(piped.unwrap_or(name), request)?;
        }
        Ok(())
    }

    pub(crate) fn read_without_goal(&mut self, name: Name) -> Result<()> {
        let (necessity, default_goal) = (Necessity::Required, DefaultGoal::Withhold);
        self.read_file(name, Request { necessity, default_goal, is_included: false })
    }

    pub(super) fn include(&mut self, list: &[u8], necessity: Necessity, default_goal: DefaultGoal) -> Result<()> {
        if self.include_depth >= Limit::INCLUDE_DEPTH.most {
            return Err(Limit::INCLUDE_DEPTH.exceeded(self.at));
        }
        let names = self.file_names(list, NameUse::Include)?;
        let session = self.live()?;
        let (context, joining) = (session.reading.modes.context, session.reading.modes.joining);
        session.outside.db.work_ahead(names.iter().copied(), move |db, name| {
            if db.may_read_ahead(*name) {
                lowered(db, db.path(*name), context, joining);
            }
        });
        let request = Request { necessity, default_goal, is_included: true };
        self.include_depth += 1;
        let result = names.iter().try_for_each(|name| base::with_stack(|| self.read_file(*name, request)));
        self.include_depth -= 1;
        result
    }

    fn read_file(&mut self, written: Name, request: Request) -> Result<()> {
        let (from, Request { necessity, is_included, .. }) = (self.at, request);
        let session = self.live()?;
        session.debug(DebugLevels::VERBOSE, || {
            cat!("Reading makefile '", written, "'", request.describe(from.is_some()), "...")
        });
        let (db, began) = (&session.outside.db, session.outside.begin_lap());
        let path =
            if is_included { included_path(db, written, &session.reading.include_folders) } else { db.path(written) };
        let (found, error) = (path.name(db), file_text(db, path).as_ref().err().copied());
        let name = if found.bytes().starts_with(b"./") { Name::new(strip_dot_slash(found.bytes())) } else { found };
        session.reading.makefiles.push(Makefile { name, necessity, from, is_included, error });
        if !session.reading.modes.sealed {
            session.rules_mut().mention(name, Marks::EXPLICIT);
        }
        match error {
            None => {}
            Some(error) if error.is_exhaustion() => return Err(Stop::fatal(from, error.describe())),
            Some(error @ ReadError::IS_FOLDER) => {
                return Err(Stop::fatal(None, describe_unreadable(written, error)));
            }
            Some(error) => {
                error.excuse(written).map_err(|unreadable| Stop::from(unreadable).amended(|fatal| fatal.at = from))?;
                if !is_included {
                    session.warn(None, describe_unreadable(written, error));
                }
                return Ok(());
            }
        }
        let (db, context, joining) =
            (&session.outside.db, session.reading.modes.context, session.reading.modes.joining);
        let Lowered { program, map, ignored_lines } = lowered(db, path, context, joining).clone();
        session.forget_if_stream(path);
        ignored_lines.into_iter().for_each(|line| warn_of_nul(session, Position { file: written, line }));
        // A `.d` file is spared the check: in a rule, the missing prerequisites give an error with a note.
        if matches!(&*program.lines, [] | [Line { statement: Statement::Assignment(_), .. }]) {
            check_included_line_ends(session, written, &map, from);
        }
        let text = SourceText::File { name: written, map };
        let source = session.reading.sources.add(Source { text, from });
        self.list_makefile(name)?;
        self.definition = None;
        let unit = Unit { program, evaluated: None, source, context, joining };
        let result = self.read_unit(unit, request.default_goal);
        self.live()?.outside.end_lap(began, || crate::state::timing::Activity::Makefile(name));
        result
    }

    fn list_makefile(&mut self, name: Name) -> Result<()> {
        let value = Text::shared(if base::find::byte(b'$', name.bytes()).is_some() {
            escape(name.bytes())
        } else {
            name.bytes().to_vec()
        });
        self.assign(Table::Global, name!("MAKEFILE_LIST"), Operator::Append, &value, Modifiers::plain(Origin::File))
    }
}
