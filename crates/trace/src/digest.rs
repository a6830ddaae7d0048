//! Digests of contents.

use std::io;

use serde::{Deserialize, Serialize};

/// The first half of a BLAKE3 hash.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Digest(pub [u8; 16]);

impl Digest {
    pub fn of(bytes: &[u8]) -> Digest {
        blake3::hash(bytes).into()
    }

    /// Of several texts, which another division of the same bytes does not share.
    pub fn of_all(texts: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Digest {
        let mut hasher = blake3::Hasher::new();
        for text in texts {
            hasher.update(&(text.as_ref().len() as u64).to_le_bytes()).update(text.as_ref());
        }
        hasher.finalize().into()
    }

    pub fn of_stream(stream: impl io::Read) -> io::Result<Digest> {
        Ok(blake3::Hasher::new().update_reader(stream)?.finalize().into())
    }

    pub fn of_file(path: &[u8]) -> io::Result<Digest> {
        Digest::of_stream(sys::trace::unseen::open(base::path::as_path(path))?)
    }
}

impl From<blake3::Hash> for Digest {
    fn from(hash: blake3::Hash) -> Digest {
        Digest(std::array::from_fn(|place| hash.as_bytes()[place]))
    }
}

impl std::fmt::Display for Digest {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{:032x}", u128::from_be_bytes(self.0))
    }
}

/// A shorter digest, for names and values. It is never 0.
pub fn fingerprint(bytes: &[u8]) -> u64 {
    (u128::from_le_bytes(Digest::of(bytes).0) as u64).max(1)
}
