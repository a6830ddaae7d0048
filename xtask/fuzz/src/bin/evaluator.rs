//! A dry run with effects off.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| memake_fuzz::with_dialect(input, memake_fuzz::checks::evaluates));
