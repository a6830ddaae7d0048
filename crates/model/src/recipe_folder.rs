//! The folder in which the commands of a recipe run, where a dialect lets them move.

use base::Name;

#[derive(Debug, Clone, Copy)]
pub struct RecipeFolder {
    pub current: Name,
    /// Where they ran before the last change.
    pub previous: Name,
}

impl RecipeFolder {
    pub fn new(start: Name) -> RecipeFolder {
        RecipeFolder { current: start, previous: start }
    }
}
