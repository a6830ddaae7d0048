//! The system calls that are shown, and what their arguments mean.

use std::ffi::c_long;
use std::io;

use base::cat;
use libc::*;
use rustix::fs::FileType;

use super::Caller;
use super::folders::Folders;
use crate::stat::Stat;
use crate::trace::{Call, Use};

/// Where a call has a file's name, by the places of its arguments.
#[derive(Clone, Copy)]
enum Name {
    Path(usize),
    /// A folder's descriptor, with the path in the next place.
    At(usize),
    Descriptor(usize),
}

use Name::{At, Descriptor, Path};

const FILES: &[(c_long, &[(Use, Name)])] = &[
    (SYS_newfstatat, &[(Use::Examine, At(0))]),
    (SYS_statx, &[(Use::Examine, At(0))]),
    (SYS_stat, &[(Use::Examine, Path(0))]),
    (SYS_lstat, &[(Use::Examine, Path(0))]),
    (SYS_readlink, &[(Use::ReadLink, Path(0))]),
    (SYS_readlinkat, &[(Use::ReadLink, At(0))]),
    (SYS_access, &[(Use::Probe, Path(0))]),
    (SYS_faccessat, &[(Use::Probe, At(0))]),
    (SYS_faccessat2, &[(Use::Probe, At(0))]),
    (SYS_chdir, &[(Use::Probe, Path(0))]),
    (SYS_execve, &[(Use::Run, Path(0))]),
    (SYS_execveat, &[(Use::Run, At(0))]),
    (SYS_getdents64, &[(Use::List, Descriptor(0))]),
    (SYS_getdents, &[(Use::List, Descriptor(0))]),
    (SYS_creat, &[(Use::Write, Path(0))]),
    (SYS_truncate, &[(Use::Update, Path(0))]),
    (SYS_mknod, &[(Use::Write, Path(0))]),
    (SYS_mknodat, &[(Use::Write, At(0))]),
    (SYS_symlink, &[(Use::Write, Path(1))]),
    (SYS_symlinkat, &[(Use::Write, At(1))]),
    (SYS_link, &[(Use::Read, Path(0)), (Use::Write, Path(1))]),
    (SYS_linkat, &[(Use::Read, At(0)), (Use::Write, At(2))]),
    (SYS_rename, &[(Use::Move, Path(0)), (Use::Write, Path(1))]),
    (SYS_renameat, &[(Use::Move, At(0)), (Use::Write, At(2))]),
    (SYS_renameat2, &[(Use::Move, At(0)), (Use::Write, At(2))]),
    (SYS_mkdir, &[(Use::MakeFolder, Path(0))]),
    (SYS_mkdirat, &[(Use::MakeFolder, At(0))]),
    (SYS_unlink, &[(Use::Remove, Path(0))]),
    (SYS_unlinkat, &[(Use::Remove, At(0))]),
    (SYS_rmdir, &[(Use::Remove, Path(0))]),
    (SYS_chmod, &[(Use::Adjust, Path(0))]),
    (SYS_fchmodat, &[(Use::Adjust, At(0))]),
    (SYS_fchmodat2, &[(Use::Adjust, At(0))]),
    (SYS_chown, &[(Use::Adjust, Path(0))]),
    (SYS_lchown, &[(Use::Adjust, Path(0))]),
    (SYS_fchownat, &[(Use::Adjust, At(0))]),
    (SYS_utime, &[(Use::Adjust, Path(0))]),
    (SYS_utimes, &[(Use::Adjust, Path(0))]),
    (SYS_futimesat, &[(Use::Adjust, At(0))]),
    (SYS_utimensat, &[(Use::Adjust, At(0))]),
];

const OPENING: [c_long; 3] = [SYS_openat, SYS_open, SYS_openat2];
const HIDING: [c_long; 6] = [SYS_io_uring_setup, SYS_chroot, SYS_pivot_root, SYS_mount, SYS_move_mount, SYS_setns];
const OTHERS: [c_long; 5] = [SYS_fchdir, SYS_rt_sigaction, SYS_prctl, SYS_connect, SYS_ptrace];

pub fn numbers() -> impl Iterator<Item = c_long> {
    OPENING.into_iter().chain(FILES.iter().map(|row| row.0)).chain(OTHERS).chain(HIDING)
}

/// Whether the call could wait for ever without a tracer, so that a program may count on a signal to end it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Blocking {
    Never,
    Maybe,
}

