//! Verona's parser, checks and printer, for both revisions.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    twinstep_core::fuzzing::parser(twinstep_verona::Verona, bytes);
    twinstep_core::fuzzing::parser(twinstep_verona::Verona0331, bytes);
});
