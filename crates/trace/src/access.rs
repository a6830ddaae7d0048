//! A trace: what some processes have done with each file, and what else they have come to.

use bstr::BString;
use serde::{Deserialize, Serialize};
use sys::trace::Use;

use crate::{Digest, Kind, Look};

/// Without `.` and repeated slashes. `..` stays, since it may follow a link.
pub fn tidy(path: &[u8]) -> Vec<u8> {
    let mut tidy = Vec::with_capacity(path.len());
    for part in path.split(|byte| *byte == b'/').filter(|part| !matches!(*part, b"" | b".")) {
        tidy.push(b'/');
        tidy.extend_from_slice(part);
    }
    if tidy.is_empty() { b"/".to_vec() } else { tidy }
}

bitflags::bitflags! {
    /// What was done with a file. Reading what the same scope has written does not count.
    #[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
    pub struct Ways: u16 {
        const PROBED = 1;
        const EXAMINED = 1 << 1;
        const READ = 1 << 2;
        const RAN = 1 << 3;
        const LISTED = 1 << 4;
        /// It was opened to be replaced.
        const WROTE = 1 << 5;
        const APPENDED = 1 << 6;
        /// It may have been written in place.
        const UPDATED = 1 << 7;
        /// Its times, its mode or its owner were set.
        const ADJUSTED = 1 << 8;
        const MOVED = 1 << 9;
        const REMOVED = 1 << 10;
        const MADE_FOLDER = 1 << 11;
        /// It was probed, examined or removed by a program that may act on whether it is there.
        const TESTED = 1 << 12;
        const CHANGING = Self::WROTE.bits() | Self::APPENDED.bits() | Self::UPDATED.bits() | Self::ADJUSTED.bits()
            | Self::MOVED.bits() | Self::REMOVED.bits() | Self::MADE_FOLDER.bits();
    }
}

impl Ways {
    pub(crate) fn of(how: Use) -> Ways {
        match how {
            Use::Probe | Use::ReadLink => Ways::PROBED,
            Use::Examine => Ways::EXAMINED,
            Use::Read => Ways::READ,
            Use::Run => Ways::RAN,
            Use::List => Ways::LISTED,
            Use::Write => Ways::WROTE,
            Use::Update => Ways::READ | Ways::UPDATED,
            Use::Append => Ways::APPENDED,
            Use::Adjust => Ways::ADJUSTED,
            Use::MakeFolder => Ways::MADE_FOLDER,
            Use::Remove => Ways::REMOVED,
            Use::Move => Ways::READ | Ways::MOVED,
        }
    }

    /// For a file that is written: whether what it held before has a part in the outcome.
    pub fn keeps_contents(self) -> bool {
        let is_replaced = self.intersects(Ways::WROTE | Ways::REMOVED | Ways::MADE_FOLDER);
        self.intersects(Ways::READ | Ways::RAN) || !is_replaced && self.intersects(Ways::APPENDED | Ways::ADJUSTED)
    }

    pub(crate) fn then(self, later: Ways) -> Ways {
        self | if self.intersects(Ways::WROTE | Ways::REMOVED) { later & Ways::CHANGING } else { later }
    }
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Access {
    /// Absolute, and otherwise as it was spelled.
    pub path: BString,
    pub ways: Ways,
    /// Whether a process of the scope itself has come to it, and not only a make below.
    pub is_own: bool,
    /// At the first call, and when the trace was taken.
    pub before: Look,
    pub after: Look,
    /// Its [entries](crate::listing) when it was first listed.
    pub listing: Option<Vec<u64>>,
    /// What it held before it was written, for the cache or a whole run.
    pub old_contents: Option<Digest>,
    /// Which of two scopes came to it first.
    pub(crate) turn: u64,
}

impl Access {
    /// For one that the tracer has not seen, such as that of the kernel to an interpreter.
    pub fn assumed(path: &[u8], ways: Ways, [before, after]: [Look; 2]) -> Access {
        Access { path: tidy(path).into(), ways, is_own: true, before, after, ..Access::default() }
    }

    /// Whether the scope has changed it, or made and removed it.
    pub fn is_written(&self) -> bool {
        let is_sure = self.ways.intersects(Ways::WROTE | Ways::APPENDED) && self.after.kind != Kind::Special;
        let is_folder = self.before.kind == Kind::Folder && self.after.kind == Kind::Folder;
        let is_passing = !self.before.exists() && !self.after.exists();
        !is_folder
            && (is_sure || self.ways.intersects(Ways::CHANGING) && (is_passing || !self.before.is_like(&self.after)))
    }

    /// Whether it has read a file that was there, and changed no more than its mode or its times.
    pub fn is_adjusted_input(&self) -> bool {
        self.ways & Ways::CHANGING == Ways::ADJUSTED
            && self.ways.intersects(Ways::READ | Ways::RAN)
            && self.before.kind == Kind::File
    }

    pub(crate) fn join(&mut self, mut other: Access) {
        if other.turn < self.turn {
            std::mem::swap(self, &mut other);
        }
        if !self.ways.intersects(Ways::CHANGING) {
            self.old_contents = other.old_contents;
        }
        self.listing = self.listing.take().or(other.listing);
        (self.ways, self.is_own) = (self.ways.then(other.ways), self.is_own || other.is_own);
    }
}

/// Something that a trace's files do not account for.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub enum Hazard {
    /// With the program.
    Clock(BString),
    /// With the socket's path, if it has one.
    Network(BString),
    Terminal,
    Hidden,
    /// A process is still running.
    Leftover,
    /// This program has run without the privileges that its mode asks for.
    Setuid(BString),
    Make,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Trace {
    /// In the order of their paths.
    pub accesses: Vec<Access>,
    pub hazards: Vec<Hazard>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Depth {
    Own,
    /// With the makes below, and their jobs.
    All,
}
