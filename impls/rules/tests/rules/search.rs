//! The order of answers, cuts, loops and bounds.

use crate::{all, markdown, plain, prove};
use twinstep_rules::{Bounds, End, Engine, RuleFile, Run};

const DIGITS: &str = "rule N1 { n 1 }\nrule N2 { n 2 }\nrule N3 { n 3 }\n";

fn with_digits(rules: &str) -> RuleFile {
    markdown(&format!("{DIGITS}{rules}"))
}

fn run(file: RuleFile, start: &str) -> Run {
    Engine::new(file, Bounds::QUERY).run(&start.parse().unwrap(), "->", 50)
}

#[test]
fn markdown_interleaves_and_the_older_dialect_goes_depth_first() {
    let text = format!("{DIGITS}rule Pair {{ n $X / n $Y\n---\n two $X $Y }}");
    let digits = |file| all(&file, "two $X $Y").replace("two", "").replace(' ', "");
    assert_eq!(digits(markdown(&text)), "11,21,12,31,13,22,32,23,33");
    assert_eq!(digits(plain(&text)), "11,12,13,21,22,23,31,32,33");
}

#[test]
fn the_rules_of_a_goal_take_turns() {
    let file = with_digits("rule A { n $X\n---\n m $X }\nrule B { m 9 }");
    assert_eq!(all(&file, "m $X"), "m 1, m 9, m 2, m 3");
}

#[test]
fn a_cut_drops_later_rules_and_spares_earlier_ones() {
    let file = with_digits(
        "rule Early { n $X\n---\n m $X }\nrule Cutting { n $X / <!>\n---\n m (c $X) }\nrule Late { m 9 }
         rule Failing { <!> / n 7\n---\n k 1 }\nrule Hidden { k 2 }",
    );
    assert_eq!(all(&file, "m $X"), "m 1, m (c 1), m 2, m 3");
    assert_eq!(all(&file, "m 9"), "m 9");
    assert_eq!(all(&file, "k $X"), "");
}

#[test]
fn a_cut_after_the_name_comes_before_the_sorts_are_checked() {
    let file = markdown("syntax { $c ::= red / blue }\nrule A <!> { is $c }\nrule B { is $Z }");
    assert_eq!(all(&file, "is $X"), "is red, is blue");
    assert_eq!(all(&file, "is loud"), "");
}

#[test]
fn only_the_conclusion_is_constrained() {
    let file = with_digits(
        "syntax { $d ::= 2 }\nrule A { n $d\n---\n any }\nrule B { n $d\n---\n one $d }",
    );
    assert_eq!(all(&file, "any"), "any, any, any");
    assert_eq!(all(&file, "one $X"), "one 2");
}

#[test]
fn numbered_metavariables_of_an_alternative_are_shared() {
    let file =
        markdown("syntax { $c ::= a / b\n $p ::= any $c $c / twin $c1 $c1 }\nrule P { ok $p }");
    assert_eq!(all(&file, "ok (any a b)"), "ok (any a b)");
    assert_eq!(all(&file, "ok (twin a b)"), "");
}

#[test]
fn counting_parses_gives_what_searching_for_them_does() {
    let text = "syntax { $e ::= a / $f / $e $e\n $f ::= a / b }\nrule N { is $e1 $e2 }\nrule M { is $e b }\n";
    // A rule that could conclude a membership makes the engine search for every one.
    let searching = markdown(&format!("{text}rule Other {{ z ← z }}"));
    let rules = |file: &RuleFile, goal: &str| {
        let answers = Engine::new(file.clone(), Bounds::QUERY).prove(&goal.parse().unwrap(), 40);
        answers.solutions.iter().map(|s| (s.rule(), s.judgement.to_string())).collect::<Vec<_>>()
    };
    for (goal, count) in [("is (a a) b", 8), ("is (a b) a", 4), ("is c b", 0), ("is a $X", 40)] {
        assert_eq!(rules(&markdown(text), goal).len(), count);
        assert_eq!(rules(&markdown(text), goal), rules(&searching, goal));
    }
}

