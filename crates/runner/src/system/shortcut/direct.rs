//! Starts the one program of a `$(shell)` such as `LC_ALL=C gcc -dumpversion 2>/dev/null`, as the shell would have.
//!
//! Shells differ in their built-in commands, in the environment that they pass on, and in what they say of a crash.
//! So this is done only where `/bin/sh` is dash, which adds least of its own.

use std::fs::File;
use std::io;
use std::os::fd::AsFd;
use std::sync::LazyLock;

use sys::stat::Stat;
use world::{Command, cat, path};

use super::{entries, script_of, split_word};
use crate::system::process::{Descriptors, Exit, Pid, spawn_binary};
use sys::signals::Signal;

/// dash's reserved words and built-in commands.
const NEEDS_SHELL: &str = ". : alias bg break case cd chdir command continue do done echo elif else esac eval exec \
    exit export false fc fg fi for getopts hash if in jobs kill local printf pwd read readonly return set \
    shift test then times trap true type ulimit umask unalias unset until wait while";

/// These would show the order in which dash passes on its environment.
const LISTS_ENVIRONMENT: [&[u8]; 2] = [b"env", b"printenv"];

/// dash gives these values of its own.
const RESET: [&[u8]; 4] = [b"IFS", b"LINENO", b"OPTIND", b"PPID"];

static IS_DASH: LazyLock<bool> = LazyLock::new(|| std::fs::read_link("/bin/sh").is_ok_and(|it| it.ends_with("dash")));

pub struct Direct {
    arguments: Vec<Vec<u8>>,
    environment: Vec<u8>,
    discards_errors: bool,
}

/// A command with nothing to expand.
#[derive(Debug, Default, PartialEq, Eq)]
struct Simple<'a> {
    assignments: Vec<&'a [u8]>,
    words: Vec<&'a [u8]>,
    discards_errors: bool,
}

impl Simple<'_> {
    fn parse(mut script: &[u8]) -> Option<Simple<'_>> {
        let mut simple = Simple::default();
        loop {
            script = skip_blanks(script);
            if let Some(target) = script.strip_prefix(b"2>") {
                script = skip_blanks(skip_blanks(target).strip_prefix(b"/dev/null")?);
                simple.discards_errors = true;
            }
            if script.is_empty() {
                let program = simple.words.first().filter(|word| !word.starts_with(b"'") && !word.contains(&b'='))?;
                let needs_shell = NEEDS_SHELL.split(' ').any(|word| word.as_bytes() == *program)
                    || LISTS_ENVIRONMENT.contains(&path::split(program).1);
                return (!needs_shell).then_some(simple);
            }
            let word;
            (word, script) = split_word(script).filter(|_| !simple.discards_errors)?;
            let is_assignment = simple.words.is_empty() && name_of(word).is_some();
            if is_assignment { &mut simple.assignments } else { &mut simple.words }.push(word);
        }
    }
}

fn skip_blanks(text: &[u8]) -> &[u8] {
    &text[text.iter().take_while(|byte| matches!(byte, b' ' | b'\t')).count()..]
}

/// The name in `NAME=value`, if it is one that a shell takes.
fn name_of(entry: &[u8]) -> Option<&[u8]> {
    let len = entry.iter().take_while(|byte| byte.is_ascii_alphanumeric() || **byte == b'_').count();
    (len > 0 && entry.get(len) == Some(&b'=') && !entry[0].is_ascii_digit()).then(|| &entry[..len])
}

/// `PWD=…` as a shell has it: as inherited if that leads to the working folder.
fn working_folder(inherited: Option<&[u8]>) -> Option<Vec<u8>> {
    let identity = |name: &[u8]| Stat::of(name).ok().map(|stat| stat.identity);
    let here = identity(b".")?;
    Some(match inherited.filter(|name| name.starts_with(b"/") && identity(name) == Some(here)) {
        Some(name) => cat!("PWD=", name),
        None => cat!("PWD=", std::env::current_dir().ok()?.as_os_str().as_encoded_bytes()),
    })
}

