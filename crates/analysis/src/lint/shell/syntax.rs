//! `shell-syntax`: a recipe line that the shell refuses.

use base::cat;
use base::shell::Word;
use base::shell::script::{Script, SyntaxError};
use bstr::ByteSlice;
use eval::Scope;
use model::Prefixes;
use model::command_line::scripts;
use syntax::Kind;

use super::{Invocation, ShellKind, ShellText};
use crate::lint::text::line::Line;
use crate::lint::text::references::{Form, MASK};
use crate::lint::{Finding, Lint, Survey};
use crate::shell::bashism::has_own_syntax;

const JOIN: &str = "each line gets a shell of its own, so end all but the last with '; \\'";

/// Whether make takes a piece of the shell's syntax for part of a reference, which another lint says better.
fn loses_syntax(line: &Line) -> bool {
    line.references.iter().any(|(.., it)| match it.form {
        Form::Letter(at) => b"'\"`)".contains(&line.text[at]),
        Form::Unterminated => true,
        _ => line.text[it.whole.clone()].starts_with(b"$(("),
    })
}

/// Whether the parser's verdict may be wrong, since it knows the POSIX grammar alone and pairs brackets blindly.
fn is_beyond_parser(text: &[u8], kind: ShellKind, error: &SyntaxError) -> bool {
    let script = crate::shell::script::Script::new(text);
    let is_operator = matches!(error, SyntaxError::Unexpected(at) if b"()&}".contains(&text[at.start]));
    script.substitutions.iter().any(|inner| ["case ", "#", "<<"].iter().any(|it| inner.contains_str(it)))
        || script.bare.contains_str("$'")
        || has_own_syntax(&script) && (is_operator || kind != ShellKind::Posix && script.bare.contains_str("(("))
        || has_own_syntax(&script)
            && ["select ", "time ", "function ", ";&"].iter().any(|it| script.bare.contains_str(it))
}

/// What tells an error from another, wherever it stands.
fn gist(text: &[u8], error: &SyntaxError) -> Vec<u8> {
    match error {
        SyntaxError::Unfinished(range) | SyntaxError::Unexpected(range) => text[range.clone()].to_vec(),
        SyntaxError::Unclosed(_) | SyntaxError::TooDeep => Vec::new(),
    }
}

/// The message and the help for a compound command or an operator that the text leaves open.
fn unfinished(opener: &[u8], text: &[u8], has_next_line: bool) -> (Vec<u8>, Vec<u8>) {
    let closer = match opener {
        b"if" => "fi",
        b"for" | b"while" | b"until" => "done",
        b"case" => "esac",
        b"{" => "}",
        b"(" => ")",
        _ => {
            let help = if has_next_line { "end the line with a backslash" } else { "remove it" };
            return (cat!("no command follows this '", opener, "'"), cat!(help));
        }
    };
    let help = match base::words::words(text).any(|word| word.starts_with(closer.as_bytes())) {
        true => {
            cat!("a ';' must stand before '", closer, "' and the other keywords, since a backslash joins the lines")
        }
        false if has_next_line => cat!(JOIN),
        false => cat!("add '", closer, "'"),
    };
    (cat!("this '", opener, "' has no '", closer, "' in its line"), help)
}

/// `[-f x]` and `[ -f x]`. The brackets are a program and its last argument, so they need blanks.
fn bad_test(text: &ShellText) -> Option<Finding> {
    let written = |word: &Word| &text.bytes[word.range.clone()];
    let word = text.commands.iter().find_map(|command| match command.words.as_slice() {
        [first, ..] if matches!(written(first), [b'[', b'-' | b'"' | b'!' | b'$', ..]) => Some(first),
        [first, .., last] if written(first) == b"[" && written(last).len() > 1 && written(last).ends_with(b"]") => {
            Some(last).filter(|last| last.text != b"]")
        }
        _ => None,
    })?;
    let (message, help) = match word.is(&["]]"]) {
        true => (cat!("this test starts with '[', and so must end with ']'"), "write ']'"),
        false => (cat!("the brackets of a test must be words of their own"), "put a blank after '[' and before ']'"),
    };
    Some(Finding::new(Lint::ShellSyntax, text.site(word.range.clone())?, message, help))
}

/// `cat <<END`, whose text the next lines are meant to be.
fn open_document(text: &ShellText) -> Option<Finding> {
    let is_opener = |word: &&Word| {
        let before = text.bytes[..word.range.start].trim_ascii_end().trim_end_with(|it| it == '-');
        before.ends_with(b"<<") && !before.ends_with(b"<<<")
    };
    let word = text.commands.iter().flat_map(|it| &it.redirected).find(is_opener)?;
    // A reference may bring the lines of the document.
    let is_lone = text.bytes[word.range.end..].iter().all(|it| *it != b'\n') && !text.bytes.ends_with(&[MASK]);
    let message = cat!("this here-document is empty, since each line of a recipe runs in a shell of its own");
    let help = "write the text with 'printf' or '$(file)', or add '.ONESHELL:'";
    is_lone.then(|| Some(Finding::new(Lint::ShellSyntax, text.site(word.range.clone())?, message, help)))?
}

impl Survey<'_> {
    pub(super) fn shell_syntax(
        &mut self,
        it: &Invocation<'_>,
        kind: ShellKind,
        has_next_line: bool,
    ) -> Option<Finding> {
        let (text, Some(error)) = (&it.text.bytes, &it.text.error) else {
            return bad_test(&it.text).or_else(|| open_document(&it.text).filter(|_| has_next_line));
        };
        if it.lines.iter().any(|line| loses_syntax(line)) || is_beyond_parser(text, kind, error) {
            return None;
        }
        // A reference may hold what is lacking.
        let has_references = it.lines.iter().any(|line| !line.references.is_empty());
        if has_references && !self.expanded_errors(&it.lines).contains(&gist(text, error)) {
            return None;
        }
        let (range, (message, help)) = match error.clone() {
            SyntaxError::Unclosed(word) => {
                let help = if has_next_line { "close it, or end the line with a backslash" } else { "close it" };
                (word, (cat!("a quote or a substitution in this word is never closed"), cat!(help)))
            }
            SyntaxError::Unfinished(opener) => (opener.clone(), unfinished(&text[opener], text, has_next_line)),
            SyntaxError::Unexpected(word) if !text[word.clone()].contains(&MASK) => {
                let help = match &text[word.clone()] {
                    b"(" | b")" => "quote it",
                    b"&&" | b"||" | b"|" if word.start == 0 => "end the line above with a backslash",
                    b"else" if text.trim_ascii() == b"else" => "remove the tab if it is make's 'else'",
                    _ => "look for a ';' too few or too many before it",
                };
                (word.clone(), (cat!("the shell does not expect '", text[word], "' here"), cat!(help)))
            }
            _ => return None,
        };
        Some(Finding::new(Lint::ShellSyntax, it.text.site(range)?, message, help))
    }

    fn expanded_errors(&mut self, lines: &[&Line]) -> Vec<Vec<u8>> {
        let written = bstr::join("\n", lines.iter().map(|line| Prefixes::split(line.token(Kind::RecipeText)).1));
        let written = written.replace("\r\n", "\n").replace("\n\t", "\n");
        let Ok(expanded) = self.session.aside(|it| it.evaluator(Scope::GLOBAL).expand_bytes(&written)) else {
            return Vec::new();
        };
        let scripts = if lines.len() > 1 { vec![expanded] } else { scripts(&expanded) };
        scripts.iter().filter_map(|script| Some(gist(script, &Script::syntax_error(script)?))).collect()
    }
}
