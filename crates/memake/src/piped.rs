//! The makefile of `-f -`. It is saved in a temporary file, since it may have to be read again.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::CommandExt;

use eval::{Invocation, Session};
use options::{DebugLevels, UsageError};
use runner::system::console::Console;
use runner::system::temporary::Temporary;
use world::{Name, cat, describe, path};

use crate::arguments::fatal;

const CANNOT_EXECUTE: i32 = 127;

pub fn save(invocation: &mut Invocation, console: &Console) -> Result<Option<Temporary>, UsageError> {
    let makefiles = &mut invocation.options.makefiles;
    let temporary = match (makefiles.iter().filter(|name| *name == b"-").count(), &invocation.options.temp_stdin) {
        (0, None) => return Ok(None),
        (2.., _) => return Err(fatal(cat!("Makefile from standard input specified twice"))),
        (count, Some(saved)) => {
            makefiles.extend((count == 0).then(|| cat!("-")));
            invocation.standard_input = Some(Name::new(saved));
            return Ok(Temporary::adopt(saved));
        }
        (_, None) => {
            let (temporary, mut file) = console.temporary_folder().file().map_err(|reason| {
                world::Host::report(console, &reason);
                fatal(cat!("cannot store makefile from stdin to a temporary file"))
            })?;
            std::io::copy(&mut std::io::stdin(), &mut file)
                .map_err(|error| fatal(cat!("fwrite: temporary file ", temporary.path(), ": ", describe(&error))))?;
            temporary
        }
    };
    invocation.standard_input = Some(Name::new(temporary.path()));
    Ok(Some(temporary))
}

/// Whether to start again as a new process that is told where the saved text is, as GNU make does. That is left
/// to the plain case, in which the process holds nothing that its successor would lack.
pub fn restarts_by_executing(invocation: &Invocation) -> bool {
    let options = &invocation.options;
    invocation.standard_input.is_some()
        && invocation.level == 0
        && options.directories.is_empty()
        && options.jobserver_auth.is_none()
        && options.output_sync.is_none()
        && !options.print_directory.is_on()
}

pub fn execute_again(session: &Session) -> ! {
    let invocation = &session.invocation;
    let mut words: Vec<Vec<u8>> = std::env::args_os().map(|word| word.as_bytes().to_vec()).collect();
    if let (None, Some(saved)) = (&invocation.options.temp_stdin, invocation.standard_input) {
        words.insert(1, cat!("--temp-stdin=", saved));
    }
    let restarts = invocation.restarts.to_string();
    session.debug(DebugLevels::BASIC, || cat!("Re-executing[", restarts, "]: ", eval::words::join(&words)));
    let error = std::process::Command::new(path::as_path(&words[0]))
        .args(words[1..].iter().map(|word| OsStr::from_bytes(word)))
        .env("MAKE_RESTARTS", &restarts)
        .exec();
    session.warn(None, cat!(words[0], ": ", describe(&error)));
    std::process::exit(CANNOT_EXECUTE)
}
