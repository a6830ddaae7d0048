//! Simple commands and pipelines: each becomes an act, and a probe if its output or status is wanted.

use std::rc::Rc;

use base::shell::quote;
use base::shell::script::{Raw, Redirections, Script};
use base::{cat, path};
use bstr::ByteSlice;

use super::control::{Jump, Shell, Status};
use super::programs::{self, Unwrapped};
use super::state::Variable;
use super::{Act, Doubt, Exports, Probe, Role, Text};

/// The statuses with which a shell says that it could not start a program.
const NOT_STARTED: [i32; 2] = [126, 127];

/// What `echo` prints, where all shells agree.
fn echoed(words: &[Text]) -> Option<Text> {
    let is_plain = |word: &Text| !word.bytes.contains(&b'\\') || !word.doubt.is_sure();
    let is_plain = words.iter().all(is_plain) && !words.first().is_some_and(|word| word.is(&["-n", "-e"]));
    is_plain.then(|| Text {
        bytes: cat!(bstr::join(" ", words.iter().map(|it| &it.bytes)), "\n"),
        doubt: Doubt::of_all(words),
    })
}

impl Shell<'_> {
    pub(super) fn simple(&mut self, assignments: &[Raw], words: &[Raw], redirections: &Redirections) -> Status {
        let words = match words {
            // Their arguments are assignments, which are not split.
            [first, rest @ ..] if matches!(&**first, b"export" | b"local" | b"readonly") => {
                [first].into_iter().chain(rest).map(|word| self.expand_whole(word)).collect()
            }
            _ => self.expand_all(words),
        };
        let (mut prefix, mut status) = (Vec::new(), Status::Success);
        for (name, raw) in assignments.iter().filter_map(|word| word.split_once_str("=")) {
            let value = self.expand_whole(raw);
            if raw.contains(&b'`') || raw.contains_str("$(") {
                status = self.status.clone();
            }
            if words.is_empty() { self.assign(name, value) } else { prefix.push((name.to_vec(), Some(value))) }
        }
        self.redirected(redirections, |this| {
            let Some((first, arguments)) = words.split_first() else { return status };
            if let Some(body) = this.state.functions.get(first.bytes.as_slice()).cloned() {
                return this.call(&body, arguments.to_vec());
            }
            first.known().and_then(|name| this.builtin(name, arguments)).unwrap_or_else(|| {
                let status = this.program(&words, prefix, redirections.input.is_some() || redirections.has_document);
                this.jump = this.jump.or(first.is(&["exec"]).then_some(Jump::Exit));
                status
            })
        })
    }

    pub(super) fn redirected(&mut self, redirections: &Redirections, work: impl FnOnce(&mut Self) -> Status) -> Status {
        let outputs: Vec<Text> = redirections.outputs.iter().map(|raw| self.expand_whole(raw)).collect();
        if !outputs.is_empty() {
            self.add(Act { outputs, ..self.act(Role::Writer, Vec::new()) });
        }
        let file = redirections.input.as_ref().map(|raw| self.expand_whole(raw));
        let input = file.map(|file| self.contents(&file)).map(|input| std::mem::replace(&mut self.input, input));
        let output = if redirections.diverts_output { self.output.take() } else { None };
        let status = work(self);
        self.output = output.or(self.output.take());
        input.into_iter().for_each(|input| self.input = input);
        status
    }

    fn add(&mut self, act: Act) {
        let removed = act.words.iter().filter(|_| act.runs(&["rm", "rmdir", "mv"]));
        let files = act.outputs.iter().chain(removed).filter_map(|file| act.locate(file));
        self.touched.extend(files.map(|file| path::absolute(b"/", &file)));
        self.acts.push(act);
    }

    fn exports(&self, prefix: Vec<(Vec<u8>, Option<Text>)>) -> Exports {
        let changed = self.state.variables.iter().filter(|(_, it)| it.is_exported || it.value.is_none());
        let mut changes: Vec<_> = changed.map(|(name, it)| (name.clone(), it.value.clone())).collect();
        changes.extend(prefix);
        Exports { starts_empty: false, changes, is_partial: self.state.has_sourced }
    }

    /// Runs a script in a new shell. `words` are its arguments from `$0` on.
    fn run_anew(&mut self, script: &[u8], words: &[Text], exports: Exports) -> Status {
        self.subshell(|this| {
            let variables =
                exports.changes.into_iter().map(|(name, value)| (name, Variable { value, is_exported: true }));
            (this.state.variables, this.state.arguments) =
                (variables.collect(), words.iter().skip(1).cloned().collect());
            this.run_text(script)
        })
    }

    /// If the program is a shell script, adds the makes that it starts. The rest of what it does stays unknown.
    fn find_makes_in_script(&mut self, words: &[Text], exports: &Exports) {
        let text = self.contents(&words[0]);
        let interpreter = text.known().and_then(|text| text.strip_prefix(b"#!")?.lines().next());
        if interpreter.is_some_and(|line| base::words::words(line).any(programs::is_shell)) {
            let count = self.acts.len();
            self.run_anew(&text.bytes, words, exports.clone());
            let found = self.acts.split_off(count);
            self.acts.extend(found.into_iter().filter(|act| act.role == Role::Make));
        }
    }

    fn program(&mut self, words: &[Text], prefix: Vec<(Vec<u8>, Option<Text>)>, has_input: bool) -> Status {
        if self.findings.is_some() {
            return self.predict_program(words, &prefix);
        }
        let mut exports = self.exports(prefix);
        let Unwrapped { words, folder, script } = programs::unwrap(words, &mut exports);
        if let Some(script) = script.and_then(Text::known) {
            return self.run_anew(script, &words, exports);
        }
        let (role, words) = self.setting.programs.recognize(words);
        if role == Role::Other && self.setting.enters_scripts && folder.is_none() {
            self.find_makes_in_script(&words, &exports);
        }
        let is_folder =
            |name: &Text| self.setting.db.fs().is_folder(&path::join(&self.state.folder.bytes, &name.bytes));
        let mut act = Act { outputs: programs::outputs(&words, is_folder), exports, ..self.act(role, words) };
        if let Some(folder) = folder {
            act.folder = Text {
                bytes: path::join(&act.folder.bytes, &folder.bytes),
                doubt: Doubt::of_all([folder, &act.folder]),
            };
        }
        self.state.has_sourced |= act.runs(&[".", "source"]);
        let echoed = act.runs(&["echo"]).then(|| echoed(&act.words[1..])).flatten();
        self.add(act);
        match echoed {
            Some(text) => {
                self.print(text);
                Status::Success
            }
            None => self.conclude(&[self.acts.len() - 1], has_input),
        }
    }

    pub(super) fn pipeline(&mut self, parts: &[Script]) -> Status {
        let is_simple = |part: &Script| matches!(part, Script::Simple { .. });
        if let [before @ .., last] = parts
            && !is_simple(last)
        {
            let input = self.capture(|this| if let [only] = before { this.run(only) } else { this.pipeline(before) });
            let outer = std::mem::replace(&mut self.input, input);
            let status = self.subshell(|this| this.run(last));
            self.input = outer;
            return status;
        }
        let (output, has_worked, mut own) = (self.output.take(), self.has_worked, Vec::new());
        let mut status = Status::Presumed;
        for part in parts {
            let count = self.acts.len();
            status = self.subshell(|this| this.run(part));
            let is_plain = matches!(part, Script::Simple { redirections, .. } if redirections.input.is_none() && !redirections.has_document && redirections.outputs.is_empty());
            own.extend((is_plain && self.acts.len() > count).then(|| self.acts.len() - 1));
        }
        let diverts = matches!(parts.last(), Some(Script::Simple { redirections, .. }) if redirections.diverts_output);
        if own.len() < parts.len() {
            self.output = output;
            self.print(Text::unknown(Doubt::HOPELESS));
            return if let Status::Unknown(_) = status { Status::Unknown(Doubt::HOPELESS) } else { status };
        }
        let (seen, hidden) = if diverts { (None, output) } else { (output, None) };
        (self.output, self.has_worked) = (seen, has_worked);
        let status = self.conclude(&own, false);
        self.output = self.output.take().or(hidden);
        status
    }

    /// The status of a pipeline of these acts, and its output if that is wanted.
    fn conclude(&mut self, places: &[usize], has_input: bool) -> Status {
        let acts: Vec<&Act> = places.iter().map(|place| &self.acts[*place]).collect();
        let (is_captured, is_test) = (self.output.is_some(), acts.last().is_some_and(|act| programs::is_test(act)));
        let is_built = acts.last().is_some_and(|act| matches!(act.role, Role::Make | Role::Compiler));
        let asks = |act: &&Act| act.role == Role::Make && act.words.iter().any(|word| word.is(&["-q", "--question"]));
        let is_question = acts.last().is_some_and(asks);
        let works = !is_captured && acts.iter().any(|act| act.role == Role::Other);
        let (output, status) = match (is_captured || is_test).then(|| self.probe(&acts, has_input)) {
            Some(Ok(script)) => self.answer(script),
            Some(Err(doubt)) => (Text::unknown(doubt.clone()), Status::Unknown(doubt)),
            None => (Text::default(), Status::Presumed),
        };
        self.has_worked |= works;
        self.print(output);
        match status {
            _ if is_question => Status::Unknown(Doubt::HOPELESS),
            _ if is_built => Status::Success,
            Status::Unknown(_) if !is_test => Status::Presumed,
            status => status,
        }
    }

    /// The script that would run these acts, if they can be run without the rest of the build and write nothing.
    fn probe(&self, acts: &[&Act], has_input: bool) -> Result<Vec<u8>, Doubt> {
        let is_harmless = |act: &&Act| match act.role {
            _ if !act.outputs.is_empty() || act.exports.is_partial || act.exports.starts_empty => false,
            Role::Printer | Role::Reader => true,
            Role::Other => self.output.is_some() && !programs::is_known_to_write(act),
            _ => false,
        };
        let reads_pending = |act: &&Act| {
            act.role != Role::Printer
                && act.words.iter().any(|it| act.locate(it).is_some_and(|it| self.is_pending(&it)))
        };
        if self.has_worked || !acts.iter().all(is_harmless) || acts.iter().any(reads_pending) {
            return Err(Doubt::HOPELESS);
        }
        let (mut doubt, mut commands) = (Doubt::default(), Vec::new());
        if has_input {
            doubt.add(&self.input.doubt);
            commands.push(cat!("printf %s ", quote(&self.input.bytes)));
        }
        for act in acts {
            let values = act.exports.changes.iter().filter_map(|(name, value)| Some((name, value.as_ref()?)));
            doubt.add(&Doubt::of_all(act.words.iter().chain([&act.folder]).chain(values.clone().map(|it| it.1))));
            let assignments = values.map(|(name, value)| cat!(name, "=", quote(&value.bytes)));
            commands.push(bstr::join(" ", assignments.chain(act.words.iter().map(|word| quote(&word.bytes)))));
        }
        if doubt.is_sure() { Ok(bstr::join(" | ", commands)) } else { Err(doubt) }
    }

    /// The output and the status of a script in the current folder, as far as they are known.
    pub(super) fn answer(&self, script: Vec<u8>) -> (Text, Status) {
        let probe = Probe { folder: self.state.folder.bytes.clone(), script };
        let doubt = match self.setting.answers.get(&probe) {
            _ if !self.state.folder.doubt.is_sure() => self.state.folder.doubt.clone(),
            Some(Some(answer)) if !NOT_STARTED.contains(&answer.status) => {
                return (Text::new(&*answer.output), (answer.status == 0).into());
            }
            Some(_) => Doubt::HOPELESS,
            None => Doubt(Some(vec![Rc::new(probe)])),
        };
        (Text::unknown(doubt.clone()), Status::Unknown(doubt))
    }
}
