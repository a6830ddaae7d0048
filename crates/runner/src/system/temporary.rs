//! Creates private temporary files and FIFOs.

use std::ffi::CString;
use std::fs::File;
use std::io;
use std::os::unix::ffi::OsStringExt;

use base::cat;
use rustix::fs::{Mode, OFlags};
use sys::signals;
use sys::stat::Stat;
use sys::temporary::Temporary;
use world::Message;

use super::{failure, warning};

const DEFAULT_FOLDER: &str = "/tmp";
const ATTEMPTS: usize = 100;

/// Where temporary files go.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Folder(Vec<u8>);

impl Folder {
    /// The first of `MAKE_TMPDIR`, `TMPDIR` and `/tmp` that is a folder, and warnings about those that are not.
    pub fn from_environment() -> (Folder, Vec<Message>) {
        Folder::choose(|name| std::env::var_os(name).map(OsStringExt::into_vec))
    }

    /// As [`Folder::from_environment`], with the variables that `lookup` gives.
    pub fn choose(lookup: impl Fn(&str) -> Option<Vec<u8>>) -> (Folder, Vec<Message>) {
        let mut warnings = Vec::new();
        for name in ["MAKE_TMPDIR", "TMPDIR"] {
            let Some(path) = lookup(name).filter(|path| !path.is_empty()) else { continue };
            let subject = cat!(name, " value ", path);
            match Stat::of(&path) {
                Ok(status) if status.kind.is_dir() => return (Folder(path), warnings),
                Ok(_) => warnings.push(warning(cat!(subject, ": not a directory"))),
                Err(error) => warnings.push(failure(subject, error)),
            }
        }
        if !warnings.is_empty() {
            warnings.push(warning(format!("using default temporary directory '{DEFAULT_FOLDER}'")));
        }
        (Folder(DEFAULT_FOLDER.into()), warnings)
    }

    pub fn path(&self) -> &[u8] {
        &self.0
    }

    /// A new file, open for reading and appending.
    pub fn file(&self) -> Result<(Temporary, File), Message> {
        let flags = OFlags::RDWR | OFlags::APPEND | OFlags::CREATE | OFlags::EXCL | OFlags::CLOEXEC;
        self.create("Gm", "cannot create temporary file ", |path| {
            Ok(rustix::fs::open(path, flags, Mode::RUSR | Mode::WUSR)?.into())
        })
    }

    /// As [`Folder::file`], but with no name, so that it cannot be left behind.
    pub fn unnamed_file(&self) -> Result<File, Message> {
        sys::io::open_unnamed(&self.0).map_or_else(|| self.file().map(|(_, file)| file), Ok)
    }

    /// A new FIFO for the jobserver.
    pub fn fifo(&self) -> Result<Temporary, Message> {
        let created = self.create("GMfifo", "jobserver mkfifo: ", |path| Ok(sys::io::make_fifo(path)?));
        created.map(|(fifo, ())| fifo)
    }

    /// Tries random names. `create` must refuse one that exists, even as a link.
    fn create<T>(
        &self,
        prefix: &str,
        complaint: &str,
        create: impl Fn(&CString) -> io::Result<T>,
    ) -> Result<(Temporary, T), Message> {
        let separator = if self.0.ends_with(b"/") { "" } else { "/" };
        let (mut attempts, stem) = (0, cat!(self.0, separator, prefix));
        // A name that is free again comes first, lest the list grow with each cycle of `--watch`.
        let mut free = Temporary::former_name(&stem);
        loop {
            let random: String = std::iter::repeat_with(fastrand::alphanumeric).take(6).collect();
            let path = free.take().map_or_else(|| cat!(stem, random), <[u8]>::to_vec);
            let created = signals::uninterrupted(|| {
                let path = CString::new(&path[..])?;
                create(&path).map(|created| (Temporary::register(path), created))
            });
            match created {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists && attempts < ATTEMPTS => attempts += 1,
                result => return result.map_err(|error| failure(cat!(complaint, path), error)),
            }
        }
    }
}
