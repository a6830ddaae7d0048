//! A failed command's text, as the shell sees it.

use base::shell::lexer::{Quoting, Token, token};
use base::shell::{Command, commands};
use bstr::ByteSlice;

/// Stands for each byte that is quoted, or within a substitution.
const HIDDEN: u8 = b'_';

pub struct Script<'a> {
    pub text: &'a [u8],
    pub commands: Vec<Command>,
    /// The text up to any here-document, in which only syntax is left. Each byte keeps its place.
    pub bare: Vec<u8>,
    /// What stands in each `${…}`.
    pub parameters: Vec<&'a [u8]>,
    /// The commands in each `$(…)` and between backquotes.
    pub substitutions: Vec<&'a [u8]>,
    /// The quote that is still open at the end.
    pub open_quote: Option<char>,
}

impl<'a> Script<'a> {
    pub fn new(text: &'a [u8]) -> Script<'a> {
        let (mut bare, mut parameters, mut open_quote) = (Vec::new(), Vec::new(), None);
        let (mut substitutions, mut quoting) = (Vec::new(), Quoting::None);
        while let Some((token, mut rest)) = token(&text[bare.len()..], quoting) {
            let mut filler = HIDDEN;
            match token {
                Token::Byte(_) if quoting == Quoting::Double => {}
                Token::Byte(b'<') if bare.ends_with(b"<") && !bare.ends_with(b"<<") && !rest.starts_with(b"<") => break,
                Token::Byte(b'#') if bare.last().is_none_or(|before: &u8| b" \t\n;&|(".contains(before)) => {
                    (filler, rest) = (b' ', &rest[rest.find_byte(b'\n').unwrap_or(rest.len())..]);
                }
                Token::Byte(byte) => filler = byte,
                Token::Continuation if quoting == Quoting::None => filler = b' ',
                Token::DoubleQuote if quoting == Quoting::None => (quoting, open_quote) = (Quoting::Double, Some('"')),
                Token::DoubleQuote => (quoting, open_quote) = (Quoting::None, None),
                Token::Unclosed(_) => open_quote = Some('\''),
                Token::Substitution([b'$', b'{', inner @ .., b'}']) => parameters.push(inner),
                Token::Substitution([b'$', b'(', b'(', ..]) => {}
                Token::Substitution([b'$', b'(', inner @ .., b')'] | [b'`', inner @ .., b'`']) => {
                    substitutions.push(inner)
                }
                _ => {}
            }
            bare.resize(text.len() - rest.len(), filler);
        }
        Script { text, commands: commands(text).collect(), bare, parameters, substitutions, open_quote }
    }

    /// The first word of each command, where the shell takes that as it is.
    pub fn programs(&self) -> impl Iterator<Item = &[u8]> {
        let firsts = self.commands.iter().filter_map(|command| command.words.first());
        firsts.filter(|word| word.is_literal || word.is(&["[", "[["])).map(|word| word.text.as_slice())
    }

    /// The keyword of a compound command that does not end in this text.
    pub fn open_block(&self) -> Option<&'static str> {
        let firsts = || self.bare.split(|byte| b";&|()\n".contains(byte)).flat_map(leading_keywords);
        let count = |keywords: &[&str]| firsts().filter(|word| keywords.contains(word)).count();
        let blocks = [(&["if"][..], "fi"), (&["for", "while", "until"], "done"), (&["case"], "esac")];
        let (openers, _) = blocks.into_iter().find(|(openers, closer)| count(openers) > count(&[closer]))?;
        firsts().find(|word| openers.contains(word))
    }
}

fn leading_keywords(command: &[u8]) -> impl Iterator<Item = &'static str> {
    let keyword = |word: &[u8]| {
        "if then elif else fi for while until do done case esac { } !".split(' ').find(|it| it.as_bytes() == word)
    };
    base::words::words(command).map_while(keyword)
}
