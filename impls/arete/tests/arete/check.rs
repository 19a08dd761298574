//! Constant evaluation and the type check.

use crate::verdict;

fn assert_verdicts(expected: &str, programs: &[&str]) {
    programs.iter().for_each(|program| assert_eq!(verdict(program), expected, "{program}"));
}

#[test]
fn constants_are_literals_or_quotients() {
    assert_verdicts("ok", &["const a: bool = 1/2/3; const b = a / a; const c = true;"]);
    assert_verdicts(
        "const 1",
        &["const a = -1;", "const a = 1 + 1;", "let a = true / 1;", "const a = b;"],
    );
    assert_verdicts("division-by-zero 1", &["const z = 0; fun f() { return 1 / z; }"]);
}

#[test]
fn constants_reach_only_later_definitions_and_can_be_shadowed() {
    assert_verdicts(
        "ok",
        &["const z = 0; fun f(z) { return 1 / z; }", "const z = 0; let a = let z = 1 in 1 / z;"],
    );
    assert_verdicts(
        "undefined 1",
        &["let a = z; const z = 0;", "module M exports { const z = 0; } let a = M.z;"],
    );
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
            "fun f(m) { return m.x; }",
            "fun f(x: t) { } type t = int;",
            "fun f() { let x: int = true; ! x; }",
        ],
    );
}

#[test]
fn a_module_shows_its_own_definitions_and_not_its_imports() {
    let inner = "module A exports x { let x = 1; } module B exports x { from A import x; }";
    assert_verdicts("ok", &[inner]);
    assert_verdicts(
        "undefined 1",
        &[&format!("{inner} let y = B.x;"), "from M import x; module M exports { }"],
    );
}
