//! Where a name stands as plain text, which make does not take for the name there but may later.

use std::ops::Range;
use std::sync::Arc;

use base::Name;
use base::words::is_space;
use syntax::Kind;

use crate::project::sites::{fits, literal_parts};
use crate::text::commands::{Command, Word};
use crate::text::document::{Document, Span};
use crate::text::index::{Subject, words};

/// They take files where other programs take the name of a subcommand.
const FILE_TOOLS: &str = "[ ar awk bash bzip2 cat cc cd chmod chown clang cmp cp diff du file find g++ gcc gdb grep gzip \
    install ld ldd ln ls md5sum mkdir mv objcopy objdump pushd rm rmdir rsync scp sed sh sha256sum size stat strip tar \
    tee test touch upx valgrind wc xz zip";

pub struct Mention {
    pub span: Span,
    /// That of the token which holds it.
    pub kind: Kind,
    pub command: Option<Command>,
}

/// Whether a text has a word for make, its options or its files.
pub fn names_make(text: &str) -> bool {
    let is_it = |word: &str| {
        matches!(word, "make" | "gmake" | "bmake" | "MAKE" | "MFLAGS" | "MAKEFLAGS" | "MAKEOVERRIDES" | "MAKEFILE_LIST")
            || word.ends_with("akefile")
    };
    text.split(|it: char| !it.is_alphanumeric() && it != '_').any(is_it)
        || text.contains(".mk")
        || text.contains(".mak")
}

/// Where `name` is a whole word. A variable's name is one in `guard-NAME` too, and a target's in `dir/name`.
pub fn word_ranges(document: &Document, subject: Subject, name: Name) -> impl Iterator<Item = Range<usize>> {
    let (text, word) = (document.text(), syntax::bytes::to_text(name.bytes()).into_owned());
    let in_name = move |it: char| it.is_alphanumeric() || it == '_' || subject == Subject::Target && "-.".contains(it);
    let ranges: Vec<_> = text.match_indices(&word).map(|(start, _)| start..start + word.len()).collect();
    ranges.into_iter().filter(move |it| !text[..it.start].ends_with(in_name) && !text[it.end..].starts_with(in_name))
}

/// Whether make only prints the text at `offset`.
fn is_printed(document: &Document, offset: usize) -> bool {
    let innermost = document.index().expressions_at(offset).next().and_then(|it| it.function);
    innermost.is_some_and(|it| matches!(it.name, "error" | "warning" | "info"))
}

/// Those outside comments, messages and the names of other things.
pub fn find(document: &Arc<Document>, subject: Subject, name: Name) -> Vec<Mention> {
    let mention = |range: Range<usize>| {
        let statement = document.statement_at(range.start)?;
        let tokens = &document.statements()[statement].tokens;
        let kind = tokens.iter().find(|token| token.range.contains(&range.start))?.kind;
        let in_call = document.index().expressions_at(range.start).next().is_some();
        let is_in_name = document.index().occurrence_at(range.start).is_some_and(|it| match it.subject {
            Subject::Target => subject == Subject::Target && !it.is_computed && !it.needs_eval,
            Subject::Include => false,
            other => !it.is_computed && (it.range != range || other != subject || !it.needs_eval),
        });
        if !matches!(kind, Kind::Text | Kind::Body | Kind::RecipeText)
            || is_in_name
            || is_printed(document, range.start)
        {
            return None;
        }
        let command = document.commands(statement).into_iter().find(|it| it.range.contains(&range.start));
        let is_read = subject != Subject::Target && document.text()[..range.start].ends_with(['$', '{', '(']);
        let is_said = command.as_ref().is_some_and(|it| it.is_message(document)) && !in_call && !is_read;
        let is_shell_comment = kind == Kind::RecipeText
            && command.is_none()
            && document.text()[document.lines.around(range.start).start..range.start].contains("# ");
        (!is_said && !is_shell_comment).then(|| Mention { span: Span::new(document, range), kind, command })
    };
    word_ranges(document, subject, name).filter_map(mention).collect()
}

/// Whether the word with this index picks what a program does, as `tidy` in `go mod tidy`, or is the program.
pub fn is_subcommand(program: &str, words: &[&[u8]], index: usize) -> bool {
    let is_plain =
        |word: &&[u8]| word.first().is_some_and(u8::is_ascii_alphabetic) && !word.iter().any(|it| b"/.=".contains(it));
    let takes_files = FILE_TOOLS.split_whitespace().any(|tool| tool == program);
    is_plain(&words[index])
        && (index == 0 || !takes_files && !names_make(program) && words[1..index].iter().all(is_plain))
}

impl Mention {
    pub fn is_subcommand(&self) -> bool {
        let Some(command) = &self.command else { return false };
        let words: Vec<&[u8]> = command.call().iter().map(Word::unprefixed).collect();
        let is_it =
            |word: &Word| word.range.end == self.span.range.end && word.unprefixed() == self.span.text().as_bytes();
        let index = command.call().iter().position(is_it);
        index.is_some_and(|index| is_subcommand(&command.program(&self.span.document), &words, index))
    }

    /// Whether it follows a program on a line of a macro's recipe.
    pub fn is_argument_in_macro(&self) -> bool {
        let is_indented =
            self.span.document.text()[self.span.document.lines.around(self.span.range.start)].starts_with('\t');
        let is_literal = |command: &Command| command.call().first().is_some_and(|it| !it.unprefixed().is_empty());
        self.kind == Kind::Body && is_indented && self.command.as_ref().is_some_and(is_literal) && self.is_subcommand()
    }

    pub fn follows(&self, texts: &[&str]) -> bool {
        texts.iter().any(|it| self.span.document.text()[..self.span.range.start].ends_with(it))
    }
}

/// Whether `word` may come to `name` once its references or its `%` are filled in, or as a prefix or a suffix.
fn is_making(word: &[u8], name: &[u8]) -> bool {
    let parts: Vec<&[u8]> = literal_parts(word).into_iter().flat_map(|part| part.split(|it| *it == b'%')).collect();
    let has_letters = parts.iter().any(|part| part.iter().any(u8::is_ascii_alphanumeric));
    let is_joint = |byte: Option<&u8>| byte.is_some_and(|it| b"_-.".contains(it));
    has_letters
        && match parts[..] {
            [_] if word == name => false,
            [_] => is_joint(word.last()) && name.starts_with(word) || is_joint(word.first()) && name.ends_with(word),
            _ => fits(&parts, name),
        }
}

/// A word in `span` from which `name` may be built.
pub fn makings(span: &Span, name: Name) -> Option<Span> {
    let (document, all) = (&span.document, &span.document.index().expressions);
    let within = all[all.partition_point(|it| it.range.start < span.range.start)..].iter();
    let arguments = within.take_while(|it| it.range.start < span.range.end).flat_map(|it| match it.function {
        Some(function) if matches!(function.name, "error" | "warning" | "info" | "filter-out" | "wildcard") => {
            Vec::new()
        }
        Some(_) => it.arguments.clone(),
        None => it.modifiers.clone(),
    });
    let ends_word = |byte| is_space(byte) || b"=:;,\"'()".contains(&byte);
    let mut all =
        [span.range.clone()].into_iter().chain(arguments).flat_map(|it| words(document.text(), it, ends_word));
    all.find(|word| is_making(document.text()[word.clone()].as_bytes(), name.bytes())).map(|it| Span::new(document, it))
}
