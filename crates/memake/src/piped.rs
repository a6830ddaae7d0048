//! The makefile of `-f -`. It is saved in a temporary file, since it may have to be read again.

use base::describe;
use base::{Name, cat};
use eval::Invocation;
use options::UsageError;
use runner::system::console::Console;
use sys::temporary::Temporary;

pub fn save(invocation: &mut Invocation, console: &Console) -> Result<Option<Temporary>, UsageError> {
    let makefiles = &mut invocation.options.makefiles;
    let temporary = match (makefiles.iter().filter(|name| *name == b"-").count(), &invocation.options.temp_stdin) {
        (0, None) => return Ok(None),
        (2.., _) => return Err(UsageError::fatal(cat!("Makefile from standard input specified twice"))),
        (count, Some(saved)) => {
            makefiles.extend((count == 0).then(|| cat!("-")));
            invocation.standard_input = Some(Name::new(saved));
            return Ok(Temporary::adopt(saved));
        }
        (_, None) => {
            let (temporary, mut file) = console.temporary_folder().file().map_err(|reason| {
                world::Host::report(console, &reason);
                UsageError::fatal(cat!("cannot store makefile from stdin to a temporary file"))
            })?;
            std::io::copy(&mut std::io::stdin(), &mut file).map_err(|error| {
                UsageError::fatal(cat!("fwrite: temporary file ", temporary.path(), ": ", describe(&error)))
            })?;
            temporary
        }
    };
    invocation.standard_input = Some(Name::new(temporary.path()));
    Ok(Some(temporary))
}
