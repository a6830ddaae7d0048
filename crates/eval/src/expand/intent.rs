//! What a statement is meant to do, and so which gaps it leaves where it is in doubt.

use base::words::{join, words};
use base::{Name, hole};
use bstr::ByteSlice;
use model::Value;
use syntax::reference::{Piece, pieces};
use syntax::scan::Operator;

use crate::timeline::account::Frame;
use crate::timeline::gap::{GapKind, RuleText};

/// What a statement is meant to do, as far as its text says.
pub(crate) enum Intent<'a> {
    Nothing,
    /// Without an operator and a value, it undefines.
    Sets(&'a [u8], Option<(Operator, &'a Value)>),
    SetsSpecific(&'a [u8]),
    Rule(RuleText),
    /// Nothing but references.
    Expands(Vec<u8>),
    Includes(&'a [u8]),
    Loads,
    SetsSearchPath,
}

pub(super) fn plain_name(written: &[u8]) -> Option<Name> {
    (!written.contains(&b'$')).then(|| Name::new(written.trim_ascii()))
}

/// Whether an `include` is for the files in which a compiler lists headers, as with `$(OBJS:.o=.d)` or `$(DEPS)`.
fn lists_headers(argument: &[u8]) -> bool {
    let argument = argument.trim_ascii().to_ascii_lowercase();
    let is_variable = argument.starts_with(b"$") && !argument.contains(&b' ') && argument.ends_with(b")");
    is_variable && argument.contains_str("dep") || argument.trim_end_with(|it| ")}'\"".contains(it)).ends_with(b".d")
}

fn may_evaluate(written: &[u8]) -> bool {
    ["(eval ", "{eval ", "(call ", "{call "].iter().any(|start| written.contains_str(start))
}

/// Unexpanded text with a hole for each reference.
fn with_holes(written: &[u8]) -> Box<[u8]> {
    let filled = pieces(written, crate::Dialect::GNU.function).flat_map(|(whole, piece)| match piece {
        Piece::Literal(kept) => written[kept].to_vec(),
        _ => hole::named(&written[whole]),
    });
    filled.collect()
}

fn words_where(text: &[u8], is_wanted: impl Fn(&[u8]) -> bool) -> Option<Box<[u8]>> {
    Some(join(words(text).filter(|word| is_wanted(word)))).filter(|found| !found.is_empty()).map(Box::from)
}

impl RuleText {
    fn is_phony(&self) -> bool {
        self.targets.trim_ascii() == b".PHONY"
    }

    /// The names to which it gives a rule, or the like.
    fn names(&self) -> &[u8] {
        if self.is_phony() { &self.prerequisites } else { &self.targets }
    }

    fn gap(&self, names: Box<[u8]>) -> GapKind {
        if self.is_phony() { GapKind::Phony(names) } else { GapKind::Targets(names) }
    }

    /// Those of a rule that has been entered, and has `expanded` to that.
    fn gaps(&self, expanded: &RuleText, frame: &Frame) -> Vec<GapKind> {
        let doubt = frame.of_targets.filter(|_| !self.is_phony()).unwrap_or(frame.own);
        let mut gaps = Vec::new();
        if doubt.is_guess() {
            gaps.push(self.gap(with_holes(self.names())));
        } else {
            gaps.extend(words_where(expanded.names(), hole::is_in).map(|names| expanded.gap(names)));
        }
        if doubt.is_inexact() && !self.is_phony() {
            let is_computed = |word: &[u8]| !words(&self.targets).any(|written| written == word);
            gaps.extend(words_where(&expanded.targets, is_computed).map(GapKind::Shortened));
        }
        if frame.own.is_inexact() || hole::is_in(&expanded.targets) || hole::is_in(&expanded.prerequisites) {
            gaps.push(GapKind::Prerequisites);
        }
        gaps.extend(frame.guard.whole().is_unknown().then_some(GapKind::Branch));
        gaps
    }
}

impl Intent<'_> {
    /// The gap if nothing is known of what it does in a build.
    pub(super) fn gap_if_lost(&self) -> Option<GapKind> {
        Some(match self {
            Intent::Nothing | Intent::Sets(..) => return None,
            Intent::SetsSpecific(name) => GapKind::Specific(plain_name(name)?),
            Intent::Rule(rule) => rule.gap(with_holes(rule.names())),
            Intent::Expands(text) if may_evaluate(text) || hole::is_in(text) => GapKind::Text,
            Intent::Expands(_) => return None,
            Intent::Includes(argument) if lists_headers(argument) => GapKind::Prerequisites,
            Intent::Includes(_) | Intent::Loads => GapKind::Text,
            Intent::SetsSearchPath => GapKind::Folders,
        })
    }

    /// The gap if it is skipped on this machine, and may not be on another.
    pub(super) fn gap_elsewhere(&self) -> Option<GapKind> {
        let Intent::Rule(rule) = self else { return None };
        let is_plain = |word: &[u8]| !hole::is_in(word) && !word.contains(&b'%');
        words_where(&with_holes(rule.names()), is_plain).map(GapKind::Elsewhere)
    }

    /// The gaps once it has run. A rule with references has `expanded` to that.
    pub(super) fn gaps_after_run(&self, expanded: Option<&RuleText>, frame: &Frame) -> Vec<GapKind> {
        let is_lost = match self {
            Intent::Rule(rule) => return rule.gaps(expanded.unwrap_or(rule), frame),
            // A command's output has been given to `$(eval)`.
            Intent::Expands(text) if hole::is_in(text) => true,
            Intent::SetsSearchPath => frame.own.is_unknown(),
            _ => frame.own.is_guess(),
        };
        self.gap_if_lost().filter(|_| is_lost).into_iter().collect()
    }
}
