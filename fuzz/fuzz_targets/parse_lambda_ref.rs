//! The parser, type checker and printer of terms with references.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    twinstep_core::fuzzing::parser(twinstep_lambda_ref::LambdaRef, bytes);
});
