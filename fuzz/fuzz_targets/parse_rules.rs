//! The reader of rule files, in every dialect, and of their terms.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(text) = twinstep_core::engine::decode(bytes) {
        let _ = [true, false].map(|dialect| twinstep_rules::parse_without_imports(&text, dialect));
        let extended = format!("dialect twinstep 1\n{text}");
        let _ = twinstep_rules::parse_without_imports(&extended, true);
        let _ = text.parse::<twinstep_rules::Term>();
    }
});
