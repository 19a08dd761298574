//! What a file gets by opting in, on both engines.

use crate::{extended, folder_of, results};
use twinstep_rules::{RuleFile, parse_without_imports};

/// What a term computes to, as the result of a function.
#[track_caller]
fn value(syntax: &str, term: &str) -> String {
    results(&extended(&format!("{syntax}\nrule Is {{ it is {term} }}")), "it is $A")
}

#[test]
fn numbers_compute() {
    for (term, expected) in [
        ("{1 + 2 * 3 - -4}", "11"),
        ("{9223372036854775807 + 1}", "9223372036854775808"),
        ("{9223372036854775808 - 1 = 9223372036854775807}", "true"),
        ("[{-7 / 2}, {-7 % 2}, min(1, 2), max(1, 2)]", "[-3, -1, 1, 2]"),
        ("[wrap(128, 8), wrap(-129, 8), unsigned(-1, 8)]", "[-128, 127, 255]"),
        (
            "[shift(1, 64), shift(-5, -1), bitand(-1, 6), bitxor(5, 1)]",
            "[18446744073709551616, -3, 6, 4]",
        ),
        ("[{0.1 + 0.2}, {1.0 / -0.0}, {0.0 / 0.0}]", "[0.30000000000000004, -Infinity, NaN]"),
        ("[{NaN == NaN}, {NaN = NaN}, {0.0 == -0.0}, {0.0 = -0.0}]", "[false, true, true, false]"),
        ("[integer(-2.9), float(3), digits(1250.0), exponent(1250.0)]", "[-2, 3.0, \"125\", 3]"),
        ("{not 1 < 2 or 2 ≤ 2 and 3 != 4}", "true"),
        ("{1 / 0}", ""),
        ("{1 + 1.0}", ""),
        ("integer(NaN)", ""),
    ] {
        assert_eq!(value("", term), expected, "{term}");
    }
}

