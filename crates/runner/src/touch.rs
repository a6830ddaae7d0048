//! `-t`: marks a target up to date without running its recipe.

use std::fs::File;
use std::io;

use base::path::as_path;
use base::{cat, describe};
use graph::{NodeId, Status};
use world::{Host, Mtime, Stream, archive};

use crate::Build;

fn touch_file(name: &[u8]) -> Result<(), Vec<u8>> {
    let failed = |call, error: io::Error| cat!("touch: ", call, ": ", name, ": ", describe(&error));
    let file = File::options().read(true).append(true).create(true).open(as_path(name));
    sys::io::touch(&file.map_err(|error| failed("open", error))?).map_err(|error| failed("write", error.into()))
}

fn touch_member(name: &[u8], member: &[u8]) -> Result<(), Vec<u8>> {
    let failed = |error: io::Error| match error.kind() {
        io::ErrorKind::NotFound => cat!("touch: Archive '", name, "' does not exist"),
        _ => cat!("touch: ", name, ": ", describe(&error)),
    };
    let file = File::options().read(true).write(true).open(as_path(name)).map_err(failed)?;
    let members =
        archive::read(&file).map_err(failed)?.ok_or_else(|| cat!("touch: '", name, "' is not a valid archive"))?;
    let found = members.iter().find(|it| it.is_named(member));
    let found = found.ok_or_else(|| cat!("touch: Member '", member, "' does not exist in '", name, "'"))?;
    found.set_date(&file, Mtime::now().seconds()).map_err(failed)
}

impl Build<'_> {
    pub(crate) fn touch(&mut self, node: NodeId, goal: usize) -> Status {
        if self.graph[node].is_phony() {
            return Status::Success;
        }
        let name = self.graph[node].file().bytes();
        self.goal_states[goal].has_worked = true;
        if !self.is_silent() {
            self.console.print(Stream::Out, &cat!("touch ", name, "\n"));
        }
        if self.mode(goal).just_print {
            return Status::Success;
        }
        let result =
            archive::split_name(name).map_or_else(|| touch_file(name), |(file, member)| touch_member(file, member));
        self.session.forget_disk();
        result.map_err(|text| self.session.warn(None, text)).map_or(Status::Failed, |()| Status::Success)
    }
}
