//! Finding makefiles and reading them.

use base::path::strip_dot_slash;
use base::words::words;
use base::{Name, Position, cat, hole, name};
use model::{
    Flavor, Makefile, Marks, Modifiers, Necessity, Origin, SourceText, Sources, Table, Text, describe_unreadable,
    escape,
};
use options::DebugLevels;
use syntax::scan::Operator;
use world::{Db, ReadError, file_text};

use crate::error::{Limit, Result, Stop};
use crate::expand::evaluator::Evaluator;
use crate::expand::file_names::NameUse;
use crate::expand::oddities::{check_included_line_ends, warn_of_nul};
use crate::lower::{Line, Statement};
use crate::queries::include::included_path;
use crate::queries::parse::{Lowered, lowered};
use crate::state::conditionals::Conditionals;
use crate::state::declaration::Declaration;
use crate::state::doubt::Doubt;
use crate::timeline::account::is_named_as_list;
use crate::timeline::task::{DefaultGoal, ParseState, Request, Task};

/// As `--debug` words it.
fn describe(request: Request) -> String {
    let traits = [
        (request.default_goal == DefaultGoal::Withhold, " (no default goal)"),
        (request.is_included, " (search path)"),
        (request.necessity == Necessity::Optional, " (don't care)"),
        (request.is_included && request.from.is_some(), " (no ~ expansion)"),
    ];
    traits.into_iter().filter_map(|(holds, text)| holds.then_some(text)).collect()
}

