//! What a `$(shell)` would print, for the commands whose answer can be had without running them.
//!
//! It is a rehearsal that presumes nothing: the answer is exactly the real one, or there is none.

mod filters;
mod find;
mod programs;
#[cfg(test)]
mod tests;

use std::cell::Cell;

use base::shell::quote;
use base::shell::script::Script;
use base::{Name, hole, path};
use bstr::ByteSlice;
use eval::Prediction;
use world::{Command, Db};

use super::control::{Shell, Status};
use super::programs::is_shell;
use super::{Answers, Doubt, Programs, Setting, Text};

/// A longer output is not worked out.
pub(super) const LONGEST_OUTPUT: usize = 1 << 20;

/// What has come to light in a rehearsal that predicts.
#[derive(Debug, Default)]
pub(super) struct Findings {
    /// Whether it has asked about the machine, the user or the environment.
    pub is_local: Cell<bool>,
    pub has_failed: bool,
    /// Whether a command has run whose status is unknown. Nothing that is printed after it is sure.
    pub is_unsure: bool,
    /// Whether a program's complaints may be among the output, and whether they may be so though its own is diverted.
    joins_errors: bool,
    leaks_errors: bool,
    /// Whether something unknown may have been printed unnoticed.
    is_lost: bool,
}

struct Call {
    script: Vec<u8>,
    has_shell: bool,
    /// Whether the shell has options, such as `-e`, under which a failure may end it.
    is_strict: bool,
}

fn call(arguments: &[Vec<u8>]) -> Option<Call> {
    match arguments {
        // Whatever command has chosen the shell, it has chosen one that reads the makefile's own scripts.
        [shell, flags @ .., last, script] if (is_shell(shell) || hole::is_in(shell)) && last.starts_with(b"-") => {
            let is_known = |flag: &Vec<u8>| {
                flag == b"pipefail" || flag.starts_with(b"-") && flag.iter().all(|letter| b"-ceuo".contains(letter))
            };
            let is_strict = !flags.is_empty() || last != b"-c";
            (last.ends_with(b"c") && flags.iter().chain([last]).all(is_known)).then(|| Call {
                script: script.clone(),
                has_shell: true,
                is_strict,
            })
        }
        [env, shell, ..] if path::split(env).1 == b"env" && is_shell(shell) => call(&arguments[1..]),
        words => {
            let script = bstr::join(" ", words.iter().map(|word| quote(word)));
            Some(Call { script, has_shell: false, is_strict: false })
        }
    }
}

/// Whether it is made of simple commands alone, so that no part of it is passed over as one that a build avoids.
fn is_flat(script: &Script) -> bool {
    let is_simple = |script: &Script| matches!(script, Script::Simple { .. });
    match script {
        Script::List(all) => all.iter().all(is_flat),
        Script::AndOr(first, rest) => is_simple(first) && rest.iter().all(|(_, next)| is_simple(next)),
        other => is_simple(other),
    }
}

/// An [`eval::Predictor`].
pub fn predict(db: &dyn Db, folder: &[u8], command: Command<'_>) -> Option<Prediction> {
    let Call { script, has_shell, is_strict } = call(command.arguments)?;
    // Shells disagree on these.
    let is_portable = !["&>", "$'", "<<"].iter().any(|it| script.contains_str(it));
    let tree = Script::parse(&script).filter(|_| is_portable && folder.starts_with(b"/"))?;
    let (programs, answers, environment) = (&Programs::default(), &Answers::default(), Some(command.environment));
    let is_pending = &|_: &[u8]| false;
    let mut shell =
        Shell::new(Setting { db, folder, environment, programs, answers, is_pending, enters_scripts: false });
    // A shell keeps the way by which the user came to the folder.
    let is_way_here = |way: &&[u8]| has_shell && *way != folder && db.fs().real_path(way).is_ok_and(|it| it == folder);
    if let Some(way) = shell.inherited(b"PWD").filter(is_way_here) {
        shell.state.folder = Text::new(way);
    }
    let leaks_errors = script.split_str("2>&1").skip(1).any(|rest| rest.trim_ascii().starts_with(b">"));
    shell.findings = Some(Findings { joins_errors: script.contains_str("2>&1"), leaks_errors, ..Findings::default() });
    let output = shell.capture(|shell| shell.run(&tree));
    let findings = shell.findings.take()?;
    let has_worked = findings.is_unsure || !shell.acts.is_empty();
    let is_sure = output.doubt.is_sure() && !findings.is_lost && !hole::is_in(&output.bytes);
    let may_go_otherwise = findings.is_unsure && !is_flat(&tree) || is_strict && findings.has_failed;
    let is_exact = is_sure && !may_go_otherwise && (output.bytes.is_empty() || !has_worked);
    let status = (!has_worked).then_some(i32::from(shell.status != Status::Success));
    is_exact.then(|| Prediction { output: output.bytes, status, is_local: findings.is_local.get() })
}

