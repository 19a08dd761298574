//! Psamathe's parser, type checker and printer.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    twinstep_core::fuzzing::parser(twinstep_psamathe::Psamathe, bytes);
});
