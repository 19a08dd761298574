//! The programs that a grammar alone gives, how they print, and how they shrink.

use crate::{example, language_of};
use arbitrary::Unstructured;
use twinstep_core::testing::Twins;
use twinstep_core::{Candidates, Ending, Features, Language, Limits};
use twinstep_rules::{RuleLanguage, Term};

fn generated(language: &RuleLanguage, count: u64) -> Vec<String> {
    let program = |seed| {
        let mut bytes = [0; 400];
        fastrand::Rng::with_seed(seed).fill(&mut bytes);
        language.print(&language.generate(&mut Unstructured::new(&bytes), &Features::default()))
    };
    (0..count).map(program).collect()
}

fn imp() -> RuleLanguage {
    RuleLanguage::new(&example("imp.md"), &[]).unwrap()
}

#[test]
fn imperative_programs_are_long_and_end_and_have_boundary_literals() {
    let (programs, twins) = (generated(&imp(), 100), Twins::new(imp()));
    let runs = programs.iter().map(|program| twins.run("fast", program, Limits::CAMPAIGN));
    let mut steps: Vec<_> =
        runs.filter(|(ending, _)| matches!(ending, Ending::Done(_))).map(|run| run.1).collect();
    steps.sort_unstable();
    assert!(steps.len() >= 95 && steps[steps.len() / 2] >= 30, "{steps:?}");
    assert!(programs.iter().any(|program| program.contains("4294967295")));
}

#[test]
fn variables_are_in_scope_and_weights_count() {
    let text = "dialect twinstep 1
        settings { step = -> }
        syntax { $t ::= $x / λ $x . $t {binds $x in $t} / $t $t / never {weight 0}  $x ::= <name> }
        rule Beta { ((λ $x . $t) $t1) -> $t[$x := $t1] }
        property closed { $t  requires free($t) = [] }";
    let programs = generated(&language_of(text, &[]).unwrap(), 50);
    assert!(programs.iter().all(|program| !program.contains("never")));
    assert!(Twins::new(language_of(text, &[]).unwrap()).assert_agree(100).steps > 50);
}

#[test]
fn templates_print_with_the_fewest_parentheses() {
    let text = r#"dialect twinstep 1
        settings { step = -> }
        syntax {
          $t ::= $e ; {"$e;", avoid "("} / block $t* {"{\n  $t*{\n}\n}"}
          $e ::= $n / $e - $e {left 1} / $e pow $e {"$e ** $e", right 2} / - $e {"-$e", level 3}
               / call $e $e* {"$$$e($e*^2{, })", level 4}
          $n ::= <integer>
        }
        rule Done { (block [_]) -> (block []) }"#;
    let language = language_of(text, &[]).unwrap();
    for (program, expected) in [
        ("((1 - 2) - (3 - 4)) ;", "1 - 2 - (3 - 4);\n"),
        ("(1 pow ((2 pow 3) pow (- (- 4)))) ;", "1 ** (2 ** 3) ** -(-4);\n"),
        ("((1 - 2) pow 3) ;", "((1 - 2) ** 3);\n"),
        (
            "block [block [1 ;, (call 2 [3, 4 - 5]) ;]]",
            "{\n  {\n    1;\n    $2(3, (4 - 5));\n  }\n}\n",
        ),
    ] {
        assert_eq!(
            language.export(&language.parse(program).unwrap(), "concrete").unwrap(),
            expected
        );
    }
}

#[test]
fn shrinking_drops_statements_and_lifts_what_is_inside() {
    let language = imp();
    let offers = |program: &str, wanted: &str| {
        let is_wanted = &mut |new: Option<Term>| new.is_some_and(|new| new.to_string() == wanted);
        let mut candidates = Candidates::new(0, is_wanted);
        language.shrink(&language.parse(program).unwrap(), &mut candidates);
        candidates.is_done()
    };
    assert!(offers("(x := 1) ; ((y := 2) ; (p := q))", "(x := 1) ; (p := q)"));
    assert!(offers("while ((x + 5) < y) do skip", "x := (x + 5)"));
    assert!(offers("x := 4294967296", "x := 1"));
    assert!(!offers("x := (1 + 2)", "1 + 2"));
}
