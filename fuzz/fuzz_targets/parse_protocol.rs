//! The reader of an `exec:` side's replies.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let info = twinstep_core::Info::new("any", "txt");
    if let Ok(reply) = twinstep_core::engine::read_reply(bytes, &info) {
        let state = reply.into_state();
        assert!(state.same_as(&state) && state.view().nodes.len() == state.node_count());
    }
});
