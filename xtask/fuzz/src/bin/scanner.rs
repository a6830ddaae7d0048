//! The C scanner.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| memake_fuzz::checks::scans_c(input));
