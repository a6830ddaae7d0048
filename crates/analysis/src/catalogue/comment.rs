//! Which comments describe a statement: not a licence, a banner, a note to a tool, or code that is switched off.

use base::Name;
use bstr::ByteSlice;
use model::Rules;
use syntax::bytes::to_bytes;

use crate::is_listed;

/// Of a longer paragraph of plain comments, the first sentence is the description.
const MOST_PLAIN_LINES: usize = 3;

const LICENCE_PHRASES: [&str; 10] = [
    "copyright (c)",
    "copyright ©",
    "copyright 1",
    "copyright 2",
    "spdx-",
    "licensed under",
    "free software",
    "permission is hereby",
    "governed by a",
    "all rights reserved",
];

/// The first words of lines that are meant for a program.
const PRAGMAS: &str = "nolint: shellcheck checkmake renovate: vim: vi: -*- cspell: codespell:";
/// The first words of what is meant for maintainers, up to the end of the paragraph.
const REMINDERS: &str = "TODO FIXME XXX HACK @todo";
const KEYWORDS: &str = "ifeq ifneq ifdef ifndef endif endef -include sinclude .if .endif .include";

/// How clearly a comment is meant to describe.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Mark {
    #[default]
    Plain,
    /// `##`
    Double,
}

#[derive(Debug, Clone, Default)]
pub struct Description {
    pub mark: Mark,
    pub lines: Vec<Vec<u8>>,
}

/// The title of a `##@` line.
pub fn heading(line: &str) -> Option<Vec<u8>> {
    let title = line.trim_start().strip_prefix("##@")?.trim_end().trim_end_matches('#').trim();
    Some(to_bytes(title).into_owned())
}

/// The text of a `##` comment. A row of `#` is a rule across the page, and `##@` a heading.
fn doubled(comment: &str) -> Option<&str> {
    comment.strip_prefix("##").filter(|text| !text.starts_with(['#', '@'])).map(str::trim)
}

/// `#?` and `#:` mark descriptions for some `help` targets.
fn plain(comment: &str) -> &str {
    let text = comment.strip_prefix('#').unwrap_or(comment);
    text.strip_prefix(['?', ':']).unwrap_or(text).trim()
}

fn first_word(text: &str) -> &str {
    text.split_whitespace().next().unwrap_or_default()
}

fn is_pragma(comment: &str) -> bool {
    let word = first_word(plain(comment));
    comment.starts_with("#!") || PRAGMAS.split(' ').any(|pragma| word.starts_with(pragma))
}

fn is_reminder(text: &str) -> bool {
    is_listed(REMINDERS, first_word(text).split([':', '(']).next().unwrap_or_default().as_bytes())
}

/// A row of one sign, or a title between such rows.
fn is_banner(comment: &str) -> bool {
    let is_edged = |row: &&str| plain(comment).starts_with(*row) || comment.trim_end().ends_with(*row);
    comment.starts_with("###")
        || comment.starts_with("##@")
        || ["###", "===", "---", "***", "~~~", "──"].iter().any(is_edged)
}

fn is_licence(comment: &str) -> bool {
    let text = comment.trim_start_matches(['#', ' ', '\t']).to_lowercase();
    first_word(&text) == "copyright" || LICENCE_PHRASES.iter().any(|phrase| text.contains(phrase))
}

fn is_link(text: &str) -> bool {
    (text.starts_with("http://") || text.starts_with("https://")) && !text.contains(' ')
}

/// Whether each word is a reference, a file or a name that the rules know.
fn is_list_of_names(rules: &Rules, text: &str) -> bool {
    let is_known = |word: &str| Name::find(word.as_bytes()).is_some_and(|name| !rules.marks(name).is_empty());
    let is_file = |word: &str| word.trim_end_matches('.').contains(['.', '/', '$', '%', '|']);
    text.split_whitespace().all(|word| is_known(word) || is_file(word))
}

/// Whether the comment is a line of a makefile that has been switched off.
fn is_code(rules: &Rules, comment: &str) -> bool {
    let text = comment.trim_start_matches('#');
    if text.trim_start_matches(' ').starts_with('\t') || text.trim_end().ends_with('\\') {
        return true;
    }
    if is_link(text.trim()) {
        return false;
    }
    let text = text.trim().trim_start_matches("export ").trim_start_matches("override ");
    let name_end = text.find([' ', '\t', '=', ':', '+', '?']).unwrap_or(text.len());
    let rest = text[name_end..].trim_start();
    // `V=1 make test` shows how to call the target.
    let assigns = rest.trim_start_matches([':', '+', '?', '!']).starts_with('=') && !text.contains(" make ");
    let is_rule =
        rest.starts_with(':') && is_list_of_names(rules, rest.trim_start_matches(':').split('#').next().unwrap_or(""));
    let includes = text.strip_prefix("include ").is_some_and(|files| is_list_of_names(rules, files));
    let is_command = text.starts_with("$(") || text.starts_with("${") || text.starts_with('@') && !is_reminder(text);
    name_end > 0 && (assigns || is_rule)
        || includes
        || is_command
        || text == "else"
        || is_listed(KEYWORDS, first_word(text).as_bytes())
}

