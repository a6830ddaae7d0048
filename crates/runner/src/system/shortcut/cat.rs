//! `$(shell cat FILE)`, which is how a makefile reads a file if it must work without `$(file <FILE)`.

use std::ffi::{CStr, OsStr};
use std::fs::File;
use std::io::Read;
use std::os::unix::ffi::OsStrExt;

use sys::stat::Stat;
use world::Command;

use super::{entries, starts_quietly};
use crate::system::process::find_program;

const SYSTEM_CAT: [&CStr; 2] = [c"/bin/cat", c"/usr/bin/cat"];

/// With more to copy, the start of a process hardly counts.
const MOST_BYTES: u64 = 1 << 20;

/// Whether `cat` may fail to load, or may see other files than make does.
fn loader_interferes(command: Command<'_>) -> bool {
    entries(command.environment).any(|entry| entry.starts_with(b"LD_"))
        || ["LD_PRELOAD", "LD_AUDIT"].iter().any(|name| std::env::var_os(name).is_some())
}

/// What the command prints, if it is the system's `cat` of ordinary files and would succeed.
pub fn known_output(command: Command<'_>) -> Option<Vec<u8>> {
    let (program, names) = command.arguments.split_first()?;
    let is_plain = program == b"cat" && !names.is_empty() && !names.iter().any(|name| name.starts_with(b"-"));
    if !is_plain || !starts_quietly(command) || loader_interferes(command) {
        return None;
    }
    find_program(program, command.environment).ok().filter(|found| SYSTEM_CAT.contains(&found.as_c_str()))?;
    let mut output = Vec::new();
    for name in names {
        // What depends on who reads it is a link, as `/dev/stdin`, or claims a wrong size, as `/proc/self/stat`.
        let size = Stat::of_entry(name).ok().filter(|stat| stat.kind.is_file())?.size;
        if size == 0 || size > MOST_BYTES - output.len() as u64 {
            return None;
        }
        let mut file = File::open(OsStr::from_bytes(name)).ok()?.take(size + 1);
        file.read_to_end(&mut output).ok().filter(|len| *len as u64 == size)?;
    }
    Some(output)
}