impl Evaluator<'_> {
    /// Those that `MAKEFILES` names.
    pub(crate) fn read_inherited_makefiles(&mut self) -> Result<()> {
        self.live()?.define(name!("MAKEFILE_LIST"), "", Flavor::Simple, Origin::File);
        self.live()?.debug(DebugLevels::BASIC, || cat!("Reading makefiles..."));
        for name in words(&self.value_of(name!("MAKEFILES"))?) {
            let request = Request::new(Name::new(self.with_home(name)?), Necessity::Optional, DefaultGoal::Withhold);
            self.then(Task::Open(Request { is_included: true, ..request }))?;
        }
        Ok(())
    }

    pub(crate) fn read_makefiles(&mut self) -> Result<()> {
        let session = self.live()?;
        let mut names: Vec<Name> = session.reading.options.makefiles.iter().map(Name::new).collect();
        if names.is_empty() {
            let usual = session.invocation.dialect.makefiles.iter().map(Name::new);
            names.extend(usual.clone().find(|name| world::is_listed(&session.outside.db, name.bytes()) != Ok(false)));
            for name in usual.filter(|_| names.is_empty()) {
                // A rule may yet make one of them.
                let (necessity, error) = (Necessity::Optional, Some(ReadError::NOT_FOUND));
                session.declare(Declaration::Makefile(Makefile {
                    name,
                    necessity,
                    from: None,
                    is_included: false,
                    error,
                }))?;
                session.declare(Declaration::Mention(name, Marks::MENTIONED))?;
            }
        }
        for name in names {
            let piped = self.live()?.invocation.standard_input.filter(|_| name == Name::byte(b'-'));
            self.then(Task::Open(Request::new(piped.unwrap_or(name), Necessity::Required, DefaultGoal::Offer)))?;
        }
        Ok(())
    }

    /// A reading that goes past errors would take exponential time for a file that includes itself twice. So once the
    /// limit is met, a file that is read within itself includes nothing more.
    pub(crate) fn check_include_depth(&mut self, depth: u16) -> Result<()> {
        let (at, is_deep) = (self.at, usize::from(depth) >= Limit::INCLUDE_DEPTH.most);
        let was_met = self.timeline().is_some_and(|timeline| {
            timeline.has_endless_include |= is_deep;
            timeline.has_endless_include
        });
        let is_within_itself = |sources: &Sources| {
            let mut files =
                at.into_iter().flat_map(|at| sources.trail(at)).filter_map(|at| match sources.get(at.source).text {
                    SourceText::File { path, .. } => Some(path),
                    _ => None,
                });
            files.next().is_some_and(|own| files.any(|outer| outer == own))
        };
        if is_deep || was_met && is_within_itself(&self.live()?.reading.sources) {
            return Err(Limit::INCLUDE_DEPTH.exceeded(at));
        }
        Ok(())
    }

    pub(super) fn include(&mut self, list: &[u8], necessity: Necessity, default_goal: DefaultGoal) -> Result<()> {
        self.check_include_depth(self.include_depth)?;
        let names = self.file_names(list, NameUse::Include)?.into_iter();
        let (holed, names): (Vec<_>, Vec<_>) = names.partition(|name| self.has_holes && hole::is_in(name.bytes()));
        let session = self.live()?;
        let (context, joining) = (session.reading.modes.context, session.reading.modes.joining);
        session.outside.db.work_ahead(names.iter().copied(), move |db, name| {
            if db.may_read_ahead(*name) {
                lowered(db, db.path(*name), context, joining);
            }
        });
        let request = self.request(Request::new(Name::EMPTY, necessity, default_goal));
        names.into_iter().try_for_each(|name| self.then(Task::Open(Request { name, path: name, ..request })))?;
        holed.into_iter().for_each(|name| self.note_unnamed_makefile(name.bytes()));
        Ok(())
    }

    /// An `include` names a file with a hole.
    pub(crate) fn note_unnamed_makefile(&mut self, name: &[u8]) {
        if !is_named_as_list(name) {
            self.raise_for_holes(name, Doubt::Unknown);
        }
    }

    pub(crate) fn open_file(&mut self, request: Request) -> Result<()> {
        let Request { name: written, necessity, is_included, from, .. } = request;
        let session = self.live()?;
        session.debug(DebugLevels::VERBOSE, || cat!("Reading makefile '", written, "'", describe(request), "..."));
        let db = &session.outside.db;
        let path =
            if is_included { included_path(db, written, &session.reading.include_folders) } else { db.path(written) };
        let (found, error) = (path.name(db), file_text(db, path).as_ref().err().copied());
        let name = if found.bytes().starts_with(b"./") { Name::new(strip_dot_slash(found.bytes())) } else { found };
        session.declare(Declaration::Makefile(Makefile { name, necessity, from, is_included, error }))?;
        session.declare(Declaration::Mention(name, Marks::EXPLICIT))?;
        match error {
            None => self.list_makefile(name).and_then(|()| self.then_read(Request { path: found, ..request }, name)),
            Some(error) if error.is_exhaustion() => Err(Stop::fatal(from, error.describe())),
            Some(error @ ReadError::IS_FOLDER) => Err(Stop::fatal(None, describe_unreadable(written, error))),
            Some(error) => {
                error.excuse(written).map_err(|unreadable| Stop::from(unreadable).amended(|fatal| fatal.at = from))?;
                if !is_included {
                    session.warn(None, describe_unreadable(written, error));
                }
                Ok(())
            }
        }
    }

    pub(crate) fn read_file(&mut self, request: Request) -> Result<()> {
        let session = self.live()?;
        let (db, modes) = (&session.outside.db, session.reading.modes);
        let (path, state) =
            (db.path(request.path), ParseState { context: modes.context, joining: modes.joining, reparses: 0 });
        let Lowered { program, map, ignored_lines } = lowered(db, path, state.context, state.joining).clone();
        session.forget_if_stream(path);
        ignored_lines.into_iter().for_each(|line| warn_of_nul(session, Position { file: request.name, line }));
        // A `.d` file is spared the check: in a rule, the missing prerequisites give an error with a note.
        if matches!(&*program.lines, [] | [Line { statement: Statement::Assignment(_), .. }]) {
            check_included_line_ends(session, request.name, &map, request.from);
        }
        self.then_run(request, (program, map), state, Conditionals::default())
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
