//! Maps from names to small values, indexed by the name's number.

use std::num::NonZero;
use std::sync::OnceLock;

use parking_lot::Mutex;

use crate::Name;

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
        self.0.get(name.number() as usize).copied().flatten()
    }

    #[inline]
    pub fn slot(&mut self, name: Name) -> &mut Option<T> {
        let index = name.number() as usize;
        if index >= self.0.len() {
            self.0.resize(index + 64, None);
        }
        &mut self.0[index]
    }
}

/// For each name, its place in some list. It takes half the room of a `NameMap<u32>`.
#[derive(Debug, Clone, Default)]
pub struct NameIndex(NameMap<NonZero<u32>>);

impl NameIndex {
    #[inline]
    pub fn get(&self, name: Name) -> Option<usize> {
        Some(self.0.get(name)?.get() as usize - 1)
    }

    #[inline]
    pub fn insert(&mut self, name: Name, place: usize) {
        *self.0.slot(name) = NonZero::new(place as u32 + 1);
    }

    #[inline]
    pub fn get_or_insert_with(&mut self, name: Name, new: impl FnOnce() -> usize) -> usize {
        self.get(name).unwrap_or_else(|| {
            let place = new();
            self.insert(name, place);
            place
        })
    }
}

const PAGE: usize = 32;

type Page<T> = OnceLock<Box<Mutex<[Option<T>; PAGE]>>>;

/// A map for several threads. Each page has its own lock, since threads mostly work on names that lie far apart.
#[derive(Debug)]
pub struct SharedNameMap<T> {
    /// Each has twice as many pages as the one before.
    shelves: [OnceLock<Box<[Page<T>]>>; u32::BITS as usize],
}

impl<T> Default for SharedNameMap<T> {
    fn default() -> Self {
        SharedNameMap { shelves: [const { OnceLock::new() }; _] }
    }
}

impl<T: Copy> SharedNameMap<T> {
    /// The shelf, the page on it, and the place on that.
    #[inline]
    fn locate(name: Name) -> (usize, usize, usize) {
        let (page, place) = (name.number() as usize / PAGE + 1, name.number() as usize % PAGE);
        (page.ilog2() as usize, page - (1 << page.ilog2()), place)
    }

    #[inline]
    pub fn get(&self, name: Name) -> Option<T> {
        let (shelf, page, place) = Self::locate(name);
        self.shelves[shelf].get()?[page].get()?.lock()[place]
    }

    /// `change` runs under the lock, so it must not use the map.
    #[inline]
    pub fn update(&self, name: Name, change: impl FnOnce(Option<T>) -> T) -> T {
        let (shelf, page, place) = Self::locate(name);
        let pages = self.shelves[shelf].get_or_init(|| (0..1_usize << shelf).map(|_| OnceLock::new()).collect());
        let slot = &mut pages[page].get_or_init(|| Box::new(Mutex::new([None; PAGE]))).lock()[place];
        *slot.insert(change(*slot))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_update_of_any_thread_is_lost() {
        let (map, names) = (SharedNameMap::default(), Vec::from_iter((0..3000).map(|it| Name::new(it.to_string()))));
        let count = || names.iter().for_each(|name| _ = map.update(*name, |count| count.unwrap_or(0) + 1));
        std::thread::scope(|scope| (0..4).for_each(|_| _ = scope.spawn(count)));
        assert!(names.iter().all(|name| map.get(*name) == Some(4)));
        assert_eq!(map.get(Name::new("another")), None);
    }
}
