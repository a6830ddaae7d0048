//! What the words of a make's command line are for, for tools that read one in a recipe.

use crate::getopt::{Token, step};
use crate::table::{Id, Vocabulary};

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Layout {
    /// The indices of the goals and assignments.
    pub operands: Vec<usize>,
    /// The values of `-C` and of `-f`.
    pub directories: Vec<Vec<u8>>,
    pub makefiles: Vec<Vec<u8>>,
}

impl Layout {
    /// `words` follow the program's name. An option that is not known is passed over.
    pub fn of(words: &[Vec<u8>]) -> Layout {
        let (mut layout, mut rest) = (Layout::default(), words);
        while let Some(first) = rest.first() {
            // After `--`, one step takes all words.
            let mut indices = words.len() - rest.len() + usize::from(first == b"--")..;
            rest = step(Vocabulary::Gnu, rest, &mut |token| match token {
                Token::Operand(_) => layout.operands.extend(indices.next()),
                Token::Option(spec, Some(value)) if spec.id == Id::Directory => layout.directories.push(value.to_vec()),
                Token::Option(spec, Some(value)) if spec.id == Id::File => layout.makefiles.push(value.to_vec()),
                _ => {}
            });
        }
        layout
    }
}
