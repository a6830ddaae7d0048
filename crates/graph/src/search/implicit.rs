//! The implicit rule search, step by step as the manual gives it.

use base::{Name, cat, path};
use eval::Result;
use model::{List, Marks, Pattern, PatternRule, Prerequisite, SearchRules, Traits};
use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};
use world::{archive, glob};

use super::directory::{self, Mentions};
use super::files::Files;
use super::index::{RuleTarget, SearchIndex};
use super::kinds::{has_folder, matches_anything};

/// A pattern rule that applies to a file.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Match {
    /// Its place in `SearchRules::patterns`, and that of the target that matched.
    pub rule: u32,
    pub target: u32,
    /// With the folder that was set aside, whose length is `folder_len`.
    pub stem: Name,
    folder_len: u32,
    pub prerequisites: SmallVec<[Needed; 1]>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Needed {
    pub prerequisite: Prerequisite,
    /// Whether it was written without a `%`, and so is no intermediate file.
    pub is_explicit: bool,
    pub made_by: Option<Box<Match>>,
}

impl Match {
    /// The file that another of the rule's targets stands for.
    pub(crate) fn name_from(&self, pattern: &Pattern<'_>) -> Name {
        let (folder, stem) = self.stem.bytes().split_at(self.folder_len as usize);
        Name::new(cat!(folder, pattern.with_stem(stem)))
    }
}

/// A prerequisite of a candidate rule. It is interned only if the rule is chosen.
#[derive(Debug)]
pub(crate) struct Wanted {
    pub name: SmallVec<[u8; 64]>,
    pub traits: Traits,
    pub is_explicit: bool,
}

pub(crate) type WantedList = SmallVec<[Wanted; 2]>;

/// The prerequisites of a candidate that have not been looked at. Each is expanded only if those before it hold.
pub(crate) struct Unexpanded<'a> {
    pub text: &'a [u8],
    /// A `|`, which holds for all later words, and a `.WAIT`, which holds for the next.
    pub carried: Vec<u8>,
    known: &'a [Prerequisite],
}

impl<'a> Unexpanded<'a> {
    fn of(rule: &'a PatternRule) -> Self {
        match &rule.prerequisites {
            List::Known(known) => Unexpanded { text: &[], carried: Vec::new(), known },
            List::Deferred(text, _) => Unexpanded { text: text.bytes(), carried: Vec::new(), known: &[] },
        }
    }
}

/// What a search asks of its caller.
pub(crate) trait Context {
    fn files(&self) -> impl Files;

    /// Whether the target of the whole search names this file as a prerequisite.
    fn is_asked_for(&self, name: &[u8]) -> Result<bool>;

    /// The second expansion of the next word of a rule's prerequisites, for the file `name`.
    fn expand(&mut self, name: &[u8], candidate: &Candidate<'_>, rest: &mut Unexpanded<'_>) -> Result<WantedList>;
}

/// A rule whose target matches.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Candidate<'a> {
    rule: u32,
    target: u32,
    /// Set aside for the match, and put before each prerequisite with a `%`.
    pub folder: &'a [u8],
    pub stem: &'a [u8],
}

/// A rule whose target matches, and the prerequisites that neither exist nor can be made.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct NearMiss {
    pub rule: u32,
    pub lacking: Vec<Name>,
}

/// What lets a prerequisite count.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Leniency {
    /// It exists, is a target, or is named by the target itself.
    Strict,
    /// Any mention will do, as it did in earlier versions of make.
    Mentioned,
}

pub(crate) struct Search<'a, C> {
    index: &'a SearchIndex,
    rules: &'a SearchRules,
    context: &'a mut C,
    /// The rules of the chain so far. None may appear in it twice.
    in_use: SmallVec<[u32; 8]>,
    impossible: FxHashSet<SmallVec<[u8; 64]>>,
}

/// The folder that patterns without a slash ignore. An archive member has none, and a final slash starts none.
fn folder_of(name: &[u8]) -> &[u8] {
    if name.ends_with(b")") && name.contains(&b'(') {
        &[]
    } else {
        path::split(&name[..name.len().saturating_sub(1)]).0
    }
}

/// The name's folder and ending, unless what holds for that kind of name says nothing about it.
pub(crate) fn kind_of<'n>(index: &SearchIndex, name: &'n [u8]) -> Option<(&'n [u8], &'n [u8])> {
    let ((folder, base), ending) = (path::split(name), index.ending(name));
    (ending.len() < base.len() && !name.ends_with(b")") && !glob::has_wildcards(name)).then_some((folder, ending))
}

