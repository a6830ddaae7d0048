//! What can be told of variables after an error, when nothing may be expanded any more since that can have effects.

use std::ops::Range;

use base::Name;
use eval::Dialect;
use model::{Flavor, Origin, Sources, Variable};
use rustc_hash::FxHashSet;
use syntax::reference::{Piece, pieces};

use super::Diagnosis;
use crate::excerpt::{Excerpt, clip_end, printable};

const VALUE_WIDTH: usize = 100;
/// No search looks at more variables than this.
const MOST_LOOKUPS: usize = 1000;

pub(super) struct Values<'a> {
    pub lookup: &'a mut dyn FnMut(Name) -> Option<Variable>,
}

/// The variables that the text names outside functions, each with the range of its reference.
pub(super) fn outer_references(text: &[u8]) -> impl Iterator<Item = (Range<usize>, Name)> {
    pieces(text, Dialect::GNU.function).filter_map(|(whole, piece)| match piece {
        Piece::Variable(name) if !text[name.clone()].contains(&b':') => Some((whole, Name::new(&text[name]))),
        _ => None,
    })
}

/// The variables that the text names at any depth.
pub(super) fn references(text: &[u8]) -> Vec<Name> {
    let (mut names, mut texts) = (Vec::new(), vec![text]);
    while let Some(text) = texts.pop().filter(|_| names.len() + texts.len() < MOST_LOOKUPS) {
        for (_, piece) in pieces(text, Dialect::GNU.function) {
            match piece {
                Piece::Variable(name) => names.extend(text[name].split(|byte| *byte == b':').next().map(Name::new)),
                Piece::Computed(inner) => texts.push(&text[inner]),
                Piece::Call { function, arguments, .. } => {
                    let called = text[arguments.clone()].split(|byte| *byte == b',').next();
                    names.extend(called.filter(|_| function.name == "call").map(|it| Name::new(it.trim_ascii())));
                    texts.push(&text[arguments]);
                }
                _ => {}
            }
        }
    }
    names
}

/// A value between quotes.
pub(super) fn shown(value: &[u8]) -> String {
    format!("'{}'", clip_end(&printable(value), VALUE_WIDTH))
}

impl Values<'_> {
    /// The value, if it takes no function to expand it.
    pub fn plain(&mut self, name: Name) -> Option<Vec<u8>> {
        let (mut value, mut budget) = (Vec::new(), MOST_LOOKUPS);
        self.write(name, &mut value, &mut budget).map(|()| value)
    }

    fn write(&mut self, name: Name, out: &mut Vec<u8>, budget: &mut usize) -> Option<()> {
        *budget = budget.checked_sub(1)?;
        let Some(variable) = (self.lookup)(name) else { return Some(()) };
        let text = variable.value.bytes();
        match variable.flavor {
            Flavor::Simple => out.extend_from_slice(text),
            Flavor::Recursive => {
                for (_, piece) in pieces(text, Dialect::GNU.function) {
                    match piece {
                        Piece::Literal(range) => out.extend_from_slice(&text[range]),
                        Piece::Variable(name) if !text[name.clone()].contains(&b':') => {
                            base::with_stack(|| self.write(Name::new(&text[name]), out, budget))?;
                        }
                        _ => return None,
                    }
                }
            }
            _ => return None,
        }
        Some(())
    }

    /// The nearest variable that `text` leads to, and in whose own text a word `is_it`.
    pub fn source_of(&mut self, text: &[u8], is_it: impl Fn(&[u8]) -> bool) -> Option<Name> {
        let (mut names, mut seen) = (std::collections::VecDeque::from(references(text)), FxHashSet::default());
        while let Some(name) = names.pop_front().filter(|_| seen.len() < MOST_LOOKUPS) {
            let Some(variable) = seen.insert(name).then(|| (self.lookup)(name)).flatten() else { continue };
            let text = variable.value.bytes();
            let has_it = |part: &[u8]| base::words::words(part).any(&is_it);
            let is_source = |(_, piece)| matches!(piece, Piece::Literal(range) if has_it(&text[range.clone()]));
            match variable.flavor {
                Flavor::Simple if has_it(text) => return Some(name),
                Flavor::Simple => {}
                _ if pieces(text, Dialect::GNU.function).any(is_source) => return Some(name),
                _ => names.extend(references(text)),
            }
        }
        None
    }

    /// Adds the variable's value, where that is known, and where it was set.
    pub fn tell(&mut self, name: Name, sources: &Sources, diagnosis: &mut Diagnosis) {
        let Some(variable) = (self.lookup)(name) else { return diagnosis.notes.push(format!("'{name}' is not set")) };
        let value =
            self.plain(name).map(|it| if it.is_empty() { "is empty".to_owned() } else { format!("is {}", shown(&it)) });
        let origin = match variable.origin {
            Origin::Default => ", which is make's default",
            Origin::Environment | Origin::EnvironmentOverride => ", from the environment",
            Origin::CommandLine => ", from the command line",
            _ => "",
        };
        let place = variable.at.filter(|_| origin.is_empty());
        diagnosis
            .add(place.and_then(|at| Excerpt::of_word(sources, at, name.bytes())), format!("'{name}' is set here"));
        diagnosis.notes.extend(value.map(|value| format!("'{name}' {value}{origin}")));
    }
}
