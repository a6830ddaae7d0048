//! The shell commands in a statement as it is written, where a reference is a part of a word.

use std::ops::Range;

use base::shell::{self, Item, is_name};
use model::Prefixes;
use syntax::Kind;
use syntax::scan::{logical_line, reference_end};

use super::document::Document;

/// Stands for each byte of a reference.
pub const MASK: u8 = 1;

#[derive(Debug, Clone)]
pub struct Word {
    /// Within the quotes, if one pair encloses all of it.
    pub range: Range<usize>,
    /// Without quotes, and with references masked.
    pub text: Vec<u8>,
}

#[derive(Debug, Clone)]
pub struct Command {
    pub range: Range<usize>,
    /// With the assignments in front of the program.
    pub words: Vec<Word>,
    /// Whether its output goes to a file or a pipe.
    pub is_diverted: bool,
    /// The folder of each `cd` before it on the line. There is no list if they cannot be followed.
    pub folders: Option<Vec<Word>>,
}

impl Word {
    /// Without the references in front, which in `$(Q)cd` are a recipe's prefix.
    pub fn unprefixed(&self) -> &[u8] {
        &self.text[self.text.iter().take_while(|byte| matches!(**byte, MASK | b'@')).count()..]
    }

    pub fn is_literal(&self) -> bool {
        !self.text.iter().any(|byte| matches!(*byte, MASK | b'$' | b'`'))
    }

    /// Where the name is, if it has the form `NAME=value` or `NAME+=value`.
    pub fn assigned(&self, document: &Document) -> Option<Range<usize>> {
        let text = self.unprefixed();
        let before = &text[..text.iter().position(|byte| *byte == b'=')?];
        let name = str::from_utf8(before).ok()?.trim_end_matches([':', '+', '?', '!']);
        let start = self.range.start + document.text().get(self.range.clone())?.find(name)?;
        (!name.is_empty() && !before.contains(&MASK)).then_some(start..start + name.len())
    }

    fn sets_environment(&self) -> bool {
        let text = self.unprefixed();
        text.iter().position(|byte| *byte == b'=').is_some_and(|end| is_name(&text[..end]))
    }
}

impl Command {
    /// The words from the program on.
    pub fn call(&self) -> &[Word] {
        &self.words[self.words.iter().take_while(|word| word.sets_environment()).count()..]
    }

    /// The program's name without its folder. For `$(RM)` that is taken to be `rm`.
    pub fn program(&self, document: &Document) -> String {
        let Some(word) = self.call().first() else { return String::new() };
        if !word.unprefixed().is_empty() {
            return String::from_utf8_lossy(base::path::split(word.unprefixed()).1).into_owned();
        }
        let last_reference = document.text()[word.range.clone()].rsplit('$').next().unwrap_or_default();
        last_reference.trim_matches(['(', ')', '{', '}']).to_lowercase()
    }

    /// Whether it only shows a text to the user.
    pub fn is_message(&self, document: &Document) -> bool {
        let substitutes = |word: &Word| word.text.contains(&b'`') || word.text.windows(2).any(|pair| pair == b"$(");
        let is_quoted = |word: &Word| document.text()[..word.range.start].ends_with('\'');
        matches!(self.program(document).as_str(), "echo" | "printf")
            && !self.is_diverted
            && self.words.iter().all(|word| is_quoted(word) || !substitutes(word))
    }
}

/// `text` as the shell can parse it, with each byte in its place. `$$` gives the shell's `$`.
fn masked(text: &[u8]) -> Vec<u8> {
    let (mut masked, mut at) = (text.to_vec(), text.len() - Prefixes::split(text).1.len());
    masked[..at].fill(b' ');
    while at < text.len() {
        let (end, replacement): (usize, &[u8]) = match text[at..] {
            [b'$', b'$', ..] => (at + 2, &[MASK, b'$']),
            [b'$', ..] => (reference_end(text, at).clamp(at + 1, text.len()), &[MASK]),
            [b'\\', b'\r', b'\n', ..] => (at + 3, b" \\\n"),
            _ => (at + 1, &text[at..=at]),
        };
        masked[at..end].iter_mut().zip(replacement.iter().cycle()).for_each(|(byte, new)| *byte = *new);
        at = end;
    }
    masked
}

/// Follows `cd` through a line and its subshells.
struct Folders {
    current: Option<Vec<Word>>,
    outer: Vec<Option<Vec<Word>>>,
}

impl Folders {
    fn pass_syntax(&mut self, text: &[u8]) {
        match text {
            b"(" => self.outer.push(self.current.clone()),
            b")" => self.current = self.outer.pop().unwrap_or_else(|| self.current.take()),
            _ => {}
        }
    }

    fn pass_command(&mut self, command: &Command) {
        match command.call() {
            [program, folder] if program.unprefixed() == b"cd" && folder.text != b"-" => {
                self.current.iter_mut().for_each(|folders| folders.push(folder.clone()));
            }
            [program, ..] if matches!(program.unprefixed(), b"cd" | b"pushd" | b"popd") => self.current = None,
            _ => {}
        }
    }
}

impl Document {
    /// The commands of `range`, taken as one line of a recipe.
    pub(crate) fn commands_in(&self, range: Range<usize>) -> Vec<Command> {
        let (script, start) = (masked(&self.text().as_bytes()[range.clone()]), range.start);
        let placed = |word: &shell::Word| {
            let is_enclosed = word.text.len() + 2 == word.range.len()
                && matches!(script[word.range.clone()], [b'"', .., b'"'] | [b'\'', .., b'\'']);
            let quotes = usize::from(is_enclosed);
            Word { range: start + word.range.start + quotes..start + word.range.end - quotes, text: word.text.clone() }
        };
        let (mut found, mut folders) =
            (Vec::<Command>::new(), Folders { current: Some(Vec::new()), outer: Vec::new() });
        for item in shell::items(&script) {
            match item {
                Item::Syntax(syntax) if script[syntax.clone()] == *b"|" => {
                    found.last_mut().into_iter().for_each(|command| command.is_diverted = true);
                }
                Item::Syntax(syntax) => folders.pass_syntax(&script[syntax]),
                Item::Command(shell::Command { assignments, words, redirected }) => {
                    let all = || assignments.iter().chain(&words).chain(&redirected).map(|word| &word.range);
                    let (first, last) = (all().map(|it| it.start).min(), all().map(|it| it.end).max());
                    let command = Command {
                        range: start + first.unwrap_or_default()..start + last.unwrap_or_default(),
                        words: assignments.iter().chain(&words).map(placed).collect(),
                        is_diverted: redirected.iter().any(|word| !word.is(&["1", "2", "/dev/null", "/dev/stderr"])),
                        folders: folders.current.clone(),
                    };
                    folders.pass_command(&command);
                    found.push(command);
                }
            }
        }
        found
    }

    /// The commands of statement `number`. A value or a macro is taken for commands too, since a recipe may use it so.
    pub(crate) fn commands(&self, number: usize) -> Vec<Command> {
        let statement = &self.statements()[number];
        let Some(whole) = statement.first(Kind::RecipeText).or_else(|| statement.value()) else { return Vec::new() };
        let (text, mut start, mut found) = (&self.text().as_bytes()[..whole.end], whole.start, Vec::new());
        while start < whole.end {
            let (end, next) = logical_line(text, start);
            found.extend(self.commands_in(start..end));
            start = next;
        }
        found
    }
}
