//! Lifts memake's own options out of the arguments, so that a dialect's parsing never sees them.

use crate::error::{Outcome, UsageError};
use crate::{Vocabulary, bsd, getopt};

/// Whose command line a dialect has.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum OptionStyle {
    Gnu(Vocabulary),
    Bsd,
}

/// An option that GNU make does not have. It is long, and matches only when spelled in full.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct OwnOption {
    /// Without the dashes. It must not be the start of a GNU option's name.
    pub name: &'static str,
    pub value: OwnValue,
    pub help: &'static str,
}

/// Whether an option takes a value, and what the help calls it.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum OwnValue {
    None,
    /// Only after `=`.
    Optional(&'static str),
    /// After `=`, or as the next word.
    Required(&'static str),
}

#[derive(Clone, Default, PartialEq, Eq, Debug)]
pub struct Lifted {
    /// Each own option's name and value, in the order given.
    pub own: Vec<(&'static str, Option<Vec<u8>>)>,
    /// The words for [`Options::apply`](crate::Options::apply).
    pub rest: Vec<Vec<u8>>,
}

/// Takes the options of `table` out of `words`, except after `--` or as the value of one of the dialect's options.
pub fn lift_own_options(style: OptionStyle, mut words: &[Vec<u8>], table: &[OwnOption]) -> Result<Lifted, UsageError> {
    let mut lifted = Lifted::default();
    while let Some((word, mut rest)) = words.split_first() {
        let (name, attached) = getopt::split_value(word.strip_prefix(b"--").unwrap_or_default());
        match table.iter().find(|option| option.name.as_bytes() == name) {
            Some(option) => lifted.own.push((option.name, value(option, attached, &mut rest)?)),
            None => {
                rest = match style {
                    OptionStyle::Gnu(vocabulary) => getopt::step(vocabulary, words, &mut |_| {}),
                    OptionStyle::Bsd => bsd::skip(words),
                };
                lifted.rest.extend_from_slice(&words[..words.len() - rest.len()]);
            }
        }
        words = rest;
    }
    Ok(lifted)
}

fn value(option: &OwnOption, attached: Option<&[u8]>, rest: &mut &[Vec<u8>]) -> Result<Option<Vec<u8>>, UsageError> {
    let error = |message| UsageError { messages: vec![message], outcome: Outcome::Usage };
    match (option.value, attached) {
        (OwnValue::None, Some(_)) => Err(error(getopt::unwanted_value(option.name))),
        (OwnValue::Required(_), None) => match rest.split_off_first() {
            Some(word) => Ok(Some(word.clone())),
            None => Err(error(getopt::missing_value(option.name))),
        },
        _ => Ok(attached.map(<[u8]>::to_vec)),
    }
}