#[test]
fn a_rule_that_its_sorts_exclude_is_not_searched() {
    let file = markdown(
        "syntax { $f ::= id }\nrule Z { ok z }
         rule Call { ok $t\n---\n ok ($f $t) }\nrule Box { ok $t\n---\n ok (box $t) }",
    );
    let goal = format!("ok {}z{}", "(box ".repeat(100), ")".repeat(100));
    assert_eq!(all(&file, &goal), goal);
}

#[test]
fn endless_searches_are_unknown() {
    for text in [
        "rule Left { p $X\n---\n p $X }",
        "rule Growing { p ($X $X)\n---\n p $X }",
        "syntax { $a ::= $b\n $b ::= $a }\nrule Round { p $a }",
        "rule Z { n z }\nrule S { n $X\n---\n n (s $X) }\nrule Wide { n $X / n $Y / never\n---\n p a }",
    ] {
        for file in [markdown(text), plain(text)] {
            let (solutions, end) = prove(&file, "p a");
            assert!(solutions.is_empty() && matches!(end, End::Unknown(_)), "{text}: {end:?}");
        }
    }
}

#[test]
fn an_answer_of_exponential_size_is_unknown() {
    let file = markdown("rule Z { z gives a }\nrule S { $N gives $X\n---\n (s $N) gives ($X $X) }");
    let goal = format!("{}z{} gives $X", "(s ".repeat(60), ")".repeat(60));
    assert!(matches!(prove(&file, &goal).1, End::Unknown(_)));
}

#[test]
fn deep_derivations_need_no_large_stack() {
    let file =
        markdown("syntax { $n ::= z / s $n }\nrule Z { ok z }\nrule S { ok $n\n---\n ok (s $n) }");
    let goal = format!("ok {}z{}", "(s ".repeat(3_990), ")".repeat(3_990));
    let mut engine = Engine::new(file.clone(), Bounds::QUERY);
    engine.keeps_conclusions = true;
    let answers = engine.prove(&goal.parse().unwrap(), 2);
    assert!(answers.solutions[0].draw(&file, 100).contains("3991 rules, too large to draw"));
}

#[test]
fn a_cyclic_binding_is_named() {
    let file = markdown(
        "rule Same { $A = $A }\nrule Both { $X = (f $X) / $Y = (f $Y) / $X = $Y\n---\n both }",
    );
    for goal in ["$X = (f $X)", "both"] {
        assert!(matches!(prove(&file, goal).1, End::Cyclic(words) if words.contains('$')));
    }
    assert_eq!(all(&file, "($X a) = ((f $X) b)"), "");
}

#[test]
fn loops_end_stuck_ambiguous_or_unknown() {
    let file =
        markdown("rule A { a -> b }\nrule C1 { c -> d }\nrule C2 { c -> d }\nrule E { e -> e }");
    let ends = ["a", "c", "e"].map(|start| run(file.clone(), start));
    assert_eq!(ends.each_ref().map(|run| run.end.name()), ["stuck", "ambiguous", "unknown"]);
    assert_eq!(ends.each_ref().map(|run| run.trace.len()), [2, 1, 51]);
    assert_eq!(ends[1].rivals[1].rule(), Some("C2"));
}

#[test]
fn derivations_are_trees_or_else_outlines() {
    let file = with_digits("rule Pair { n $X / n $Y\n---\n two $X $Y }");
    let mut engine = Engine::new(file.clone(), Bounds::QUERY);
    engine.keeps_conclusions = true;
    let solution = &engine.prove(&"two 1 2".parse().unwrap(), 1).solutions[0];
    assert_eq!(
        solution.draw(&file, 80),
        "─── N1   ─── N2\nn 1      n 2\n──────────── Pair\n  two 1 2\n"
    );
    assert_eq!(solution.draw(&file, 10), "two 1 2   by Pair\n  n 1   by N1\n  n 2   by N2\n");
}
