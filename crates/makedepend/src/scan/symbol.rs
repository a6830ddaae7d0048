//! Spellings as dense numbers, shared by all threads, so that looking up a macro is indexing.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use parking_lot::Mutex;
use rustc_hash::FxBuildHasher;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Symbol(u32);

/// Interned first, in the order of the constants below.
const KNOWN: [&str; 4] = ["", "defined", "__VA_ARGS__", "__VA_OPT__"];

impl Symbol {
    pub const EMPTY: Self = Self(0);
    pub const DEFINED: Self = Self(1);
    pub const VA_ARGS: Self = Self(2);
    pub const VA_OPT: Self = Self(3);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Enough separately locked tables that threads seldom meet.
const SHARDS: usize = 32;

pub struct Symbols {
    spellings: boxcar::Vec<Box<[u8]>>,
    shards: [Mutex<HashTable<(u64, Symbol)>>; SHARDS],
}

impl Symbols {
    pub fn new() -> Self {
        let symbols = Self { spellings: boxcar::Vec::new(), shards: Default::default() };
        for spelling in KNOWN {
            symbols.intern(spelling.as_bytes());
        }
        symbols
    }

    pub fn intern(&self, spelling: &[u8]) -> Symbol {
        let hash = FxBuildHasher.hash_one(spelling);
        // The table uses the lowest and the highest bits itself.
        let mut shard = self.shards[(hash >> 32) as usize % SHARDS].lock();
        let entry = shard.entry(hash, |&(_, symbol)| self.spelling(symbol) == spelling, |&(hash, _)| hash);
        entry.or_insert_with(|| (hash, Symbol(self.spellings.push(spelling.into()) as u32))).get().1
    }

    pub fn spelling(&self, symbol: Symbol) -> &[u8] {
        &self.spellings[symbol.index()]
    }
}