fn locate(caller: &Caller, folders: &mut Folders, name: Name) -> io::Result<Vec<u8>> {
    let (folder, address) = match name {
        Path(place) => (AT_FDCWD, caller.values[place]),
        At(place) => (caller.values[place] as i32, caller.values[place + 1]),
        Descriptor(place) => (caller.values[place] as i32, 0),
    };
    let path = if address == 0 { Vec::new() } else { caller.text(address)? };
    Ok(match path.first() {
        Some(b'/') => path,
        Some(_) if folder == AT_FDCWD => cat!(folders.of(caller)?, "/", path),
        Some(_) => cat!(caller.place(folder)?, "/", path),
        None if folder == AT_FDCWD => path,
        None => caller.place(folder)?,
    })
}

fn use_of_open(flags: i32) -> Use {
    let is_fresh = flags & O_TRUNC != 0 || flags & (O_CREAT | O_EXCL) == O_CREAT | O_EXCL;
    match flags & O_ACCMODE {
        // `O_TMPFILE` holds `O_DIRECTORY`.
        _ if flags & (O_PATH | O_DIRECTORY) != 0 => Use::Probe,
        _ if is_fresh => Use::Write,
        O_RDONLY if flags & O_CREAT == 0 => Use::Read,
        O_WRONLY if flags & O_APPEND != 0 => Use::Append,
        _ => Use::Update,
    }
}

fn open(caller: &Caller, folders: &mut Folders, show: &mut dyn FnMut(Call<'_>)) -> io::Result<Blocking> {
    let (name, flags) = match caller.number {
        libc::SYS_open => (Path(0), caller.values[1] as i32),
        libc::SYS_openat => (At(0), caller.values[2] as i32),
        _ => (At(0), caller.word(caller.values[2])? as i32),
    };
    let path = locate(caller, folders, name)?;
    // bash opens the terminal at each start without waiting, only to see that it can.
    if path == b"/dev/tty" && flags & O_NONBLOCK == 0 {
        show(Call::Terminal);
    } else if path.starts_with(b"/") {
        show(Call::File(use_of_open(flags), &path));
    }
    Ok(if flags & O_NONBLOCK == 0 { Blocking::Maybe } else { Blocking::Never })
}

/// For a call that [`describe`] has found may block. Only now is it worth a look at the file.
pub fn would_block(caller: &Caller) -> bool {
    let name = if caller.number == SYS_open { Path(0) } else { At(0) };
    let waits = |it: Stat| matches!(it.kind, FileType::Fifo | FileType::CharacterDevice) && it.device != NULL_DEVICE;
    const NULL_DEVICE: u64 = makedev(1, 3);
    caller.number == SYS_connect
        || locate(caller, &mut Folders::default(), name).is_ok_and(|path| Stat::of(&path).is_ok_and(waits))
}

fn connect(caller: &Caller, show: &mut dyn FnMut(Call<'_>)) -> io::Result<Blocking> {
    let mut address = vec![0; (caller.values[2] as usize).min(size_of::<sockaddr_un>())];
    caller.read(caller.values[1], &mut address)?;
    match address.split_first_chunk().map(|(family, rest)| (i32::from(u16::from_ne_bytes(*family)), rest)) {
        Some((AF_UNIX, path @ [1..=u8::MAX, ..])) => {
            let path = path.split(|byte| *byte == 0).next().unwrap_or_default();
            show(Call::Connect(Some(&base::path::join(&caller.place(AT_FDCWD)?, path))));
        }
        Some((AF_UNSPEC | AF_NETLINK, _)) | None => {}
        Some(_) => show(Call::Connect(None)),
    }
    Ok(Blocking::Maybe)
}

/// Gives `show` what the call is about to do.
pub fn describe(caller: &Caller, folders: &mut Folders, show: &mut dyn FnMut(Call<'_>)) -> Blocking {
    let mut attempt = || {
        if OPENING.contains(&caller.number) {
            return open(caller, folders, show);
        } else if caller.number == SYS_connect {
            return connect(caller, show);
        } else if HIDING.contains(&caller.number) {
            show(Call::Hidden);
        }
        for &(how, name) in FILES.iter().find(|row| row.0 == caller.number).map_or(&[][..], |row| row.1) {
            // A descriptor may stand for a pipe, which has no path.
            if let path @ [b'/', ..] = &locate(caller, folders, name)?[..] {
                show(Call::File(how, path));
            }
        }
        Ok(Blocking::Never)
    };
    attempt().unwrap_or_else(|error| {
        // With a bad address or descriptor the call fails by itself. A process that forbids a look at it is another matter.
        if error.kind() == io::ErrorKind::PermissionDenied {
            show(Call::Hidden);
        }
        Blocking::Maybe
    })
}
