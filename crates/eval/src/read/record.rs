//! Declares a rule once its recipe is complete.

use std::sync::Arc;

use base::words::trim;
use base::{Name, name};
use model::{Flavor, List, Location, Marks, Origin, Pattern, Prerequisite, Recipe, RecipeLine, Text};
use smallvec::SmallVec;
use syntax::scan::Joining;

use super::{Open, Reader};
use crate::error::{Result, Stop};
use crate::expand::session::Session;
use crate::lower::{Line, Statement};
use crate::state::declaration::{Declaration, NewRule};
use crate::state::doubt::Assumption;

/// The prerequisites of a rule line.
pub(super) enum Written {
    Nothing,
    Plain(Arc<[Prerequisite]>),
    /// Expanded once, but not yet split into names.
    Text(Vec<u8>),
}

/// A rule whose recipe may still grow.
pub(super) struct OpenRule {
    pub targets: SmallVec<[Name; 4]>,
    /// The target pattern of a static pattern rule.
    pub pattern: Option<Pattern<'static>>,
    pub double_colon: bool,
    pub grouped: bool,
    /// That under which its first line was read.
    pub assumption: Option<Assumption>,
    prerequisites: Written,
    recipe: Option<Recipe>,
    at: Location,
}

impl OpenRule {
    pub fn new(targets: SmallVec<[Name; 4]>, prerequisites: Written, at: Location) -> OpenRule {
        let (pattern, assumption, recipe) = (None, None, None);
        OpenRule { targets, pattern, double_colon: false, grouped: false, assumption, prerequisites, recipe, at }
    }

    /// The recipe, which starts at `at` if it has no line yet.
    pub fn start_recipe(&mut self, at: Location) -> &mut Recipe {
        self.recipe.take_if(|recipe| recipe.lines.is_empty());
        self.recipe.get_or_insert_with(|| Recipe { lines: Vec::new(), at: Some(at), prefix: b'\t' })
    }

    pub fn add_line(&mut self, line: RecipeLine, at: Location) {
        self.start_recipe(at).lines.push(line);
    }
}

impl Reader<'_, '_> {
    #[inline]
    pub(super) fn close_rule(&mut self) -> Result<()> {
        if let Open::Nothing = self.open { Ok(()) } else { self.record_rule() }
    }

    fn record_rule(&mut self) -> Result<()> {
        let Open::Rule(mut rule) = std::mem::take(&mut self.open) else { return Ok(()) };
        let session = self.evaluator.live()?;
        if session.reading.modes.sealed {
            return Err(Stop::fatal(rule.at, "prerequisites cannot be defined in recipes"));
        } else if rule.grouped && rule.recipe.is_none() {
            return Err(Stop::fatal(rule.at, "grouped targets must provide a recipe"));
        }
        let prefix = session.reading.modes.context.recipe_prefix;
        let recipe = rule.recipe.take().map(|recipe| Arc::new(Recipe { prefix, ..recipe }));
        let list = match &rule.prerequisites {
            Written::Nothing => List::Known(Arc::default()),
            Written::Plain(list) => List::Known(list.clone()),
            Written::Text(text) if session.reading.modes.second_expansion && text.contains(&b'$') => {
                List::Deferred(Text::shared(trim(text)), None)
            }
            Written::Text(text) => List::Known(self.evaluator.prerequisites(trim(text))?.into()),
        };
        let OpenRule { targets, pattern, double_colon, grouped, at, .. } = rule;
        self.evaluator.live()?.declare_rule(NewRule { targets, pattern, double_colon, grouped, list, recipe, at })
    }
}

/// How many of the first `lines` only say again that a file is a target, as `gcc -MP` does for each header of each
/// object, and can be passed over. The last line is not looked at, since it may have been cut short.
#[inline]
pub(super) fn count_repeated_targets(session: &Session, lines: &[Line]) -> usize {
    if session.timeline.is_some() {
        return 0;
    }
    let plain =
        |line: &Line| matches!(line.statement, Statement::BareTarget(_) | Statement::PlainRule(_)) && !line.is_indented;
    let is_repeat = |pair: &&[Line]| {
        let Statement::BareTarget(name) = pair[0].statement else { return false };
        // A recipe cannot follow where another rule does.
        pair.iter().all(plain) && session.reading.rules.marks(name).contains(Marks::ORDINARY)
    };
    let mut repeats = lines[..lines.len().saturating_sub(1)].windows(2).take_while(is_repeat).peekable();
    let has_goal = || session.globals().get(name!(".DEFAULT_GOAL")).is_some_and(|goal| !goal.value.is_empty());
    if repeats.peek().is_some() && !session.reading.modes.sealed && has_goal() { repeats.count() } else { 0 }
}

/// Acts on the special targets that change how later lines are read.
pub(super) fn note_special(session: &mut Session, target: Name) -> Result<()> {
    match target.bytes() {
        _ if session.reading.modes.sealed => {}
        b".SECONDEXPANSION" => session.reading.modes.second_expansion = true,
        b".ONESHELL" => session.declare(Declaration::OneShell)?,
        b".POSIX" => {
            session.declare(Declaration::Posix)?;
            session.reading.modes.joining = Joining::Posix;
            for variable in session.invocation.dialect.posix_variables {
                session.define(Name::new(variable.name), variable.value, Flavor::Simple, Origin::Default);
            }
        }
        _ => {}
    }
    Ok(())
}
