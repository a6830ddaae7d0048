//! The parser and the reader of the `gnu` dialect.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| memake_fuzz::checks::parses(&eval::Dialect::GNU, input));
