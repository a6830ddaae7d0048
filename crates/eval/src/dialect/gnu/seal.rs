//! What happens once all makefiles are read: special targets take effect, and suffix rules become pattern rules.

use std::sync::Arc;

use base::words::words;
use base::{Name, cat, name};
use model::{Group, Keep, List, Marks, Pattern, PatternRule, Prerequisite, Recipe, SearchPath, Table, Traits};
use smallvec::{SmallVec, smallvec};

use crate::error::{Result, Stop};
use crate::expand::session::Session;
use crate::state::scope::Scope;

#[derive(Debug)]
pub struct SpecialTarget {
    pub name: &'static str,
    /// What its prerequisites become.
    marks: Marks,
    /// Whether, without prerequisites, it applies to every file.
    can_be_general: bool,
    pub doc: &'static str,
}

const fn marking(name: &'static str, marks: Marks, doc: &'static str) -> SpecialTarget {
    SpecialTarget { name, marks, can_be_general: false, doc }
}

const fn general(name: &'static str, marks: Marks, doc: &'static str) -> SpecialTarget {
    SpecialTarget { name, marks, can_be_general: true, doc }
}

const NONE: Marks = Marks::empty();

pub const SPECIAL_TARGETS: &[SpecialTarget] = &[
    marking(".PHONY", Marks::PHONY.union(Marks::TARGET), "These targets are actions, not files, and always run."),
    marking(".PRECIOUS", Marks::PRECIOUS, "These targets are not deleted on a signal, an error, or as intermediates."),
    marking(".LOW_RESOLUTION_TIME", Marks::LOW_RESOLUTION, "These targets' times are compared in whole seconds."),
    general(".NOTINTERMEDIATE", Marks::NOT_INTERMEDIATE, "These files, or all, are never intermediate."),
    marking(".INTERMEDIATE", Marks::INTERMEDIATE, "These files are made only when needed, and deleted afterwards."),
    general(".SECONDARY", Marks::INTERMEDIATE.union(Marks::SECONDARY), "As .INTERMEDIATE, but never deleted."),
    general(".IGNORE", Marks::IGNORE_ERRORS, "Failures in these targets' recipes, or in all, are ignored."),
    general(".SILENT", Marks::SILENT, "These targets' recipes, or all, are not echoed."),
    general(".NOTPARALLEL", Marks::NOT_PARALLEL, "These targets' prerequisites, or all jobs, run one at a time."),
    marking(".DEFAULT", NONE, "Its recipe makes any file that has no rule."),
    marking(".DELETE_ON_ERROR", NONE, "A target that a failed recipe changed is deleted."),
    marking(".EXPORT_ALL_VARIABLES", NONE, "Every variable goes into the environment of commands."),
    marking(".ONESHELL", NONE, "All lines of a recipe run in one shell."),
    marking(".POSIX", NONE, "Reads and runs the makefile as POSIX says."),
    marking(".SECONDEXPANSION", NONE, "Later prerequisite lists are expanded again when their target is considered."),
    marking(".SUFFIXES", NONE, "Adds suffixes for suffix rules. With none, it removes them all."),
    marking(".UNTRACED", NONE, "Under --remember and its kin, these recipes, or all, run without the tracer."),
    marking(".WAIT", NONE, "Among prerequisites: those after it start once those before it are done."),
];

fn pattern_rule(target: Name, prerequisites: Arc<[Prerequisite]>, has_recipe: bool) -> PatternRule {
    let targets = smallvec![Pattern::verbatim(target.bytes())];
    PatternRule { targets, prerequisites: List::Known(prerequisites), terminal: false, has_recipe }
}

pub(crate) fn complete_gnu_rules(session: &mut Session) -> Result<()> {
    let result = apply_special_targets(session).and_then(|()| read_search_variables(session));
    convert_suffix_rules(session);
    result
}

fn apply_special_targets(session: &mut Session) -> Result<()> {
    for special in SPECIAL_TARGETS.iter().filter(|special| !special.marks.is_empty()) {
        let Some(name) = Name::find(special.name.as_bytes()).filter(|name| session.reading.rules.is_target(*name))
        else {
            continue;
        };
        let rules = session.rules_mut();
        let listed = rules.listed_under(name);
        let is_deferred = |group: &Group| matches!(group.list, List::Deferred(..));
        if listed.is_empty() && special.can_be_general && !rules.groups_of(name).any(is_deferred) {
            rules.settings.everywhere |= special.marks;
        }
        for file in listed {
            if special.marks.contains(Marks::INTERMEDIATE) && rules.marks(file).contains(Marks::NOT_INTERMEDIATE) {
                return Err(Stop::fatal(None, cat!(file, " cannot be both .NOTINTERMEDIATE and ", special.name)));
            }
            rules.mention(file, special.marks);
        }
    }
    if session.reading.rules.settings.everywhere.contains(Marks::NOT_INTERMEDIATE | Marks::SECONDARY) {
        return Err(Stop::fatal(None, ".NOTINTERMEDIATE and .SECONDARY are mutually exclusive"));
    }
    // Unlike a general `.SILENT`, a general `.IGNORE` reaches sub-makes.
    session.reading.options.ignore_errors |= session.reading.rules.settings.everywhere.contains(Marks::IGNORE_ERRORS);
    session.reading.modes.export_all |= session.reading.rules.is_target(name!(".EXPORT_ALL_VARIABLES"));
    let keeps_suffixes = session.reading.suffixes_changed || !session.reading.options.no_builtin_rules;
    let suffixes = if keeps_suffixes { session.reading.rules.listed_under(name!(".SUFFIXES")) } else { Vec::new() };
    let rules = session.rules_mut();
    rules.settings.suffixes = suffixes;
    rules.settings.delete_on_error = rules.is_target(name!(".DELETE_ON_ERROR"));
    rules.settings.last_resort = rules.target(name!(".DEFAULT")).and_then(|it| it.rules[0].recipe.clone());
    Ok(())
}

