//! The times of files.

use std::ffi::CStr;
use std::num::NonZero;
use std::time::{SystemTime, UNIX_EPOCH};

/// A time that a file can have, or one of three values outside that range.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(Rust, packed(4))]
pub struct Mtime {
    /// Since 1970.
    seconds: i64,
    /// One more than the nanoseconds, which leaves an `Option` no larger.
    fraction: NonZero<u32>,
}

const SECOND: i64 = 1_000_000_000;

impl Mtime {
    pub const MISSING: Mtime = Mtime::whole(i64::MIN);
    /// Older than any file.
    pub const OLD: Mtime = Mtime::whole(i64::MIN + 1);
    /// Newer than any file.
    pub const NEW: Mtime = Mtime::whole(i64::MAX);

    const fn whole(seconds: i64) -> Mtime {
        Mtime { seconds, fraction: NonZero::<u32>::MIN }
    }

    pub fn new(seconds: i64, nanoseconds: i64) -> Mtime {
        Mtime {
            seconds: seconds.saturating_add(nanoseconds.div_euclid(SECOND)).clamp(i64::MIN + 2, i64::MAX - 1),
            fraction: NonZero::<u32>::MIN.saturating_add(nanoseconds.rem_euclid(SECOND) as u32),
        }
    }

    pub fn now() -> Mtime {
        let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
        Mtime::new(now.as_secs() as i64, now.subsec_nanos().into())
    }

    #[inline]
    pub fn exists(self) -> bool {
        self != Mtime::MISSING
    }

    /// Whether this is a time that a file really has.
    pub fn is_real(self) -> bool {
        self > Mtime::OLD && self < Mtime::NEW
    }

    pub fn seconds(self) -> i64 {
        self.seconds
    }

    pub fn nanoseconds(self) -> i64 {
        i64::from(self.fraction.get() - 1)
    }

    pub fn end_of_second(self) -> Mtime {
        Mtime::new(self.seconds(), SECOND - 1)
    }
}

/// As `strftime` writes it.
pub fn local_time(time: Mtime, format: &CStr) -> Vec<u8> {
    let (seconds, mut text) = (time.seconds() as libc::time_t, [0_u8; 64]);
    // SAFETY: zeros are a valid `tm`, and the length is that of the array.
    let len = unsafe {
        let mut parts = std::mem::zeroed();
        libc::localtime_r(&seconds, &mut parts);
        libc::strftime(text.as_mut_ptr().cast(), text.len(), format.as_ptr(), &parts)
    };
    text[..len].to_vec()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn distant_times_keep_their_order() {
        let times =
            [Mtime::OLD, Mtime::new(-1, 5), Mtime::new(1 << 34, 0), Mtime::new(1 << 34, 1), Mtime::new(1 << 40, 0)];
        assert!(times.is_sorted_by(|earlier, later| earlier < later));
        assert!(Mtime::new(i64::MAX, 0).is_real());
    }
}