/// What dash passes on, unless it would drop or change more than `PWD`, or read `PATH` in a way of its own.
fn environment(inherited: &[u8], assignments: &[&[u8]]) -> Option<Vec<u8>> {
    let folder = working_folder(entries(inherited).find_map(|entry| entry.strip_prefix(b"PWD=")))?;
    let (mut passed, mut path) = (Vec::with_capacity(inherited.len() + folder.len() + 1), None);
    let added = [&[&folder[..]], assignments].concat();
    let later = |place: usize| &added[place + 1..];
    let own = added.iter().enumerate().map(|(place, entry)| (*entry, later(place)));
    for (entry, overriding) in entries(inherited).map(|entry| (entry, &added[..])).chain(own) {
        let name = name_of(entry).filter(|name| !RESET.contains(name))?;
        if !overriding.iter().any(|other| other.starts_with(&entry[..=name.len()])) {
            passed.extend_from_slice(entry);
            passed.push(0);
            path = entry.strip_prefix(b"PATH=").or(path);
        }
    }
    let is_plain = |folder: &[u8]| folder.starts_with(b"/") && !folder.ends_with(b"/") && !folder.contains(&b'%');
    path?.split(|byte| *byte == b':').all(is_plain).then_some(passed)
}

impl Direct {
    pub fn of(command: Command<'_>) -> Option<Direct> {
        let simple = Simple::parse(script_of(command)?).filter(|_| *IS_DASH)?;
        let unquoted = |word: &&[u8]| if let [b'\'', inside @ .., _] = word { inside } else { *word }.to_vec();
        Some(Direct {
            arguments: simple.words.iter().map(unquoted).collect(),
            environment: environment(command.environment, &simple.assignments)?,
            discards_errors: simple.discards_errors,
        })
    }

    pub fn command(&self) -> Command<'_> {
        Command { arguments: &self.arguments, environment: &self.environment }
    }

    /// If this fails nothing has happened, and the shell can be left to say why.
    pub fn spawn(&self, descriptors: Descriptors<'_>) -> io::Result<Pid> {
        let sink = self.discards_errors.then(|| File::options().write(true).open("/dev/null")).transpose()?;
        let error = sink.as_ref().map(File::as_fd).or(descriptors.error);
        spawn_binary(self.command(), Descriptors { error, ..descriptors })
    }

    /// What dash would write to standard error once the program has ended.
    pub fn remark(&self, exit: Exit) -> Option<String> {
        let is_crash =
            matches!(exit, Exit::Killed { signal, .. } if ![Signal::INTERRUPT, Signal::PIPE].contains(&signal));
        (is_crash && !self.discards_errors).then(|| format!("{exit}\n"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn assignments_words_and_discarded_errors_are_told_apart() {
        let simple = Simple::parse(b" A=1 B=x=y cc C=2 '' 'a;$b'\t2> /dev/null ").unwrap();
        assert_eq!(simple.assignments, [&b"A=1"[..], b"B=x=y"]);
        assert_eq!(simple.words, [&b"cc"[..], b"C=2", b"''", b"'a;$b'"]);
        assert!(simple.discards_errors && !Simple::parse(b"A=1 cc").unwrap().discards_errors);
    }

    #[test]
    fn anything_else_is_left_to_the_shell() {
        let syntax = ["a; b", "a\nb", "a | b", "a $b", "a *", "a ~", "A=~ b", "a 'b'c", "a #b", "A='b' c", "1A=b c"];
        let redirections = ["a 2>b", "a2>/dev/null", "a 2>/dev/nullx", "a 2>>/dev/null", "a 2>/dev/null b", "a >&2"];
        let commands = ["", "A=1", "2>/dev/null", "A=1 echo a", "'echo' a", "type a 2>/dev/null", "A=1 /bin/env"];
        for script in syntax.into_iter().chain(redirections).chain(commands) {
            assert_eq!(Simple::parse(script.as_bytes()), None, "{script}");
        }
    }

    #[test]
    fn the_last_assignment_wins_and_odd_environments_are_refused() {
        let passed = environment(b"A=1\0AB=2\0PATH=/a:/b\0PWD=/none\0", &[b"A=3", b"A=4"]).unwrap();
        let folder = std::env::current_dir().unwrap();
        assert_eq!(String::from_utf8(passed).unwrap(), format!("AB=2\0PATH=/a:/b\0PWD={}\0A=4\0", folder.display()));
        for odd in ["", "PATH=/a:\0", "PATH=/a/\0", "PATH=/a%func\0", "PATH=/a\0a.b=1\0", "PATH=/a\0IFS=:\0"] {
            assert_eq!(environment(odd.as_bytes(), &[]), None, "{odd}");
        }
    }
}
