//! Programs that are too deep or too large get an error, and large ones within the limits run.

use twinstep_core::testing::Twins;
use twinstep_core::{Ending, Language, Limits};
use twinstep_psamathe::Psamathe;

fn assert_limit(text: &str, words: &str) {
    for side in ["naive", "fast"] {
        let (ending, _) = Twins::new(Psamathe).run(side, text, Limits::CAMPAIGN);
        let names_it = matches!(&ending, Ending::Limit(limit) if limit.contains(words));
        assert!(names_it, "{side}: {ending:?}");
    }
}

#[test]
fn endless_recursion_reaches_the_depth_limit() {
    assert_limit("transformer f(n : nat) { f(n) --> consume } ; f(0) --> consume", "--max-depth");
}

#[test]
fn a_doubling_list_reaches_the_heap_limit() {
    let text = "transformer f(xs : list nat) { copy(xs) --> xs  f(xs) --> consume } ;
        [1] --> var xs : list nat  f(xs) --> consume";
    assert_limit(text, "--max-heap");
}

#[test]
fn doubling_aliases_reach_the_heap_limit() {
    let text = "transformer f(xs : list nat, n : nat) { f([nat; xs, xs], n) --> consume } ;
        1 --> var a : nat  f([a, a], 0) --> consume";
    assert_limit(text, "--max-heap");
}

#[test]
fn a_sum_reaches_the_limit_on_numbers() {
    assert_limit("; 9223372036854775807 --> var n : nat  1 --> n", "numbers");
}

#[test]
fn growing_type_arguments_reach_their_limit() {
    let text = "transformer f[T](n : nat) { f[list T](n) --> consume } ; f[nat](0) --> consume";
    assert_limit(text, "type arguments");
}

#[test]
fn deep_texts_are_refused() {
    let doubling = (0..40).map(|n| format!("type T{} is {{ a : T{n}, b : T{n} }}\n", n + 1));
    for text in [
        format!("; {}", "try {".repeat(50_000)),
        format!("; {}", "copy(".repeat(50_000)),
        format!("; {}", "[".repeat(50_000)),
        format!("; x{} --> y", ".f".repeat(50_000)),
        format!("; 1 --> var x : {}nat", "list ".repeat(50_000)),
        format!("type T0 is nat\n{};", doubling.collect::<String>()),
    ] {
        assert_eq!(Psamathe.parse(&text).unwrap_err().kind, "limit", "{}", &text[..20]);
    }
}

#[test]
fn the_deepest_program_runs() {
    let (open, close) = ("try { ".repeat(64), "} catch {} ".repeat(64));
    let source = format!("{}1{}", "copy(".repeat(63), ")".repeat(63));
    let text = format!("; {open} {source} --> var n : nat {close}\n//@ vars: {{\"n\":1}}");
    Twins::new(Psamathe).diff(&text).unwrap();
}

#[test]
fn deep_recursion_needs_no_stack() {
    let text = "transformer count(n : nat) -> r : list nat {
            try { n[1] --> consume  count(n) --> consume  1 --> r } catch {}
        } ; count(100000) --> var ones : list nat";
    let (ending, _) = Twins::new(Psamathe).run("fast", text, Limits::RUN);
    let Ending::Done(outcome) = ending else { panic!("{ending:?}") };
    assert_eq!(outcome.vars.unwrap(), r#"{"ones":[1]}"#);
}

#[test]
fn thousands_of_names_are_told_apart() {
    for (shape, text) in crate::large::shapes(2_000) {
        assert_eq!(Psamathe.check(&Psamathe.parse(&text).unwrap()), Ok(()), "{shape}");
        let (ending, _) = Twins::new(Psamathe).run("fast", &text, Limits::RUN);
        assert!(matches!(ending, Ending::Done(outcome) if outcome.error.is_none()), "{shape}");
    }
}

#[test]
fn a_try_among_many_variables_changes_only_its_own() {
    let many: String = (0..100).map(|n| format!("true --> var x{n} : bool\n")).collect();
    let verdict = |last: &str| {
        let text = format!(
            "transformer f(b : one bool, n : nat) {{}} ;{many}
            try {{ 1 --> var x3 : nat  x50 --> consume }} catch {{}}  f({last}, 0) --> consume"
        );
        Psamathe.check(&Psamathe.parse(&text).unwrap()).map_err(|error| error.kind)
    };
    assert_eq!([verdict("x4"), verdict("x99")], [Ok(()), Ok(())]);
    assert_eq!([verdict("x3"), verdict("x50")], [Err("unbound".into()), Err("quantity".into())]);
}
