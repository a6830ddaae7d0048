//! What the system knows of a file, asked through the C library.
//!
//! fakechroot, faketime and pseudo preload wrappers of its functions. They all know `stat`, `lstat` and `fstat`, but
//! not all know `stat64`, which rustix calls, or cope with the standard library's trial call of `statx`.

use std::ffi::c_int;
use std::mem::MaybeUninit;
use std::os::fd::{AsFd, AsRawFd};

#[cfg(not(all(target_env = "gnu", target_pointer_width = "32")))]
use libc::{fstat, fstatat, lstat, stat};
#[cfg(all(target_env = "gnu", target_pointer_width = "32"))]
use libc::{fstat64 as fstat, fstatat64 as fstatat, lstat64 as lstat, stat64 as stat};
use rustix::fs::FileType;
use rustix::io::Errno;
use rustix::path::Arg;

use crate::io::{check, retry};
use crate::time::Mtime;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Stat {
    pub kind: FileType,
    pub time: Mtime,
    /// When anything about it last changed.
    pub changed: Mtime,
    pub size: u64,
    /// The numbers of its device and of itself there.
    pub identity: (u64, u64),
    pub links: u64,
    /// Its permissions.
    pub mode: u16,
    /// Which one it is, if it is a device.
    pub device: u64,
}

impl Stat {
    /// Of the file that `name` leads to.
    pub fn of(name: &[u8]) -> Result<Stat, Errno> {
        Stat::of_name(name, 0)
    }

    /// Of a symbolic link itself.
    pub fn of_entry(name: &[u8]) -> Result<Stat, Errno> {
        Stat::of_name(name, libc::AT_SYMLINK_NOFOLLOW)
    }

    fn of_name(name: &[u8], flags: c_int) -> Result<Stat, Errno> {
        let unseen = crate::trace::unseen::stat_flags().filter(|_| !name.is_empty());
        name.into_with_c_str(|name| {
            // SAFETY: the name ends in a NUL, and `found` has room for the answer.
            Stat::ask(|found| unsafe {
                match unseen {
                    Some(unseen) => fstatat(libc::AT_FDCWD, name.as_ptr(), found, flags | unseen),
                    None if flags == 0 => stat(name.as_ptr(), found),
                    None => lstat(name.as_ptr(), found),
                }
            })
        })
    }

    pub fn of_open(file: impl AsFd) -> Result<Stat, Errno> {
        // SAFETY: the descriptor is open, and `found` has room for the answer.
        Stat::ask(|found| unsafe { fstat(file.as_fd().as_raw_fd(), found) })
    }

    #[allow(clippy::unnecessary_cast, reason = "the fields' types differ between systems")]
    fn ask(call: impl Fn(*mut stat) -> c_int) -> Result<Stat, Errno> {
        let mut found = MaybeUninit::zeroed();
        retry(|| check(call(found.as_mut_ptr())))?;
        // SAFETY: it holds only numbers, and started as zeroes.
        let found = unsafe { found.assume_init_ref() };
        Ok(Stat {
            kind: FileType::from_raw_mode(found.st_mode),
            time: Mtime::new(found.st_mtime as i64, found.st_mtime_nsec as i64),
            changed: Mtime::new(found.st_ctime as i64, found.st_ctime_nsec as i64),
            size: found.st_size as u64,
            identity: (found.st_dev as u64, found.st_ino as u64),
            links: found.st_nlink as u64,
            mode: found.st_mode as u16 & 0o7777,
            device: found.st_rdev as u64,
        })
    }
}

pub fn is_folder(name: &[u8]) -> bool {
    Stat::of(name).is_ok_and(|it| it.kind.is_dir())
}

/// Whether it is a regular file.
pub fn is_file(name: &[u8]) -> bool {
    Stat::of(name).is_ok_and(|it| it.kind.is_file())
}

/// Whether the folder's file system can have names that it does not list, as an automounter does.
#[cfg(target_os = "linux")]
pub fn hides_names(folder: &[u8]) -> bool {
    const AFS: u64 = 0x5346_414F;
    const AUTOFS: u64 = 0x0187;
    const FUSE: u64 = 0x6573_5546;
    const PROC: u64 = 0x9FA0;
    rustix::fs::statfs(folder).ok().is_none_or(|it| [AFS, AUTOFS, FUSE, PROC].contains(&(it.f_type as u64)))
}

/// These systems name their file systems, and only the usual local ones are trusted.
#[cfg(not(target_os = "linux"))]
pub fn hides_names(folder: &[u8]) -> bool {
    const PLAIN: [&[u8]; 5] = [b"apfs", b"hfs", b"tmpfs", b"ufs", b"zfs"];
    let Ok(found) = rustix::fs::statfs(folder) else { return true };
    let name: Vec<u8> = found.f_fstypename.iter().map(|byte| *byte as u8).take_while(|byte| *byte != 0).collect();
    !PLAIN.contains(&name.as_slice())
}

/// Gives `found` each name in an open folder, and whether that is a folder or may lead to one.
pub fn each_entry(folder: impl AsFd, mut found: impl FnMut(&[u8], bool)) -> Result<(), Errno> {
    #[cfg(target_os = "linux")]
    let mut buffer = [MaybeUninit::uninit(); 8192];
    #[cfg(target_os = "linux")]
    let mut entries = rustix::fs::RawDir::new(folder, &mut buffer);
    #[cfg(not(target_os = "linux"))]
    let mut entries = rustix::fs::Dir::new(rustix::io::fcntl_dupfd_cloexec(folder, 0)?)?;
    #[allow(clippy::while_let_on_iterator, reason = "a `RawDir` is no iterator")]
    while let Some(entry) = entries.next() {
        let entry = match entry {
            // A `Dir` ends after any error, which would pass for the end of the folder.
            Err(Errno::INTR) if cfg!(target_os = "linux") && crate::signals::pending().is_none() => continue,
            entry => entry?,
        };
        found(
            entry.file_name().to_bytes(),
            matches!(entry.file_type(), FileType::Directory | FileType::Symlink | FileType::Unknown),
        );
    }
    Ok(())
}
