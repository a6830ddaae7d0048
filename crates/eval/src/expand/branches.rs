//! Conditions that cannot be decided. Each of their branches is read, under the assumption that it is taken.

use base::words::{join, trim, words};
use base::{Name, hole, name};
use itertools::Itertools;
use model::{Flavor, Table, Text, Value};

use super::evaluator::Evaluator;
use crate::error::{Result, Stop};
use crate::state::conditionals::{Branch, Level, Verdict};
use crate::state::doubt::{Assumption, Doubt, Guard, Rivals, unexpanded};

/// One way in which a function may go on.
pub(crate) type Way<'w, 'a> = &'w dyn Fn(&mut Evaluator<'a>, &mut Vec<u8>) -> Result<()>;

/// Whether it has a word that is there whatever fills the holes. One with a hole may stand for an empty list.
fn has_known_word(text: &[u8]) -> bool {
    words(text).any(|word| !hole::is_in(word))
}

fn without_holes(text: &[u8]) -> Vec<u8> {
    join(words(text).filter(|word| !hole::is_in(word)))
}

/// Whether `part` is `whole` less some words at one end.
fn is_part(part: &[u8], whole: &[u8]) -> bool {
    let (part, whole) = (trim(part), trim(whole));
    part.is_empty()
        || whole.strip_prefix(part).is_some_and(|rest| matches!(rest, [] | [b' ', ..]))
        || whole.strip_suffix(part).is_some_and(|rest| rest.ends_with(b" "))
}

impl<'a> Evaluator<'a> {
    /// Whether a text that the running statement has expanded is not empty.
    #[inline]
    pub(crate) fn is_filled(&mut self, text: &[u8]) -> Verdict {
        self.are_equal(text, b"").negated()
    }

    #[inline]
    pub(crate) fn are_equal(&mut self, left: &[u8], right: &[u8]) -> Verdict {
        if self.has_holes { self.compare_holed(left, right) } else { Verdict { holds: left == right, undecided: None } }
    }

    fn compare_holed(&mut self, left: &[u8], right: &[u8]) -> Verdict {
        let (doubt, name) = (self.own_doubt(), hole::first_name(left).or_else(|| hole::first_name(right)));
        let cause = doubt.cause().filter(|_| doubt.is_unknown());
        let Some(name) = name else {
            return Verdict { holds: left == right, undecided: cause.filter(|_| doubt.is_inexact()) };
        };
        let differ = left.is_empty() && has_known_word(right) || right.is_empty() && has_known_word(left);
        let undecided = (!differ || doubt.is_inexact()).then(|| cause.unwrap_or_else(|| Name::new(name)));
        Verdict { holds: without_holes(left) == without_holes(right), undecided }
    }

    /// Call it at an `else`, before its condition is tested. `outer` is the guard of the conditionals around this one.
    #[inline]
    pub(crate) fn leave_branch(&mut self, outer: Guard) {
        if let Some(frame) = self.timeline().map(|timeline| &mut timeline.frame) {
            frame.guard.assumption = frame.text_guard.and(outer).assumption;
        }
    }

    /// The level for the branch that begins here, after the one `before` it. Without a verdict, no more is taken.
    #[inline]
    pub(crate) fn enter_branch(&mut self, before: Option<Level>, verdict: Option<Verdict>, has_else: bool) -> Level {
        let branch = verdict.map_or(Branch::Past, |it| if it.holds { Branch::Taken } else { Branch::Awaited });
        let mut level = Level { branch, has_else, guard: Guard::default(), undecided: None };
        let (at, Some(timeline)) = (self.at, self.timeline()) else { return level };
        let (own, undecided) = (timeline.frame.own, verdict.and_then(|verdict| verdict.undecided));
        level.undecided = undecided.or(before.and_then(|before| before.undecided));
        level.guard = timeline.frame.guard;
        level.guard.doubt = level.guard.doubt.or(match own {
            _ if undecided.is_some() => Doubt::None,
            // The holes have had no part in the verdict.
            Doubt::Holed(cause) => Doubt::Local(cause),
            own => own,
        });
        if let Some(cause) = level.undecided.filter(|_| undecided.is_some() || branch == Branch::Taken) {
            match Assumption::new(level.guard.assumption, at, 0, cause) {
                None => level.guard.doubt = level.guard.doubt.or(Doubt::Unknown(cause)),
                assumption => {
                    level.guard.assumption = assumption;
                    level.branch = if undecided.is_some() { Branch::Possible } else { Branch::Taken };
                }
            }
        }
        level
    }

    /// Expands the condition of a function, and gives its text and whether that is not empty.
    pub(crate) fn test(&mut self, condition: Way<'_, 'a>) -> Result<(Vec<u8>, Verdict)> {
        let (outer, mut text) = (self.replace_doubt(Doubt::None), Vec::new());
        let result = condition(self, &mut text);
        let (verdict, own) = (self.is_filled(&text), self.replace_doubt(outer));
        // Where both ways are gone, they account for the doubt.
        self.raise(verdict.undecided.filter(|_| result.is_ok()).map_or(own, Doubt::Holed));
        result.map(|()| (text, verdict))
    }

