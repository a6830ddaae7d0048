//! A temporary file in which the makes of one build leave notes for the topmost.
//!
//! A variable in the environment of each job names the file and the job. A sub-make takes it out of its own
//! environment, so no makefile sees it.

use std::fs::File;
use std::io::Write;
use std::marker::PhantomData;
use std::os::unix::fs::FileExt;
use std::sync::Arc;

use base::{cat, path};
use eval::Invocation;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use sys::temporary::Temporary;

use crate::system::console::Console;

/// The names of all the variables start with this.
pub const PREFIX: &str = "MEMAKE_RELAY_";

/// One job of one make.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct JobId {
    pub make: u64,
    pub number: usize,
}

pub struct Relay<Note> {
    /// Process ids will not do, since a long build uses them twice.
    pub make: u64,
    /// The job that started this make, unless it is the topmost.
    pub parent: Option<JobId>,
    variable: String,
    path: Vec<u8>,
    file: Arc<File>,
    _owned: Option<Temporary>,
    note: PhantomData<Note>,
}

impl<Note: Serialize + DeserializeOwned> Relay<Note> {
    fn new(topic: &str, path: Vec<u8>, file: File) -> Self {
        let (make, variable) = (fastrand::u64(..), format!("{PREFIX}{topic}"));
        Relay { make, parent: None, variable, path, file: Arc::new(file), _owned: None, note: PhantomData }
    }

    /// A new file if this make was `asked` to follow the build, or else that of a make above it, if there is one.
    /// The error is the text of a fatal message.
    pub fn open(
        topic: &str,
        asked: bool,
        invocation: &mut Invocation,
        console: &Console,
    ) -> Result<Option<Self>, Vec<u8>> {
        let variable = cat!(PREFIX, topic);
        let inherited = invocation.environment.extract_if(.., |entry| entry.0.bytes() == variable).last();
        if !asked {
            return Ok(inherited.and_then(|(_, value)| Relay::join(topic, &value)));
        }
        let (temporary, file) = console.temporary_folder().file().map_err(|message| message.text)?;
        let path = path::absolute(invocation.folder.bytes(), temporary.path());
        Ok(Some(Relay { _owned: Some(temporary), ..Relay::new(topic, path, file) }))
    }

    /// A make that cannot reach the file, as under another user, builds without it.
    fn join(topic: &str, value: &[u8]) -> Option<Self> {
        let mut parts = value.splitn(3, |byte| *byte == b':');
        let mut number = || str::from_utf8(parts.next()?).ok()?.parse::<u64>().ok();
        let parent = JobId { make: number()?, number: number()? as usize };
        let path = parts.next()?;
        let file = File::options().append(true).open(path::as_path(path)).ok()?;
        Some(Relay { parent: Some(parent), ..Relay::new(topic, path.to_vec(), file) })
    }

    pub fn path(&self) -> &[u8] {
        &self.path
    }

    /// The entry for the environment of this make's job.
    pub fn entry(&self, number: usize) -> Vec<u8> {
        cat!(self.variable, format!("={}:{number}:", self.make), self.path, "\0")
    }

    /// One appending write keeps a note whole. A note that finds the disk full is lost, and the build goes on.
    pub fn send(&self, note: &Note) {
        if let Ok(bytes) = postcard::to_stdvec(note) {
            let _ = (&*self.file).write_all(&bytes);
        }
    }

    /// Drops all notes, and returns a reader for those to come.
    pub fn restart(&self) -> Inbox<Note> {
        let _ = self.file.set_len(0);
        Inbox { file: self.file.clone(), offset: 0, note: PhantomData }
    }
}

pub struct Inbox<Note> {
    file: Arc<File>,
    offset: u64,
    note: PhantomData<Note>,
}

impl<Note: DeserializeOwned> Inbox<Note> {
    /// The whole notes that have come since the last call.
    pub fn take(&mut self) -> Vec<Note> {
        let length = self.file.metadata().map_or(0, |file| file.len());
        let mut bytes = vec![0; length.saturating_sub(self.offset) as usize];
        if self.file.read_exact_at(&mut bytes, self.offset).is_err() {
            return Vec::new();
        }
        let (mut notes, mut rest) = (Vec::new(), bytes.as_slice());
        while let Some((note, after)) = postcard::take_from_bytes(rest).ok().filter(|_| !rest.is_empty()) {
            notes.push(note);
            rest = after;
        }
        self.offset += (bytes.len() - rest.len()) as u64;
        notes
    }
}
