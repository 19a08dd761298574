//! Tokens, blocks and prose.

use crate::{all, markdown, plain, repository};
use twinstep_rules::{Bounds, Engine, Term, parse_without_imports};

#[test]
fn words_split_where_the_kind_of_character_changes() {
    for (text, printed) in [
        ("λx", "λ x"),
        ("!ε", "!ε"),
        ("x->y", "x- > y"),
        ("$Γ,$ab12''c", "$Γ , $ab12'' c"),
        ("((a)) ((b c)) # d", "a (b c)"),
    ] {
        assert_eq!(text.parse::<Term>().unwrap().to_string(), printed);
    }
}

#[test]
fn bad_terms_are_refused_with_their_place() {
    for (text, column) in [("a (b", 5), ("a ()", 4), ("a $", 4), ("a } b", 3), ("", 1)] {
        assert_eq!(text.parse::<Term>().unwrap_err().column, column, "{text}");
    }
    let deep = "(a ".repeat(100_000).parse::<Term>().unwrap_err();
    assert!(deep.message.contains("at most 4000 deep"));
}

#[test]
fn only_markdown_has_prose_and_queries() {
    let text = "Some words.\nrule A { a }\nrule of thumb: none.\nprove {\n a\n}\nloop => { a }";
    let file = markdown(text);
    let queries: Vec<_> = file.queries.iter().map(|q| (q.line, q.relation.as_deref())).collect();
    assert_eq!(queries, [(4, None), (7, Some("=>"))]);
    assert_eq!(parse_without_imports(text, false).err().unwrap().line, 1);
    assert_eq!(parse_without_imports("rule A { a }\nprove { a }", false).err().unwrap().line, 2);
}

#[test]
fn a_malformed_block_is_prose_with_a_warning() {
    let text =
        "rule Lost {\n  a\n  b\n  ---\n  c\n}\nrule Kept { a }\nsyntax { t ::= a }\nextends ./x";
    let file = parse_without_imports(text, true).unwrap();
    assert_eq!(file.warnings.len(), 3);
    assert!(file.warnings[0].starts_with("1: `rule Lost` is read as prose"));
    assert!(file.warnings[0].ends_with("found `b` (line 3)"));
    assert_eq!(all(&file, "$X"), "a");
}

#[test]
fn only_the_older_dialect_prints_dollars() {
    let text = "rule Pair { p ($A , $A) }";
    assert_eq!(all(&plain(text), "p $X"), "p ($A , $A)");
    assert_eq!(all(&markdown(text), "p $X"), "p (A , A)");
}

#[test]
fn damaged_files_never_panic() {
    let original = std::fs::read_to_string(repository("examples/rules/maybe.md")).unwrap();
    let mut rng = fastrand::Rng::with_seed(1);
    let mut warned = 0;
    for _ in 0..500 {
        let mut text: Vec<_> = original.chars().collect();
        for _ in 0..8 {
            let at = rng.usize(..text.len());
            text[at] = rng.choice("(){}/$#-\n ←t'".chars().collect::<Vec<_>>()).unwrap();
        }
        let file = parse_without_imports(&String::from_iter(text), true).unwrap();
        warned += usize::from(!file.warnings.is_empty());
        let mut engine = Engine::new(file.clone(), Bounds::CAMPAIGN);
        (engine.keeps_conclusions, engine.bounds.work) = (true, 20_000);
        for query in &file.queries {
            for solution in engine.prove(&query.term, 2).solutions {
                assert!(!solution.draw(&file, 80).is_empty());
            }
        }
    }
    assert!(warned > 250);
}

#[test]
fn near_misses_get_a_warning_and_prose_gets_none() {
    for (text, expected) in [
        ("rule B { a --- b }", "the dashes in `rule B` are part of its conclusion"),
        ("Rule B { b }", "`Rule B` is read as prose"),
        ("rule for the very last case {\n b }", "is read as prose"),
        ("syntax\n{ $t = a }", "`syntax` is read as prose"),
        ("rule lower\n{ (a }", "`rule lower` is read as prose"),
    ] {
        let warnings = twinstep_rules::parse_without_imports(text, true).unwrap().warnings;
        assert!(matches!(&warnings[..], [one] if one.contains(expected)), "{text}: {warnings:?}");
    }
    crate::markdown("Rule B\n\nsyntax is next\nrule B { a -- b }");
}
