//! The commands that change the shell's own state.

use base::path;
use base::shell::is_name;
use bstr::ByteSlice;

use super::control::{Jump, Shell, Status};
use super::state::Variable;
use super::{Doubt, Text};

/// The name and the value of a word such as `A=b`.
pub fn assignment(word: &Text) -> Option<(&[u8], Text)> {
    let (name, value) = word.bytes.split_once_str("=")?;
    is_name(name).then(|| (name, Text { bytes: value.to_vec(), doubt: word.doubt.clone() }))
}

fn is_option(word: &&Text) -> bool {
    matches!(word.bytes.as_slice(), [b'-' | b'+', _, ..])
}

impl Shell<'_> {
    /// `None` if it is no such command.
    pub(super) fn builtin(&mut self, name: &[u8], arguments: &[Text]) -> Option<Status> {
        if self.findings.is_some() && !self.is_predictable(name, arguments) {
            return None;
        }
        let number = arguments.first().and_then(|word| word.known()?.to_str().ok()?.parse::<u32>().ok());
        let mut operands = arguments.iter().skip_while(is_option);
        match (name, arguments) {
            (b":" | b"true" | b"trap" | b"umask" | b"ulimit" | b"wait" | b"shopt", _) | (b"exec", []) => {}
            (b"false", _) => return Some(Status::Failure),
            (b"test", words) | (b"[", [words @ .., _]) => return Some(self.test(words)),
            (b"[[", [words @ .., last]) if last.is(&["]]"]) && !words.iter().any(|it| it.bytes.contains(&b'*')) => {
                return Some(self.test(words));
            }
            (b"[[", _) => return Some(Status::Unknown(Doubt::HOPELESS)),
            (b"cd", _) => return Some(self.change_folder(operands.next().cloned())),
            (b"pushd", _) => {
                self.state.pushed.push(self.state.folder.clone());
                return Some(self.change_folder(operands.next().cloned()));
            }
            (b"popd", _) => self.state.folder = self.state.pushed.pop().unwrap_or(self.state.folder.clone()),
            (b"pwd", _) => {
                self.print(Text { bytes: base::cat!(self.state.folder.bytes, "\n"), ..self.state.folder.clone() })
            }
            (b"export" | b"local" | b"readonly" | b"declare" | b"typeset", _) => {
                operands.for_each(|word| self.declare(word, name == b"export"));
            }
            (b"unset", _) => {
                operands.for_each(|word| _ = self.state.variables.insert(word.bytes.clone(), Variable::default()))
            }
            (b"set", [first, rest @ ..]) if first.is(&["--"]) => self.state.arguments = rest.to_vec(),
            (b"set", [first, ..]) if !is_option(&first) => self.state.arguments = arguments.to_vec(),
            (b"set", _) => {}
            (b"shift", _) if Doubt::of_all(&self.state.arguments).is_sure() => {
                self.state.arguments.drain(..self.state.arguments.len().min(number.unwrap_or(1) as usize));
            }
            (b"shift", _) => self.state.arguments = vec![Text::unknown(Doubt::of_all(&self.state.arguments))],
            (b"break", _) => self.jump = Some(Jump::Break(number.unwrap_or(1).max(1))),
            (b"continue", _) => self.jump = Some(Jump::Continue(number.unwrap_or(1).max(1))),
            (b"exit" | b"return", _) => {
                self.jump = Some(if name == b"exit" { Jump::Exit } else { Jump::Return });
                return Some(if arguments.is_empty() { self.status.clone() } else { (number == Some(0)).into() });
            }
            (b"read", _) => return Some(self.read(&operands.collect::<Vec<_>>())),
            (b"eval", _) if Doubt::of_all(arguments).is_sure() => {
                return Some(self.run_text(&bstr::join(" ", arguments.iter().map(|word| &word.bytes))));
            }
            _ => return None,
        }
        Some(Status::Success)
    }

    fn declare(&mut self, word: &Text, exports: bool) {
        let (name, value) =
            assignment(word).map_or_else(|| (&word.bytes[..], self.lookup(&word.bytes)), |it| (it.0, Some(it.1)));
        value.into_iter().for_each(|value| self.assign(name, value));
        self.state.variables.entry(name.to_vec()).or_default().is_exported |= exports;
    }

    fn change_folder(&mut self, operand: Option<Text>) -> Status {
        let variable = |name: &[u8]| self.lookup(name).unwrap_or(Text::unknown(Doubt::HOPELESS));
        let mut folder = match operand {
            None => variable(b"HOME"),
            Some(operand) if operand.is(&["-"]) => variable(b"OLDPWD"),
            Some(operand) => operand,
        };
        if !folder.bytes.starts_with(b"/") {
            folder.doubt.add(&self.state.folder.doubt);
        }
        // The shell takes `..` from the path by which it came, and follows no link for that.
        folder.bytes = path::absolute(&self.state.folder.bytes, &folder.bytes);
        let is_there = folder.known().is_some_and(|folder| self.setting.db.fs().is_folder(folder));
        let previous = std::mem::replace(&mut self.state.folder, folder);
        self.assign(b"OLDPWD", previous);
        if is_there { Status::Success } else { Status::Presumed }
    }

    fn read(&mut self, names: &[&Text]) -> Status {
        if !self.input.doubt.is_sure() {
            names.iter().for_each(|name| self.assign(&name.bytes, self.input.clone()));
            return Status::Unknown(self.input.doubt.clone());
        }
        let Some(end) = self.input.bytes.find_byte(b'\n') else { return Status::Failure };
        let line: Vec<u8> = self.input.bytes.drain(..=end).collect();
        let mut rest = line.trim_ascii();
        for (place, name) in names.iter().enumerate() {
            let len = if place + 1 == names.len() { rest.len() } else { base::words::word_len(rest) };
            self.assign(&name.bytes, Text::new(&rest[..len]));
            rest = rest[len..].trim_ascii_start();
        }
        Status::Success
    }

    /// The text of a file that the script reads.
    pub(super) fn contents(&self, file: &Text) -> Text {
        if self.findings.is_some() {
            return file.known().and_then(|file| self.text_of(file)).map_or(Text::unknown(Doubt::HOPELESS), Text::new);
        }
        let doubt = Doubt::of_all([file, &self.state.folder]);
        let (fs, path) = (self.setting.db.fs(), path::join(&self.state.folder.bytes, &file.bytes));
        let is_plain = || fs.stat(&path).is_ok_and(|stat| stat.kind.is_file());
        if !doubt.is_sure() {
            return Text::unknown(doubt);
        }
        let contents = (!self.is_pending(&path) && is_plain()).then(|| fs.read(&path, None).ok()).flatten();
        contents.map_or(Text::unknown(Doubt::HOPELESS), |it| Text::new(&*it.text))
    }

    pub(super) fn is_pending(&self, path: &[u8]) -> bool {
        self.is_touched(path) || (self.setting.is_pending)(path)
    }
}
