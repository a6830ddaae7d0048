//! The allocator of `make` and `make-lsp`.
//!
//! A make starts hundreds of times in a recursive build, and a large one spends its time on small blocks and page
//! faults. The C library's allocator is slow at the second, and mimalloc at the first. This one needs no set-up, and
//! takes huge pages where they pay. Small blocks are reused, and never go back to the system.

mod pages;

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr::{self, NonNull, null_mut};
use std::sync::atomic::{AtomicPtr, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use pages::Span;

const GRAIN: usize = 16;
/// Up to this size there is a class for each grain, and past it four for each doubling.
const FINE: usize = 256;
/// Larger blocks are the system's.
const LARGEST: usize = 1 << 20;
const CLASSES: usize = class_of(LARGEST).0 + 1;
/// What a thread takes at once, to cut blocks from: in the first region, and in the others.
const SPAN: usize = 32 << 10;
const LONG_SPAN: usize = 128 << 10;
/// A larger block is not worth a new span.
const LARGEST_CUT: usize = SPAN / 8;
/// A list of free blocks is full at this many bytes. A thread keeps two of each class, and shares any more.
const FULL: usize = 8 << 10;

/// The class of a size, and the size of that class's blocks.
#[inline]
const fn class_of(size: usize) -> (usize, usize) {
    let last = size.saturating_sub(1);
    if last < FINE {
        return (last / GRAIN, (last | (GRAIN - 1)) + 1);
    }
    let shift = last.ilog2() - 2;
    (FINE / GRAIN + (last.ilog2() - FINE.ilog2()) as usize * 4 + (last >> shift) % 4, ((last >> shift) + 1) << shift)
}

/// A free block.
struct Block {
    next: *mut Block,
    /// In the first block of a shared list: the next such list.
    next_list: *mut Block,
}

/// The lists that threads have given up. They change only under [`lock`].
static SHARED: [AtomicPtr<Block>; CLASSES] = [const { AtomicPtr::new(null_mut()) }; CLASSES];

fn lock() -> MutexGuard<'static, ()> {
    static LOCK: Mutex<()> = Mutex::new(());
    LOCK.lock().unwrap_or_else(PoisonError::into_inner)
}

fn take_span() -> Option<Span> {
    let len = if pages::is_young() { SPAN } else { LONG_SPAN };
    Some(Span { start: pages::take_filled(len)?, len })
}

fn share(class: usize, list: *mut Block) {
    if !list.is_null() {
        let _lock = lock();
        // SAFETY: the block is free, and no other thread knows it before the lock is released.
        unsafe { (*list).next_list = SHARED[class].swap(list, Relaxed) };
    }
}

fn take_shared(class: usize) -> Option<NonNull<Block>> {
    NonNull::new(SHARED[class].load(Relaxed))?;
    let _lock = lock();
    let list = NonNull::new(SHARED[class].load(Relaxed))?;
    // SAFETY: the block is free, and the lock keeps other threads from it.
    SHARED[class].store(unsafe { list.as_ref() }.next_list, Relaxed);
    Some(list)
}

/// One thread's free blocks of one class.
struct Bin {
    first: Cell<*mut Block>,
    /// How many more that list takes.
    room: Cell<usize>,
    /// A full list, kept so that taking and giving in turn needs no lock.
    reserve: Cell<*mut Block>,
}

impl Bin {
    #[inline]
    fn pop(&self) -> Option<*mut u8> {
        let first = NonNull::new(self.first.get())?;
        // SAFETY: the block is free, and this thread's.
        self.first.set(unsafe { first.as_ref() }.next);
        self.room.set(self.room.get() + 1);
        Some(first.as_ptr().cast())
    }
}

struct Cache {
    bins: [Bin; CLASSES],
    span: Cell<Span>,
}

/// Passes on a thread's free blocks when it ends. It is apart from [`Cache`], so that reaching that needs no check.
struct Bequest;

thread_local! {
    static CACHE: Cache = const {
        let bins = [const { Bin { first: Cell::new(null_mut()), room: Cell::new(0), reserve: Cell::new(null_mut()) } }; CLASSES];
        Cache { bins, span: Cell::new(Span::EMPTY) }
    };
    static BEQUEST: Bequest = const { Bequest };
}

