//! The parser and the printer.

use twinstep_arete::Arete;
use twinstep_core::{Ending, Language, Limits};

use crate::{all_features, generated, twins, verdict};

fn in_function(body: &str) -> String {
    format!("fun f(a, b, p) {{ {body} }}")
}

#[test]
fn the_grammar_refuses_what_it_does_not_list() {
    for body in [
        "! **p;",
        "! &*p;",
        "! -*p;",
        "! a % *p;",
        "! a<-1;",
        "! a!=b;",
        "let y = 1;",
        "return 1; ! 1;",
        "return;",
        "a;",
        "! len(a, b);",
        "let if = 1; if = 2;",
        "! fun () -> int { };",
        "let y: ⟨⟩ = a; ! y;",
        "let y: ⟨int,⟩ = a; ! y;",
        "! #;",
        "/* open",
    ] {
        assert_eq!(verdict(&in_function(body)), "syntax 1", "{body}");
    }
}

#[test]
fn the_grammar_takes_its_odd_corners() {
    for body in [
        "! *p * a;",
        "! a + *p;",
        "! - - a;",
        "! a(b,)(⟨1/2 of p,⟩);",
        "let x₁!? = 007; ! x₁!?;",
        "/** é **/\t\x0c{}",
        "let x = p in *x = 1;",
        "! wait spawn a ? b : p;",
        "y: rec X ⟨int, X*⟩ = 1/2 of a; ! y;",
    ] {
        assert_eq!(verdict(&in_function(body)), "ok", "{body}");
    }
    assert_eq!(verdict("module M exports { } from M import; // no newline"), "ok");
}

#[test]
fn a_keyword_is_a_name_wherever_it_cannot_be_the_keyword() {
    let program = "module module exports import { let import = 1; }
        fun fun(let let, of) { }
        fun main() {
          var return = 1; let in = 2; let let = 3; let and = module.import;
          (return) = return + in + let;
          return and == 1 and true ? return : 0;
        }";
    let printed = Arete.print(&Arete.parse(program).unwrap());
    assert_eq!(twins().diff(&printed).unwrap().to_string(), "value 6");
}

#[test]
fn an_error_names_its_line_column_and_cause() {
    let error = Arete.parse("fun main() {\n  return ⟨1 2⟩;\n}").unwrap_err();
    assert_eq!(error.to_string(), "2:13: syntax: expected `⟩`, found `2`");
}

#[test]
fn nesting_has_a_limit_and_runs_up_to_it() {
    let shapes: [fn(usize) -> String; 7] = [
        |n| format!("return {}1{};", "(-".repeat(n), ")".repeat(n)),
        |n| format!("return 1{};", " + 1".repeat(n)),
        |n| format!("return {}1{};", "⟨".repeat(n), "⟩".repeat(n)),
        |n| format!("{}{}", "{".repeat(n), "}".repeat(n)),
        |n| format!("{} {{}}", "if (false) {} else ".repeat(n)),
        |n| format!("let p: int{} = null; ! p;", "*".repeat(n)),
        |n| format!("! {}1;", "wait spawn ".repeat(n / 2)),
    ];
    for shape in shapes {
        let program = |n| format!("fun main() {{ {} }}", shape(n));
        let error = Arete.parse(&program(20_000)).unwrap_err();
        assert!(error.message.contains("limit of 400"), "{error}");
        let printed = Arete.print(&Arete.parse(&program(390)).unwrap());
        for side in ["naive", "fast"] {
            let ending = twins().run(side, &printed, Limits::RUN).0;
            assert!(matches!(ending, Ending::Done(outcome) if outcome.value.is_some()));
        }
    }
}

#[test]
fn printing_is_stable_even_for_damaged_programs() {
    let (mut random, mut accepted) = (fastrand::Rng::with_seed(1), 0);
    for seed in 0..3_000 {
        let mut text: Vec<char> = generated(seed / 10, &all_features()).chars().collect();
        for _ in 0..seed % 3 {
            let at = random.usize(..text.len());
            text[at] = text[random.usize(..text.len())];
        }
        if let Ok(program) = Arete.parse(&String::from_iter(text)) {
            let printed = Arete.print(&program);
            assert_eq!(Arete.print(&Arete.parse(&printed).expect(&printed)), printed);
            accepted += 1;
        }
    }
    assert!(accepted > 1_000);
}
