//! Grows the stack where input nests deeply.

use std::cell::Cell;

/// Finding the stack's end costs a read of `/proc/self/maps`, which input that stays within this need not pay.
const SHALLOW: usize = 48 << 10;
/// What any step between two calls of [`with_stack`] may use.
const RESERVE: usize = 192 << 10;
const SEGMENT: usize = 4 << 20;

thread_local! {
    /// The address down to which the segment in use is known to have room.
    static FLOOR: Cell<usize> = const { Cell::new(UNKNOWN) };
}

const UNKNOWN: usize = usize::MAX;

#[inline(always)]
fn here() -> usize {
    let marker = 0_u8;
    (&raw const marker).addr()
}

/// Runs `work`, on a new stack segment if this one is nearly full.
#[inline]
pub fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    if here() > FLOOR.get() || lower_floor() { work() } else { on_new_segment(work) }
}

/// Says whether there is room after all.
#[cold]
fn lower_floor() -> bool {
    let room = match FLOOR.get() {
        UNKNOWN => SHALLOW,
        _ => stacker::remaining_stack().unwrap_or(0).saturating_sub(RESERVE),
    };
    if room > 0 {
        FLOOR.set(here().saturating_sub(room));
    }
    room > 0
}

/// Puts the floor back, also when a cancelled query unwinds.
struct OuterFloor(usize);

impl Drop for OuterFloor {
    fn drop(&mut self) {
        FLOOR.set(self.0);
    }
}

/// Runs `work` on a stack whose size is known.
#[cold]
pub fn on_new_segment<T>(work: impl FnOnce() -> T) -> T {
    // stacker panics if there is no room for the segment, while the heap reports that as an error.
    drop(std::hint::black_box(Vec::<u8>::with_capacity(2 * SEGMENT)));
    let _outer = OuterFloor(FLOOR.get());
    stacker::grow(SEGMENT, || {
        FLOOR.set(here() - (SEGMENT - RESERVE));
        work()
    })
}
