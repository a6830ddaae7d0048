//! Replaces the text of a user's makefile: all at once, in its own encoding, and only if nobody else has changed it.

use std::borrow::Cow;
use std::fs;

use base::encoding::{Utf16, decode};
use base::path::{absolute, as_path, seen_from};
use base::{cat, describe};
use eval::Invocation;
use sys::replace::{self, Backup};

pub const CHANGED: &str = "it has changed since it was read";

/// A file as it was read.
pub struct Original {
    path: Vec<u8>,
    bytes: Vec<u8>,
}

impl Original {
    /// The error says why it cannot be read.
    pub fn read(path: &[u8]) -> Result<Original, String> {
        // Opening a FIFO would wait for a writer.
        if !fs::metadata(as_path(path)).map_err(|error| describe(&error))?.is_file() {
            return Err("it is not a regular file".to_owned());
        }
        let bytes = fs::read(as_path(path)).map_err(|error| describe(&error))?;
        Ok(Original { path: path.to_vec(), bytes })
    }

    /// As make reads it.
    pub fn text(&self) -> Cow<'_, [u8]> {
        decode(&self.bytes)
    }

    pub fn is_utf16(&self) -> bool {
        matches!(self.text(), Cow::Owned(_))
    }

    /// `text` in the encoding of this file.
    pub fn encode(&self, text: &[u8]) -> Vec<u8> {
        match Utf16::of(&self.bytes).filter(|_| self.is_utf16()) {
            Some(order) => order.encode(&String::from_utf8_lossy(text)),
            None => text.to_vec(),
        }
    }

    /// The error is a whole message.
    pub fn replace(&self, text: &[u8]) -> Result<(), String> {
        let path = as_path(&self.path);
        // Renaming would replace a file that is protected from writing too.
        let opened = fs::OpenOptions::new().append(true).open(path);
        opened.map_err(|error| format!("cannot write {}: {}", path.display(), describe(&error)))?;
        replace::edit(path, Backup::Leave, |now| {
            if now == Some(&self.bytes) { Ok(self.encode(text)) } else { Err(CHANGED.to_owned()) }
        })
    }
}

/// The name of a file of the top make, for a program in the folder where the user started it.
pub fn from_start(invocation: &Invocation, path: &[u8]) -> Vec<u8> {
    if invocation.folder == invocation.first_folder && !path.starts_with(b"/") {
        return cat!(base::path::strip_dot_slash(path));
    }
    seen_from(invocation.first_folder.bytes(), &absolute(invocation.folder.bytes(), path))
}

/// The absolute name, with every link followed.
pub fn real_path(path: &[u8]) -> Option<Vec<u8>> {
    Some(fs::canonicalize(as_path(path)).ok()?.into_os_string().into_encoded_bytes())
}