fn extra_prerequisites(session: &mut Session, table: Table) -> Result<Vec<Prerequisite>> {
    let Some(variable) = session.variable(table, name!(".EXTRA_PREREQS")).cloned() else {
        return Ok(Vec::new());
    };
    let mut evaluator = session.evaluator(Scope::GLOBAL);
    let text = evaluator.expand(&variable.value)?;
    let mut list = evaluator.prerequisites(&text)?;
    for prerequisite in &mut list {
        prerequisite.traits |= Traits::EXTRA;
        session.rules_mut().mention(prerequisite.name, Marks::MENTIONED);
    }
    Ok(list)
}

fn read_search_variables(session: &mut Session) -> Result<()> {
    session.rules_mut().settings.extra = extra_prerequisites(session, Table::Global)?;
    for target in session.reading.specific.targets.keys().copied().collect::<Vec<_>>() {
        let extra = extra_prerequisites(session, Table::Target(target))?;
        // A target with variables of its own does not inherit the global list.
        if !extra.is_empty() || !session.reading.rules.settings.extra.is_empty() {
            session.rules_mut().extra.insert(target, extra);
        }
    }
    let mut evaluator = session.evaluator(Scope::GLOBAL);
    let (general, in_place) = (evaluator.general_search_path()?, evaluator.value_of(name!("GPATH"))?);
    let search = session.rules_mut().search_mut();
    (search.general, search.in_place) = (SearchPath::folders(&general), SearchPath::folders(&in_place));
    Ok(())
}

/// The recipe of the suffix rule called `name`, and whether the rule has prerequisites.
fn suffix_recipe(session: &Session, name: &[u8]) -> Option<(Arc<Recipe>, bool)> {
    let own = Name::find(name).and_then(|name| session.reading.rules.target(name)).map(|target| &target.rules[0]);
    let recipe = own.and_then(|rule| rule.recipe.clone()).or_else(|| session.built_in_rules().recipe(name))?;
    Some((recipe, own.is_some_and(|rule| !rule.groups.is_empty() || !session.reading.rules.settings.extra.is_empty())))
}

fn add_converted(session: &mut Session, target: Name, list: Arc<[Prerequisite]>, recipe: Option<Arc<Recipe>>) {
    let (rule, at) = (pattern_rule(target, list, recipe.is_some()), recipe.as_ref().and_then(|it| it.at));
    session.rules_mut().add_pattern(rule, recipe, at, Keep::Older);
}

fn convert_suffix_rules(session: &mut Session) {
    let (suffixes, built_in) = (session.reading.rules.settings.suffixes.clone(), session.built_in_rules());
    // Few suffixes start a rule, so this spares trying each pair.
    let own = session.reading.rules.targets().iter().filter(|target| target.rules[0].recipe.is_some());
    let first_bytes: Vec<u8> = suffixes.iter().filter_map(|suffix| suffix.bytes().first().copied()).collect();
    let own =
        own.map(|target| target.name.bytes()).filter(|name| name.first().is_some_and(|it| first_bytes.contains(it)));
    let mut names: Vec<&[u8]> = built_in.suffix_rules.iter().map(|rule| rule.name.as_bytes()).chain(own).collect();
    if names.len() > built_in.suffix_rules.len() {
        names.sort_unstable();
    }
    let most = names.len() + suffixes.len() + built_in.pattern_rules.len();
    session.rules_mut().reserve_patterns(most);
    let patterns: Vec<Name> = suffixes.iter().map(|suffix| Name::new(cat!("%", suffix))).collect();
    for (source, &pattern) in suffixes.iter().zip(&patterns) {
        // A rule with nothing in it keeps match-anything rules away from files with a known suffix.
        add_converted(session, pattern, Arc::default(), None);
        let later = &names[names.partition_point(|name| name.iter().lt(source.bytes()))..];
        let ends = later.iter().map_while(|name| name.strip_prefix(source.bytes()));
        let ends: SmallVec<[Name; 8]> = ends.filter_map(Name::find).collect();
        if ends.is_empty() {
            continue;
        }
        let from: Arc<[Prerequisite]> = Arc::new([Prerequisite::plain(pattern)]);
        if let Some((recipe, _)) = ends.contains(&Name::EMPTY).then(|| suffix_recipe(session, source.bytes())).flatten()
        {
            add_converted(session, Name::byte(b'%'), from.clone(), Some(recipe));
        }
        for (target, &to) in suffixes.iter().zip(&patterns).filter(|(it, _)| ends.contains(it) && *it != source) {
            let Some((recipe, has_prerequisites)) = suffix_recipe(session, &cat!(source, target)) else { continue };
            if has_prerequisites {
                if session.reading.rules.settings.posix {
                    continue;
                }
                session.warn(recipe.at, "warning: ignoring prerequisites on suffix rule definition");
            }
            if target.bytes() == b".a" {
                add_converted(session, name!("(%.o)"), from.clone(), Some(recipe.clone()));
            }
            add_converted(session, to, from.clone(), Some(recipe));
        }
    }
    for built_in in built_in.pattern_rules {
        let list = words(built_in.prerequisites.as_bytes()).map(|word| Prerequisite::plain(Name::new(word)));
        let mut rule = pattern_rule(Name::new(built_in.target), list.collect(), true);
        rule.terminal = built_in.terminal;
        session.rules_mut().add_pattern(rule, Some(Recipe::built_in(built_in.recipe)), None, Keep::Older);
    }
}