impl Shell<'_> {
    pub(super) fn note_local(&self) {
        self.findings.iter().for_each(|findings| findings.is_local.set(true));
    }

    /// A variable of the environment. One that is not set here may well be where the makefile is at home.
    pub(super) fn predict_variable(&self, name: &[u8]) -> Text {
        self.note_local();
        let is_shells = crate::is_listed("OLDPWD SHLVL _", name);
        let value = self.inherited(name).filter(|value| !is_shells && !hole::is_in(value));
        value.map_or(Text::unknown(Doubt::HOPELESS), Text::new)
    }

    /// The absolute name of a file, on which the answer depends from here on.
    fn observed(&self, file: &[u8]) -> Option<Vec<u8>> {
        let (db, whole) = (self.setting.db, path::join(self.state.folder.known()?, file));
        if !whole.starts_with(self.setting.folder) {
            self.note_local();
        }
        world::mtime(db, db.path(Name::new(&whole))).ok().map(|_| whole)
    }

    /// Whether a rehearsal does with a built-in command just what each shell does.
    pub(super) fn is_predictable(&self, name: &[u8], arguments: &[Text]) -> bool {
        let Some(words) = arguments.iter().map(Text::known).collect::<Option<Vec<&[u8]>>>() else { return false };
        match (name, &words[..]) {
            (b":" | b"true" | b"false", _) | (b"pwd" | b"exit", []) | (b"exit", [b"0" | b"1"]) => true,
            (b"cd", [folder @ [b'!'..=b',' | b'.'.., ..]]) => {
                self.inherited(b"CDPATH").is_none() && self.observed(folder).is_some()
            }
            (b"test", words) | (b"[", [words @ .., b"]"]) => {
                !words.iter().any(|word| matches!(*word, b"==" | b"-nt" | b"-ot"))
                    && words.windows(2).all(|pair| self.is_testable(pair[0], pair[1]))
            }
            _ => false,
        }
    }

    fn is_testable(&self, operator: &[u8], file: &[u8]) -> bool {
        let [b'-', letter @ (b'd' | b'e' | b'f' | b'h' | b'L' | b'r' | b's' | b'w' | b'x')] = *operator else {
            return true;
        };
        let Some(whole) = self.observed(file) else { return false };
        match self.setting.db.fs().stat(&whole) {
            // A rehearsal takes each file for one that may be read, written and run.
            Ok(_) => !b"rwx".contains(&letter) || sys::user::may_access(&whole, letter),
            // What this machine lacks, another may have.
            Err(_) => whole.starts_with(self.setting.folder),
        }
    }

    pub(super) fn predict_pipeline(&mut self, parts: &[Script]) -> Status {
        let outer = self.input.clone();
        let Some((last, before)) = parts.split_last() else { return Status::Success };
        for part in before {
            self.input = self.capture(|this| this.run(part));
        }
        let status = self.subshell(|this| this.run(last));
        self.input = outer;
        status
    }

    /// For `sh -c 'uname -s || echo unknown'`.
    fn predict_inner_shell(&mut self, shell: &[u8], script: &[u8]) -> Status {
        let is_plain = self.state.variables.is_empty()
            && self.state.functions.is_empty()
            && self.state.arguments.is_empty()
            && self.find_program(shell).is_some();
        let status = self.subshell(|this| this.run_text(script));
        self.findings
            .iter_mut()
            .for_each(|findings| findings.is_lost |= !is_plain || findings.is_unsure || status == Status::Presumed);
        status
    }

    pub(super) fn predict_program(&mut self, words: &[Text], prefix: &[(Vec<u8>, Option<Text>)]) -> Status {
        let is_plain = |(name, _): &(Vec<u8>, Option<Text>)| matches!(&name[..], b"LC_ALL" | b"LANG");
        let known: Option<Vec<&[u8]>> = words.iter().map(|word| word.known().filter(|it| !hole::is_in(it))).collect();
        let known = known.filter(|_| prefix.iter().all(is_plain));
        if let Some([shell, b"-c", script]) = known.as_deref().filter(|words| is_shell(words[0])) {
            return self.predict_inner_shell(shell, script);
        } else if let Some(output) = known.and_then(|words| self.output_of(&words)) {
            self.print(Text::new(output));
            return Status::Success;
        }
        let Findings { joins_errors, leaks_errors, .. } = *self.findings.get_or_insert_default();
        let is_silent = !joins_errors && programs::is_silent(words);
        if !is_silent {
            self.print(Text::unknown(Doubt::HOPELESS));
        }
        self.has_worked = true;
        self.findings.iter_mut().for_each(|findings| findings.is_lost |= leaks_errors);
        Status::Unknown(Doubt::HOPELESS)
    }
}
