//! Fresh memory from the system, in huge pages where those are cheaper.
//!
//! A huge page costs a tenth of the small ones that it stands for, and makes each later access cheaper too. But a
//! virtual machine may give its free huge pages back to the host within seconds, and then they cost several times as
//! much as the small ones that it has kept. Nothing tells which holds, so each is timed.

use std::cell::UnsafeCell;
use std::ptr::null_mut;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

const HUGE_PAGE: usize = 2 << 20;
/// About what the small pages of one huge page cost.
const FAIR_PRICE: Duration = Duration::from_millis(1);
/// Most sub-makes need less, and would not gain from a huge page.
const FIRST_REGION: usize = HUGE_PAGE / 2;
const REGION: usize = 8 * HUGE_PAGE;
/// Past this many regions the small pages that were kept are used up too, so huge ones are taken at any price.
const KEPT_REGIONS: usize = 4;

/// How many regions have followed the first.
static REGIONS: AtomicUsize = AtomicUsize::new(0);
static ARE_DEAR: AtomicBool = AtomicBool::new(false);

/// Memory to cut blocks from.
#[derive(Clone, Copy)]
pub struct Span {
    pub start: *mut u8,
    pub len: usize,
}

// SAFETY: a span has one owner, and belongs to no thread.
unsafe impl Send for Span {}

impl Span {
    pub const EMPTY: Span = Span { start: null_mut(), len: 0 };

    /// Gives the first `len` bytes, and the rest.
    #[inline]
    pub fn split(self, len: usize) -> Option<(*mut u8, Span)> {
        Some((self.start, Span { start: self.start.wrapping_add(len), len: self.len.checked_sub(len)? }))
    }

    fn of_new_region() -> Option<Span> {
        let (access, kind) = (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
        // SAFETY: it maps new memory, wherever the system likes.
        let start = unsafe { libc::mmap(null_mut(), REGION + HUGE_PAGE, access, kind, -1, 0) };
        let start = (start != libc::MAP_FAILED).then_some(start.cast::<u8>())?;
        REGIONS.fetch_add(1, Relaxed);
        Some(Span { start: start.wrapping_add(start.align_offset(HUGE_PAGE)), len: REGION })
    }
}

#[repr(align(4096))]
struct FirstRegion(UnsafeCell<[u8; FIRST_REGION]>);

// SAFETY: it is reached only through `UNUSED`, which hands out each byte once.
unsafe impl Sync for FirstRegion {}

static FIRST: FirstRegion = FirstRegion(UnsafeCell::new([0; FIRST_REGION]));
static UNUSED: Mutex<Span> = Mutex::new(Span { start: FIRST.0.get().cast(), len: FIRST_REGION });

/// Whether the run has needed no more than the memory that is part of the program.
pub fn is_young() -> bool {
    REGIONS.load(Relaxed) == 0
}

pub fn is_in_first_region(block: *mut u8) -> bool {
    block.addr().wrapping_sub(FIRST.0.get().addr()) < FIRST_REGION
}

fn wants_huge_pages() -> bool {
    !ARE_DEAR.load(Relaxed) || REGIONS.load(Relaxed) > KEPT_REGIONS
}

/// `len` is at most a huge page.
pub fn take(len: usize) -> Option<*mut u8> {
    let start = {
        let mut unused = UNUSED.lock().unwrap_or_else(PoisonError::into_inner);
        let start;
        (start, *unused) = unused.split(len).or_else(|| Span::of_new_region()?.split(len))?;
        start
    };
    let before_next_page = start.align_offset(HUGE_PAGE);
    if before_next_page < len && !is_in_first_region(start) && wants_huge_pages() {
        let (page, began) = (start.wrapping_add(before_next_page), Instant::now());
        advise(page, HUGE_PAGE, Advice::HugePages);
        // SAFETY: the byte is among those just taken, which nothing else has.
        unsafe { page.write_volatile(0) };
        ARE_DEAR.fetch_or(began.elapsed() > FAIR_PRICE, Relaxed);
    }
    Some(start)
}

/// As [`take`], for memory that will all be used soon. Small pages cost a third less in one call than by a fault each.
pub fn take_filled(len: usize) -> Option<*mut u8> {
    let start = take(len)?;
    if is_in_first_region(start) || !wants_huge_pages() {
        advise(start, len, Advice::Fill);
    }
    Some(start)
}

/// Asks for huge pages for a block of the system's allocator, and gives it back.
pub fn adopt(block: *mut u8, len: usize) -> *mut u8 {
    if len >= HUGE_PAGE && !block.is_null() && (wants_huge_pages() || len > REGION) {
        advise(block, len, Advice::HugePages);
    }
    block
}

/// A system that does not know one refuses it, which costs only speed.
#[derive(Clone, Copy)]
enum Advice {
    HugePages,
    Fill,
}

/// It covers whole pages: advice on a part of a mapping would split it, and then `realloc` could not move it.
fn advise(start: *mut u8, len: usize, advice: Advice) {
    #[cfg(target_os = "linux")]
    // SAFETY: neither call changes a byte.
    unsafe {
        let before = start.addr() % libc::getauxval(libc::AT_PAGESZ) as usize;
        let advice = match advice {
            Advice::HugePages => libc::MADV_HUGEPAGE,
            Advice::Fill => libc::MADV_POPULATE_WRITE,
        };
        libc::madvise(start.wrapping_sub(before).cast(), before + len, advice);
    }
}