#[inline]
pub(crate) fn stem_of<'n>(pattern: &Pattern<'_>, name: &'n [u8], folder: &'n [u8]) -> Option<(&'n [u8], &'n [u8])> {
    if pattern.suffix().last().is_some_and(|last| Some(last) != name.last()) || name.len() < pattern.text().len() {
        return None;
    }
    let folder = if folder.is_empty() || has_folder(pattern) { &[] } else { folder };
    Some((folder, pattern.stem(&name[folder.len()..])?))
}

/// Those of `targets` that match `name`, the shortest stem first.
fn candidates<'n>(
    index: &SearchIndex,
    targets: &[RuleTarget],
    name: &'n [u8],
    in_use: &[u32],
) -> SmallVec<[Candidate<'n>; 4]> {
    let folder = folder_of(name);
    let mut found = SmallVec::<[Candidate<'n>; 4]>::new();
    let mut has_specific = None;
    let is_specific = |at: &RuleTarget| {
        let pattern = index.pattern(*at);
        !matches_anything(pattern) && stem_of(pattern, name, folder).is_some() && !in_use.contains(&at.rule)
    };
    for &at in targets.iter().filter(|at| !in_use.contains(&at.rule)) {
        let (rule, pattern) = (&index.rules.patterns[at.rule as usize], index.pattern(at));
        let Some((folder, stem)) = stem_of(pattern, name, folder).filter(|_| rule.has_recipe) else { continue };
        // A rule for any file is not tried in a chain, nor on a file of some known type.
        let is_barred = !rule.terminal
            && rule.targets.iter().any(matches_anything)
            && (!in_use.is_empty() && matches_anything(pattern)
                || *has_specific.get_or_insert_with(|| index.matching(name, name).iter().any(is_specific)));
        if !is_barred {
            found.push(Candidate { rule: at.rule, target: at.target, folder, stem });
        }
    }
    found.sort_by_key(|candidate| candidate.folder.len() + candidate.stem.len());
    found
}

impl<'a, C: Context> Search<'a, C> {
    pub fn new(index: &'a SearchIndex, context: &'a mut C) -> Self {
        Search { index, rules: &index.rules, context, in_use: SmallVec::new(), impossible: FxHashSet::default() }
    }

    pub fn run(&mut self, name: Name) -> Result<Option<Match>> {
        let name = name.bytes();
        match (self.find(name, Leniency::Strict)?, archive::split_name(name)) {
            (None, Some((file, _))) => self.find(&name[file.len()..], Leniency::Strict),
            (found, _) => Ok(found),
        }
    }

    pub fn near_misses(&mut self, name: Name) -> Result<Vec<NearMiss>> {
        let mut misses = Vec::new();
        for candidate in candidates(self.index, &self.index.matching(name.bytes(), name.bytes()), name.bytes(), &[]) {
            let mut lacking = Vec::new();
            self.in_use.push(candidate.rule);
            let (mut rest, mut all) = (Unexpanded::of(&self.rules.patterns[candidate.rule as usize]), Vec::new());
            while let Some(list) = self.next_wanted(name.bytes(), &candidate, &mut rest)? {
                all.extend(list);
            }
            for wanted in all {
                let can_chain = !self.rules.patterns[candidate.rule as usize].terminal;
                let is_met = self.is_at_hand(&wanted.name, Leniency::Mentioned, &mut false)?
                    || can_chain && self.find(&wanted.name, Leniency::Mentioned)?.is_some();
                lacking.extend((!is_met).then(|| Name::new(&wanted.name)));
            }
            self.in_use.pop();
            misses.push(NearMiss { rule: candidate.rule, lacking });
        }
        Ok(misses)
    }

    fn find(&mut self, name: &[u8], leniency: Leniency) -> Result<Option<Match>> {
        eval::heed_signals()?;
        let viable = |(folder, ending)| self.context.files().viable(folder, ending, !self.in_use.is_empty());
        let candidates = match kind_of(self.index, name).and_then(viable) {
            Some(targets) => candidates(self.index, &targets, name, &self.in_use),
            None => candidates(self.index, &self.index.matching(name, name), name, &self.in_use),
        };
        let mut met_mention = false;
        for may_chain in [false, true] {
            for candidate in &candidates {
                if may_chain && self.rules.patterns[candidate.rule as usize].terminal {
                    continue;
                }
                self.in_use.push(candidate.rule);
                let prerequisites = self.satisfy(name, candidate, may_chain, leniency, &mut met_mention);
                self.in_use.pop();
                if let Some(prerequisites) = prerequisites? {
                    let (stem, folder_len) =
                        (Name::new(cat!(candidate.folder, candidate.stem)), candidate.folder.len() as u32);
                    return Ok(Some(Match {
                        rule: candidate.rule,
                        target: candidate.target,
                        stem,
                        folder_len,
                        prerequisites,
                    }));
                }
            }
        }
        if met_mention { self.find(name, Leniency::Mentioned) } else { Ok(None) }
    }

    /// The files that the next written prerequisite stands for.
    fn next_wanted(
        &mut self,
        name: &[u8],
        candidate: &Candidate<'_>,
        rest: &mut Unexpanded<'_>,
    ) -> Result<Option<WantedList>> {
        let Some(&Prerequisite { name, traits }) = rest.known.split_off_first() else {
            return (!rest.text.is_empty()).then(|| self.context.expand(name, candidate, rest)).transpose();
        };
        let pattern = Pattern::verbatim(name.bytes());
        let mut name = SmallVec::new();
        let parts = [candidate.folder, pattern.prefix(), candidate.stem, pattern.suffix()];
        let is_explicit = !pattern.has_percent();
        (if is_explicit { &parts[1..2] } else { &parts }).iter().for_each(|part| name.extend_from_slice(part));
        let matches =
            if glob::has_wildcards(&name) { glob::glob(self.context.files().db(), &name)? } else { Vec::new() };
        if matches.is_empty() {
            name.drain(..name.len() - base::path::strip_dot_slash(&name).len().min(name.len()));
            return Ok(Some(smallvec![Wanted { name, traits, is_explicit }]));
        }
        Ok(Some(matches.into_iter().map(|name| Wanted { name: name.into(), traits, is_explicit }).collect()))
    }

    /// Whether a file exists or ought to exist.
    fn is_at_hand(&self, name: &[u8], leniency: Leniency, met_mention: &mut bool) -> Result<bool> {
        let files = self.context.files();
        let db = files.db();
        let is_there = match archive::split_name(name) {
            Some((file, member)) => {
                archive::members(db, db.path(Name::new(file)))?.iter().any(|it| it.is_named(member))
            }
            None => files.is_listed(name)?,
        };
        if is_there {
            return Ok(true);
        }
        let marks = files.marks(name);
        if !marks.is_empty() {
            if marks.contains(Marks::TARGET)
                || leniency == Leniency::Mentioned
                || self.in_use.len() == 1 && self.context.is_asked_for(name)?
            {
                return Ok(true);
            }
            *met_mention = true;
        }
        Ok(directory::search(&files, name, Mentions::Count)?.is_some())
    }

    /// The rule's prerequisites, if each is at hand or can be made.
    fn satisfy(
        &mut self,
        name: &[u8],
        candidate: &Candidate<'_>,
        may_chain: bool,
        leniency: Leniency,
        met_mention: &mut bool,
    ) -> Result<Option<SmallVec<[Needed; 1]>>> {
        let mut rest = Unexpanded::of(&self.rules.patterns[candidate.rule as usize]);
        let mut met = SmallVec::<[(Wanted, Option<Box<Match>>); 2]>::new();
        while let Some(list) = self.next_wanted(name, candidate, &mut rest)? {
            for wanted in list {
                let name = &wanted.name;
                if !self.impossible.is_empty() && self.impossible.contains(name) {
                    return Ok(None);
                } else if self.is_at_hand(name, leniency, met_mention)? {
                    met.push((wanted, None));
                } else if !may_chain {
                    return Ok(None);
                } else if let Some(chain) = base::with_stack(|| self.find(name, leniency))? {
                    met.push((wanted, Some(Box::new(chain))));
                } else {
                    if self.context.files().marks(name).is_empty() {
                        self.impossible.insert(wanted.name);
                    }
                    return Ok(None);
                }
            }
        }
        let needed = met.into_iter().map(|(wanted, made_by)| Needed {
            prerequisite: Prerequisite { name: Name::new(&wanted.name), traits: wanted.traits },
            is_explicit: wanted.is_explicit,
            made_by,
        });
        Ok(Some(needed.collect()))
    }
}
