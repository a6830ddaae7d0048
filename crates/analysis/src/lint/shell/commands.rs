//! `lone-cd`, `bare-make` and `misplaced-prefix`: mistakes within one line of a recipe.

use std::cell::LazyCell;
use std::ops::Range;

use base::cat;
use base::shell::{Command, commands};
use bstr::ByteSlice;
use model::Prefixes;
use syntax::scan::logical_line;
use syntax::{Context, Kind};

use super::ShellText;
use crate::is_listed;
use crate::lint::text::line::Line;
use crate::lint::text::references::{MASK, masked};
use crate::lint::{Finding, Lint, Survey};

/// Programs whose failure people ignore with a `-`.
const MAY_FAIL: &str = "cp docker git kill killall kubectl ln mkdir mv pkill rm rmdir";

/// The recipe line that a statement is, or those of the rules in the template that it defines.
fn recipe_lines(line: &Line, context: Context) -> Vec<Range<usize>> {
    let Some(body) = line.range(Kind::Body) else { return line.range(Kind::RecipeText).into_iter().collect() };
    let (mut found, mut start, mut in_rule) = (Vec::new(), body.start, false);
    while start < body.end {
        let (end, next) = logical_line(&line.text, start);
        if let Some(prefix) = context.recipe_prefix_len(&line.text[start..end]) {
            found.extend(in_rule.then_some(start + prefix..end));
        } else {
            let head = masked(&line.text[start..end]);
            in_rule = head.contains(&b':') && !head.contains(&b'=') && !head.trim_ascii_end().ends_with(b":");
        }
        start = next;
    }
    found
}

/// Where `program` starts, if the command runs it. A reference in front of it, like `$(Q)`, is taken for a prefix.
fn start_of(program: &str, command: &Command) -> Option<usize> {
    let word = command.words.first()?;
    let before = word.text.strip_suffix(program.as_bytes()).filter(|_| word.text.len() == word.range.len())?;
    let is_prefix = word.range.start == 0 && before.iter().all(|byte| matches!(*byte, MASK | b'@'));
    (before.is_empty() || is_prefix).then_some(word.range.start + before.len())
}

impl Survey<'_> {
    pub(in crate::lint) fn check_commands(&mut self) {
        let (context, one_shell) = (self.session.context(), self.session.rules().settings.one_shell);
        for part in self.parts {
            // One who writes `+make` knows how sub-makes get their job slots, and has a reason for the plain name.
            let wants_plain_make = LazyCell::new(|| part.lines.iter().any(marks_plain_make));
            let holds = |it: &&Finding| if it.lint == Lint::LoneCd { !one_shell } else { !*wants_plain_make };
            let found = part.lines.iter().flat_map(|line| line.of_commands.get_or_init(|| check(line, context)));
            self.findings.extend(found.filter(holds).cloned());
        }
    }
}

fn marks_plain_make(line: &Line) -> bool {
    let (prefixes, script) = Prefixes::split(line.token(Kind::RecipeText));
    prefixes.contains(Prefixes::RECURSIVE) && script.starts_with(b"make ")
}

fn check(line: &Line, context: Context) -> Vec<Finding> {
    let (mut found, is_suspect) = (Vec::new(), line.text.contains_str("cd") || line.text.contains_str("make"));
    for range in if is_suspect { recipe_lines(line, context) } else { Vec::new() } {
        let script = Prefixes::split(&line.text[range.clone()]).1;
        let commands: Vec<Command> = commands(&masked(script)).collect();
        found.extend(lone_cd(line, range.end - script.len(), &commands));
        found.extend(bare_make(line, range.end - script.len(), &commands));
    }
    found
}

fn lone_cd(line: &Line, offset: usize, commands: &[Command]) -> Option<Finding> {
    let [first, rest @ ..] = commands else { return None };
    let (start, last) = (start_of("cd", first)?, first.words.last()?);
    // A reference after the folder may hold the rest of a command.
    (first.words.len() <= 2 && rest.iter().all(|command| command.runs(&["exit"]))).then(|| {
        let message = cat!("this 'cd' has no effect, since each line of a recipe runs in a shell of its own");
        let site = line.site(offset + start..offset + last.range.end);
        Finding::new(Lint::LoneCd, site, message, "join it to the next command with '&&'")
    })
}

fn bare_make(line: &Line, offset: usize, commands: &[Command]) -> impl Iterator<Item = Finding> {
    let only_asks = |command: &Command| command.words.iter().any(|word| word.is(&["-v", "--version", "--help"]));
    // With `$(MAKE)` in it, the whole line runs even under `-n`.
    let is_harmless = |it: &Command| {
        it.redirected.is_empty()
            && (start_of("make", it).is_some() || it.runs(&["[", "cd", "echo", "exit", "export", "test"]))
    };
    let is_sure = commands.iter().all(is_harmless);
    commands.iter().filter(move |it| !only_asks(it)).filter_map(|command| start_of("make", command)).map(move |start| {
        let message = cat!("'make' may be another make, and does not share the job slots of this one");
        let site = line.site(offset + start..offset + start + "make".len());
        Finding::new(Lint::BareMake, site, message, "write '$(MAKE)'").replacing("$(MAKE)").guessing_unless(is_sure)
    })
}

/// An `@` or a `-` before a command that does not start its line, as `cd x && @echo` has.
pub(super) fn misplaced_prefixes(text: &ShellText, one_shell: bool) -> impl Iterator<Item = Finding> {
    let firsts = text.commands.iter().filter_map(|command| command.words.first());
    firsts.filter_map(move |word| {
        let (before, written) = (&text.bytes[..word.range.start], &text.bytes[word.range.clone()]);
        // `@CC@` is a template's, and a reference before it may be empty or hold a newline.
        let is_prefix = matches!(written, [b'@', rest @ ..] if !rest.contains(&b'@'))
            || matches!(written, [b'-', program @ ..] if is_listed(MAY_FAIL, program));
        let is_first = before.iter().all(|it| it.is_ascii_whitespace() || [MASK, b'\\'].contains(it));
        if !is_prefix || is_first || one_shell && before.ends_with(b"\n") {
            return None;
        }
        let message = cat!(
            "'",
            written[..1],
            "' counts only at the start of a line, so the shell takes this one for part of a name"
        );
        let site = text.site(word.range.start..word.range.start + 1)?;
        Some(match written[0] {
            b'@' => Finding::new(Lint::MisplacedPrefix, site, message, "remove it").removing("Remove the '@'"),
            _ => Finding::new(Lint::MisplacedPrefix, site, message, "end the command with '|| true' in its place"),
        })
    })
}
