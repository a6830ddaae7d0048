//! `.CURDIR`, and the search for `.OBJDIR`.

use base::{Name, cat, name, path};
use world::fs::FileSystem;

use crate::expand::invocation::Invocation;

/// Where make was started, and where it builds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Folders {
    pub source: Name,
    pub objects: Name,
}

pub(super) fn machine(invocation: &Invocation) -> Vec<u8> {
    invocation.inherited(name!("MACHINE")).map_or_else(sys::platform::machine, <[u8]>::to_vec)
}

impl Folders {
    /// The caller changes to the object folder before the makefiles are read.
    pub fn find(fs: &dyn FileSystem, invocation: &Invocation) -> Folders {
        let identity = |folder: &[u8]| fs.stat(folder).ok().filter(|it| it.kind.is_dir()).map(|it| it.identity);
        let real = invocation.folder.bytes();
        let is_truthful = |pwd: &&[u8]| pwd.starts_with(b"/") && identity(pwd) == identity(real);
        let source = invocation.inherited(name!("PWD")).filter(is_truthful).unwrap_or(real);
        let candidates = match [name!("MAKEOBJDIRPREFIX"), name!("MAKEOBJDIR")].map(|name| invocation.inherited(name)) {
            [Some(prefix), _] => vec![cat!(prefix, source)],
            [_, Some(folder)] => vec![folder.to_vec()],
            _ => vec![cat!("obj.", machine(invocation)), cat!("obj"), cat!("/usr/obj", source)],
        };
        let absolute = |folder: Vec<u8>| path::join(source, &folder);
        let objects = candidates.into_iter().map(absolute).find(|folder| fs.may_be_folder(folder));
        let objects = objects.filter(|folder| identity(folder) != identity(source));
        Folders { source: Name::new(source), objects: Name::new(objects.as_deref().unwrap_or(source)) }
    }
}
