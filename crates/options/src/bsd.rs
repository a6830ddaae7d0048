//! OpenBSD make's options. They fill in the same [`Options`], and are passed on in the order given.

use crate::error::quoted;
use crate::{DebugLevels, Jobs, Options, Outcome, Source, Switch, UsageError};

pub const USAGE: &str = "[-BeiknpqrSst] [-C directory] [-D variable] [-d flags] [-f mk]\n\
    \t[-I directory] [-j max_processes] [-m directory] [-V variable]\n\
    \t[NAME=value] [target ...]";

const WITH_VALUE: &[u8] = b"CDIVdfjm";
/// What these say holds for one run only.
const NOT_PASSED_ON: &[u8] = b"CVf";

bitflags::bitflags! {
    /// The flags of `-d` that no [`DebugLevels`] stands for.
    #[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
    pub struct Debug: u32 {
        const ARCHIVES = 1;
        const CONDITIONALS = 1 << 1;
        const DIRECTORIES = 1 << 2;
        const DOUBLE_COMMANDS = 1 << 3;
        const EXPENSIVE = 1 << 4;
        const LOOPS = 1 << 5;
        const GRAPH_BEFORE = 1 << 6;
        const GRAPH_AFTER = 1 << 7;
        const HELD_BACK = 1 << 8;
        const KILLS = 1 << 9;
        const NAMES = 1 << 10;
        const RANDOMNESS = 1 << 11;
        const QUICK_DEATH = 1 << 12;
        const SUFFIXES = 1 << 13;
        const TARGETS = 1 << 14;
        const GROUPS = 1 << 15;
        const VARIABLES = 1 << 16;
    }
}

const DEBUG_FLAGS: &[(&str, Debug, DebugLevels)] = &[
    ("A", Debug::all(), DebugLevels::all()),
    ("a", Debug::ARCHIVES, DebugLevels::empty()),
    ("c", Debug::CONDITIONALS, DebugLevels::empty()),
    ("d", Debug::DIRECTORIES, DebugLevels::empty()),
    ("D", Debug::DOUBLE_COMMANDS, DebugLevels::empty()),
    ("e", Debug::EXPENSIVE, DebugLevels::empty()),
    ("f", Debug::LOOPS, DebugLevels::empty()),
    ("g1", Debug::GRAPH_BEFORE, DebugLevels::empty()),
    ("g2", Debug::GRAPH_AFTER, DebugLevels::empty()),
    ("h", Debug::HELD_BACK, DebugLevels::empty()),
    ("j", Debug::empty(), DebugLevels::JOBS),
    ("k", Debug::KILLS, DebugLevels::empty()),
    ("l", Debug::empty(), DebugLevels::PRINT),
    ("m", Debug::empty(), DebugLevels::BASIC.union(DebugLevels::VERBOSE)),
    ("n", Debug::NAMES, DebugLevels::empty()),
    ("p", Debug::RANDOMNESS, DebugLevels::empty()),
    ("q", Debug::QUICK_DEATH, DebugLevels::empty()),
    ("s", Debug::SUFFIXES, DebugLevels::empty()),
    ("t", Debug::TARGETS, DebugLevels::empty()),
    ("T", Debug::GROUPS, DebugLevels::empty()),
    ("v", Debug::VARIABLES, DebugLevels::empty()),
];

#[derive(Clone, Default, PartialEq, Eq, Debug)]
pub struct Extras {
    /// `-B`
    pub sequential: bool,
    /// `-D`
    pub defined: Vec<Vec<u8>>,
    /// `-d`
    pub debug: Debug,
    /// `-m`
    pub system_folders: Vec<Vec<u8>>,
    /// `-V`
    pub printed: Vec<Vec<u8>>,
    /// The options for sub-makes, as words.
    pub passed_on: Vec<Vec<u8>>,
}

fn complaint(text: &str, culprit: &[u8]) -> UsageError {
    UsageError { messages: vec![quoted(text, culprit, "")], outcome: Outcome::Usage }
}

/// The words after the first and any value that it takes. After `--` there are none.
pub(crate) fn skip(words: &[Vec<u8>]) -> &[Vec<u8>] {
    let count = match words.first().map_or(&[][..], Vec::as_slice) {
        b"--" => words.len(),
        [b'-', b'-', ..] => 1,
        [b'-', flags @ .., last] if WITH_VALUE.contains(last) && !flags.iter().any(|it| WITH_VALUE.contains(it)) => 2,
        _ => 1,
    };
    words.get(count..).unwrap_or_default()
}

