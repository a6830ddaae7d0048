//! POSIX extended regular expressions, from the C library: the `regex` crate does not prefer the longest match.

use std::ffi::{CStr, CString};
use std::mem::MaybeUninit;
use std::ops::Range;

/// The whole match, then the groups `\1` to `\9`.
pub type Groups = [Option<Range<usize>>; 10];

pub struct Regex(Box<libc::regex_t>);

/// The C library recurses on the pattern, and copies a group once for each counted repetition.
fn is_too_large(pattern: &[u8]) -> bool {
    const LONGEST: usize = 4096;
    const MOST_COPIES: usize = 1000;
    let nested_bounds = pattern.windows(2).enumerate().filter(|(_, pair)| matches!(pair, [b')' | b'}', b'{']));
    let counts = nested_bounds.map(|(at, _)| {
        let bound = pattern[at + 2..].split(|byte| *byte == b'}').next().unwrap_or_default();
        let numbers = bound.split(|byte| *byte == b',').filter_map(|digits| str::from_utf8(digits).ok()?.parse().ok());
        numbers.fold(1, usize::max)
    });
    pattern.len() > LONGEST || counts.fold(1, usize::saturating_mul) > MOST_COPIES
}

impl Regex {
    pub fn new(pattern: &[u8]) -> Result<Regex, String> {
        if is_too_large(pattern) {
            return Err("Regular expression too big".to_owned());
        }
        let pattern = CString::new(pattern).map_err(|error| error.to_string())?;
        let mut compiled = Box::new(MaybeUninit::uninit());
        let mut message = [0_u8; 128];
        // SAFETY: the pattern is a C string, success initialises `compiled`, and `regerror` gets the buffer's length.
        unsafe {
            match libc::regcomp(compiled.as_mut_ptr(), pattern.as_ptr(), libc::REG_EXTENDED) {
                0 => return Ok(Regex(compiled.assume_init())),
                code => libc::regerror(code, compiled.as_ptr(), message.as_mut_ptr().cast(), message.len()),
            };
        }
        Err(CStr::from_bytes_until_nul(&message).unwrap_or_default().to_string_lossy().into_owned())
    }

    /// The first match at `from` or later. `^` matches only at the start of the whole text.
    pub fn find(&self, text: &CStr, from: usize) -> Option<Groups> {
        let rest = text.to_bytes_with_nul().get(from..).filter(|rest| !rest.is_empty())?;
        let mut groups = [libc::regmatch_t { rm_so: -1, rm_eo: -1 }; 10];
        let flags = if from > 0 { libc::REG_NOTBOL } else { 0 };
        // SAFETY: the expression is compiled, `rest` ends in a NUL, and the array has the length given.
        let status = unsafe { libc::regexec(&*self.0, rest.as_ptr().cast(), groups.len(), groups.as_mut_ptr(), flags) };
        let range =
            |group: libc::regmatch_t| Some(from + usize::try_from(group.rm_so).ok()?..from + group.rm_eo as usize);
        (status == 0).then(|| groups.map(range))
    }
}

impl Drop for Regex {
    fn drop(&mut self) {
        // SAFETY: `regcomp` filled it in, and nothing uses it again.
        unsafe { libc::regfree(&mut *self.0) }
    }
}
