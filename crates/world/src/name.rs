//! Interned names of files and variables.
//!
//! Threads intern in any order, so the numeric order of names must never reach the output.

use std::cell::Cell;
use std::fmt;
use std::hash::BuildHasher;

use hashbrown::HashTable;
use parking_lot::Mutex;
use rustc_hash::FxBuildHasher;

/// A byte string that lives as long as the process and compares as a number.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Name(u32);

/// The empty name and those of one byte, which include `$@` and `$1`, have fixed numbers.
const FIXED: u32 = 257;
const SHARDS: usize = 16;
const CHUNK: usize = 4000;

static BYTES: [u8; 256] = {
    let mut bytes = [0; 256];
    let mut byte = 0;
    while byte < 256 {
        bytes[byte] = byte as u8;
        byte += 1;
    }
    bytes
};
static TEXTS: boxcar::Vec<&'static [u8]> = boxcar::Vec::new();
static TABLE: [Mutex<Shard>; SHARDS] =
    [const { Mutex::new(Shard { names: HashTable::new(), spare: &mut [] }) }; SHARDS];

#[repr(align(64))]
struct Shard {
    /// Each name with its text, and the part of its hash that the table uses, so that growing reads no text.
    names: HashTable<(u32, Name, &'static [u8])>,
    spare: &'static mut [u8],
}

impl Shard {
    fn spread(hash: u32) -> u64 {
        u64::from(hash) << 32 | u64::from(hash)
    }

    fn find(&self, hash: u32, text: &[u8]) -> Option<Name> {
        self.names.find(Shard::spread(hash), |entry| entry.0 == hash && entry.2 == text).map(|entry| entry.1)
    }

    fn insert(&mut self, hash: u32, text: &[u8]) -> Name {
        if self.spare.len() < text.len() {
            self.spare = vec![0; text.len().max(CHUNK.min(64 * (self.names.len() + 4)))].leak();
        }
        let (stored, spare) = std::mem::take(&mut self.spare).split_at_mut(text.len());
        stored.copy_from_slice(text);
        self.spare = spare;
        let stored = &*stored;
        let name = Name(FIXED + TEXTS.push(stored) as u32);
        self.names.insert_unique(Shard::spread(hash), (hash, name, stored), |entry| Shard::spread(entry.0));
        name
    }
}

impl Name {
    pub const EMPTY: Name = Name(256);

    pub const fn byte(byte: u8) -> Name {
        Name(byte as u32)
    }

    fn fixed(text: &[u8]) -> Option<Name> {
        match text {
            [] => Some(Name::EMPTY),
            [byte] => Some(Name::byte(*byte)),
            _ => None,
        }
    }

    fn shard(text: &[u8]) -> (&'static Mutex<Shard>, u32) {
        let hash = FxBuildHasher.hash_one(text);
        (&TABLE[(hash >> 32) as usize % SHARDS], hash as u32)
    }

    pub fn new(text: impl AsRef<[u8]>) -> Name {
        let text = text.as_ref();
        Name::fixed(text).unwrap_or_else(|| {
            let (shard, hash) = Name::shard(text);
            let mut shard = shard.lock();
            shard.find(hash, text).unwrap_or_else(|| shard.insert(hash, text))
        })
    }

    /// As [`Name::new`], for a caller that meets the same names over and over, as lists of headers repeat them.
    /// Each thread remembers the latest, which spares it the locks that threads would take from each other.
    pub fn recurring(text: &[u8]) -> Name {
        type Slot = Cell<(&'static [u8], Name)>;
        const SLOTS: usize = 1 << 13;
        const WARM_UP: u32 = 4096;
        thread_local! {
            static CALLS: Cell<u32> = const { Cell::new(0) };
            static RECENT: Box<[Slot]> = vec![Cell::new((&[][..], Name::EMPTY)); SLOTS].into();
        }
        if CALLS.get() < WARM_UP {
            CALLS.set(CALLS.get() + 1);
            return Name::new(text);
        }
        RECENT.with(|recent| {
            let slot = &recent[FxBuildHasher.hash_one(text) as usize % SLOTS];
            if slot.get().0 != text {
                let name = Name::new(text);
                slot.set((name.bytes(), name));
            }
            slot.get().1
        })
    }

    /// The name, if anything has interned it. A miss proves that no table holds it.
    pub fn find(text: &[u8]) -> Option<Name> {
        Name::fixed(text).or_else(|| {
            let (shard, hash) = Name::shard(text);
            shard.lock().find(hash, text)
        })
    }

    #[inline]
    pub fn bytes(self) -> &'static [u8] {
        match self.0 {
            FIXED.. => TEXTS[(self.0 - FIXED) as usize],
            256 => &[],
            byte => std::slice::from_ref(&BYTES[byte as usize]),
        }
    }

    pub fn is_one_byte(self) -> bool {
        self.0 < 256
    }
}

/// A literal [`Name`], interned once.
#[macro_export]
macro_rules! name {
    ($text:literal) => {{
        static NAME: std::sync::LazyLock<$crate::Name> = std::sync::LazyLock::new(|| $crate::Name::new($text));
        *NAME
    }};
}

impl AsRef<[u8]> for Name {
    fn as_ref(&self) -> &[u8] {
        self.bytes()
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "\"{}\"", self.bytes().escape_ascii())
    }
}

impl fmt::Display for Name {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        String::from_utf8_lossy(self.bytes()).fmt(formatter)
    }
}

/// A map from names to small values, as a vector indexed by the name's number.
#[derive(Debug, Clone)]
pub struct NameMap<T>(Vec<Option<T>>);

impl<T> Default for NameMap<T> {
    fn default() -> Self {
        NameMap(Vec::new())
    }
}

impl<T: Copy> NameMap<T> {
    #[inline]
    pub fn get(&self, name: Name) -> Option<T> {
        self.0.get(name.0 as usize).copied().flatten()
    }

    #[inline]
    pub fn slot(&mut self, name: Name) -> &mut Option<T> {
        let index = name.0 as usize;
        if index >= self.0.len() {
            self.0.resize(index + 64, None);
        }
        &mut self.0[index]
    }
}
