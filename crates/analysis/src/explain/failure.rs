//! Why a recipe's command failed, where the cause lies in the makefile and not in the program that it ran.
//!
//! Shells differ, also under one name. So what a shell lacks is never assumed, but asked of it.

use std::io::Read;

use base::shell::{Command, Word, commands, is_name_byte};
use base::words::words;
use base::{Name, cat, path};
use bstr::ByteSlice;
use eval::Session;
use graph::{Graph, NodeId};
use model::{Location, Prefixes, Recipe, Sources};
use syntax::scan::{Operator, Setter, setter};

use super::backslash::Lines;

use super::Diagnosis;
use super::values::{Values, outer_references, shown};
use crate::excerpt::{Excerpt, Written, exact_command};
use crate::is_listed;
use crate::shell::bashism;
use crate::shell::script::Script;

const SHELLS: &str = "sh ash bash dash ksh mksh posh yash zsh";
const DIRECTIVES: &str = "ifeq ifneq ifdef ifndef endif include define endef";
/// Programs whose output people ask for with `$(…)`.
const SUBSTITUTED: &str = "pwd date uname cat ls find git id which pkg-config dirname seq";
/// No more questions of one kind are put to the shell.
const MOST_QUESTIONS: usize = 20;

pub trait Probe {
    /// Runs a program where the command ran. None if it gives no status.
    fn succeeds(&self, arguments: &[&[u8]]) -> Option<bool>;
}

pub struct FailedLine<'a> {
    pub recipe: &'a Recipe,
    /// Counting from zero.
    pub line: usize,
    pub at: Option<Location>,
    /// The command after expansion.
    pub text: &'a [u8],
    pub shell: &'a [u8],
    pub shell_flags: &'a [u8],
    pub folder: Name,
    pub status: i32,
    pub probe: &'a dyn Probe,
}

impl FailedLine<'_> {
    /// `$(SHELL)` without its options, if it is a POSIX shell.
    fn shell_words(&self) -> Option<Vec<&[u8]>> {
        let words: Vec<&[u8]> = words(self.shell).collect();
        let length = 1 + usize::from(path::split(words.first()?).1 == b"env");
        is_listed(SHELLS, path::split(words.get(length - 1)?).1).then(|| words[..length].to_vec())
    }

    fn shell_fails(&self, arguments: &[&[u8]]) -> bool {
        self.shell_words().and_then(|shell| self.probe.succeeds(&[&shell, arguments].concat())) == Some(false)
    }

    fn is_syntax_error(&self) -> bool {
        self.status == 2 && self.shell_fails(&[b"-n", b"-c", self.text])
    }

    /// Whether the status is the shell's own, and not that of a program.
    pub fn is_of_the_shell(&self) -> bool {
        matches!(self.status, 126 | 127) || self.is_syntax_error()
    }

    /// Adds the first cause that is found.
    pub fn explain(&self, session: &mut Session, graph: &mut Graph, node: NodeId, diagnosis: &mut Diagnosis) {
        let lines = self.recipe.commands(session.rules().settings.one_shell);
        let lines: Vec<&[u8]> = lines.iter().map(|line| Prefixes::split(line.written.bytes()).1).collect();
        let above =
            self.line.checked_sub(1).and_then(|line| Some(exact_command(session, self.recipe.at?.later(line as u32))));
        let sources = session.reading.sources.clone();
        let (Some(written), Ok(mut evaluator)) = (lines.get(self.line), graph.evaluator(session, node)) else { return };
        let mut search = Search {
            failed: self,
            script: Script::new(self.text),
            written,
            above: above.map(|at| (at, lines[self.line - 1])),
            is_last: self.line + 1 == lines.len(),
            sources: &sources,
            values: Values { lookup: &mut |name| evaluator.lookup(name).ok().flatten() },
            diagnosis,
        };
        let of_any_shell = [Search::backslash, Search::swallowed];
        let of_posix = [Search::bashism, Search::unfinished, Search::lost_dollar, Search::lost_state, Search::program];
        let causes = of_any_shell.iter().chain(of_posix.iter().filter(|_| self.shell_words().is_some()));
        let advice = causes.into_iter().find_map(|cause| cause(&mut search));
        diagnosis.advice = advice.or_else(|| match self.status {
            126 => Some("status 126 means that a program could not be run; check its permissions".to_owned()),
            127 => Some("status 127 means that a program was not found; check its name and PATH".to_owned()),
            _ => None,
        });
    }
}

/// Each cause gives its advice, and may add to the diagnosis if it does.
struct Search<'a> {
    failed: &'a FailedLine<'a>,
    script: Script<'a>,
    /// The line before expansion, and the one above it in the recipe.
    written: &'a [u8],
    above: Option<(Location, &'a [u8])>,
    is_last: bool,
    sources: &'a Sources,
    values: Values<'a>,
    diagnosis: &'a mut Diagnosis,
}

