//! Constant evaluation and the type check.

use crate::{twins, verdict};

fn assert_verdicts(expected: &str, programs: &[&str]) {
    programs.iter().for_each(|program| assert_eq!(verdict(program), expected, "{program}"));
}

fn result(definitions: &str, expression: &str) -> String {
    let program = format!("{definitions} fun main() {{ return {expression}; }}");
    twins().diff(&program).map_or_else(|why| why, |outcome| outcome.to_string())
}

#[test]
fn a_constant_has_the_value_that_its_expression_has_at_run_time() {
    let mut expressions =
        ["-(1/2)", "not true", "len([-2 of 0])", "[3 of ⟨4⟩][2][0]", "is_null(null)"]
            .map(str::to_owned)
            .to_vec();
    for operator in "+ - * / % < <= > >= == !=".split(' ') {
        expressions.extend(["-7", "2", "1/3"].map(|left| format!("({left}) {operator} 2")));
    }
    for operator in ["and", "or", "==", "!="] {
        expressions
            .extend(["true", "false"].map(|left| format!("{left} {operator} false ? 1 : 2")));
    }
    for expression in expressions {
        let at_run_time = result("", &expression);
        assert!(at_run_time.starts_with("value"), "{expression}: {at_run_time}");
        assert_eq!(result(&format!("const c = {expression};"), "c"), at_run_time, "{expression}");
    }
}

#[test]
fn a_constant_needs_no_memory_and_has_limits() {
    let doubling = |form: &str| -> String {
        let line = |n| format!("const c{} = {};", n + 1, form.replace('c', &format!("c{n}")));
        (0..40).map(line).chain(["const c0 = 3;".to_owned()]).collect()
    };
    assert_verdicts("ok", &["const a: bool = 1/2/3; const b = a / a; const c = true;"]);
    assert_verdicts(
        "const 1",
        &[
            "let a = true / 1;",
            "const a = b;",
            "let b = 1; const a = b;",
            "const a = b; const b = a;",
            "const a = ⟨1⟩[1];",
            "const a = fun () { };",
            &doubling("c * c"),
            &doubling("⟨c, c⟩"),
            &doubling("⟨c⟩"),
        ],
    );
    assert_verdicts("division-by-zero 1", &["const z = 0; fun f() { return 1 / z; }"]);
    let chain: String = (0..20_000).map(|n| format!("const c{n} = c{} + 1;", n + 1)).collect();
    assert_eq!(result(&format!("{chain} const c20000 = 0;"), "c0"), "value 20000");
}

#[test]
fn a_name_means_the_latest_constant_or_else_the_next() {
    assert_eq!(result("const z = 1; let a = z; const z = 2;", "⟨a, z⟩"), "value ⟨1, 2⟩");
    assert_eq!(result("let a = z; const z = 1; const z = z + 1;", "⟨a, z⟩"), "value ⟨1, 2⟩");
    assert_eq!(result("let z = 5; let a = z; const z = 1;", "⟨a, z⟩"), "value ⟨5, 1⟩");
    assert_eq!(result("module M exports a { let a = z; } const z = 1;", "M.a"), "value 1");
    assert_eq!(result("const z = 0; fun f(z) { return z; }", "f(let z = 2 in z + 1)"), "value 3");
    assert_verdicts("undefined 1", &["module M exports { const z = 0; } let a = M.z;"]);
}

#[test]
fn consistent_types_are_accepted() {
    assert_verdicts(
        "ok",
        &[
            "fun f(x: rational) -> int { return x; }",
            "fun f(x: ⟨int⟩) -> ⟨int, bool⟩ { return x; }",
            "fun f(g: (int, bool) -> ?) { return g(1); }",
            "type a = rec X in ⟨int, X⟩*; type b = ⟨?, rec Y in ⟨int, Y⟩*⟩*; fun f(x: a) -> b { return x; }",
            "fun f(x: rec X in X) { return x + 1; }",
            "fun f() -> int { if (1) { return 1; } return true; }",
            "let a: bool = 1;",
            "fun f(p) { nowhere <- 1 of nothing; ! ⟨p of nowhere⟩; }",
            "fun f() { let x = true; return x + 1; }",
            "module M exports { type t = int; fun f(x: t) { } } let a = M.f;",
        ],
    );
}

#[test]
fn inconsistent_types_are_rejected() {
    assert_verdicts(
        "type 1",
        &[
            "let a = 1 + true;",
            "let a = 1 == true;",
            "let a = not 1;",
            "let a = len(1);",
            "let a = is_null(1);",
            "let a = *1;",
            "let a = wait 1;",
            "let a = 1(1);",
            "let a = ⟨1⟩[1];",
            "let a = ⟨1⟩[0/1];",
            "let a = [2/1 of 0];",
            "let a = 1 ? 1 : 1;",
            "let a = true ? 1 : false;",
            "let a = ⟨true of 1⟩;",
            "let a = let x = true in x + 1;",
            "fun f() -> int { }",
            "fun f(x: [int]) -> ⟨int⟩ { return x; }",
            "fun f(x: int) { return f(true); }",
            "fun f(m: int) { return m.x; }",
            "fun f(x: t) { } type t = int;",
            "fun f() { let x: int = true; ! x; }",
        ],
    );
}

#[test]
fn a_module_shows_its_definitions_and_its_imports() {
    let inner = "module A exports x { let x = 1; } module B exports x { from A import x; }";
    assert_verdicts("ok", &[&format!("{inner} let y = B.x;")]);
    assert_verdicts(
        "undefined 1",
        &[&format!("{inner} let y = B.y;"), "from M import x; module M exports { }"],
    );
}
