//! `lost-dollar`: a `$` that is meant for the shell or for a program, and that make expands first.

use base::cat;
use base::shell::{is_name, is_name_byte};
use base::words::words;
use bstr::ByteSlice;
use syntax::Kind;

use super::Use;
use crate::is_listed;
use crate::lint::shell::ShellText;
use crate::lint::text::mentions::Mention;
use crate::lint::text::references::{Form, Within};
use crate::lint::{Finding, Lint, Survey};

/// Programs whose output people ask for with `$(…)`, and which need no argument.
const ALONE: &str = "date hostname mktemp nproc pwd uname uuidgen whoami";

/// A pattern ends with one of these after its `$`, or the shell has a parameter of that name.
const PUNCTUATION: &[u8] = b"'\"/)#!`]";

/// Adds the `$` that keeps the reference from make.
pub(super) fn doubled(it: Use<'_>, message: Vec<u8>) -> Finding {
    let meant = cat!("$", it.written());
    let help = cat!("write '", meant, "' to keep the '$'");
    Finding::new(Lint::LostDollar, it.line.site(it.reference.whole.clone()), message, help).replacing(meant)
}

/// Whether `$?` stands where only a command's status makes sense, and not a list of files.
fn is_status(it: Use<'_>) -> bool {
    let (before, after) = it.around();
    let (before, after) = (before.trim_end_with(|it| it == '"'), after.trim_start_with(|it| it == '"'));
    let is_compared = words(after).next().is_some_and(|word| is_listed("-eq -ne -gt -ge -lt -le", word));
    let command = before.rfind_byteset(";|").map(|at| before[at + 1..].trim_start_with(|it| " \t\\\r\n".contains(it)));
    let is_kept = command.is_some_and(|it| it.strip_suffix(b"=").is_some_and(is_name) || it.starts_with(b"echo "));
    let is_word = after.first().is_none_or(|it| it.is_ascii_whitespace() || b";\\)".contains(it));
    is_compared || is_word && before.ends_with(b"exit ") || is_kept && is_word && !has_prerequisites(it)
}

fn has_prerequisites(it: Use<'_>) -> bool {
    it.statement
        .rule
        .is_some_and(|rule| syntax::ast::Rule(rule).prerequisites().is_some_and(|list| !list.text.trim().is_empty()))
}

/// Whether what follows a name in `${…}` is an operator of the shell's, which means nothing to make.
fn has_shell_operator(inner: &[u8]) -> bool {
    let inner = inner.strip_prefix(b"#").filter(|name| is_name(name)).map_or(inner, |_| b"a%");
    let (name, rest) = inner.split_at(inner.iter().take_while(|byte| is_name_byte(**byte)).count());
    is_name(name)
        && match rest {
            [b':', b'-' | b'?' | b'+', tail @ ..] => !tail.contains(&b'='),
            [b'%' | b'#', ..] | [b'[', b'@' | b'*', b']'] => true,
            _ => false,
        }
}

