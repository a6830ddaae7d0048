//! The parser and the reader of the `bsd` dialect.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| memake_fuzz::checks::parses(&eval::Dialect::BSD, input));
