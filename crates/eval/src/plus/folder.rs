//! `.chdir`, which moves the rest of a recipe to another folder. make itself stays where it is.

use base::words::{join, trim, words};
use base::{Name, name, path};

use super::names::plain;
use crate::error::Result;
use crate::evaluator::Evaluator;
use crate::recipe::{Prefixes, Recipe};
use crate::variables::Origin;

const COMMAND: &[u8] = b".chdir";

pub fn is_folder_change(command: &[u8]) -> bool {
    words(command).next() == Some(COMMAND) && !command.contains(&b'\n')
}

/// Where the commands of a recipe run, and where they ran before the last change.
#[derive(Debug, Clone, Copy)]
pub struct Folders {
    pub current: Name,
    previous: Name,
}

impl Folders {
    pub fn new(start: Name) -> Folders {
        Folders { current: start, previous: start }
    }

    /// The folders after a `.chdir` command. Its argument is `-`, or a name that may be quoted or hold escapes.
    pub fn after(self, command: &[u8]) -> Folders {
        let current = match trim(&trim(command)[COMMAND.len()..]) {
            b"-" => self.previous,
            [b'"', name @ .., b'"'] => Name::new(path::absolute(self.current.bytes(), name)),
            name => Name::new(path::absolute(self.current.bytes(), &join(plain(name)))),
        };
        Folders { current, previous: self.current }
    }
}

impl Evaluator<'_> {
    /// Expands a recipe in which `CURDIR` follows each `.chdir`.
    pub(super) fn expand_following_folders(&mut self, recipe: &Recipe) -> Result<Vec<(Prefixes, Vec<u8>)>> {
        let mut folders = Folders::new(self.live()?.invocation.folder);
        self.expand_lines(recipe, |evaluator, text| {
            let commands = text.split(|byte| *byte == b'\n').map(|line| Prefixes::split(line).1);
            for command in commands.filter(|command| is_folder_change(command)) {
                folders = folders.after(command);
                evaluator.locals.bind(name!("CURDIR"), folders.current.bytes(), Origin::File);
            }
        })
    }
}
