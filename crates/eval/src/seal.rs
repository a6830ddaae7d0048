//! What happens once all makefiles are read: special targets take effect, and suffix rules become pattern rules.

use std::sync::Arc;

use base::words::words;
use base::{Name, cat, name};
use smallvec::{SmallVec, smallvec};

use crate::builtin::rules::{PATTERN_RULES, SUFFIX_RULES};
use crate::error::{Result, Stop};
use crate::pattern::Pattern;
use crate::publish::Published;
use crate::recipe::Recipe;
use crate::rules::{Group, List, Marks, Prerequisite, Rules, Traits};
use crate::scope::Scope;
use crate::search_rules::{Keep, PatternRule, SearchPath};
use crate::session::Session;
use crate::variables::Table;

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
    marking(".WAIT", NONE, "Among prerequisites: those after it start once those before it are done."),
];

fn pattern_rule(target: Name, prerequisites: Arc<[Prerequisite]>, has_recipe: bool) -> PatternRule {
    let targets = smallvec![Pattern::verbatim(target.bytes())];
    PatternRule { targets, prerequisites: List::Known(prerequisites), terminal: false, has_recipe }
}

impl Rules {
    fn is_target(&self, name: Name) -> bool {
        self.marks(name).contains(Marks::TARGET)
    }

    fn groups_of(&self, name: Name) -> impl Iterator<Item = &Group> {
        self.target(name).into_iter().flat_map(|target| &target.rules).flat_map(|rule| &rule.groups)
    }

    /// The prerequisites of a special target. As in GNU make, a list that awaits a second expansion names nothing.
    fn listed_under(&self, special: Name) -> Vec<Name> {
        self.groups_of(special).flat_map(Group::known).map(|it| it.name).collect()
    }
}

impl Session {
    /// Completes the rules and publishes them. It is for callers that go on after an error in reading.
    pub fn seal(&mut self) -> Result<()> {
        if self.modes.sealed {
            return Ok(());
        }
        let result = (self.invocation.dialect.front.complete)(self);
        self.modes.sealed = true;
        self.rules = Published::replace_rules(&mut self.db, self.rules.clone());
        result
    }

    pub(crate) fn complete_gnu_rules(&mut self) -> Result<()> {
        let result = self.apply_special_targets().and_then(|()| self.read_search_variables());
        self.convert_suffix_rules();
        result
    }

