//! Which inference rule makes a name, and from what.

use std::collections::VecDeque;
use std::sync::Arc;

use base::{Name, cat, path};
use model::{Group, Marks, Recipe};
use options::bsd::Debug;
use rustc_hash::{FxHashMap, FxHashSet};

use super::include::find_file;
use super::trace;
use crate::expand::session::Session;

#[derive(Debug, Clone, PartialEq)]
pub(super) struct InferenceRule {
    pub recipe: Arc<Recipe>,
    /// What it adds to each target that it makes. The group's place is the rule's.
    pub prerequisites: Group,
    pub marks: Marks,
}

pub(super) struct Inferred {
    pub source: Name,
    pub stem: Name,
    pub rule: InferenceRule,
}

/// For each target suffix, the source suffixes of its active rules, in the order of `.SUFFIXES`.
pub(super) struct Inference(FxHashMap<Name, Vec<Name>>);

/// The source and target suffix, if `name` is that of an inference rule.
pub(super) fn inference_suffixes(session: &Session, name: &[u8]) -> Option<(Name, Name)> {
    let suffixes = &session.reading.rules.settings.suffixes;
    let rests = || suffixes.iter().filter_map(|source| Some((*source, name.strip_prefix(source.bytes())?)));
    let double = rests().find(|(_, rest)| suffixes.iter().any(|target| target.bytes() == *rest));
    double.or_else(|| rests().find(|(_, rest)| rest.is_empty())).map(|(source, rest)| (source, Name::new(rest)))
}

/// Each active suffix that `name` ends in, with the rest of the name.
fn stems(session: &Session, name: &'static [u8]) -> impl Iterator<Item = (Name, &'static [u8])> {
    session
        .reading
        .rules
        .settings
        .suffixes
        .iter()
        .filter_map(|suffix| Some((*suffix, name.strip_suffix(suffix.bytes())?)))
}

pub(super) fn stem(session: &Session, name: &'static [u8]) -> Name {
    Name::new(stems(session, name).next().map_or(name, |(_, stem)| stem))
}

fn inferred(session: &Session, suffixes: (Name, Name), source: Name, stem: &[u8]) -> Option<Inferred> {
    Some(Inferred {
        source,
        stem: Name::new(stem),
        rule: session.reading.bsd_rules().inference.get(&suffixes)?.clone(),
    })
}

/// The rule that puts the file `member` into `archive`.
pub(super) fn infer_for_member(session: &Session, archive: &'static [u8], member: &'static [u8]) -> Option<Inferred> {
    let (source, stem) = stems(session, member).next()?;
    inferred(session, (source, stems(session, archive).next()?.0), Name::new(member), stem)
}

impl Inference {
    pub fn new(session: &Session) -> Inference {
        let suffixes = &session.reading.rules.settings.suffixes;
        let sources = |target: Name| {
            let has_rule = |source: &&Name| session.reading.bsd_rules().inference.contains_key(&(**source, target));
            (target, suffixes.iter().filter(has_rule).copied().collect())
        };
        Inference(suffixes.iter().copied().chain([Name::EMPTY]).map(sources).collect())
    }

    /// `has_own_rule` says that the target was given commands or prerequisites, so that no source is sought for a
    /// single-suffix rule. `is_ancestor` rules out sources that are being made from this name.
    pub fn find(
        &self,
        session: &Session,
        name: Name,
        prerequisites: &[Name],
        has_own_rule: bool,
        is_ancestor: impl Fn(Name) -> bool,
    ) -> crate::error::Result<Option<Inferred>> {
        let mut stems: Vec<_> = stems(session, name.bytes()).filter(|(suffix, _)| !self.0[suffix].is_empty()).collect();
        let is_bare = stems.is_empty();
        if is_bare {
            stems.push((Name::EMPTY, name.bytes()));
        }
        // A prerequisite that fits a rule wins. Its own folder does not count, but the target's does.
        for &(target, stem) in &stems {
            for &source in prerequisites {
                let rest = path::split(source.bytes()).1.strip_prefix(stem);
                if let Some(&suffix) = self.0[&target].iter().find(|suffix| Some(suffix.bytes()) == rest) {
                    return Ok(inferred(session, (suffix, target), source, stem));
                }
            }
        }
        if is_bare && has_own_rule {
            return Ok(None);
        }
        // The shortest chain wins. Each entry holds the chain's first rule, and the suffix at its far end.
        let first =
            |&(target, stem): &(Name, &'static [u8])| self.0[&target].iter().map(move |it| ((*it, target), stem, *it));
        let (mut waiting, mut seen): (VecDeque<_>, _) = (stems.iter().flat_map(first).collect(), FxHashSet::default());
        while let Some((rule, stem, suffix)) = waiting.pop_front() {
            let candidate = cat!(stem, suffix);
            let known = Name::find(&candidate);
            if known.is_some_and(|known| known == name || is_ancestor(known)) || !seen.insert((stem.len(), suffix)) {
                continue;
            }
            if known.is_some_and(|known| !session.reading.rules.marks(known).is_empty())
                || find_file(session, &candidate)?.is_some()
            {
                trace(session, Debug::SUFFIXES, || {
                    cat!("inference: ", rule.0, rule.1, " makes ", name, ", as there is ", candidate)
                });
                return Ok(inferred(session, rule, Name::new(cat!(stem, rule.0)), stem));
            }
            waiting.extend(self.0[&suffix].iter().map(|further| (rule, stem, *further)));
        }
        Ok(None)
    }
}
