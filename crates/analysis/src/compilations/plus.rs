//! Make+'s `.chdir`, in the shell's terms.

use base::shell::quote;
use base::{Name, cat};
use eval::plus::{Folders, is_folder_change};

/// The commands of a recipe as scripts that each go to their own folder.
pub(super) fn with_cd_for_chdir(commands: Vec<Vec<u8>>, start: Name) -> Vec<Vec<u8>> {
    let (mut folders, mut scripts) = (Folders::new(start), Vec::new());
    for command in commands {
        if is_folder_change(&command) {
            folders = folders.after(&command);
        } else if folders.current == start {
            scripts.push(command);
        } else {
            scripts.push(cat!("cd ", quote(folders.current.bytes()), "; ", command));
        }
    }
    scripts
}
