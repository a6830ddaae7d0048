//! `.chdir`, which moves the rest of a recipe to another folder. make itself stays where it is.

use base::words::{join, trim, words};
use base::{Name, name, path};
use model::{Origin, Prefixes, Recipe, RecipeFolder};

use super::names::plain;
use crate::error::Result;
use crate::expand::evaluator::Evaluator;

const COMMAND: &[u8] = b".chdir";

/// The folder after `command`, if that is a `.chdir`. Its argument is `-`, or a name that may be quoted or hold escapes.
pub(super) fn change_folder(folder: RecipeFolder, command: &[u8]) -> Option<RecipeFolder> {
    if words(command).next() != Some(COMMAND) || command.contains(&b'\n') {
        return None;
    }
    let current = match trim(&trim(command)[COMMAND.len()..]) {
        b"-" => folder.previous,
        [b'"', name @ .., b'"'] => Name::new(path::absolute(folder.current.bytes(), name)),
        name => Name::new(path::absolute(folder.current.bytes(), &join(plain(name)))),
    };
    Some(RecipeFolder { current, previous: folder.current })
}

impl Evaluator<'_> {
    /// Expands a recipe in which `CURDIR` follows each `.chdir`.
    pub(super) fn expand_following_folders(&mut self, recipe: &Recipe) -> Result<Vec<(Prefixes, Vec<u8>)>> {
        let mut folder = RecipeFolder::new(self.live()?.invocation.folder);
        self.expand_lines(recipe, |evaluator, text| {
            let commands = text.split(|byte| *byte == b'\n').map(|line| Prefixes::split(line).1);
            for command in commands {
                if let Some(changed) = change_folder(folder, command) {
                    folder = changed;
                    evaluator.locals.bind(name!("CURDIR"), folder.current.bytes(), Origin::File);
                }
            }
        })
    }
}
