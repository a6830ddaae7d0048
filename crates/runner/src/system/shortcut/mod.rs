//! Commands whose results are known without `/bin/sh` or `cat`. Starting either takes as long as a small sub-make.
//!
//! The manual lets make "take shortcuts that do not affect the results". Anything doubtful runs as written.

mod cat;
mod direct;
mod idle;

use std::ffi::CStr;

use world::Command;

pub(super) use cat::known_output;
pub(super) use direct::Direct;
pub(crate) use idle::is_idle;

/// With one of these in its environment, a shell may print something, fail or be watched before it reads its script.
const MEDDLING: [&[u8]; 5] = [b"LD_AUDIT=", b"LD_DEBUG=", b"LD_PRELOAD=", b"OPTIND=", b"SHELLOPTS="];

/// No system refuses a command of this size, with its environment.
const SURE_TO_FIT: usize = 100 << 10;

/// What the command gives `/bin/sh` to run, if it does nothing else.
fn script_of(command: Command<'_>) -> Option<&[u8]> {
    let [shell, flags, script] = command.arguments else { return None };
    let is_plain = shell == b"/bin/sh" && (flags == b"-c" || flags == b"-ec") && !script.contains(&0);
    (is_plain && starts_quietly(command)).then_some(script)
}

fn starts_quietly(command: Command<'_>) -> bool {
    let meddles = |entry: &[u8]| MEDDLING.iter().any(|start| entry.starts_with(start));
    let size: usize = command.arguments.iter().map(|argument| argument.len() + 1 + size_of::<usize>()).sum();
    size + command.environment.len() < SURE_TO_FIT && !entries(command.environment).any(meddles)
}

fn entries(environment: &[u8]) -> impl Iterator<Item = &[u8]> {
    super::process::c_strings(environment).map(CStr::to_bytes)
}

/// The first word as it is written, if nothing in it is expanded: it is plain, or all in single quotes.
fn split_word(text: &[u8]) -> Option<(&[u8], &[u8])> {
    let len = match text {
        [b'\'', inside @ ..] => inside.iter().position(|byte| *byte == b'\'')? + 2,
        _ => text.iter().take_while(|byte| byte.is_ascii_alphanumeric() || b"%+,-./:=@_".contains(byte)).count(),
    };
    let (word, rest) = text.split_at(len);
    (len > 0 && matches!(rest, [] | [b' ' | b'\t' | b'\n' | b';', ..])).then_some((word, rest))
}