    fn apply_special_targets(&mut self) -> Result<()> {
        for special in SPECIAL_TARGETS.iter().filter(|special| !special.marks.is_empty()) {
            let Some(name) = Name::find(special.name.as_bytes()).filter(|name| self.rules.is_target(*name)) else {
                continue;
            };
            let rules = self.rules_mut();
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
        if self.rules.settings.everywhere.contains(Marks::NOT_INTERMEDIATE | Marks::SECONDARY) {
            return Err(Stop::fatal(None, ".NOTINTERMEDIATE and .SECONDARY are mutually exclusive"));
        }
        // Unlike a general `.SILENT`, a general `.IGNORE` reaches sub-makes.
        self.options.ignore_errors |= self.rules.settings.everywhere.contains(Marks::IGNORE_ERRORS);
        self.modes.export_all |= self.rules.is_target(name!(".EXPORT_ALL_VARIABLES"));
        let keeps_suffixes = self.modes.suffixes_changed || !self.options.no_builtin_rules;
        let suffixes = if keeps_suffixes { self.rules.listed_under(name!(".SUFFIXES")) } else { Vec::new() };
        let rules = self.rules_mut();
        rules.settings.suffixes = suffixes;
        rules.settings.delete_on_error = rules.is_target(name!(".DELETE_ON_ERROR"));
        rules.settings.last_resort = rules.target(name!(".DEFAULT")).and_then(|it| it.rules[0].recipe.clone());
        Ok(())
    }

    fn extra_prerequisites(&mut self, table: Table) -> Result<Vec<Prerequisite>> {
        let Some(variable) = self.variable(table, name!(".EXTRA_PREREQS")).cloned() else { return Ok(Vec::new()) };
        let mut evaluator = self.evaluator(Scope::GLOBAL);
        let text = evaluator.expand(&variable.value)?;
        let mut list = evaluator.prerequisites(&text)?;
        for prerequisite in &mut list {
            prerequisite.traits |= Traits::EXTRA;
            self.rules_mut().mention(prerequisite.name, Marks::MENTIONED);
        }
        Ok(list)
    }

    fn read_search_variables(&mut self) -> Result<()> {
        self.rules_mut().settings.extra = self.extra_prerequisites(Table::Global)?;
        for target in self.specific.targets.keys().copied().collect::<Vec<_>>() {
            let extra = self.extra_prerequisites(Table::Target(target))?;
            // A target with variables of its own does not inherit the global list.
            if !extra.is_empty() || !self.rules.settings.extra.is_empty() {
                self.rules_mut().extra.insert(target, extra);
            }
        }
        let mut evaluator = self.evaluator(Scope::GLOBAL);
        let (general, in_place) = (evaluator.value_of(name!("VPATH"))?, evaluator.value_of(name!("GPATH"))?);
        let search = self.rules_mut().search_mut();
        (search.general, search.in_place) = (SearchPath::folders(&general), SearchPath::folders(&in_place));
        Ok(())
    }

    /// The recipe of a built-in suffix rule, which is also that of a file called `.c` or `.c.o`.
    pub fn built_in_recipe(&self, name: &[u8]) -> Option<Arc<Recipe>> {
        let place = SUFFIX_RULES.binary_search_by(|rule| rule.name.as_bytes().iter().cmp(name)).ok()?;
        self.has_built_in_rules().then(|| Recipe::built_in(SUFFIX_RULES[place].recipe))
    }

    /// The recipe of the suffix rule called `name`, and whether the rule has prerequisites.
    fn suffix_recipe(&self, name: &[u8]) -> Option<(Arc<Recipe>, bool)> {
        let own = Name::find(name).and_then(|name| self.rules.target(name)).map(|target| &target.rules[0]);
        let recipe = own.and_then(|rule| rule.recipe.clone()).or_else(|| self.built_in_recipe(name))?;
        Some((recipe, own.is_some_and(|rule| !rule.groups.is_empty() || !self.rules.settings.extra.is_empty())))
    }

    fn add_converted(&mut self, target: Name, list: Arc<[Prerequisite]>, recipe: Option<Arc<Recipe>>) {
        let (rule, at) = (pattern_rule(target, list, recipe.is_some()), recipe.as_ref().and_then(|it| it.at));
        self.rules_mut().add_pattern(rule, recipe, at, Keep::Older);
    }

    fn convert_suffix_rules(&mut self) {
        let suffixes = self.rules.settings.suffixes.clone();
        // Few suffixes start a rule, so this spares trying each pair.
        let own = self.rules.targets().iter().filter(|target| target.rules[0].recipe.is_some());
        let first_bytes: Vec<u8> = suffixes.iter().filter_map(|suffix| suffix.bytes().first().copied()).collect();
        let own = own
            .map(|target| target.name.bytes())
            .filter(|name| name.first().is_some_and(|it| first_bytes.contains(it)));
        let mut names: Vec<&[u8]> = SUFFIX_RULES.iter().map(|rule| rule.name.as_bytes()).chain(own).collect();
        if names.len() > SUFFIX_RULES.len() {
            names.sort_unstable();
        }
        let most = if self.has_built_in_rules() { names.len() + suffixes.len() + PATTERN_RULES.len() + 1 } else { 0 };
        self.rules_mut().reserve_patterns(most);
        let patterns: Vec<Name> = suffixes.iter().map(|suffix| Name::new(cat!("%", suffix))).collect();
        for (source, &pattern) in suffixes.iter().zip(&patterns) {
            // A rule with nothing in it keeps match-anything rules away from files with a known suffix.
            self.add_converted(pattern, Arc::default(), None);
            let later = &names[names.partition_point(|name| name.iter().lt(source.bytes()))..];
            let ends = later.iter().map_while(|name| name.strip_prefix(source.bytes()));
            let ends: SmallVec<[Name; 8]> = ends.filter_map(Name::find).collect();
            if ends.is_empty() {
                continue;
            }
            let from: Arc<[Prerequisite]> = Arc::new([Prerequisite::plain(pattern)]);
            if let Some((recipe, _)) = ends.contains(&Name::EMPTY).then(|| self.suffix_recipe(source.bytes())).flatten()
            {
                self.add_converted(Name::byte(b'%'), from.clone(), Some(recipe));
            }
            for (target, &to) in suffixes.iter().zip(&patterns).filter(|(it, _)| ends.contains(it) && *it != source) {
                let Some((recipe, has_prerequisites)) = self.suffix_recipe(&cat!(source, target)) else { continue };
                if has_prerequisites {
                    if self.rules.settings.posix {
                        continue;
                    }
                    self.warn(recipe.at, "warning: ignoring prerequisites on suffix rule definition");
                }
                if target.bytes() == b".a" {
                    self.add_converted(name!("(%.o)"), from.clone(), Some(recipe.clone()));
                }
                self.add_converted(to, from.clone(), Some(recipe));
            }
        }
        for built_in in if self.has_built_in_rules() { PATTERN_RULES } else { &[] } {
            let list = words(built_in.prerequisites.as_bytes()).map(|word| Prerequisite::plain(Name::new(word)));
            let mut rule = pattern_rule(Name::new(built_in.target), list.collect(), true);
            rule.terminal = built_in.terminal;
            self.rules_mut().add_pattern(rule, Some(Recipe::built_in(built_in.recipe)), None, Keep::Older);
        }
    }
}
