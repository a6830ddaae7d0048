//! References and their modifiers, as in `${SRCS:M*.c:S/^/obj\//}`. Ranges are offsets into the text given.

use std::ops::Range;

use crate::MOST_NESTING;
use crate::scan::closer;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Reference {
    /// It may hold references.
    pub name: Range<usize>,
    pub modifiers: Vec<(Range<usize>, Modifier)>,
    pub end: usize,
}

/// A modifier that takes no argument.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Plain {
    Suffix,
    Head,
    Root,
    Tail,
    Lower,
    Upper,
    Quote,
    QuoteList,
    Shell,
}

/// Each modifier as it is written, with what it gives.
pub const MODIFIERS: &[(&str, Option<Plain>, &str)] = &[
    ("E", Some(Plain::Suffix), "The suffix of each word."),
    ("H", Some(Plain::Head), "Each word without its last component."),
    ("R", Some(Plain::Root), "Each word without its suffix."),
    ("T", Some(Plain::Tail), "The last component of each word."),
    ("L", Some(Plain::Lower), "The value in lower case."),
    ("U", Some(Plain::Upper), "The value in upper case."),
    ("Q", Some(Plain::Quote), "The value, quoted as one shell word."),
    ("QL", Some(Plain::QuoteList), "The value, with each word quoted for the shell."),
    ("sh", Some(Plain::Shell), "The output of the value, run as a command."),
    ("Mpattern", None, "The words that match the shell pattern."),
    ("Npattern", None, "The words that do not match the shell pattern."),
    ("S/old/new/", None, "Replaces a string in each word. g: every occurrence. 1: in one word only."),
    ("C/regex/new/", None, "As :S, with an extended regular expression."),
    ("old=new", None, "Replaces the end of each word, or what matches a pattern with %."),
];

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Modifier {
    Plain(Plain),
    /// `:M`. References in the pattern are not expanded.
    Keep(Vec<u8>),
    /// `:N`
    Drop(Vec<u8>),
    /// `:S`
    Replace(Substitution),
    /// `:C`
    ReplaceRegex(Substitution),
    /// `:old=new`
    ReplaceEnd(Vec<Fragment>, Vec<Fragment>),
    /// Unknown or broken. It takes the rest of the reference.
    Bad,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Substitution {
    pub old: Vec<Fragment>,
    pub new: Vec<Fragment>,
    /// `g`
    pub repeats: bool,
    /// `1`
    pub one_word: bool,
}

/// A part of a modifier's argument.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Fragment {
    Byte(u8),
    /// A byte after a backslash.
    Escaped(u8),
    Reference(Range<usize>),
}

/// The reference whose `$` is at `dollar`, or `None` if it is not terminated or nests too deeply.
pub fn parse(text: &[u8], dollar: usize) -> Option<Reference> {
    Scanner { text, at: dollar + 1, depth: 0 }.reference()
}

/// Whether the reference that starts `text` fails to parse because of its depth.
pub fn is_too_deep(text: &[u8]) -> bool {
    let mut scanner = Scanner { text, at: 1, depth: 0 };
    scanner.reference().is_none() && scanner.depth > MOST_NESTING
}

/// The end of the reference or the `$$` at `dollar`. An unterminated one takes all the rest.
pub fn end(text: &[u8], dollar: usize) -> usize {
    parse(text, dollar).map_or(text.len(), |reference| reference.end)
}

struct Scanner<'a> {
    text: &'a [u8],
    at: usize,
    depth: usize,
}

