//! Rules out, for a whole folder at once, the pattern rules whose prerequisites cannot exist there.
//!
//! This is why sources and headers cost nothing: `%.c: %.y` is not tried in a folder without a `.y` file.

use eval::{List, Pattern, PatternRule, SearchRules};
use smallvec::SmallVec;
use world::{Shapes, cat, path};

/// The places of the rules that may apply to some file in one folder, in order.
#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Viable(pub Vec<u32>);

pub(super) fn matches_anything(pattern: &Pattern<'_>) -> bool {
    pattern.text() == b"%"
}

/// Whether the pattern is compared with whole names, rather than with names less their folder.
pub(super) fn has_folder(pattern: &Pattern<'_>) -> bool {
    pattern.text().contains(&b'/')
}

fn may_match_in(pattern: &Pattern<'_>, folder: &[u8]) -> bool {
    !has_folder(pattern) || folder.starts_with(pattern.prefix()) || pattern.prefix().starts_with(folder)
}

/// Whether `rule` could make, as a link in a chain, a file in `folder` whose name ends with `suffix`.
fn may_make(rule: &PatternRule, folder: &[u8], suffix: &[u8]) -> bool {
    rule.targets.iter().any(|target| {
        (suffix.ends_with(target.suffix()) || target.suffix().ends_with(suffix))
            && (rule.terminal || !matches_anything(target))
            && may_match_in(target, folder)
    })
}

/// The shapes of the names that directory search may find for a folder, with its own.
pub(super) fn with_search_paths(
    rules: &SearchRules,
    folder: &[u8],
    shapes_in: &mut dyn FnMut(&[u8]) -> Shapes,
) -> Shapes {
    let mut shapes = shapes_in(folder);
    let searched = rules.paths.iter().flat_map(|path| &path.folders).chain(&rules.general);
    for other in searched.filter(|_| !folder.starts_with(b"/")) {
        shapes.merge(&shapes_in(eval::strip_dot_slash(&cat!(other, "/", folder))));
    }
    shapes
}

impl Viable {
    pub fn all(rules: &SearchRules) -> Viable {
        Viable((0..rules.patterns.len() as u32).filter(|rule| rules.patterns[*rule as usize].has_recipe).collect())
    }

    /// `folder` ends with its slash. `shapes_in` describes the files, and mentioned names, of any folder.
    pub fn of(rules: &SearchRules, folder: &[u8], shapes_in: &mut dyn FnMut(&[u8]) -> Shapes) -> Viable {
        let mut seen = SmallVec::<[(&[u8], Shapes); 4]>::new();
        let mut shapes_below = |below: &'static [u8]| {
            if let Some((_, shapes)) = seen.iter().find(|(known, _)| *known == below) {
                return *shapes;
            }
            let shapes = with_search_paths(rules, &cat!(folder, below), shapes_in);
            seen.push((below, shapes));
            shapes
        };
        // For each rule that is not out at once: the suffixes of the prerequisites that a chain must supply.
        let mut open: Vec<(u32, SmallVec<[&[u8]; 2]>)> = Vec::new();
        for (place, rule) in rules.patterns.iter().enumerate().filter(|(_, rule)| rule.has_recipe) {
            let mut lacking = SmallVec::new();
            if let List::Known(list) = &rule.prerequisites
                && !rule.targets.iter().any(has_folder)
            {
                for text in list.iter().map(|prerequisite| prerequisite.name.bytes()) {
                    let Some(percent) = syntax::find::byte(b'%', text) else { continue };
                    let ((below, prefix), suffix) = (path::split(&text[..percent]), &text[percent + 1..]);
                    let is_local =
                        !suffix.contains(&b'/') && !suffix.ends_with(b")") && (below.is_empty() || rule.terminal);
                    if is_local && !world::glob::has_wildcards(text) && !shapes_below(below).allows(prefix, suffix) {
                        lacking.push(suffix);
                    }
                }
            }
            if (lacking.is_empty() || !rule.terminal) && rule.targets.iter().any(|target| may_match_in(target, folder))
            {
                open.push((place as u32, lacking));
            }
        }
        let (mut viable, mut tried) = (Vec::new(), 0);
        let mut promote = |open: &mut Vec<(u32, SmallVec<[&[u8]; 2]>)>| {
            viable.extend(open.extract_if(.., |(_, lacking)| lacking.is_empty()).map(|(place, _)| place));
            tried += 1;
            viable.get(tried - 1).copied().filter(|_| !open.is_empty())
        };
        while let Some(place) = promote(&mut open) {
            let rule = &rules.patterns[place as usize];
            open.iter_mut().for_each(|(_, lacking)| lacking.retain(|suffix| !may_make(rule, folder, suffix)));
        }
        viable.sort_unstable();
        Viable(viable)
    }
}
