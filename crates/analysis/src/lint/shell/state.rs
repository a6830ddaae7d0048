//! `lost-state`: what a recipe line does to its own shell, which has ended before the next line.

use std::ops::Range;

use base::shell::{Command, Word};
use base::{Name, cat};
use bstr::ByteSlice;
use rustc_hash::FxHashMap;

use super::{Invocation, ShellText};
use crate::lint::text::mentions::Mention;
use crate::lint::text::references::MASK;
use crate::lint::{Finding, Lint, Site, Survey};

const REASON: &str = ", since each line of a recipe runs in a shell of its own";
const JOIN: &str = "join it to the next command with '&& \\'";

/// A script with one of these in its name is read for the variables that it sets.
const SET_UP_SCRIPTS: [&str; 6] = ["activate", ".env", "env.sh", "/env", "rc", "profile"];

/// Whether it does nothing but change its shell.
fn only_changes_shell(command: &Command) -> bool {
    let [program, arguments @ ..] = command.words.as_slice() else {
        return command.redirected.is_empty();
    };
    let is_literal = |word: &Word| !word.text.contains(&MASK);
    let is_set_up = |word: &Word| SET_UP_SCRIPTS.iter().any(|it| word.text.contains_str(it));
    match (&program.text[..], arguments) {
        (b"export", [_, ..]) => arguments.iter().all(|it| !it.text.starts_with(&[MASK]) && !it.is(&["-p"])),
        (b"set" | b"shopt", [first, ..]) => first.text.starts_with(b"-") && arguments.iter().all(is_literal),
        (b"unset" | b"alias" | b"umask" | b"pushd", [_]) | (b"ulimit", [_, _]) => arguments.iter().all(is_literal),
        (b"." | b"source", [script]) => is_set_up(script) && !script.text.contains_str("src"),
        (b"conda" | b"nvm" | b"pyenv", [verb, ..]) => verb.is(&["activate", "use", "shell"]),
        _ => false,
    }
}

/// The words that give a variable to the rest of the script, each with its name.
fn settings(command: &Command) -> Vec<(&Word, &[u8])> {
    match command.words.as_slice() {
        [] => command.assignments.iter().filter_map(|word| Some((word, word.assigned()?))).collect(),
        [first, rest @ ..] if first.is(&["export"]) => {
            rest.iter().filter_map(|word| Some((word, word.assigned()?))).collect()
        }
        [first, .., last] if first.is(&["read"]) => vec![(last, &last.text[..])],
        _ => Vec::new(),
    }
}

fn extent(command: &Command) -> Range<usize> {
    let ranges = || command.all_words().map(|word| &word.range);
    ranges().map(|it| it.start).min().unwrap_or_default()..ranges().map(|it| it.end).max().unwrap_or_default()
}

/// A line that only changes its shell. After the last line, a setting may be meant for the user's own shell.
fn idle_line(text: &ShellText, is_last: bool) -> Option<Finding> {
    let changes = |it: &Command| only_changes_shell(it) || it.runs(&["cd"]) && it.words.len() == 2;
    let command =
        text.commands.iter().find(|it| only_changes_shell(it)).filter(|_| text.commands.iter().all(changes))?;
    // An assignment fails if its substitution does, which may be all that the line is for.
    if is_last && command.words.is_empty() && text.bytes.find_byteset("`$").is_some() {
        return None;
    }
    let help = match command.words.first() {
        _ if is_last => "a recipe cannot change the shell that started make; put it before the command that needs it",
        Some(word) if word.is(&["export"]) => {
            "join it to the next command with '&& \\', or use make's 'export' outside the recipe"
        }
        _ => JOIN,
    };
    Some(Finding::new(Lint::LostState, text.site(extent(command))?, cat!("this has no effect", REASON), help))
}

/// `test -f x && exit 0`, or the same with `if`. After `;` or `||`, an `exit 0` only hides a failure.
fn early_exit(text: &ShellText) -> Option<Finding> {
    let last = text.commands.last().filter(|it| matches!(&it.words[..], [a, b] if a.is(&["exit"]) && b.is(&["0"])))?;
    let (before, after) = (&text.bytes[..extent(last).start], &text.bytes[extent(last).end..]);
    let is_branch = text.bytes.starts_with(b"if ") && after.contains_str("fi") && !before.contains_str("else");
    let is_guarded = before.trim_ascii_end().ends_with(b"&&") && after.trim_ascii().is_empty();
    let message = cat!("'exit 0' does not skip the rest of the recipe", REASON);
    let help = "put the later commands into the same line";
    (is_branch || is_guarded).then(|| Some(Finding::new(Lint::LostState, text.site(extent(last))?, message, help)))?
}

/// `mkdir build && cd build`, where the next line is meant to go on in that folder.
fn final_cd(text: &ShellText) -> Option<Finding> {
    let [before @ .., last] = text.commands.as_slice() else { return None };
    let [program, folder] = last.words.as_slice() else { return None };
    let is_first_move = !before.is_empty() && !before.iter().any(|it| it.runs(&["cd", "pushd"]));
    let is_at_end = text.bytes[folder.range.end..].iter().all(|it| b" \t;".contains(it));
    (program.is(&["cd"]) && is_first_move && is_at_end && !folder.text.starts_with(b"..") && !folder.is(&["-"]))
        .then_some(())?;
    Some(Finding::new(Lint::LostState, text.site(extent(last))?, cat!("this 'cd' has no effect", REASON), JOIN))
}

impl Survey<'_> {
    pub(super) fn check_state(&mut self, invocations: &[Invocation<'_>]) {
        let mut earlier: FxHashMap<&[u8], Site> = FxHashMap::default();
        for (place, Invocation { text, .. }) in invocations.iter().enumerate() {
            for parameter in &text.parameters {
                let name = &text.bytes[parameter.name.clone()];
                if earlier.contains_key(name) && !text.settable().has(name) && !self.may_reach_shell(name) {
                    let message = cat!("'", name, "' is gone before it is used", REASON);
                    let used = text.site(parameter.whole.clone()).map(|site| (site, cat!("it is used here")));
                    let finding = earlier.remove(name).map(|site| Finding::new(Lint::LostState, site, message, JOIN));
                    self.findings.extend(finding.map(|it| Finding { related: Vec::from_iter(used), ..it }));
                }
            }
            let is_last = place + 1 == invocations.len();
            if let Some(finding) =
                idle_line(text, is_last).or_else(|| early_exit(text).or_else(|| final_cd(text)).filter(|_| !is_last))
            {
                self.findings.push(finding);
                continue;
            }
            for (word, name) in text.commands.iter().flat_map(settings) {
                earlier.extend(text.site(word.range.clone()).map(|site| (name, site)));
            }
        }
    }

    /// Whether a recipe's shell may get a variable of this name from make.
    pub(super) fn may_reach_shell(&self, name: &[u8]) -> bool {
        let is_exported = |name: Name| {
            let is_inherited =
                self.session.timeline().and_then(|it| it.initial(name)).is_some_and(|it| it.origin.is_environment());
            is_inherited
                || self.session.globals().get(name).is_some_and(|it| self.session.reading.is_exported(name, it))
        };
        [name, b""].iter().any(|name| self.lines.mentions.has(name, Mention::Exported))
            || Name::find(name).is_some_and(is_exported)
    }
}
