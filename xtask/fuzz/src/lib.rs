//! The checks of the seeded property tests, for the fuzz targets.

#[path = "../../../crates/memake/tests/properties/checks.rs"]
pub mod checks;
#[path = "../../../crates/memake/tests/properties/editing.rs"]
pub mod editing;

use eval::Dialect;

/// The last byte chooses the dialect, so that any makefile is a good start for a corpus.
pub fn with_dialect(input: &[u8], check: impl Fn(&'static Dialect, &[u8])) {
    if let Some((last, rest)) = input.split_last() {
        check(Dialect::ALL[usize::from(*last) % Dialect::ALL.len()], rest);
    }
}
