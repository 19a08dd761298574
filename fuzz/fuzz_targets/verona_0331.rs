//! Verona's older revision in lockstep.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    twinstep_core::fuzzing::lockstep(twinstep_verona::Verona0331, &[], bytes);
});
