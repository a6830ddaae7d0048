//! Rules out the search for all files of one folder and extension at once, by running it on the kind of name.
//!
//! This is why `.d` files cost nothing: `%: %.o` could apply in their folder, but no name there ends with `.d.o`.

use std::sync::Arc;

use eval::{List, Pattern, PatternRule, SearchRules};
use world::{Shapes, cat, glob, path};

use super::viable::{Viable, has_folder, matches_anything};

/// Past this many steps, the answer is "perhaps".
const EFFORT: u32 = 200;

pub(super) struct KindSearch<'a> {
    rules: &'a SearchRules,
    viable: &'a dyn Fn(&[u8]) -> Arc<Viable>,
    shapes: &'a dyn Fn(&[u8]) -> Shapes,
    in_use: Vec<u32>,
    steps: u32,
}

/// What is known of a stem: the folder set aside before it, the folder that it starts with, and how it ends.
struct Stem<'a>(&'a [u8], &'a [u8], &'a [u8]);

enum Fit<'a> {
    No,
    Perhaps,
    With(Stem<'a>),
}

fn fit<'a>(target: &Pattern<'_>, folder: &'a [u8], ending: &'a [u8]) -> Fit<'a> {
    let ending = match ending.strip_suffix(target.suffix()) {
        Some(rest) => rest,
        None if target.suffix().ends_with(ending) => &[],
        None => return Fit::No,
    };
    match folder.strip_prefix(target.prefix()) {
        _ if !has_folder(target) => Fit::With(Stem(folder, &[], if target.prefix().is_empty() { ending } else { &[] })),
        Some(inner) if !target.suffix().contains(&b'/') => Fit::With(Stem(&[], inner, ending)),
        None if !target.prefix().starts_with(folder) => Fit::No,
        _ => Fit::Perhaps,
    }
}

impl<'a> KindSearch<'a> {
    pub fn new(
        rules: &'a SearchRules,
        viable: &'a dyn Fn(&[u8]) -> Arc<Viable>,
        shapes: &'a dyn Fn(&[u8]) -> Shapes,
    ) -> Self {
        KindSearch { rules, viable, shapes, in_use: Vec::new(), steps: 0 }
    }

    /// False only if no rule applies to any file in `folder` whose name ends with `ending` and is longer than that.
    pub fn may_apply(&mut self, folder: &[u8], ending: &[u8]) -> bool {
        let names_type = |target: &Pattern<'_>| {
            target.prefix().is_empty() && !target.suffix().is_empty() && ending.ends_with(target.suffix())
        };
        let counts = |rule: &&PatternRule| rule.has_recipe || !rule.has_prerequisites();
        let rules = self.rules;
        let is_barred =
            !self.in_use.is_empty() || rules.patterns.iter().filter(counts).any(|it| it.targets.iter().any(names_type));
        (self.viable)(folder).0.iter().any(|&place| {
            let rule = &rules.patterns[place as usize];
            let mut targets = rule.targets.iter().filter(|it| rule.terminal || !is_barred || !matches_anything(it));
            !self.in_use.contains(&place)
                && targets.any(|target| match fit(target, folder, ending) {
                    Fit::No => false,
                    Fit::Perhaps => true,
                    Fit::With(stem) => {
                        self.in_use.push(place);
                        let may_hold = self.may_hold(rule, &stem);
                        self.in_use.pop();
                        may_hold
                    }
                })
        })
    }

    fn may_hold(&mut self, rule: &PatternRule, Stem(outer, inner, ending): &Stem<'_>) -> bool {
        self.steps += 1;
        let List::Known(list) = &rule.prerequisites else { return true };
        list.iter().map(|prerequisite| Pattern::verbatim(prerequisite.name.bytes())).all(|pattern| {
            let (start, ending) = (cat!(outer, pattern.prefix(), inner), cat!(ending, pattern.suffix()));
            let (folder, prefix) = path::split(&start);
            let is_plain = pattern.has_percent() && !glob::has_wildcards(pattern.text()) && !ending.ends_with(b")");
            !is_plain
                || ending.contains(&b'/')
                || self.steps > EFFORT
                || (self.shapes)(folder).allows(prefix, &ending)
                || !rule.terminal && self.may_apply(folder, &ending)
        })
    }
}
