//! The reader of `ar` archives.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| memake_fuzz::checks::reads_archive(input));
