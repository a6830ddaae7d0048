//! The kernel's reports of changes in folders.
//!
//! This uses inotify itself, not the `notify` crate, whose events come through a thread. Only by emptying the
//! kernel's queue after a command has ended can we know that all its changes have been heard of.

use std::os::fd::{AsFd, BorrowedFd, OwnedFd};

use rustix::io::Errno;

pub type WatchId = i32;

/// Why the kernel reports nothing about a folder.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Unwatchable {
    Missing,
    Unreadable,
    OutOfWatches,
    /// Changes made by another machine are not reported.
    Remote,
    Unavailable(Errno),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Change {
    /// A file was written to, and may still be open.
    Written,
    Closed,
    /// Its time, mode or number of links.
    Attributes,
    /// A new entry, which may be a file that is still open.
    Created,
    /// An entry came or went in one step.
    Entry,
}

#[derive(Debug, Clone, Copy)]
pub enum Notice<'a> {
    Within(WatchId, &'a [u8], Change),
    /// The folder itself was moved, removed or changed.
    Folder(WatchId),
    /// Events were dropped, or a file system was mounted or unmounted, so anything may have changed.
    Anything,
}

pub struct Notifier {
    queue: OwnedFd,
    /// The table of mounts, since inotify does not report one that covers a folder.
    #[cfg(target_os = "linux")]
    mounts: Option<std::fs::File>,
}

impl AsFd for Notifier {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.queue.as_fd()
    }
}

#[cfg(target_os = "linux")]
mod linux {
    use std::mem::MaybeUninit;

    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    use rustix::fs::inotify::{self, CreateFlags, ReadFlags, Reader, WatchFlags};

    use super::*;

    /// What `statfs` says for NFS, SMB, CIFS, SMB 2, 9P, FUSE, Ceph, AFS, Lustre and VirtualBox's shares.
    const REMOTE: [u32; 10] = [
        0x6969,
        0x517b,
        0xff53_4d42,
        0xfe53_4d42,
        0x0102_1997,
        0x6573_5546,
        0x00c3_6400,
        0x5346_414f,
        0x0bd0_0bd0,
        0x786f_4256,
    ];

    const CHANGES: [(ReadFlags, Change); 4] = [
        (ReadFlags::MODIFY, Change::Written),
        (ReadFlags::CLOSE_WRITE, Change::Closed),
        (ReadFlags::ATTRIB, Change::Attributes),
        (ReadFlags::CREATE, Change::Created),
    ];

    impl Notifier {
        pub fn new() -> Result<Notifier, Unwatchable> {
            let queue =
                inotify::init(CreateFlags::CLOEXEC | CreateFlags::NONBLOCK).map_err(Unwatchable::Unavailable)?;
            Ok(Notifier { queue, mounts: std::fs::File::open("/proc/self/mounts").ok() })
        }

        /// Since the last call.
        fn have_mounts_changed(&self) -> bool {
            self.mounts.as_ref().is_some_and(|mounts| {
                poll(&mut [PollFd::new(mounts, PollFlags::PRI)], Some(&Timespec::default())) == Ok(1)
            })
        }

        /// Two names of one folder get the same id.
        pub fn watch(&self, folder: &[u8]) -> Result<WatchId, Unwatchable> {
            let classify = |errno| match errno {
                Errno::NOENT | Errno::NOTDIR => Unwatchable::Missing,
                Errno::NOSPC | Errno::NOMEM => Unwatchable::OutOfWatches,
                _ => Unwatchable::Unreadable,
            };
            if REMOTE.contains(&(rustix::fs::statfs(folder).map_err(classify)?.f_type as u32)) {
                return Err(Unwatchable::Remote);
            }
            let ignored = WatchFlags::ACCESS | WatchFlags::OPEN | WatchFlags::CLOSE_NOWRITE;
            let flags = (WatchFlags::ALL_EVENTS - ignored) | WatchFlags::ONLYDIR;
            inotify::add_watch(self, folder, flags).map_err(classify)
        }

        pub fn unwatch(&self, id: WatchId) {
            // The kernel has done so already if the folder is gone.
            let _ = inotify::remove_watch(self, id);
        }

        /// Hands over every event that has been queued.
        pub fn drain(&self, mut take: impl FnMut(Notice<'_>)) {
            let mut buffer = [MaybeUninit::uninit(); 16 * 1024];
            let mut reader = Reader::new(self, &mut buffer);
            while let Ok(event) = reader.next() {
                let flags = event.events();
                let change = CHANGES.iter().find(|it| flags.contains(it.0)).map_or(Change::Entry, |it| it.1);
                take(match event.file_name() {
                    _ if flags.contains(ReadFlags::QUEUE_OVERFLOW) => Notice::Anything,
                    Some(name) => Notice::Within(event.wd(), name.to_bytes(), change),
                    None => Notice::Folder(event.wd()),
                });
            }
            if self.have_mounts_changed() {
                take(Notice::Anything);
            }
        }
    }
}

/// Other systems have no notifier, so everything is polled.
#[cfg(not(target_os = "linux"))]
impl Notifier {
    pub fn new() -> Result<Notifier, Unwatchable> {
        Err(Unwatchable::Unavailable(Errno::NOSYS))
    }

    pub fn watch(&self, _: &[u8]) -> Result<WatchId, Unwatchable> {
        Err(Unwatchable::Unavailable(Errno::NOSYS))
    }

    pub fn unwatch(&self, _: WatchId) {}

    pub fn drain(&self, _: impl FnMut(Notice<'_>)) {}
}
