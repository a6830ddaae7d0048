//! Times of files, seen before any query asks: by an idle core while makefiles are read, or from an open file.

use std::num::NonZero;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use rustix::io::Errno;

use crate::name_map::SharedNameMap;
use crate::stat::Stat;
use crate::{Mtime, Name};

#[derive(Debug, Clone, Copy)]
pub(crate) struct Sighting {
    pub time: Mtime,
    /// The generation of the disk for which it holds.
    generation: NonZero<u32>,
    size: u32,
}

impl Sighting {
    const NO_SIZE: u32 = u32::MAX;

    /// Only a regular file has one.
    pub fn size(self) -> Option<usize> {
        (self.size != Sighting::NO_SIZE).then_some(self.size as usize)
    }
}

#[derive(Debug, Default)]
pub struct Scout {
    sightings: SharedNameMap<Sighting>,
    /// Work that was ordered under an earlier number is dropped.
    order: AtomicU32,
}

impl Scout {
    pub(crate) fn seen(&self, name: Name, generation: NonZero<u32>) -> Option<Sighting> {
        self.sightings.get(name).filter(|it| it.generation == generation)
    }

    pub(crate) fn note(&self, name: Name, generation: NonZero<u32>, stat: Stat) -> Sighting {
        let size = stat.size.try_into().ok().filter(|_| stat.kind.is_file()).unwrap_or(Sighting::NO_SIZE);
        self.sightings.update(name, |_| Sighting { time: stat.time, generation, size })
    }

    pub(crate) fn look(&self, name: Name, generation: NonZero<u32>) -> Option<Sighting> {
        self.seen(name, generation).or_else(|| match Stat::of(name.bytes()) {
            Ok(stat) => Some(self.note(name, generation, stat)),
            Err(Errno::NOENT | Errno::NOTDIR) => {
                let missing = Sighting { time: Mtime::MISSING, generation, size: Sighting::NO_SIZE };
                Some(self.sightings.update(name, |_| missing))
            }
            Err(_) => None,
        })
    }

    pub(crate) fn order(&self) -> u32 {
        self.order.load(Relaxed)
    }

    pub(crate) fn recall(&self) {
        self.order.fetch_add(1, Relaxed);
    }

    pub(crate) fn visit(&self, names: &[Name], generation: NonZero<u32>, order: u32) {
        for &name in names.iter().take_while(|_| self.order() == order) {
            self.look(name, generation);
        }
    }
}
