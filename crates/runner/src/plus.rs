//! Carries out Make+'s `.chdir`.

use base::{cat, describe};
use eval::plus::Folders;

use crate::build::Build;
use crate::job::Job;
use crate::system::process::Exit;

impl Build<'_> {
    pub(crate) fn change_folder(&mut self, job: &mut Job, command: &[u8]) -> Exit {
        let folders = job.folders.unwrap_or(Folders::new(self.session.invocation.folder)).after(command);
        // Where commands are only shown, the folder may be one that an earlier command would have made.
        let is_real = self.manner(job.goal).is_real();
        if is_real && let Err(error) = sys::stat::Stat::of(&cat!(folders.current, "/.")) {
            self.session.warn(None, cat!(".chdir: ", folders.current, ": ", describe(&error.into())));
            return Exit::Code(1);
        }
        job.folders = Some(folders);
        Exit::SUCCESS
    }
}