#[test]
fn strings_lists_and_maps_compute() {
    for (term, expected) in [
        (r#"{"a\n" ++ text(1) ++ text(b)}"#, r#""a\n1b""#),
        (r#"[length("éa"), slice("abcd", 1, 3), "ab" , {"a" < "b"}]"#, r#"[2, "bc", "ab", true]"#),
        (
            r#"[capture(" x ", " *(.*?) *"), integer("ff", 16), float("1e3")]"#,
            r#"["x", 255, 1000.0]"#,
        ),
        (r#"capture("ab", "a")"#, ""),
        ("{[a, b c] ++ [d]}", "[a, b c, d]"),
        (
            "[[a, b][1], length([a]), {c ∈ [a]}, remove([a, b, a], a), parts(f x)]",
            "[b, 1, false, [b], [f, x]]",
        ),
        ("[b ↦ 1, a ↦ 2][b ↦ 3]", "[a ↦ 2, b ↦ 3]"),
        ("{[b ↦ 1, a ↦ 2] = [a ↦ 2, b ↦ 1]}", "true"),
        (
            "[keys([b ↦ 1, 2 ↦ 2]), remove([a ↦ 1], a), fresh([@4 ↦ a]), fresh(∅)]",
            "[[2, b], ∅, @5, @0]",
        ),
        ("[a ↦ 1][b]", ""),
    ] {
        assert_eq!(value("", term), expected, "{term}");
    }
}

#[test]
fn lists_are_taken_apart_in_every_way() {
    let file = extended("rule Pick { [$A*, $X, $B*] gives ($X [$A*, $B*]) }");
    assert_eq!(results(&file, "[a, b, c] gives $R"), "a [b, c] / b [a, c] / c [a, b]");
}

const LAMBDA: &str = "syntax { $t ::= $x / λ $x . $t {binds $x in $t} / $t $t / $t . $label
    / let $x = $t1 in $t2 {binds $x in $t2} / fun $x* $t {binds $x* in $t}
    $x ::= <name>  $label ::= <name> }";

#[test]
fn substitution_avoids_capture_and_spares_labels() {
    for (term, expected) in [
        ("(λ y . (x y))[x := y]", "λ y1 . (y y1)"),
        ("(λ x . x)[x := y]", "λ x . x"),
        ("(λ y . y)[x := y]", "λ y . y"),
        ("(let x = x in x)[x := z]", "let x = z in x"),
        ("(let y = y in (x y))[x := y]", "let y1 = y in (y y1)"),
        ("(fun [a, y] (x y))[x := y]", "fun [a, y1] (y y1)"),
        ("(x . x)[x := z]", "z . x"),
        ("free((λ x . (x y)) (z . w))", "[y, z]"),
        ("[alike(λ a . a, λ b . b), alike(λ a . b, λ b . b), fresh(x, x x1)]", "[true, false, x2]"),
    ] {
        assert_eq!(value(LAMBDA, term), expected, "{term}");
    }
}

#[test]
fn otherwise_does_not_depend_on_the_result_that_is_asked_for() {
    let file = extended(
        "rule Other { _ sign plus  otherwise }
         rule Zero { 0 sign zero }
         rule Minus { $n sign minus  where {$n < 0} }
         rule Positive { $n is positive  where $n sign plus }",
    );
    assert_eq!(
        ["0", "-1", "1"].map(|n| results(&file, &format!("{n} sign $S"))),
        ["zero", "minus", "plus"]
    );
    assert_eq!(results(&file, "0 sign plus"), "");
    assert_eq!([results(&file, "0 is $S"), results(&file, "2 is $S")], ["", "positive"]);
}

#[test]
fn the_first_clause_that_applies_gives_a_functions_result() {
    let file = extended(
        "syntax { $n ::= <natural> }
         functions {
           kind(0) = zero
           kind($n) = even  where {$n % 2 = 0}
           kind($n) = odd
           kind($A) = pair  where $A = _ _ / $A ≠ a _
           kind(_) = other
         }",
    );
    let kinds =
        ["0", "2", "3", "-2", "b a", "a b"].map(|n| results(&file, &format!("$K = kind({n})")));
    assert_eq!(kinds, ["zero", "even", "odd", "other", "pair", "other"]);
}

#[test]
fn a_context_splits_and_plugs_through_lists() {
    let file = extended(
        "syntax { $t ::= $n / sum $t*  $n ::= <integer>  $E ::= □ / sum [$n*, $E, $t*] }
         rule Sum { $E[sum [$n1, $n2]] -> $E[{$n1 + $n2}] }",
    );
    assert_eq!(results(&file, "(sum [1, sum [2, 3], sum [4, 5]]) -> $t"), "sum [1, 5, sum [4, 5]]");
}

#[test]
fn a_context_is_a_term_that_can_be_kept() {
    let file = extended(
        "syntax { $t ::= $n / $t + $t / here / resume $E $t  $n ::= <integer>  $E ::= □ / $E + $t / $n + $E }
         rule Capture { $E[here] captures $E }
         rule Resume { (resume $E $n) gives $E[$n] }",
    );
    assert_eq!(results(&file, "(1 + (here + 2)) captures $K"), "1 + (□ + 2)");
    assert_eq!(results(&file, "(resume (1 + (□ + 2)) 5) gives $t"), "1 + (5 + 2)");
}

#[test]
fn only_a_file_that_opts_in_is_read_in_the_extension() {
    let folder = folder_of(&[
        ("old.md", "rule A { [ 1 ] where \"a }"),
        ("new.md", "dialect twinstep 1\nrule A { a is {1 + 1} }"),
        ("patch.md", "import ./new\nrule A { a is {2 + 2} }"),
    ]);
    let load = |name| RuleFile::load(&folder.path().join(name)).unwrap();
    assert_eq!(crate::all(&load("old.md"), "$X"), "[ 1 ] where \" a");
    assert_eq!(results(&load("patch.md"), "a is $N"), "4");
    let later = parse_without_imports("\ndialect twinstep 2", true).err().unwrap();
    assert!(later.line == 2 && later.message.contains("no other version"));
}

#[test]
fn damaged_files_never_panic() {
    let signs: Vec<_> = "(){}[]/$#-\n\"*,_=t'1".chars().collect();
    let (mut rng, mut read) = (fastrand::Rng::with_seed(1), 0);
    for name in ["imp.md", "lambda-ref.md"].repeat(150) {
        let mut text: Vec<_> =
            std::fs::read_to_string(crate::example(name)).unwrap().chars().collect();
        let at = rng.usize(..text.len());
        text[at] = rng.choice(&signs).copied().unwrap();
        let Ok(file) = parse_without_imports(&String::from_iter(text), true) else { continue };
        let mut engine =
            twinstep_rules::Engine::new(file.clone(), twinstep_rules::Bounds::CAMPAIGN);
        (engine.is_compiled, engine.bounds.work) = (true, 20_000);
        file.queries.iter().for_each(|query| _ = engine.run(&query.term, "->", 20));
        read += 1;
    }
    assert!((50..290).contains(&read), "{read}");
}
