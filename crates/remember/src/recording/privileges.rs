//! The commands that need the privileges which the tracer takes from an ordinary user.

use base::path::{as_path, split};
use base::words::words;
use bstr::ByteSlice;

use crate::store::bytes_of;

const PROGRAMS: [&[u8]; 4] = [b"sudo", b"doas", b"su", b"pkexec"];

pub fn are_needed(arguments: &[Vec<u8>]) -> bool {
    let is_setuid =
        |word: &[u8]| word.contains(&b'/') && rustix::fs::stat(as_path(word)).is_ok_and(|it| it.st_mode & 0o6000 != 0);
    let commands = || arguments.iter().flat_map(|argument| argument.fields_with(|it| ";&|()`'\"\n".contains(it)));
    // Only a word that begins a script, or a command in one, is worth a look at the disk.
    let in_scripts =
        commands().filter(|_| arguments.get(1).is_some_and(|flag| flag.starts_with(b"-") && flag.ends_with(b"c")));
    let mut programs = arguments.iter().take(1).map(Vec::as_slice).chain(in_scripts.filter_map(|it| words(it).next()));
    !rustix::process::geteuid().is_root()
        && (commands().flat_map(words).any(|word| PROGRAMS.contains(&split(word).1)) || programs.any(is_setuid))
}

/// The command that runs this one without the tracer.
pub fn untraced(arguments: &[Vec<u8>]) -> Option<Vec<Vec<u8>>> {
    let start = [bytes_of(&std::env::current_exe().ok()?).into(), sys::trace::UNTRACED.into()];
    Some([&start, arguments].concat())
}