impl Search<'_> {
    /// Narrows the mark to this text, if the makefile's line has it.
    fn mark(&mut self, text: &[u8]) {
        let written = self.failed.at.and_then(|at| Written::at(self.sources, at));
        let excerpt = written.and_then(|written| Some(written.excerpt_of(written.find(text)?)));
        if let (Some(excerpt), Some(first)) = (excerpt, self.diagnosis.excerpts.first_mut()) {
            first.0 = excerpt;
        }
    }

    fn backslash(&mut self) -> Option<String> {
        let lines = Lines::at(self.sources, self.failed.at?)?;
        let is_blamed = self.failed.is_of_the_shell() && lines.blame_above(self.diagnosis)
            || !self.is_last && lines.blame_own(self.diagnosis);
        is_blamed.then(|| self.diagnosis.advice.take())?
    }

    /// A line for make that a tab has turned into a command.
    fn swallowed(&mut self) -> Option<String> {
        let first = self.written.split(|byte| byte.is_ascii_whitespace() || *byte == b'(').next()?;
        let is_found = self.failed.status != 127;
        let kind = match setter(self.written, 0) {
            Some(Setter::Assignment(head)) => {
                let is_tight = head.name.end == head.operator_range.start;
                let is_misread = match head.operator {
                    // In `CFLAGS=-O2 -g`, the shell takes the second word for a program.
                    Operator::Recursive if is_tight => !is_found && self.script.programs().next()?.starts_with(b"-"),
                    // bash appends like this.
                    Operator::Append if is_tight && self.script.commands.len() > 1 => false,
                    Operator::Recursive | Operator::Shell => first == b"export" || self.failed.is_of_the_shell(),
                    _ => true,
                };
                is_misread.then_some("an assignment")?
            }
            _ if is_listed(DIRECTIVES, first) && self.failed.is_of_the_shell() => "a directive",
            _ if first.ends_with(b":") && first.len() > 1 && !is_found => "a rule",
            _ => return None,
        };
        // After a rule's `;` there is no tab to remove.
        let statement = Written::at(self.sources, self.failed.at?)?;
        let is_alone = statement.text.starts_with(b"\t") && statement.text.trim_ascii_start().starts_with(first);
        is_alone.then(|| {
            self.diagnosis.notes.push(format!("this is {kind}, but a line with a tab after a rule goes to the shell"));
            "remove the tab, so that make reads the line".to_owned()
        })
    }

    fn bashism(&mut self) -> Option<String> {
        let FailedLine { shell, shell_flags, status, .. } = *self.failed;
        let is_bash = path::split(self.failed.shell_words()?.last()?).1 == b"bash";
        let mut suspects = bashism::suspects(&self.script, shell_flags, status).into_iter().take(MOST_QUESTIONS);
        let bashism = suspects.find(|it| !is_bash && self.failed.shell_fails(&[b"-c", it.test.as_bytes()]))?;
        self.mark(&bashism.mark);
        self.diagnosis.notes.push(format!("{} needs bash, but SHELL is {}", bashism.name, shown(shell)));
        let portable = bashism.portable.map(|form| format!(", or write '{form}'")).unwrap_or_default();
        Some(format!("put 'SHELL := bash' in the makefile{portable}"))
    }

    /// A quote or a compound command that is still open at the end of the line.
    fn unfinished(&mut self) -> Option<String> {
        let advice = match (self.script.open_quote, self.script.open_block()) {
            (Some(quote), _) => format!("a {quote} is not closed in this command"),
            (None, Some(keyword)) if !self.is_last => {
                format!("each line gets a shell of its own, so join the lines of the '{keyword}' with backslashes")
            }
            _ => return None,
        };
        self.failed.is_syntax_error().then_some(advice)
    }

    /// `$HOME` or `$(pwd)`, which make has expanded to nothing before the shell could see it.
    fn lost_dollar(&mut self) -> Option<String> {
        let text = self.written;
        let is_set_here = |name: &[u8]| {
            let starts_word = |at: usize| at == 0 || b" \t;(".contains(&text[at - 1]);
            [cat!("for ", name, " in"), cat!(name, "=")].iter().any(|it| text.find_iter(it).any(starts_word))
        };
        let (written, meant) = outer_references(text).find_map(|(range, name)| {
            let (end, is_for_shell) = if range.len() == 2 {
                let end = range.end + text[range.end..].iter().take_while(|byte| is_name_byte(**byte)).count();
                // `$Qecho` is meant as it is read.
                let word = &text[range.start + 1..end];
                let is_capitals = word.len() > 2 && !word.iter().any(u8::is_ascii_lowercase);
                (end, word[0].is_ascii_alphabetic() && (is_capitals || is_set_here(word)))
            } else {
                let mut words = words(name.bytes());
                (range.end, is_listed(SUBSTITUTED, words.next()?) && (words.next().is_some() || name.bytes() == b"pwd"))
            };
            (is_for_shell && (self.values.lookup)(name).is_none())
                .then(|| (&text[range.clone()], &text[range.start..end]))
        })?;
        self.mark(meant);
        self.diagnosis.notes.push(format!("make reads {} as a variable of its own, which is not set", shown(written)));
        Some(format!("write {} to leave it to the shell", shown(&cat!("$", meant))))
    }

    /// The first program that the shell cannot run, unless a command before it may have changed that.
    fn unrunnable(&self) -> Option<Vec<u8>> {
        let changes = |it: &Command| {
            it.runs(&[".", "source", "eval", "export", "command", "which", "type", "hash", "test", "["])
                || it.assignments.iter().any(|word| word.assigned() == Some(b"PATH"))
        };
        let commands = self.script.commands.iter().take_while(|it| !changes(it)).take(MOST_QUESTIONS);
        let moves = self.script.commands.iter().any(|it| it.runs(&["cd", "pushd"]));
        let is_known = |word: &&Word| word.is_literal && !(moves && word.text.contains(&b'/'));
        let mut programs = commands.filter_map(|it| it.words.first().filter(is_known));
        // Some shells' `command -v` finds a file that may not be run.
        let test = br#"case $1 in */*) test -f "$1" && test -x "$1";; *) command -v -- "$1";; esac"#;
        let has_functions = self.script.bare.contains_str("()");
        let program = programs.find(|word| {
            let is_script = word.text.contains(&b'/') && self.interpreter_fault(&word.text).is_some();
            !has_functions && (is_script || self.failed.shell_fails(&[b"-c", test, b"sh", &word.text]))
        });
        program.map(|word| word.text.clone())
    }

    fn file(&self, name: &[u8]) -> std::path::PathBuf {
        path::as_path(self.failed.folder.bytes()).join(path::as_path(name))
    }

    /// What is wrong with the `#!` line of a script.
    fn interpreter_fault(&self, program: &[u8]) -> Option<String> {
        let (mut head, file) = (Vec::new(), Some(self.file(program)).filter(|file| file.is_file())?);
        std::fs::File::open(file).ok()?.take(256).read_to_end(&mut head).ok()?;
        let line = head.strip_prefix(b"#!")?.split_once_str("\n")?.0;
        let interpreter = words(line).next()?;
        if line.ends_with(b"\r") {
            return Some(format!(
                "the lines of {} end in CR LF, which spoils its '#!' line; convert it",
                shown(program)
            ));
        }
        let is_missing = self.file(interpreter).try_exists().is_ok_and(|exists| !exists);
        is_missing.then(|| {
            format!("{} asks for {} in its '#!' line, which does not exist", shown(program), shown(interpreter))
        })
    }

    /// Shows the variable that has put the program's name there, or that should have put one before it.
    fn tell_variable(&mut self, program: &[u8]) {
        let text = self.written;
        let is_first = self.script.programs().next() == Some(program);
        let culprit = outer_references(text).find(|(range, name)| match self.values.plain(*name) {
            Some(value) if value.trim_ascii().is_empty() => {
                is_first && range.start == 0 && text.get(range.end).is_some_and(|next| b" /".contains(next))
            }
            Some(value) => words(Prefixes::split(&value).1).next().is_some_and(|word| program.starts_with(word)),
            None => false,
        });
        let is_automatic =
            |name: Name| matches!(name.bytes(), [b'@' | b'<' | b'^' | b'*' | b'?' | b'+' | b'%' | b'|', ..]);
        if let Some((_, name)) = culprit.filter(|(_, name)| !is_automatic(*name)) {
            self.values.tell(name, self.sources, self.diagnosis);
        }
    }

    fn program(&mut self) -> Option<String> {
        let program = matches!(self.failed.status, 126 | 127).then(|| self.unrunnable())??;
        let (name, file) = (shown(&program), self.file(&program));
        let is_executable = || !self.failed.shell_fails(&[b"-c", br#"test -x "$1""#, b"sh", &program]);
        let advice = match program.contains(&b'/') {
            _ if program.starts_with(b"@") => {
                "'@' counts only at the start of a line, not after a ';' or a backslash".to_owned()
            }
            true if file.is_dir() => format!("{name} is a folder, not a program"),
            true if file.try_exists().is_ok_and(|exists| !exists) => format!("{name} does not exist"),
            true if !is_executable() => format!("{name} may not be executed; check its permissions"),
            true => self.interpreter_fault(&program)?,
            false if file.is_file() && is_executable() => {
                format!("{name} is not on PATH; write {} for the one in this folder", shown(&cat!("./", program)))
            }
            false => format!("there is no program {name} on PATH"),
        };
        self.mark(&program);
        self.tell_variable(&program);
        Some(advice)
    }

    /// The line above only changes its own shell, which has ended.
    fn lost_state(&mut self) -> Option<String> {
        let (at, above) = self.above?;
        let above: Vec<_> = commands(above).collect();
        let [command] = above.as_slice() else { return None };
        let uses = |word: &Word| {
            word.assigned()
                .is_some_and(|name| ["$", "${"].iter().any(|sign| self.script.text.contains_str(cat!(sign, name))))
        };
        let is_lost = match command.words.as_slice() {
            [] => command.assignments.iter().any(uses),
            [first, _] => first.is(&["cd", "export", "source", "."]),
            _ => false,
        };
        is_lost.then(|| {
            let symptom = self.program();
            self.diagnosis.notes.extend(symptom);
            self.diagnosis.add(Excerpt::of(self.sources, at), "this has no effect on the next line".to_owned());
            "each line gets a shell of its own; join the two with '&&'".to_owned()
        })
    }
}
