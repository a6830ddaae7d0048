//! Times of files, seen before any query asks: by an idle core while makefiles are read, or from an open file.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use parking_lot::Mutex;

use crate::{Mtime, Name, NameMap};

#[derive(Debug, Default)]
pub struct Scout {
    /// Each with the generation of the disk for which it holds.
    times: Mutex<NameMap<(u32, Mtime)>>,
    /// Work that was ordered under an earlier number is dropped.
    order: AtomicU32,
}

impl Scout {
    pub(crate) fn time(&self, name: Name, generation: u32) -> Option<Mtime> {
        self.times.lock().get(name).filter(|(seen, _)| *seen == generation).map(|(_, time)| time)
    }

    pub(crate) fn note(&self, name: Name, generation: u32, time: Mtime) {
        *self.times.lock().slot(name) = Some((generation, time));
    }

    pub(crate) fn order(&self) -> u32 {
        self.order.load(Relaxed)
    }

    pub(crate) fn recall(&self) {
        self.order.fetch_add(1, Relaxed);
    }

    pub(crate) fn visit(&self, names: &[Name], generation: u32, order: u32) {
        for &name in names.iter().take_while(|_| self.order() == order) {
            if self.time(name, generation).is_none()
                && let Ok(stat) = rustix::fs::stat(name.bytes())
            {
                self.note(name, generation, Mtime::of(&stat));
            }
        }
    }
}
