//! Edits and requests to the language server.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    memake_fuzz::with_dialect(input, |dialect, rest| memake_fuzz::editing::answers_after_edits(dialect.name, rest));
});