impl Drop for Bequest {
    fn drop(&mut self) {
        CACHE.with(|cache| {
            while let Some(block) = cache.cut(GRAIN) {
                // SAFETY: nothing else has the block.
                unsafe { cache.give(block, GRAIN) };
            }
            for (class, bin) in cache.bins.iter().enumerate() {
                [&bin.first, &bin.reserve].iter().for_each(|list| share(class, list.replace(null_mut())));
            }
        });
    }
}

impl Cache {
    #[inline]
    fn cut(&self, size: usize) -> Option<*mut u8> {
        let (block, rest) = self.span.get().split(size)?;
        self.span.set(rest);
        Some(block)
    }

    #[inline]
    fn take(&self, size: usize) -> Option<*mut u8> {
        let (class, size) = class_of(size);
        let bin = &self.bins[class];
        let has_no_list = || bin.reserve.get().is_null() && SHARED[class].load(Relaxed).is_null();
        bin.pop().or_else(|| has_no_list().then(|| self.cut(size)).flatten()).or_else(|| self.refill(class, size))
    }

    #[cold]
    fn refill(&self, class: usize, size: usize) -> Option<*mut u8> {
        self.expect_end();
        self.reuse(class).or_else(|| self.cut(size)).or_else(|| {
            if size > LARGEST_CUT {
                return pages::take(size);
            }
            self.span.set(self.outgrown_block().or_else(take_span)?);
            self.cut(size)
        })
    }

    /// A free block from any list.
    fn reuse(&self, class: usize) -> Option<*mut u8> {
        let bin = &self.bins[class];
        bin.pop().or_else(|| {
            bin.first.set(NonNull::new(bin.reserve.replace(null_mut())).or_else(|| take_shared(class))?.as_ptr());
            bin.room.set(0);
            bin.pop()
        })
    }

    /// A vector that grows leaves a block of each size behind, whose pages are paid for.
    fn outgrown_block(&self) -> Option<Span> {
        let classes = std::iter::successors(Some(class_of(LARGEST_CUT)), |(_, size)| Some(class_of(size + 1)));
        let mut classes = classes.take_while(|(class, _)| *class < CLASSES);
        classes.find_map(|(class, len)| Some(Span { start: self.reuse(class)?, len }))
    }

    /// The first thread ends with the process, and need not tidy up.
    fn expect_end(&self) {
        static FIRST_THREAD: AtomicPtr<Cache> = AtomicPtr::new(null_mut());
        let this = ptr::from_ref(self).cast_mut();
        if FIRST_THREAD.compare_exchange(null_mut(), this, Relaxed, Relaxed).is_err_and(|first| first != this) {
            let _ = BEQUEST.try_with(|_| ());
        }
    }

    #[cold]
    fn make_room(&self, class: usize, size: usize) {
        self.expect_end();
        let bin = &self.bins[class];
        share(class, bin.reserve.replace(bin.first.replace(null_mut())));
        bin.room.set(FULL.div_ceil(size));
    }

    /// # Safety
    ///
    /// The block must be of the class of `size`, and no longer in use.
    #[inline]
    unsafe fn give(&self, block: *mut u8, size: usize) {
        let (class, size) = class_of(size);
        let bin = &self.bins[class];
        if bin.room.get() == 0 {
            self.make_room(class, size);
        }
        bin.room.set(bin.room.get() - 1);
        // SAFETY: every block is large enough and aligned for a `Block`.
        unsafe { (*block.cast::<Block>()).next = bin.first.replace(block.cast()) };
    }
}

pub struct Heap;

#[inline]
fn is_small(layout: Layout) -> bool {
    layout.size() <= LARGEST && layout.align() <= GRAIN
}

/// salsa starts with a few blocks that are aligned to cache lines. Taking them from the first region, for good, spares a
/// small run the set-up of the system's allocator.
#[cold]
fn take_early(layout: Layout) -> Option<*mut u8> {
    let room = layout.size().next_multiple_of(GRAIN) + layout.align();
    let block = (room <= LARGEST_CUT && pages::is_young()).then(|| CACHE.with(|cache| cache.take(room)))??;
    Some(block.wrapping_add(block.align_offset(layout.align()))).filter(|block| pages::is_in_first_region(*block))
}

