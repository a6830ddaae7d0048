//! `wrong-argument`: an argument that the function takes otherwise than it was meant.

use std::ops::Range;

use base::cat;
use base::shell::is_name;
use base::words::words;
use bstr::ByteSlice;

use super::Use;
use crate::lint::text::mentions::Mention;
use crate::lint::text::references::{Form, MASK, masked, trimmed};
use crate::lint::{Finding, Lint, Survey};

fn finding(it: Use<'_>, range: Range<usize>, message: Vec<u8>, help: impl Into<Vec<u8>>) -> Finding {
    Finding::new(Lint::WrongArgument, it.line.site(range), message, help)
}

fn is_extension(text: &[u8]) -> bool {
    matches!(text, [b'.', rest @ ..] if rest.len() < 4 && is_name(rest))
}

/// `$(NAME:.c = .o)` and `$(NAME:*.c=*.o)`
fn substitution(it: Use<'_>, name: &Range<usize>) -> Option<Finding> {
    let range = name.end + 1..it.reference.whole.end - 1;
    let (from, to) = it.line.text.get(range.clone())?.split_once_str("=").filter(|(from, _)| !from.contains(&b'$'))?;
    let (message, meant) = if from.trim_ascii() != from && !from.trim_ascii().is_empty() {
        (cat!("no word has a blank in it, so nothing is replaced"), cat!(from.trim_ascii(), "=", to.trim_ascii()))
    } else if from.starts_with(b"*.") {
        (cat!("a '*' is no wildcard here, so nothing is replaced"), cat!(from, "=", to).replace("*", "%"))
    } else {
        return None;
    };
    Some(finding(it, range, message, cat!("write '", meant, "'")).replacing(meant))
}

/// `$(patsubst .c,.o,…)` and `$(filter *.c,…)`
fn pattern(it: Use<'_>, function: &str, range: Range<usize>) -> Option<Finding> {
    let text = &it.line.text[range.clone()];
    let is_lacking = text.strip_prefix(b"*").is_some_and(is_extension) || function == "patsubst" && is_extension(text);
    let message = cat!("'", function, "' matches whole words, and only '%' stands for any text");
    is_lacking.then(|| finding(it, range, message, cat!("write '%", text.trim_start_with(|it| it == '*'), "'")))
}

/// `$(subst .c, .o,…)`
fn blank_before_extension(it: Use<'_>, from: Range<usize>) -> Option<Finding> {
    let rest = it.line.text[from.end..it.reference.whole.end].strip_prefix(b", ")?;
    let is_slip = is_extension(&it.line.text[from.clone()]) && is_extension(rest.split_once_str(",")?.0);
    let message = cat!("this blank is part of the replacement, and splits each name in two");
    is_slip.then(|| finding(it, from.end + 1..from.end + 2, message, "remove it").removing("Remove the blank"))
}

/// `$(if $(A)==1,…)`
fn condition(it: Use<'_>, range: Range<usize>) -> Option<Finding> {
    let text = masked(&it.line.text[range.clone()]);
    let is_operator = |word: &[u8]| [&b"="[..], b"-eq", b"-ne", b"["].contains(&word);
    let compares = text.contains_str("==") || text.contains_str("!=") || words(&text).any(is_operator);
    let message = cat!("'if' only asks whether this is empty, so it always holds");
    // In a template, the text between two references may be inside a third.
    let is_plain = !text.contains(&b'$') && !text.iter().all(|it| *it == MASK);
    (compares && is_plain).then(|| finding(it, range, message, "compare with '$(filter value,$(NAME))'"))
}

impl Survey<'_> {
    pub(super) fn wrong_argument(&self, it: Use<'_>) -> Option<Finding> {
        let (function, range) = match &it.reference.form {
            _ if !self.has_functions() => return None,
            Form::Bracketed(name) => return substitution(it, name),
            Form::Call(function, argument) => (*function, trimmed(&it.line.text, argument.clone())),
            _ => return None,
        };
        match function {
            "patsubst" | "filter" | "filter-out" => pattern(it, function, range),
            "subst" => blank_before_extension(it, range),
            "if" => condition(it, range),
            "call" if let Some(finding) = self.call_without_comma(it, range.clone()) => Some(finding),
            "wildcard" => deep_wildcard(it, range),
            "call" | "foreach" | "origin" => self.value_for_name(it, function, range),
            _ => None,
        }
    }

    /// `$(call greet world)`
    fn call_without_comma(&self, it: Use<'_>, range: Range<usize>) -> Option<Finding> {
        let text = &it.line.text[range.clone()];
        let (name, rest) =
            text.split_once_str(" ").filter(|(name, _)| self.lines.mentions.has(name, Mention::Defined))?;
        let gap = range.start + name.len()..range.end - rest.trim_ascii_start().len();
        let message = cat!("without a comma after '", name, "', the argument counts as part of the macro's name");
        (!self.may_be_set(text)).then(|| finding(it, gap, message, "write a comma").replacing(","))
    }

    /// `$(origin $(CC))` and the like, where the function wants the variable's name.
    fn value_for_name(&self, it: Use<'_>, function: &str, range: Range<usize>) -> Option<Finding> {
        let name = it.line.text[range.clone()].strip_prefix(b"$(")?.strip_suffix(b")").filter(|name| is_name(name))?;
        let variable = base::Name::find(name).and_then(|name| self.session.globals().get(name));
        let is_wrong = match (function, variable) {
            ("foreach", None) => !self.may_be_set(name),
            // A macro that takes arguments cannot be the name of another.
            ("call", Some(variable)) => {
                let text = variable.value.bytes();
                (text.contains_str("$(1)") || text.contains_str("$1"))
                    && text.contains(&b' ')
                    && !text.starts_with(b"$")
            }
            ("origin", Some(variable)) => {
                variable.origin == model::Origin::Default && !self.lines.mentions.has(name, Mention::Offered)
            }
            _ => false,
        };
        let message = cat!("'", function, "' takes the name of a variable, but gets the value of '", name, "'");
        is_wrong.then(|| finding(it, range, message, cat!("write '", name, "'")).replacing(name))
    }
}

fn deep_wildcard(it: Use<'_>, range: Range<usize>) -> Option<Finding> {
    // One who spells out each level knows.
    let knows = || [it.around().0, it.written(), it.around().1].iter().any(|text| text.contains_str("**/**"));
    let start = range.start + masked(&it.line.text[range]).find("**").filter(|_| !knows())?;
    let message = cat!("'**' is the same as '*' here, and matches one level of folders only");
    Some(finding(it, start..start + 2, message, "list the files with '$(shell find …)'"))
}
