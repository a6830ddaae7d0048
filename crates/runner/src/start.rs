//! Where the user started the topmost make, and with what environment. What a sub-make tells the user is seen from there.

use std::hash::BuildHasher;
use std::os::unix::ffi::{OsStrExt, OsStringExt};

use base::path::{absolute, seen_from};
use base::{Name, cat};
use eval::Invocation;
use rustc_hash::FxBuildHasher;

/// It is in the environment of jobs, where errors are shown for a person to read. No makefile sees it.
const VARIABLE: &str = "MEMAKE_START";

pub struct Start {
    /// Empty where another kind of make is the topmost, so that names stay absolute.
    folder: Vec<u8>,
    /// A digest of each `NAME=value` entry.
    environment: Vec<u32>,
}

fn digest(entry: &[u8]) -> u32 {
    FxBuildHasher.hash_one(entry) as u32
}

impl Start {
    pub fn of(invocation: &Invocation) -> Start {
        let inherited = std::env::var_os(VARIABLE).filter(|_| invocation.level > 0);
        inherited.and_then(|value| Start::parse(&value.into_vec())).unwrap_or_else(|| Start {
            folder: if invocation.level == 0 { invocation.first_folder.bytes().to_vec() } else { Vec::new() },
            environment: std::env::vars_os().map(|it| digest(&cat!(it.0.as_bytes(), "=", it.1.as_bytes()))).collect(),
        })
    }

    fn parse(value: &[u8]) -> Option<Start> {
        let colon = value.iter().position(|byte| *byte == b':')?;
        let digests = value[..colon].chunks(8).map(|digits| u32::from_str_radix(str::from_utf8(digits).ok()?, 16).ok());
        Some(Start { environment: digests.collect::<Option<_>>()?, folder: value[colon + 1..].to_vec() })
    }

    /// Takes the variable out of what makefiles see, and says whether it was there.
    pub fn take_inherited(invocation: &mut Invocation) -> bool {
        invocation.environment.extract_if(.., |entry| entry.0.bytes() == VARIABLE.as_bytes()).count() > 0
    }

    /// The entry for the environment of jobs.
    pub fn entry(&self) -> Vec<u8> {
        let digests: String = self.environment.iter().map(|digest| format!("{digest:08x}")).collect();
        cat!(VARIABLE, "=", digests, ":", self.folder, "\0")
    }

    /// Whether the user's own environment has this `NAME=value`.
    pub(crate) fn has(&self, entry: &[u8]) -> bool {
        self.environment.contains(&digest(entry))
    }

    /// A name that a make in `folder` uses, as the user would write it.
    pub fn name(&self, folder: Name, name: &[u8]) -> Vec<u8> {
        match self.folder.as_slice() {
            start if start == folder.bytes() => name.to_vec(),
            [] => absolute(folder.bytes(), name),
            start => seen_from(start, &absolute(folder.bytes(), name)),
        }
    }

    /// The folder, unless it is the user's own.
    pub fn elsewhere(&self, folder: Name) -> Option<Vec<u8>> {
        (self.folder != folder.bytes()).then(|| self.name(folder, b"."))
    }
}
