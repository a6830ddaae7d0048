//! `unknown-function`: a reference with a blank in it, which was meant as a call and is an unset variable.

use base::words::is_space;
use base::{Name, cat};
use bstr::ByteSlice;
use eval::FUNCTIONS;

use super::Use;
use crate::is_listed;
use crate::lint::text::mentions::Mention;
use crate::lint::{Finding, Lint, Survey};
use crate::similar::similar;

/// Programs whose output people ask for with `$(…)`.
const PROGRAMS: &str = "awk aws az bash brew cargo cat cd command curl cut date dig dirname docker echo expr find gcloud \
    git go grep head hostname id jq kubectl ls mktemp node nproc npm openssl perl pkg-config poetry printf pwd python \
    python3 readlink sed seq sh tail terraform test tr uname uv wc which xcrun";

/// A name that expands to nothing serves as a comment within a line.
const COMMENTS: &str = "comment fixme note rem todo";

impl Survey<'_> {
    pub(super) fn unknown_function(&self, it: Use<'_>) -> Option<Finding> {
        let range = it.reference.inner()?;
        let (inner, site) = (&it.line.text[range.clone()], it.line.site(it.reference.whole.clone()));
        let name = inner.trim_ascii();
        if name.len() < inner.len() && !name.is_empty() && self.lines.mentions.has(name, Mention::Defined) {
            let message = cat!("the blanks count as part of the name, so this is not the variable '", name, "'");
            let finding = Finding::new(Lint::UnknownFunction, it.line.site(range), message, "remove them");
            return Some(finding.replacing(name));
        }
        let is_in_word = |byte: &u8| byte.is_ascii_alphanumeric() || b"_-./".contains(byte);
        let word = &name[..name.iter().take_while(|byte| is_in_word(byte)).count()];
        let (next, dialect) = (*name.get(word.len())?, self.session.invocation.dialect);
        let is_function = self.has_functions() && (dialect.function)(word).is_some();
        let is_call = is_space(next) || next == b'\\' || is_function && b",(".contains(&next);
        if word.is_empty() || !is_call || self.may_be_set(inner) || is_listed(COMMENTS, &word.to_ascii_lowercase()) {
            return None;
        }
        let start = range.end - inner.trim_ascii_start().len();
        let of_word =
            |message, help| Finding::new(Lint::UnknownFunction, it.line.site(start..start + word.len()), message, help);
        let lacks = cat!("there is no function '", word, "', so this expands to nothing");
        if is_function {
            let message = cat!("this does not call '", word, "', and expands to nothing");
            return Some(Finding::new(Lint::UnknownFunction, site, message, cat!("write it as '$(", word, " …)'")));
        } else if is_listed(PROGRAMS, word) || word.starts_with(b"./") {
            return Some(self.command_as_variable(it, name));
        } else if !self.has_functions() {
            let is_gnus = FUNCTIONS.iter().any(|function| function.name.as_bytes() == word);
            return is_gnus.then(|| of_word(lacks, cat!("it is GNU make's; this dialect has modifiers and '!='")));
        } else if self.lines.mentions.has(word, Mention::Defined) {
            let help = cat!("write '$(call ", word, ",…)' for the macro, or '$(shell $(", word, ") …)' for a command");
            return Some(of_word(lacks, help));
        } else if word == b"guile" || self.lines.mentions.has(b"load", Mention::Directive) {
            return None;
        }
        let functions = FUNCTIONS.iter().chain(dialect.functions).map(|function| Name::new(function.name));
        match similar(&word.replace("_", "-"), functions).as_slice() {
            _ if let Some(meant) = (dialect.function)(&word.replace("_", "-")) => {
                Some(of_word(lacks, cat!("write '", meant.name, "'")).replacing(meant.name))
            }
            [meant, others @ ..] => {
                let finding = of_word(lacks, cat!("write '", meant, "'")).replacing(meant.bytes());
                Some(finding.guessing_unless(others.is_empty() && word.len() > 4 && !word.starts_with(b"if")))
            }
            [] if word[0].is_ascii_lowercase() => {
                Some(of_word(lacks, cat!("write '$(shell ", word, " …)' if it is a program")))
            }
            [] => None,
        }
    }
}