impl Description {
    fn new<'a>(mark: Mark, lines: impl IntoIterator<Item = &'a str>) -> Option<Description> {
        let lines = lines.into_iter().filter(|line| line.contains(char::is_alphanumeric) || !line.is_ascii());
        let lines: Vec<_> = lines.map(|line| to_bytes(line).into_owned()).collect();
        (!lines.is_empty()).then_some(Description { mark, lines })
    }

    /// From the comment that ends a statement's line.
    pub fn beside(rules: &Rules, comment: &str) -> Option<Description> {
        let comment = comment.lines().next()?;
        if let Some(text) = doubled(&comment[comment.find("##").unwrap_or(0)..]) {
            return Description::new(Mark::Double, [text]);
        }
        let is_prose = !is_pragma(comment) && !is_banner(comment) && !is_list_of_names(rules, plain(comment));
        Description::of_plain(rules, &[comment]).filter(|_| is_prose)
    }

    /// From the comments that end `gap`, the text between two statements.
    pub fn above(rules: &Rules, gap: &str) -> Option<Description> {
        let lines = gap.trim_start_matches('\u{feff}').lines().rev().map(str::trim_start);
        let mut block: Vec<&str> = lines.take_while(|line| line.starts_with('#')).filter(|it| !is_pragma(it)).collect();
        block.reverse();
        let block = block.rsplit(|line| is_banner(line)).next()?;
        let is_doubled = doubled(block.last()?).is_some();
        let own = block.rsplit(|line| doubled(line).is_some() != is_doubled).next()?;
        if own.iter().any(|line| is_licence(line)) {
            None
        } else if is_doubled {
            Description::new(Mark::Double, own.iter().filter_map(|line| doubled(line)))
        } else {
            Description::of_plain(rules, own)
        }
    }

    fn of_plain(rules: &Rules, block: &[&str]) -> Option<Description> {
        // What stands above code that is switched off describes that code.
        let after_code = block.rsplit(|line| is_code(rules, line)).next()?;
        let texts = after_code.iter().map(|line| plain(line)).skip_while(|text| text.is_empty());
        let mut paragraph: Vec<&str> = texts.take_while(|text| !text.is_empty() && !is_reminder(text)).collect();
        if paragraph.len() > MOST_PLAIN_LINES {
            let last = paragraph.iter().position(|line| line.ends_with('.') || line.contains(". "))?;
            paragraph.truncate(last + 1);
            paragraph[last] = paragraph[last].split_inclusive(". ").next()?.trim_end();
        }
        Description::new(Mark::Plain, paragraph).filter(|it| !it.lines.iter().all(|line| is_link(&line.to_str_lossy())))
    }

    /// Whether it speaks of the whole file, as `Makefile for the manual` does.
    pub fn is_of_file(&self) -> bool {
        let line = self.lines[0].to_ascii_lowercase();
        let line = line.strip_prefix(b"this ").or(line.strip_prefix(b"a ")).unwrap_or(&line);
        let is_title =
            line.ends_with(b" makefile") && !line.ends_with(b" the makefile") && !line.ends_with(b" this makefile");
        line.starts_with(b"makefile ") || line == b"makefile" || is_title
    }

    /// Whether it has the form of a title, such as `Tool Versions`.
    pub fn is_title(&self) -> bool {
        matches!(&self.lines[..], [line] if line.contains(&b' ') && line.fields_with(|it| it == ' ').all(|word| word[0].is_ascii_uppercase()))
    }

    /// The lines, without the name that some write again: `## build: compiles it all`.
    pub fn without(&self, name: Name) -> Vec<Vec<u8>> {
        let mut lines = self.lines.clone();
        let rest = lines[0].strip_prefix(name.bytes()).and_then(|rest| {
            let separator =
                [":", " - ", " -- ", "  ", "\t"].into_iter().find_map(|it| rest.strip_prefix(it.as_bytes()));
            separator.or(rest.is_empty().then_some(rest))
        });
        if let Some(rest) = rest {
            lines[0] = rest.trim_ascii().to_vec();
        }
        lines.retain(|line| !line.is_empty());
        lines
    }
}
