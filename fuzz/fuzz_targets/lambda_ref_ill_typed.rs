//! Ill-typed terms with references, in lockstep.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    twinstep_core::fuzzing::lockstep(twinstep_lambda_ref::LambdaRef, &["ill-typed"], bytes);
});
