//! `misspelt-special`: a name that is nearly one of make's special targets or variables, and so means nothing.

use std::cell::OnceCell;
use std::ops::Range;

use base::{Name, cat};
use bstr::ByteSlice;
use eval::Session;
use rustc_hash::FxHashSet;
use syntax::Kind;

use crate::lint::text::flow::Statement;
use crate::lint::text::line::Line;
use crate::lint::text::mentions::Mention;
use crate::lint::text::references::trimmed;
use crate::lint::{Finding, Lint, Survey};
use crate::similar::slips;

const VARIABLES: [&str; 3] = [".DEFAULT_GOAL", ".RECIPEPREFIX", ".SHELLFLAGS"];

/// What people write from memory, and what they mean.
const MISREMEMBERED: [(&str, &str); 5] = [
    (".DEFAULT_TARGET", ".DEFAULT_GOAL"),
    (".DEFAULT_RULE", ".DEFAULT_GOAL"),
    (".DEFAULT", ".DEFAULT_GOAL"),
    (".SHELL", "SHELL"),
    (".SECONDARYEXPANSION", ".SECONDEXPANSION"),
];

/// Without their dot, the other names are ordinary words.
const UNMISTAKABLE: [&str; 8] = [
    ".PHONY",
    ".ONESHELL",
    ".DELETE_ON_ERROR",
    ".SECONDEXPANSION",
    ".NOTPARALLEL",
    ".EXPORT_ALL_VARIABLES",
    ".DEFAULT_GOAL",
    ".SHELLFLAGS",
];

pub struct Specials {
    targets: Vec<&'static str>,
    variables: &'static [&'static str],
    /// The names that some rule needs, once that has been asked.
    needed: OnceCell<FxHashSet<Name>>,
}

impl Specials {
    pub fn new(session: &Session) -> Specials {
        let targets = Vec::from_iter((session.invocation.dialect.special_targets)().into_iter().map(|it| it.0));
        let variables = if targets.contains(&".ONESHELL") { &VARIABLES[..] } else { &[] };
        Specials { targets, variables, needed: OnceCell::new() }
    }

    /// The special name that a word is, or is a slip away from.
    fn meant(&self, word: &[u8]) -> Option<&'static str> {
        let all = || self.targets.iter().chain(self.variables).copied();
        if !word.starts_with(b".") {
            let is_it = |it: &&str| it.as_bytes()[1..] == *word || word == b"phony" && *it == ".PHONY";
            return all().filter(|it| UNMISTAKABLE.contains(it)).find(is_it);
        }
        let remembered = MISREMEMBERED.iter().find(|it| it.0.as_bytes() == word && !self.variables.is_empty());
        let is_near = |it: &&str| word.len() > 4 && slips(word, it.as_bytes()).is_some_and(|slips| slips <= 1);
        remembered.map(|it| it.1).or_else(|| all().find(|it| it.as_bytes() == word)).or_else(|| all().find(is_near))
    }

    fn is_needed(&self, session: &Session, word: &[u8]) -> bool {
        let rules = || session.rules().targets().iter().flat_map(|target| &target.rules);
        let needed =
            self.needed.get_or_init(|| rules().flat_map(|rule| rule.prerequisites()).map(|it| it.name).collect());
        Name::find(word).is_some_and(|name| needed.contains(&name))
    }
}

impl Survey<'_> {
    pub(super) fn misspelt_special(
        &self,
        specials: &Specials,
        line: &Line,
        below: Option<&Statement<'_>>,
    ) -> Option<Finding> {
        let (name, operator) = match line.kind {
            Kind::Assignment => (line.range(Kind::Name)?, line.range(Kind::AssignOperator)?),
            Kind::Rule if line.operator().is_none() => (line.range(Kind::Text)?, line.range(Kind::RuleOperator)?),
            _ => return None,
        };
        let name = trimmed(&line.text, name);
        let (word, is_rule) = (&line.text[name.clone()], line.kind == Kind::Rule);
        let meant = specials.meant(word)?;
        let is_target = specials.targets.contains(&meant);
        let has_recipe =
            line.range(Kind::RecipeText).is_some() || below.is_some_and(|it| it.node.kind() == Kind::RecipeLine);
        let has_list = line.text_after(Kind::RuleOperator).is_some_and(|list| !line.text[list].trim_ascii().is_empty());
        if is_rule && word == b".PHONY" && below.is_some_and(is_command) {
            let message = cat!("the indented lines below are the recipe of '.PHONY', which never runs");
            let help = "put a rule above them, or join them to the list with backslashes";
            return Some(Finding::new(Lint::MisspeltSpecial, line.site(name), message, help));
        }
        let is_meant_so = match is_rule {
            // `PHONY:` alone serves as `FORCE:` does.
            true => {
                has_recipe || (meant == ".PHONY" || !is_target) && !has_list || specials.is_needed(self.session, word)
            }
            false => self.lines.mentions.has(word, Mention::Used) || word == b".SHELL" && specials.variables.is_empty(),
        };
        if word == meant.as_bytes() && is_rule == is_target || is_meant_so {
            return None;
        }
        Some(finding(line, name, operator, meant, is_target))
    }
}

/// Whether it is a line of a recipe with more than blanks or a comment.
fn is_command(statement: &Statement<'_>) -> bool {
    let text = statement.node.token(Kind::RecipeText).filter(|_| statement.node.kind() == Kind::RecipeLine);
    text.is_some_and(|it| it.text.trim_start().starts_with(|first| !"#$".contains(first)))
}

fn finding(line: &Line, name: Range<usize>, operator: Range<usize>, meant: &str, is_target: bool) -> Finding {
    let (word, is_rule) = (&line.text[name.clone()], line.kind == Kind::Rule);
    let (site, written) = match (is_rule, is_target) {
        (true, true) | (false, false) => (name.clone(), cat!(meant)),
        (false, true) => (name.start..operator.end, cat!(meant, ":")),
        (true, false) => (name.start..operator.end, cat!(meant, " :=")),
    };
    let kinds = |is_target| if is_target { "target" } else { "variable" };
    let message = match word == meant.as_bytes() {
        true => cat!("'", word, "' is a special ", kinds(is_target), ", and means nothing as a ", kinds(is_rule)),
        false if word == b".DEFAULT" => cat!("'.DEFAULT' does not choose the default goal"),
        false => cat!("'", word, "' is an ordinary ", kinds(is_rule), ", which means nothing to make"),
    };
    // The others change how all recipes run, which these may not be written for.
    let is_sure =
        (meant == ".PHONY" || meant == ".DEFAULT_GOAL" && word.contains_str("_")) && line.keywords().next().is_none();
    let finding = Finding::new(Lint::MisspeltSpecial, line.site(site), message, cat!("write '", written, "'"));
    finding.replacing(written).guessing_unless(is_sure)
}
