//! The table behind [`crate::Name`]. Nearly all words have been seen before, so finding one takes no lock.

use std::hash::Hasher;
use std::sync::OnceLock;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU32, AtomicUsize};

use parking_lot::Mutex;
use rustc_hash::FxHasher;

const FIRST_SIZE: usize = 1024;
const LARGEST_CHUNK: usize = 16 * 1024;

static TEXTS: boxcar::Vec<&'static [u8]> = boxcar::Vec::new();
/// Each is four times the size of the one before. An outgrown one stays, since a thread may be reading it.
static TABLES: [OnceLock<Table>; 12] = [const { OnceLock::new() }; 12];
static CURRENT: AtomicUsize = AtomicUsize::new(0);
/// Where the next text goes. Only its holder changes any of the above.
static SPARE: Apart<Mutex<&'static mut [u8]>> = Apart(Mutex::new(&mut []));

/// On cache lines of its own, so that writing it does not slow those who read its neighbours.
#[repr(align(64))]
struct Apart<T>(T);

/// Open addressing, at most half full. A slot is zero, or holds a text's number plus one in the bits that choose a
/// slot, and the rest of its hash above them.
struct Table(Box<[AtomicU32]>);

impl Table {
    fn new(size: usize) -> Table {
        Table((0..size).map(|_| AtomicU32::new(0)).collect())
    }

    #[inline]
    fn current() -> &'static Table {
        TABLES[CURRENT.load(Acquire)].get_or_init(|| Table::new(FIRST_SIZE))
    }

    #[inline]
    fn mask(&self) -> u32 {
        (self.0.len() - 1) as u32
    }

    #[inline]
    fn slot(&self, place: u32) -> &AtomicU32 {
        &self.0[(place & self.mask()) as usize]
    }

    /// The number of the first text with this hash, or much of it, that passes `test`.
    #[inline(always)]
    fn first(&self, hash: u32, test: impl Fn(u32) -> bool) -> Option<u32> {
        let mut place = hash;
        loop {
            let entry = self.slot(place).load(Acquire);
            let number = (entry & self.mask()).checked_sub(1)?;
            if entry ^ hash <= self.mask() && test(number) {
                return Some(number);
            }
            place = place.wrapping_add(1);
        }
    }

    #[inline]
    fn find(&self, hash: u32, wanted: &[u8]) -> Option<u32> {
        self.first(hash, |number| is_same(text(number), wanted))
    }

    fn insert(&self, hash: u32, number: u32) {
        let free = (0..).map(|step| self.slot(hash.wrapping_add(step))).find(|slot| slot.load(Relaxed) == 0);
        free.inspect(|slot| slot.store(hash & !self.mask() | (number + 1), Release));
    }

    fn grow(&self) {
        let (larger, next) = (Table::new(self.0.len() * 4), CURRENT.load(Relaxed) + 1);
        TEXTS.iter().for_each(|(number, text)| larger.insert(hash(text), number as u32));
        TABLES[next].get_or_init(|| larger);
        CURRENT.store(next, Release);
    }
}

/// For most names, comparing both ends is quicker than a call to memcmp.
#[inline]
fn is_same(left: &[u8], right: &[u8]) -> bool {
    fn ends<const N: usize>(text: &[u8]) -> Option<([u8; N], [u8; N])> {
        Some((*text.first_chunk()?, *text.last_chunk()?))
    }
    left.len() == right.len()
        && match left.len() {
            4..8 => ends::<4>(left) == ends(right),
            8..16 => ends::<8>(left) == ends(right),
            16..=32 => ends::<16>(left) == ends(right),
            _ => left == right,
        }
}

#[inline]
fn hash(text: &[u8]) -> u32 {
    let mut hasher = FxHasher::default();
    hasher.write(text);
    hasher.finish() as u32
}

#[inline]
pub fn text(number: u32) -> &'static [u8] {
    TEXTS[number as usize]
}

pub fn count() -> usize {
    TEXTS.count()
}

pub fn find(text: &[u8]) -> Option<u32> {
    Table::current().find(hash(text), text)
}

/// The numbers of those texts that are the first with their hash. It takes each step for all before the next, so
/// that their cache misses overlap.
pub fn guess<const N: usize>(texts: &[&[u8]]) -> [Option<u32>; N] {
    let (table, texts) = (Table::current(), &texts[..texts.len().min(N)]);
    let (mut hashes, mut numbers, mut stored) = ([0; N], [None; N], [&[][..]; N]);
    for (place, wanted) in texts.iter().enumerate() {
        hashes[place] = hash(wanted);
    }
    std::hint::black_box(hashes.iter().fold(0, |all, hash| all | table.slot(*hash).load(Relaxed)));
    for place in 0..texts.len() {
        numbers[place] = table.first(hashes[place], |_| true);
        stored[place] = numbers[place].map_or(&[], text);
    }
    for (place, wanted) in texts.iter().enumerate() {
        numbers[place] = numbers[place].filter(|_| is_same(wanted, stored[place]));
    }
    numbers
}

pub fn intern(text: &[u8]) -> u32 {
    let hash = hash(text);
    Table::current().find(hash, text).unwrap_or_else(|| add(hash, text))
}

#[inline(never)]
fn add(hash: u32, text: &[u8]) -> u32 {
    let mut spare = SPARE.0.lock();
    let table = Table::current();
    if let Some(number) = table.find(hash, text) {
        return number;
    }
    if spare.len() < text.len() {
        *spare = vec![0; text.len().max(table.0.len().min(LARGEST_CHUNK))].leak();
    }
    let (stored, rest) = std::mem::take(&mut *spare).split_at_mut(text.len());
    stored.copy_from_slice(text);
    *spare = rest;
    let number = TEXTS.push(stored) as u32;
    table.insert(hash, number);
    if number as usize >= table.0.len() / 2 {
        table.grow();
    }
    number
}

#[cfg(test)]
mod tests {
    #[test]
    fn threads_agree_on_each_number_while_the_table_grows() {
        let all = || (0..40_000).map(|it| super::intern(format!("word {it}").as_bytes())).collect::<Vec<_>>();
        let threads = [(); 4].map(|()| std::thread::spawn(all));
        let numbers = threads.map(|thread| thread.join().unwrap());
        assert!(numbers.iter().all(|list| *list == numbers[0]));
        assert!(numbers[0].iter().zip(0..).all(|(number, it)| super::text(*number) == format!("word {it}").as_bytes()));
        assert_eq!(super::find(b"word 40000"), None);
    }
}
