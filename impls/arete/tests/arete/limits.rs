//! Programs that grow without bound end at a limit, and deep data needs no deep stack.

use twinstep_core::{Ending, Limits, Outcome};

use crate::twins;

fn assert_limit(program: &str, message: &str) {
    let mut limits = Limits::CAMPAIGN;
    limits.steps = 200_000;
    for side in ["naive", "fast"] {
        assert_eq!(twins().run(side, program, limits).0, Ending::Limit(message.into()), "{side}");
    }
}

fn assert_value(sides: &[&str], program: &str, value: &str) {
    for side in sides {
        let ending = twins().run(side, program, Limits::RUN).0;
        assert!(
            ending == Ending::Done(Outcome::value(value)),
            "{side}: {:.200}",
            format!("{ending:?}")
        );
    }
}

#[test]
fn each_kind_of_growth_names_its_limit() {
    let heap = "the limit of 5000 cells and elements (--max-heap)";
    let looping =
        |setup: &str, body: &str| format!("fun main() {{ {setup} while (true) {{ {body} }} }}");
    assert_limit("fun main() { return main(); }", "the limit of 200 nested calls (--max-depth)");
    assert_limit("fun main() { return [99999999999999999999999 of 0]; }", heap);
    assert_limit("fun main() { return [100 of [100 of 0]]; }", heap);
    assert_limit(&looping("var t = 0;", "t = ⟨t, t⟩;"), heap);
    assert_limit(&looping("var t = 0;", "t = split(t);"), heap);
    assert_limit(&looping("var p = null;", "p = &⟨p⟩;"), heap);
    assert_limit(
        "fun main() { return ⟨[4000 of 0], main()⟩; }",
        "the limit of 15000 elements, temporaries included (three times --max-heap)",
    );
    assert_limit(&looping("", ""), "the limit of 200000 steps (--max-steps)");
    assert_limit(&looping("", "! spawn 0;"), "the limit of 500 threads (a tenth of --max-heap)");
    assert_limit(
        &looping("var n = 3;", "n = n * n;"),
        "the limit of 8270 bits in a number (grows with --max-heap)",
    );
    assert_limit(
        &looping("var p = &0; var q = null; q = 0 of p;", "q <- 1/99999999999999999999999 of p;"),
        "the limit of 8201 bits in a permission, to which each unfinished call or borrow adds one \
        (grows with --max-heap)",
    );
}

#[test]
fn a_long_list_is_freed_at_once() {
    let program = "fun main() {
        var list = null;
        var n = 0;
        while (n < 50000) { list = &⟨n, list⟩; n = n + 1; }
        return n;
    }";
    assert_value(&["naive", "fast"], program, "50000");
}

#[test]
fn a_deep_tuple_is_printed_and_dropped() {
    let program = "fun main() {
        var nest = 0;
        var n = 0;
        while (n < 100000) { nest = ⟨nest⟩; n = n + 1; }
        return nest;
    }";
    assert_value(&["fast"], program, &format!("{}0{}", "⟨".repeat(100_000), "⟩".repeat(100_000)));
}

#[test]
fn permissions_stay_exact_under_deep_borrowing() {
    let program = |depth: u32| {
        format!(
            "fun down(shared, n) {{ return n == 0 ? shared : down(shared, n - 1); }}
            fun main() {{ var x = 1; x = down(x, {depth}) + 1; return x; }}"
        )
    };
    assert_value(&["naive", "fast"], &program(1_000), "2");
    assert_value(&["fast"], &program(200_000), "2");
    assert_eq!(twins().diff(&program(80)), Ok(Outcome::value("2")));
}

#[test]
fn many_threads_repay_one_lender_exactly() {
    let program = "fun leaves(n) {
        if (n == 0) { return 1; }
        let left = spawn leaves(n - 1);
        let right = spawn leaves(n - 1);
        return wait left + wait right;
    }
    fun main() { return leaves(DEPTH); }";
    assert_eq!(twins().diff(&program.replace("DEPTH", "6")), Ok(Outcome::value("64")));
    assert_value(&["fast"], &program.replace("DEPTH", "11"), "2048");
}

#[test]
fn a_long_row_of_bindings_needs_no_copy_of_each_scope() {
    let bindings: String = (0..50_000).map(|n| format!("let v{n} = first + {n};")).collect();
    let program = format!("fun main() {{ let first = 1; {bindings} return v7 + v49999; }}");
    assert_value(&["naive", "fast"], &program, "50008");
}

#[test]
fn endless_spawning_ends_at_a_limit() {
    for body in ["! spawn f(); ! spawn f();", "return wait spawn f();"] {
        let program = format!("fun f() {{ {body} }} fun main() {{ return f(); }}");
        let ending = twins().run("naive", &program, Limits::RUN).0;
        assert!(
            matches!(&ending, Ending::Limit(why) if why.contains("unfinished call")),
            "{ending:?}"
        );
    }
}

#[test]
fn thousands_of_names_are_told_apart() {
    for (shape, text) in crate::large::shapes(4_000) {
        for side in ["naive", "fast"] {
            let ending = twins().run(side, &text, Limits::RUN).0;
            let is_right =
                matches!(&ending, Ending::Done(outcome) if outcome.to_string() == "value 3999");
            assert!(is_right, "{shape} on {side}: {ending:?}");
        }
    }
}