impl Scanner<'_> {
    fn peek(&self) -> Option<u8> {
        self.text.get(self.at).copied()
    }

    fn next(&mut self) -> Option<u8> {
        self.peek().inspect(|_| self.at += 1)
    }

    fn eat(&mut self, byte: u8) -> bool {
        self.peek() == Some(byte) && self.next().is_some()
    }

    /// Starts after the `$`.
    fn reference(&mut self) -> Option<Reference> {
        let opener = self.next()?;
        if !matches!(opener, b'(' | b'{') {
            return Some(Reference { name: self.at - 1..self.at, modifiers: Vec::new(), end: self.at });
        }
        self.depth += 1;
        if self.depth > MOST_NESTING {
            return None;
        }
        let (closer, start) = (closer(opener), self.at);
        self.fragments(&[b':', closer])?;
        let (name, mut modifiers) = (start..self.at, Vec::new());
        while self.next()? == b':' {
            let start = self.at;
            let modifier = self.modifier(opener)?;
            modifiers.push((start..self.at, modifier));
        }
        self.depth -= 1;
        Some(Reference { name, modifiers, end: self.at })
    }

    /// Reads up to one of `stops`, which it leaves.
    fn fragments(&mut self, stops: &[u8]) -> Option<Vec<Fragment>> {
        let mut fragments = Vec::new();
        while !stops.contains(&self.peek()?) {
            let start = self.at;
            fragments.push(match self.next()? {
                b'\\' => Fragment::Escaped(self.next()?),
                b'$' if self.eat(b'$') => Fragment::Escaped(b'$'),
                b'$' if !stops.contains(&self.peek()?) => Fragment::Reference(start..self.reference()?.end),
                byte => Fragment::Byte(byte),
            });
        }
        Some(fragments)
    }

    /// Where the reference would end if brackets alone counted, and whether an `=` comes before any `:`.
    fn look_ahead(&self, opener: u8) -> Option<(usize, bool)> {
        let (mut depth, mut first) = (0_usize, None);
        for (at, &byte) in self.text.iter().enumerate().skip(self.at) {
            match byte {
                b'=' | b':' if depth == 0 => first = first.or(Some(byte)),
                _ if byte == opener => depth += 1,
                _ if byte == closer(opener) && depth == 0 => return Some((at, first == Some(b'='))),
                _ if byte == closer(opener) => depth -= 1,
                _ => {}
            }
        }
        None
    }

    fn modifier(&mut self, opener: u8) -> Option<Modifier> {
        let (stops, start) = ([b':', closer(opener)], self.at);
        let rest = &self.text[start..];
        for (name, plain, _) in MODIFIERS {
            if let (Some(plain), Some([next, ..])) = (plain, rest.strip_prefix(name.as_bytes()))
                && stops.contains(next)
            {
                self.at += name.len();
                return Some(Modifier::Plain(*plain));
            }
        }
        match *rest {
            [b'M', ..] => return self.pattern(stops).map(Modifier::Keep),
            [b'N', ..] => return self.pattern(stops).map(Modifier::Drop),
            [letter @ (b'S' | b'C'), delimiter, ..] if !stops[1..].contains(&delimiter) => {
                let depth = self.depth;
                match self.substitution(delimiter).filter(|_| self.peek().is_some_and(|next| stops.contains(&next))) {
                    Some(found) if letter == b'S' => return Some(Modifier::Replace(found)),
                    Some(found) => return Some(Modifier::ReplaceRegex(found)),
                    None if self.depth > MOST_NESTING => return None,
                    // Reading inner references a second time, at every level, would take exponential time.
                    None if self.text[start..self.at].contains(&b'$') && depth > 1 => return None,
                    None => (self.at, self.depth) = (start, depth),
                }
            }
            _ => {}
        }
        let (end, has_equals) = self.look_ahead(opener)?;
        if !has_equals {
            self.at = end;
            return Some(Modifier::Bad);
        }
        let old = self.fragments(b"=")?;
        self.at += 1;
        Some(Modifier::ReplaceEnd(old, self.fragments(&stops)?))
    }

    fn pattern(&mut self, stops: [u8; 2]) -> Option<Vec<u8>> {
        self.at += 1;
        let mut pattern = Vec::new();
        while !stops.contains(&self.peek()?) {
            let byte = self.next()?;
            pattern.push(byte);
            if byte == b'\\' {
                pattern.push(self.next()?);
            }
        }
        Some(pattern)
    }

    fn substitution(&mut self, delimiter: u8) -> Option<Substitution> {
        self.at += 2;
        let mut argument = || {
            let mut fragments = self.fragments(&[delimiter])?;
            fragments
                .iter_mut()
                .filter(|it| **it == Fragment::Escaped(delimiter))
                .for_each(|it| *it = Fragment::Byte(delimiter));
            self.at += 1;
            Some(fragments)
        };
        let (old, new) = (argument()?, argument()?);
        let start = self.at;
        while self.eat(b'g') || self.eat(b'1') {}
        let flags = &self.text[start..self.at];
        Some(Substitution { old, new, repeats: flags.contains(&b'g'), one_word: flags.contains(&b'1') })
    }
}
