//! Turns a panic in an implementation into a value.

use std::cell::{Cell, RefCell};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

/// The stack of every thread that runs a language's code.
pub const STACK_BYTES: usize = 64 << 20;

thread_local! {
    static GUARDED: Cell<bool> = const { Cell::new(false) };
    static CAUGHT: RefCell<String> = const { RefCell::new(String::new()) };
}

/// Runs `work`, silencing and catching a panic.
///
/// # Errors
/// `panic at FILE:LINE`, then the message on further lines.
pub fn guarded<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let earlier = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !GUARDED.get() {
                return earlier(info);
            }
            let place = info.location().map_or(String::new(), |at| {
                let path: Vec<_> = at.file().rsplit(['/', '\\']).take(2).collect();
                let path: Vec<_> = path.into_iter().rev().collect();
                format!(" at {}:{}", path.join("/"), at.line())
            });
            CAUGHT.set(format!("panic{place}\n{}", info.payload_as_str().unwrap_or_default()));
        }));
    });
    let outer = GUARDED.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    GUARDED.set(outer);
    result
        .map_err(|_| Some(CAUGHT.take()).filter(|text| !text.is_empty()).unwrap_or("panic".into()))
}
