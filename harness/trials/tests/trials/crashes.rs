//! A campaign outlives whatever an implementation does to the process.

use crate::{Desk, assert_has};

/// The campaign runs every case, and counts as many failures as for a fault that does no harm.
fn survives(fault: &str, cases: u32, wanted: &str) {
    let desk = Desk::new();
    let fuzz = |fault| {
        desk.json(
            1,
            &format!("fuzz unruly --seed 1 --cases {cases} --timeout 2 --right fast+{fault}"),
        )
    };
    let (summary, harmless) = (fuzz(fault), fuzz("total"));
    let [finding] = &summary["findings"].as_array().unwrap()[..] else { panic!("{summary}") };
    assert_eq!(
        (&summary["programs"], &finding["count"]),
        (&cases.into(), &harmless["findings"][0]["count"])
    );
    assert_has(finding["difference"].as_str().unwrap(), wanted);
    assert_has(&desk.read(finding["path"].as_str().unwrap()), "mul 7");
    assert_has(
        &desk.text(1, finding["reproduce"].as_str().unwrap().strip_prefix("unruly ").unwrap()),
        wanted,
    );
}

#[test]
fn a_panic() {
    survives("panic", 2000, "told to panic");
}

#[test]
fn an_abort() {
    survives("abort", 1000, "the right side crashed: killed by signal 6");
}

#[test]
fn a_stack_overflow() {
    survives("overflow", 300, "overflowed its stack");
}

#[test]
fn an_endless_step() {
    survives("hang", 300, "the right side crashed: hang");
}