/// Applies the options among `words`, and returns the other words.
pub fn apply(options: &mut Options, words: &[Vec<u8>], source: Source) -> Result<Vec<Vec<u8>>, UsageError> {
    let (mut words, mut operands) = (words.iter(), Vec::new());
    while let Some(word) = words.next() {
        let mut letters = match word.as_slice() {
            b"--" => break,
            b"--help" => {
                options.help = true;
                continue;
            }
            b"--version" => {
                options.version = true;
                continue;
            }
            [b'-', b'-', ..] if source == Source::Environment => continue,
            [b'-', b'-', ..] => return Err(complaint("unknown option ", word)),
            [b'-', letters @ ..] => letters,
            _ => {
                operands.push(word.clone());
                continue;
            }
        };
        while let Some(&letter) = letters.split_off_first() {
            let value = match WITH_VALUE.contains(&letter) {
                false => None,
                true if !letters.is_empty() => Some(std::mem::take(&mut letters)),
                true => Some(
                    words.next().ok_or_else(|| complaint("option requires an argument -- ", &[letter]))?.as_slice(),
                ),
            };
            match store(options, letter, value.unwrap_or_default(), source) {
                // A GNU make above this one may pass on options of its own, such as `-w` and `-Otarget`.
                Err(_) if source == Source::Environment && b"Ol".contains(&letter) => break,
                Err(_) if source == Source::Environment && value.is_none() => {}
                Err(error) => return Err(error),
                Ok(()) if NOT_PASSED_ON.contains(&letter) => {}
                Ok(()) => options.bsd.passed_on.extend([vec![b'-', letter]].into_iter().chain(value.map(Vec::from))),
            }
        }
    }
    operands.extend(words.cloned());
    Ok(operands)
}

fn store(options: &mut Options, letter: u8, value: &[u8], source: Source) -> Result<(), UsageError> {
    match letter {
        b'B' => options.bsd.sequential = true,
        b'C' | b'f' if source == Source::Makefile => {}
        b'C' => options.directories.push(value.to_vec()),
        b'D' => options.bsd.defined.push(value.to_vec()),
        b'I' => options.include_dirs.push(value.to_vec()),
        b'S' => options.keep_going = Switch::Off,
        b'V' => options.bsd.printed.push(value.to_vec()),
        b'd' => add_debug_flags(options, value)?,
        b'e' => options.environment_overrides = true,
        b'f' => options.makefiles.push(value.to_vec()),
        b'i' => options.ignore_errors = true,
        b'j' => {
            let count = str::from_utf8(value).ok().and_then(|digits| digits.parse::<u32>().ok()).filter(|it| *it > 0);
            options.jobs = Jobs::Limit(count.ok_or_else(|| complaint("-j needs a positive number, not ", value))?);
        }
        b'k' => options.keep_going = Switch::On,
        b'm' => options.bsd.system_folders.push(value.to_vec()),
        b'n' => options.just_print = true,
        b'p' => options.print_data_base = true,
        b'q' => options.question = true,
        b'r' => options.no_builtin_rules = true,
        b's' => options.silent = Switch::On,
        b't' => options.touch = true,
        b'J' | b'N' | b'T' | b'W' | b'X' | b'v' | b'w' => {
            return Err(complaint("this is OpenBSD's dialect; NetBSD and FreeBSD make have the option -- ", &[letter]));
        }
        _ => return Err(complaint("unknown option -- ", &[letter])),
    }
    Ok(())
}

fn add_debug_flags(options: &mut Options, mut flags: &[u8]) -> Result<(), UsageError> {
    while !flags.is_empty() {
        let known = DEBUG_FLAGS.iter().find(|(name, ..)| flags.starts_with(name.as_bytes()));
        let (name, own, shared) = known.ok_or_else(|| complaint("illegal argument to -d option -- ", &flags[..1]))?;
        options.bsd.debug |= *own;
        options.debug |= *shared;
        flags = &flags[name.len()..];
    }
    Ok(())
}

/// A word as it must stand in `MAKEFLAGS` to survive [`split_flags`].
pub fn quote(word: &[u8]) -> Vec<u8> {
    let needs_backslash = |byte: &u8| byte.is_ascii_whitespace() || b"\\'\"".contains(byte);
    word.iter().flat_map(|byte| needs_backslash(byte).then_some(b'\\').into_iter().chain([*byte])).collect()
}

/// The words of `MAKEFLAGS`, split as by a shell. The first needs no dash, unless it is an assignment.
pub fn split_flags(text: &[u8]) -> Vec<Vec<u8>> {
    let (mut words, mut word, mut open) = (Vec::new(), None::<Vec<u8>>, None);
    let mut bytes = text.iter().copied();
    while let Some(byte) = bytes.next() {
        match byte {
            b'\\' if open != Some(b'\'') => word.get_or_insert_default().push(bytes.next().unwrap_or(byte)),
            _ if open == Some(byte) => open = None,
            b'\'' | b'"' if open.is_none() => (open, word) = (Some(byte), Some(word.unwrap_or_default())),
            _ if open.is_none() && byte.is_ascii_whitespace() => words.extend(word.take()),
            _ => word.get_or_insert_default().push(byte),
        }
    }
    words.extend(word);
    if let Some(first) = words.first_mut().filter(|first| !first.starts_with(b"-") && !first.contains(&b'=')) {
        first.insert(0, b'-');
    }
    words
}

impl Options {
    /// `-dq`
    pub fn kills_jobs_on_failure(&self) -> bool {
        self.bsd.debug.contains(Debug::QUICK_DEATH)
    }

    pub fn traces_kills(&self) -> bool {
        self.bsd.debug.contains(Debug::KILLS)
    }
}