// SAFETY: a small block is cut from unused memory or from a free block, aligned to the grain, and is in at most one
// list while it is free. The layout and the address tell whose a block is, so that the system gets back only its own.
unsafe impl GlobalAlloc for Heap {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if is_small(layout) {
            return CACHE.with(|cache| cache.take(layout.size())).unwrap_or(null_mut());
        }
        if let Some(block) = take_early(layout) {
            return block;
        }
        // SAFETY: the caller's promises are the same.
        pages::adopt(unsafe { System.alloc(layout) }, layout.size())
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller gives the layout that the block was made for.
        unsafe {
            if is_small(layout) {
                CACHE.with(|cache| cache.give(block, layout.size()))
            } else if !pages::is_in_first_region(block) {
                System.dealloc(block, layout)
            }
        }
    }

    unsafe fn realloc(&self, block: *mut u8, old: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller promises a valid size, and that `block` has the layout `old`.
        unsafe {
            let new = Layout::from_size_align_unchecked(size, old.align());
            match (is_small(old), is_small(new)) {
                (true, true) if class_of(old.size()) == class_of(size) => block,
                (false, false) if !pages::is_in_first_region(block) => {
                    pages::adopt(System.realloc(block, old, size), size)
                }
                _ => {
                    let moved = self.alloc(new);
                    if !moved.is_null() {
                        ptr::copy_nonoverlapping(block, moved, old.size().min(size));
                        self.dealloc(block, old);
                    }
                    moved
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[global_allocator]
    static HEAP: Heap = Heap;

    #[test]
    fn each_size_fits_its_class_closely() {
        let mut before = class_of(1);
        for size in 1..=LARGEST {
            let (class, room) = class_of(size);
            assert!(room >= size && room % GRAIN == 0 && room <= (size + size / 4).max(size + GRAIN));
            assert!((class, room) == before || class == before.0 + 1 && size == before.1 + 1);
            before = (class, room);
        }
    }

    #[test]
    fn aligned_blocks_are_aligned_in_the_first_region_and_after_it() {
        #[derive(Clone)]
        #[repr(align(128))]
        struct Line(usize);
        for round in 0..3000 {
            let mut lines = vec![Line(round); 1 + round % 9];
            lines.resize(20, Line(round));
            assert!(lines.as_ptr().is_aligned() && lines.iter().all(|line| line.0 == round));
        }
    }

    #[test]
    fn blocks_keep_their_bytes_while_threads_grow_and_swap_them() {
        let slots: Vec<Mutex<Vec<u8>>> = (0..200).map(|_| Mutex::default()).collect();
        let churn = |seed| {
            let mut random = fastrand::Rng::with_seed(seed);
            for _ in 0..3000 {
                let mut slot = slots[random.usize(..slots.len())].lock().unwrap();
                let (mark, most) = (slot.first().copied().unwrap_or(random.u8(..)), 1 << random.u32(..22));
                assert!(*slot == vec![mark; slot.len()]);
                slot.resize(random.usize(..most), mark);
                slot.shrink_to_fit();
            }
        };
        std::thread::scope(|scope| (0..4).for_each(|seed| _ = scope.spawn(move || churn(seed))));
    }

    #[test]
    fn a_thread_that_frees_more_than_it_takes_keeps_little() {
        let (sender, receiver) = std::sync::mpsc::sync_channel(0);
        std::thread::spawn(move || while sender.send(Box::new([0_u8; 1100])).is_ok() {});
        let addresses = receiver.iter().take(5000).map(|block| {
            std::hint::black_box(vec![block.clone(); 40]);
            block.as_ptr().addr()
        });
        assert!(addresses.collect::<std::collections::HashSet<_>>().len() < 2000);
    }

    #[test]
    fn blocks_that_other_threads_free_are_used_again() {
        let mut seen = std::collections::HashSet::new();
        for _ in 0..200 {
            let blocks: Vec<_> = std::thread::spawn(|| vec![Box::new([0_u8; 3000]); 500]).join().unwrap();
            seen.extend(blocks.iter().map(|block| block.as_ptr().addr()));
            std::thread::spawn(move || drop(blocks)).join().unwrap();
        }
        assert!(seen.len() < 5000, "{}", seen.len());
    }
}
