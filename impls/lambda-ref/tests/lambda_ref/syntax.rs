//! Parsing, printing and static typing.

use crate::twins;
use twinstep_core::Language;
use twinstep_lambda_ref::LambdaRef;

fn reprint(text: &str) -> String {
    LambdaRef.print(&LambdaRef.parse(text).unwrap())
}

#[test]
fn precedence_and_spellings() {
    for (text, printed) in [
        ("\\f:Nat->Nat->Nat.f 1 2", "λf:Nat → Nat → Nat. f 1 2"),
        ("lambda r:Ref Nat -> Nat. !r 0", "λr:Ref Nat → Nat. (!r) 0"),
        ("(λr:Ref Nat. (r ≔ 1); (!r))", "λr:Ref Nat. r := 1; !r"),
        ("(if true then unit else unit); 1", "if true then unit else unit; 1"),
        ("ref λx:Unit. x; x", "ref (λx:Unit. x; x)"),
        ("\tsucc succ 0 # é", "2"),
    ] {
        assert_eq!(reprint(text), format!("{printed}\n"));
    }
}

#[test]
fn rejections_name_kind_place_and_cause() {
    for (text, expected) in [
        ("", "1:1: syntax: expected a term, found the end of the text"),
        ("unit;\n (λx:Nat. y)", "2:11: unbound: no λ binds `y`"),
        ("λx:Int. x", "1:4: syntax: expected a type"),
        ("λif:Nat. 0", "1:2: syntax: expected a variable"),
        ("1 + 1", "1:3: syntax: unexpected character '+'"),
        ("(unit", "1:6: syntax: expected `)`"),
        ("99999999999999999999999", "1:1: syntax: a numeral may be at most"),
        ("unit;\nref 0 := true", "2:1: type: T-Assign needs Nat here, and finds Bool"),
        ("λx:Ref Unit. λx:Unit. !x", "1:1: type: T-Deref needs a reference"),
    ] {
        let rejection = LambdaRef.parse(text).and_then(|p| LambdaRef.check(&p)).unwrap_err();
        assert!(rejection.to_string().starts_with(expected), "{rejection}");
    }
}

#[test]
fn nesting_has_a_limit_and_all_below_it_works() {
    let shapes: [fn(usize) -> String; 6] = [
        |n| format!("{}0", "pred ".repeat(n)),
        |n| format!("{}0", "unit; ".repeat(n)),
        |n| format!("{}x", "λx:Nat. ".repeat(n)),
        |n| format!("(λx:Nat. x){}", " 0".repeat(n)),
        |n| format!("λx:{}Nat. x", "Ref ".repeat(n)),
        |n| format!("{}0{}", "(".repeat(n), ")".repeat(n)),
    ];
    for shape in shapes {
        let printed = reprint(&shape(990));
        assert_eq!(reprint(&printed), printed);
        twins().diff(&printed).unwrap();
        assert!(
            LambdaRef.parse(&shape(100_000)).unwrap_err().message.contains("at most 1000 deep")
        );
    }
}

#[test]
fn whatever_parses_prints_to_itself() {
    let words = ["λx:Nat.", "x", "(", ")", ";", ":=", "!", "ref", "succ", "1", "if x then", "else"];
    let mut rng = fastrand::Rng::with_seed(1);
    let mut parsed = 0;
    for _ in 0..50_000 {
        let text = Vec::from_iter((0..rng.usize(1..9)).map(|_| words[rng.usize(..words.len())]));
        if let Ok(program) = LambdaRef.parse(&format!("λx:Nat. {}", text.join(" "))) {
            let printed = LambdaRef.print(&program);
            assert_eq!(reprint(&printed), printed);
            parsed += 1;
        }
    }
    assert!(parsed > 1_000);
}

#[test]
fn a_long_sequence_is_refused_where_it_passes_the_limit_unless_it_is_grouped() {
    let refusal = LambdaRef.parse(&("unit;\n".repeat(100_000) + "0")).err().unwrap();
    assert!(refusal.line == 1_001 && refusal.message.contains("in parentheses"), "{refusal:?}");
    assert!(LambdaRef.parse(&("unit;".repeat(999) + "0")).is_ok());
    let group = format!("({}unit);", "unit;".repeat(399));
    assert!(LambdaRef.parse(&(group.repeat(250) + "0")).is_ok());
}
