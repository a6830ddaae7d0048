//! Moves the rest of a recipe to another folder, as `.chdir` does.

use base::{cat, describe};
use model::RecipeFolder;
use sys::process::Exit;

use crate::build::Build;
use crate::job::Job;

impl Build<'_> {
    pub(crate) fn change_folder(&mut self, job: &mut Job, folder: RecipeFolder) -> Exit {
        // Where commands are only shown, the folder may be one that an earlier command would have made.
        let is_real = self.mode(job.goal).is_real();
        if is_real && let Err(error) = sys::stat::Stat::of(&cat!(folder.current, "/.")) {
            self.session.warn(None, cat!(".chdir: ", folder.current, ": ", describe(&error.into())));
            return Exit::Code(1);
        }
        job.folder = Some(folder);
        Exit::SUCCESS
    }
}
