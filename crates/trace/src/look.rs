//! What a path leads to, as far as can be told without reading the file.

use std::os::unix::ffi::OsStrExt;

use base::path::as_path;
use rustix::fs::FileType;
use rustix::io::Errno;
use serde::{Deserialize, Serialize};
use sys::stat::Stat;
use sys::time::Mtime;

use crate::fingerprint;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Kind {
    #[default]
    Absent,
    File,
    Folder,
    /// A device, a pipe or a socket.
    Special,
    /// The look has failed, so it may be anything.
    Unknown,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Look {
    pub kind: Kind,
    /// Changes with the file's times, size, mode and identity. 0 for one that is absent.
    pub stamp: u64,
    /// Of the text of the symbolic link, or 0 if the path is none.
    pub link: u64,
    /// The stamp without the time of its status, which moves when it gains or loses a name.
    pub body: u64,
    pub has_other_names: bool,
    pub mode: u16,
    pub size: u64,
    time: (i64, i64),
    /// Whether it has changed so lately that another change could leave the stamp as it is.
    pub is_recent: bool,
}

/// File times move in ticks of up to ten milliseconds, or on some file systems in whole seconds.
fn is_recent(changed: Mtime) -> bool {
    let tick = if changed.nanoseconds() == 0 { 2_000_000_000 } else { 20_000_000 };
    Mtime::new(changed.seconds(), changed.nanoseconds() + tick) >= Mtime::now()
}

impl Look {
    pub fn at(path: &[u8]) -> Look {
        let (mut found, mut link) = (Stat::of_entry(path), 0);
        if found.is_ok_and(|it| it.kind == FileType::Symlink) {
            link = fingerprint(std::fs::read_link(as_path(path)).unwrap_or_default().as_os_str().as_bytes());
            found = Stat::of(path);
        }
        match found {
            Ok(stat) => Look { link, ..Look::of(stat) },
            Err(Errno::NOENT | Errno::NOTDIR | Errno::ACCESS | Errno::LOOP | Errno::NAMETOOLONG) => {
                Look { link, ..Look::default() }
            }
            Err(_) => Look { kind: Kind::Unknown, ..Look::default() },
        }
    }

    pub fn of(stat: Stat) -> Look {
        let kind = match stat.kind {
            FileType::RegularFile => Kind::File,
            FileType::Directory => Kind::Folder,
            _ => Kind::Special,
        };
        let times = [stat.time, stat.changed].map(|it| [it.seconds() as u64, it.nanoseconds() as u64]);
        let numbers = [times[1], times[0], [stat.identity.0, stat.identity.1], [stat.size, stat.mode.into()]];
        let numbers = numbers.map(|pair| pair.map(u64::to_le_bytes));
        let [stamp, body] = [0, 1].map(|first| fingerprint(numbers[first..].as_flattened().as_flattened()));
        let (time, has_other_names) =
            ((stat.time.seconds(), stat.time.nanoseconds()), kind == Kind::File && stat.links > 1);
        Look {
            kind,
            stamp,
            link: 0,
            body,
            has_other_names,
            mode: stat.mode,
            size: stat.size,
            time,
            is_recent: is_recent(stat.changed),
        }
    }

    pub fn time(&self) -> Mtime {
        if self.stamp == 0 { Mtime::MISSING } else { Mtime::new(self.time.0, self.time.1) }
    }

    /// Whether there is anything by this name, if only a link to nothing.
    pub fn exists(&self) -> bool {
        self.kind != Kind::Absent || self.link != 0
    }

    pub fn is_like(&self, other: &Look) -> bool {
        let is_relinked = (self.has_other_names || other.has_other_names) && self.body == other.body;
        (self.link, self.kind) == (other.link, other.kind) && (self.stamp == other.stamp || is_relinked)
    }
}