    /// Goes the first way if the verdict holds, the second if it does not, and both if it is undecided.
    pub(crate) fn fork(&mut self, verdict: Verdict, ways: [Way<'_, 'a>; 2], out: &mut Vec<u8>) -> Result<()> {
        let likelier = ways[usize::from(!verdict.holds)];
        let Some(cause) = verdict.undecided else { return likelier(self, out) };
        let (outer, at) = (self.timeline().and_then(|timeline| timeline.frame.guard.assumption), self.at);
        let (mut texts, mut failure) = (Vec::new(), None);
        for (number, way) in (1..).zip(ways) {
            let Some(assumption) = Assumption::new(outer, at, number, cause) else {
                self.raise(Doubt::Unknown(cause));
                return likelier(self, out);
            };
            let mut text = Vec::new();
            self.assume(Some(assumption));
            let result = way(self, &mut text);
            self.assume(outer);
            match result {
                Ok(()) => texts.push(text),
                // A build that succeeds does not go this way.
                Err(Stop::Fatal(fatal)) if fatal.is_raised => failure = Some(Stop::Fatal(fatal)),
                Err(stop) => return Err(stop),
            }
        }
        self.write_either(&texts, cause, out);
        failure.filter(|_| texts.is_empty()).map_or(Ok(()), Err)
    }

    /// Has what follows expanded as within these branches.
    pub fn assume(&mut self, assumption: Option<Assumption>) {
        self.timeline().into_iter().for_each(|timeline| timeline.frame.guard.assumption = assumption);
    }

    /// Writes a text that stands for any one of these.
    fn write_either(&mut self, texts: &[Vec<u8>], cause: Name, out: &mut Vec<u8>) {
        let distinct: Vec<&[u8]> = texts.iter().map(|text| trim(text)).unique().collect();
        let fullest = texts.iter().find(|whole| texts.iter().all(|part| is_part(part, whole)));
        match fullest {
            _ if texts.is_empty() => {}
            Some(fullest) => {
                out.extend_from_slice(fullest);
                self.raise(if distinct.len() > 1 { Doubt::Possible(cause) } else { Doubt::Holed(cause) });
            }
            // Text for `$(eval)` is of more use than a hole.
            None if distinct.iter().any(|text| text.contains(&b'\n')) => {
                out.extend_from_slice(&texts[texts.len() - 1]);
                self.raise(Doubt::Unknown(cause));
            }
            None => {
                out.extend(hole::choice(&distinct).unwrap_or_else(|| hole::derived(cause.bytes())));
                self.raise(Doubt::Holed(cause));
            }
        }
    }

    /// Writes a global variable to which branches have given different values. Says whether it is one.
    pub(crate) fn write_contested(&mut self, name: Name, out: &mut Vec<u8>) -> Result<bool> {
        let Some((trust, unmet)) = self.timeline().and_then(|timeline| timeline.unmet(name)) else { return Ok(false) };
        // make reads these itself, and has no use for a hole.
        let is_special = name.bytes().starts_with(b".") || name == name!("MAKEFLAGS");
        let is_open = self.is_expanding_any(|open| open == name);
        let (scope, at, session) = (self.scope.clone(), self.definition.or(self.at), self.live()?);
        let visible = session.reading.visible(&scope, name).next().filter(|(table, _)| *table == Table::Global);
        let (Some(rivals), Some((_, variable)), false) = (trust.rivals, visible, is_special || is_open) else {
            return Ok(false);
        };
        let variable = variable.clone();
        session.timeline.iter_mut().for_each(|timeline| timeline.probe.touch(name, at));
        let whole = unexpanded(&variable);
        let (own, added) = whole.split_at(whole.len().min(rivals.replaced as usize));
        let mut expand = |text: &[u8]| {
            let (mut part, mut expanded) = (variable.clone(), Vec::new());
            (part.value, part.flavor) = (Text::shared(text), Flavor::Recursive);
            self.write_recursive(name, &part, &mut expanded).map(|()| expanded)
        };
        let texts: Vec<Vec<u8>> = rivals.texts().chain([own]).map(&mut expand).collect::<Result<_>>()?;
        let added = expand(added)?;
        self.write_either(&texts, unmet.cause, out);
        out.extend(added);
        self.raise(if trust.doubt.is_unknown() { trust.doubt } else { Doubt::None });
        Ok(true)
    }

    /// A `?=` has found a global variable. If only some branch has set that, this is its value in the others.
    pub(crate) fn note_fallback(&mut self, name: Name, value: &Value) -> Result<()> {
        let Some((trust, unmet)) = self.timeline().and_then(|timeline| timeline.unmet(name)) else { return Ok(()) };
        let session = self.live()?;
        let length = session.global(name).map_or(0, |variable| unexpanded(variable).len());
        let replaced = trust.rivals.map_or(length, |rivals| rivals.replaced as usize);
        let rivals = Rivals::with(trust.rivals, value.bytes(), replaced, unmet.cause);
        session.change_trust(name, |trust| trust.rivals = Some(rivals));
        Ok(())
    }
}
