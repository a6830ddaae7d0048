//! Gives the grammar's variables other names, which changes nothing but their places in a hash table.

use super::case::Case;
use super::outcome::Outcome;

type Names = [u8; 8];

/// Five variables and three macros.
const USUAL: Names = *b"ABCDEFGH";

/// The capitals that no case and no message has as a word.
const SPARE: [u8; 10] = *b"JKMQTUVXYZ";

pub struct Renaming(Names);

impl Renaming {
    pub fn new(seed: u64) -> Self {
        let mut names = SPARE;
        fastrand::Rng::with_seed(seed).shuffle(&mut names);
        Self(std::array::from_fn(|place| names[place]))
    }

    pub fn apply(&self, case: &Case) -> Case {
        case.edited(|text| rename(text, USUAL, self.0))
    }

    pub fn undo(&self, outcome: &Outcome) -> Outcome {
        outcome.edited(|text| rename(text, self.0, USUAL))
    }
}

/// Replaces each capital that has no other beside it, and is no option, no part of `$(@D)` and no start of a word.
fn rename(text: &str, from: Names, to: Names) -> String {
    let bytes = text.as_bytes();
    let renamed = text.char_indices().map(|(at, letter)| {
        let (before, after) = (at.checked_sub(1).map_or(b' ', |it| bytes[it]), *bytes.get(at + 1).unwrap_or(&b' '));
        let is_alone = !before.is_ascii_uppercase() && !b"-@<^*?".contains(&before) && !after.is_ascii_uppercase();
        let is_name = is_alone && (before == b'$' || !after.is_ascii_lowercase());
        from.iter().position(|name| is_name && char::from(*name) == letter).map_or(letter, |place| to[place].into())
    });
    renamed.collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_variables_are_renamed() {
        let renamed = rename("A_a := $Bx $(C) $(@D) -E $$E CC Error", USUAL, *b"TUJKMXYZ");
        assert_eq!(renamed, "T_a := $Ux $(J) $(@D) -E $$M CC Error");
    }
}