impl Survey<'_> {
    pub(super) fn lost_dollar(&self, it: Use<'_>) -> Option<Finding> {
        if it.reference.within.intersects(Within::EVAL | Within::MESSAGE) {
            return None;
        }
        match it.reference.form {
            Form::Letter(_) if it.kind == Kind::Body => None,
            Form::Letter(at) if !self.may_be_set(&it.line.text[at..=at]) => self.lost_before(it, it.line.text[at]),
            Form::Bracketed(_) | Form::Computed => self.lost_expansion(it, &it.line.text[it.reference.inner()?]),
            _ => None,
        }
    }

    fn lost_before(&self, it: Use<'_>, letter: u8) -> Option<Finding> {
        let (before, is_value) = (it.around().0, it.line.kind == Kind::Assignment && it.kind == Kind::Text);
        let nothing = || cat!("make expands '", it.written(), "' to nothing before the shell sees it");
        let finding = match letter {
            b'?' if it.is_in_recipe() && is_status(it) => {
                doubled(it, cat!("'$?' is make's list of newer prerequisites, and not the status of a command"))
            }
            // A variable may be a macro, whose `$1` is an argument.
            b'0'..=b'9'
                if it.is_for_shell() && (it.is_in_recipe() || it.line.is_expanded_at_once(it.kind, it.start)) =>
            {
                doubled(it, nothing()).guessing_unless(before.contains_str("awk") || before.contains_str("()"))
            }
            b'0'..=b'9' if is_value && before.contains_str("awk") && !self.is_called(it.line.name()) => {
                doubled(it, nothing())
            }
            _ if !PUNCTUATION.contains(&letter) || !it.is_for_shell() && !is_value => return None,
            // `$/` stands for the separator of folders in makefiles that are also for Windows.
            b'/' if !before.contains(&b'\'') && !before.contains(&b'"') => return None,
            _ => doubled(it, cat!("make takes '", it.written(), "' for a variable, and drops both characters"))
                .guessing_unless(it.is_for_shell()),
        };
        Some(finding)
    }

    fn is_called(&self, name: &[u8]) -> bool {
        self.lines.mentions.has(name, Mention::Called) || !self.lines.mentions.has(name, Mention::Used)
    }

    fn lost_expansion(&self, it: Use<'_>, inner: &[u8]) -> Option<Finding> {
        let nothing = cat!("make expands '", it.written(), "' to nothing before the shell sees it");
        if inner.starts_with(b"(") && it.is_for_shell() {
            // make's reference ends at the first of the two brackets.
            let site = it.line.site(it.reference.whole.start..it.reference.whole.start + 3);
            let message = cat!("make takes '$((' for the start of a variable's name");
            return Some(
                Finding::new(Lint::LostDollar, site, message, "write '$$((' for arithmetic").replacing("$$(("),
            );
        } else if self.may_be_set(inner) {
            return None;
        } else if it.kind != Kind::Body
            && has_shell_operator(inner)
            && it.written().starts_with(b"${")
            && self.has_functions()
        {
            let message = cat!("make has no such operator, and expands '", it.written(), "' to nothing");
            let help = "make writes a default as '$(or $(NAME),default)', or with '?='";
            let name = &inner[..inner.iter().take_while(|byte| is_name_byte(**byte)).count()];
            return Some(match it.is_for_shell() {
                true => doubled(it, message).guessing_unless(!self.lines.mentions.has(name, Mention::Defined)),
                false => Finding::new(Lint::LostDollar, it.line.site(it.reference.whole.clone()), message, help),
            });
        } else if is_listed(ALONE, inner) && it.written().starts_with(b"$(") {
            return Some(self.command_as_variable(it, inner));
        } else if !it.is_in_recipe() || !is_name(inner) || !is_set_by_shell(it, inner) {
            return None;
        }
        let (site, meant) = (it.line.site(it.reference.whole.clone()), cat!("$${", inner, "}"));
        let help = cat!("write '", meant, "' for the shell's variable");
        Some(Finding::new(Lint::LostDollar, site, nothing, help).replacing(meant))
    }

    /// `$(git describe)`, which is a variable that nothing sets.
    pub(super) fn command_as_variable(&self, it: Use<'_>, command: &[u8]) -> Finding {
        let within = it.reference.within;
        let is_shells = it.is_for_shell() && (within.contains(Within::SHELL) || within.is_empty());
        let meant = match is_shells || !self.has_functions() {
            true => cat!("$$(", command, ")"),
            false => cat!("$(shell ", command, ")"),
        };
        let program = words(command).next().unwrap_or_default();
        let message = cat!("make takes this for a variable that is not set, and does not run '", program, "'");
        let help = cat!(
            "write '",
            meant[..meant.len() - command.len() - 1],
            program,
            if program == command { ")'" } else { " …)'" }
        );
        let finding = Finding::new(Lint::LostDollar, it.line.site(it.reference.whole.clone()), message, help);
        finding.replacing(meant).guessing_unless(it.kind != Kind::Body && (is_shells || self.has_functions()))
    }
}

/// Whether the recipe's line has given the shell a variable of this name before the reference.
fn is_set_by_shell(it: Use<'_>, name: &[u8]) -> bool {
    let (text, before) = (ShellText::of(it.line), it.around().0);
    if !text.settable().named.contains(name) {
        return false;
    }
    let is_before = |range: &std::ops::Range<usize>| {
        text.site(range.clone()).is_some_and(|site| site.range.end <= it.reference.whole.start)
    };
    let is_set = |command: &base::shell::Command| match command.words.as_slice() {
        [] => command.assignments.iter().any(|word| word.assigned() == Some(name) && is_before(&word.range)),
        [first, rest @ ..] => {
            first.is(&["read"]) && rest.iter().any(|word| word.text == name && is_before(&word.range))
        }
    };
    // `NAME=$(NAME)` hands a setting from outside on to the shell.
    let is_handed_on = [cat!("=$(", name, ")"), cat!("=${", name, "}"), cat!("=\"$(", name), cat!("=\"${", name)]
        .iter()
        .any(|it_is| it.line.text.contains_str(cat!(name, it_is)));
    before.contains_str(cat!("for ", name, " in")) || !is_handed_on && text.commands.iter().any(is_set)
}
