//! Commands that move the rest of a recipe, in the shell's terms.

use base::shell::quote;
use base::{Name, cat};
use eval::Dialect;
use model::RecipeFolder;

/// The commands of a recipe as scripts that each go to their own folder.
pub(super) fn with_cd(dialect: &Dialect, commands: Vec<Vec<u8>>, start: Name) -> Vec<Vec<u8>> {
    let (mut folder, mut scripts) = (RecipeFolder::new(start), Vec::new());
    for command in commands {
        if let Some(changed) = (dialect.change_folder)(folder, &command) {
            folder = changed;
        } else if folder.current == start {
            scripts.push(command);
        } else {
            scripts.push(cat!("cd ", quote(folder.current.bytes()), "; ", command));
        }
    }
    scripts
}
