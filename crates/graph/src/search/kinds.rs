//! Rules out pattern rules for all files of one folder and ending at once, by running the search on that kind of name.
//!
//! This is why sources and `.d` files cost nothing: `%.c: %.y` is not tried in a folder without a `.y` file, and
//! `%: %.o` not where no name ends with `.d.o`.

use std::sync::Arc;

use base::path;
use model::{List, Pattern, PatternRule};
use smallvec::SmallVec;
use world::{Shapes, glob};

use super::directory;
use super::files::Files;
use super::index::{Roots, RuleTarget, RuleTargets, SearchIndex};

/// Past this many steps for one rule, the answer is "perhaps".
const EFFORT: usize = 200;
const FEW_FOLDERS: usize = 8;

pub(crate) fn matches_anything(pattern: &Pattern<'_>) -> bool {
    pattern.text() == b"%"
}

/// Whether the pattern is compared with whole names, rather than with names less their folder.
pub(crate) fn has_folder(pattern: &Pattern<'_>) -> bool {
    pattern.text().contains(&b'/')
}

/// The targets whose rules may apply to some file in `folder` that has this [ending](SearchIndex::ending) and is longer
/// than that, in order.
pub(crate) fn viable(files: &impl Files, folder: &[u8], ending: &[u8]) -> Arc<[RuleTarget]> {
    let index = &**files.index();
    let mut targets = index.matching(folder, ending);
    let names_type = |pattern: &Pattern<'_>| pattern.prefix().is_empty() && !pattern.suffix().is_empty();
    let has_type = targets.iter().any(|it| names_type(index.pattern(*it)));
    let mut search = KindSearch { files, index, in_use: SmallVec::new(), steps: 0, folders: Vec::new() };
    targets.retain(|target| {
        search.steps = 0;
        // One such as `lib%.a` is soon ruled out by the name itself, and for most kinds by every name.
        !path::split(index.pattern(*target).prefix()).1.is_empty()
            || search.may_apply(*target, folder, ending, has_type)
    });
    targets.as_slice().into()
}

struct KindSearch<'a, F> {
    files: &'a F,
    index: &'a SearchIndex,
    in_use: SmallVec<[u32; 8]>,
    steps: usize,
    folders: Vec<Folder>,
}

/// What one search has learned of a folder. Chains come back to the same few again and again.
struct Folder {
    name: SmallVec<[u8; 64]>,
    shapes: Shapes,
    roots: Roots,
    /// The targets that a link in a chain can match whatever its name, less those that nothing here can serve.
    for_any_name: Option<RuleTargets>,
}

/// What is known of a stem.
struct Stem<'a> {
    /// The folder that was set aside before it.
    outer: &'a [u8],
    /// The folder that it starts with.
    inner: &'a [u8],
    ending: &'a [u8],
}

/// For a target that the index found. `None` if its suffix has a folder, which leaves that of the stem unknown.
fn stem<'a>(target: &Pattern<'_>, folder: &'a [u8], ending: &'a [u8]) -> Option<Stem<'a>> {
    let (ending, (start, rest)) =
        (ending.strip_suffix(target.suffix()).unwrap_or_default(), path::split(target.prefix()));
    // A prefix that ends within the file's own name may take up some of the ending.
    let ending = if rest.is_empty() { ending } else { &[] };
    match folder.get(start.len()..)? {
        _ if !has_folder(target) => Some(Stem { outer: folder, inner: &[], ending }),
        _ if target.suffix().contains(&b'/') => None,
        below => Some(Stem { outer: &[], inner: below.get(rest.len()..).unwrap_or_default(), ending }),
    }
}

impl<F: Files> KindSearch<'_, F> {
    /// `is_barred` says that of the rules for any file, only terminal ones are tried.
    fn may_apply(&mut self, at: RuleTarget, folder: &[u8], ending: &[u8], is_barred: bool) -> bool {
        let (rule, target) = (&self.index.rules.patterns[at.rule as usize], self.index.pattern(at));
        let is_elsewhere =
            has_folder(target) && !folder.starts_with(target.prefix()) && path::split(target.prefix()).0 != folder;
        if !rule.has_recipe
            || is_elsewhere
            || self.in_use.contains(&at.rule)
            || is_barred && !rule.terminal && matches_anything(target)
        {
            return false;
        }
        self.in_use.push(at.rule);
        let may_hold = stem(target, folder, ending).is_none_or(|stem| self.may_hold(rule, &stem));
        self.in_use.pop();
        may_hold
    }

    fn folder(&mut self, name: &[u8]) -> &mut Folder {
        // The one that was added last is the likeliest.
        let place = self.folders.iter().rev().take(FEW_FOLDERS).position(|folder| *folder.name == *name);
        if place.is_none() {
            let (shapes, roots) = (self.files.shapes_in(name), self.index.roots(name));
            self.folders.push(Folder { name: name.into(), shapes, roots, for_any_name: None });
        }
        let last = self.folders.len() - 1;
        &mut self.folders[last - place.unwrap_or(0)]
    }

    /// Those with no suffix. A terminal rule that serves no name at all, as one for RCS mostly does, is left out.
    fn for_any_name(&mut self, folder: &[u8]) -> RuleTargets {
        if let Some(known) = &self.folder(folder).for_any_name {
            return known.clone();
        }
        let (mut targets, in_use) = (self.index.matching(folder, &[]), std::mem::take(&mut self.in_use));
        targets.retain(|at| match self.index.rules.patterns[at.rule as usize].terminal {
            true => self.may_apply(*at, folder, &[], true),
            false => !matches_anything(self.index.pattern(*at)),
        });
        self.in_use = in_use;
        self.folder(folder).for_any_name.insert(targets).clone()
    }

    fn may_be_made(&mut self, folder: &[u8], ending: &[u8]) -> bool {
        let index = self.index;
        let Some(targets) = index.overlapping(&self.folder(folder).roots, ending, EFFORT) else { return true };
        let general = self.for_any_name(folder);
        targets.iter().chain(&general).any(|target| self.may_apply(*target, folder, ending, true))
    }

    fn may_hold(&mut self, rule: &PatternRule, stem: &Stem<'_>) -> bool {
        self.steps += 1;
        let List::Known(list) = &rule.prerequisites else { return true };
        list.iter().map(|prerequisite| Pattern::verbatim(prerequisite.name.bytes())).all(|pattern| {
            let (start, ending) =
                (join(&[stem.outer, pattern.prefix(), stem.inner]), join(&[stem.ending, pattern.suffix()]));
            let (folder, prefix) = path::split(&start);
            let is_plain = pattern.has_percent() && !glob::has_wildcards(pattern.text()) && !ending.ends_with(b")");
            !is_plain
                || ending.contains(&b'/')
                || self.steps > EFFORT
                || self.folder(folder).shapes.allows(prefix, &ending)
                || directory::may_find(self.files, folder, prefix, &ending)
                || !rule.terminal && self.may_be_made(folder, &ending)
        })
    }
}

fn join(parts: &[&[u8]]) -> SmallVec<[u8; 128]> {
    let mut joined = SmallVec::new();
    parts.iter().for_each(|part| joined.extend_from_slice(part));
    joined
}
