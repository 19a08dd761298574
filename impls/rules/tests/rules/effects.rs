//! Implicit state and abrupt results, big steps, outputs and outcomes.

use crate::{extended, repository, results, twins_of};
use twinstep_core::testing::Twins;
use twinstep_rules::RuleLanguage;

const COUNTER: &str = "
syntax {
  $t ::= $n / next / $t - $t / fail / try $t else $t / print $t
  $n ::= <integer>
  $failure ::= failed
}
effects {
  state = $H
  abrupt = $failure
  judgement = $t ⇓ $n
}
rule Number { $n ⇓ $n }
rule Next { next ⇓ $H  where $H := {$H + 1} }
rule Minus { ($t1 - $t2) ⇓ {$n1 - $n2}  where $t1 ⇓ $n1 / $t2 ⇓ $n2 }
rule Fail { fail ⇓ failed }
rule Print { (print $t) ⇓ $n  where $t ⇓ $n / output $n }
rule Catch { (try $t1 else $t2) ⇓ $n  where $t1 ⇓ $failure / $failure = failed / $t2 ⇓ $n }
rule Try { (try $t else _) ⇓ $n  otherwise  where $t ⇓ $n }
rule Run { $t runs ($R , $H)  where $H = 0 / $t ⇓ $R }
functions {
  reported((failed , _)) = error failure
  reported(($n , _)) = inconclusive \"a big number\"  where {$n > 1000}
  reported(($n , $count)) = {text($n) ++ \" after \" ++ text($count)}
}
settings {
  big-step = $t runs $R
  outcome = reported
}
";

#[test]
fn the_state_passes_from_left_to_right_and_a_failure_ends_the_rule() {
    let file = extended(COUNTER);
    for (program, expected) in [
        ("(next - next)", "-1 , 2"),
        ("((next - fail) - next)", "failed , 1"),
        ("(try (next - fail) else next)", "2 , 2"),
        ("(try next else fail)", "1 , 1"),
        ("(try fail else (fail - next))", "failed , 0"),
    ] {
        assert_eq!(results(&file, &format!("{program} runs $R")), expected);
    }
}

#[test]
fn a_big_step_gives_outputs_and_the_files_own_outcome() {
    let twins = twins_of(COUNTER);
    let (outcome, outputs) = twins.explore("(print next) - (print 5)", 10).remove(0);
    assert_eq!(
        (outcome.to_string(), outputs),
        ("value -4 after 1".to_owned(), vec!["1\n5".to_owned()])
    );
    assert_eq!(twins.diff("fail").unwrap().to_string(), "error failure");
    assert!(twins.diff("1001").unwrap_err().contains("a big number"));
    assert_eq!(twins.assert_agree(100).unfired, [""; 0]);
}

#[test]
fn the_engines_agree_on_javascript() {
    let path = repository("examples/javascript/core.md");
    assert_eq!(twinstep_rules::RuleFile::load(&path).unwrap().warnings, [""; 0]);
    let twins = Twins::new(RuleLanguage::new(path.to_str().unwrap(), &[]).unwrap()).left("search");
    let program = "program [(c = (call (function [x] [try [return x] finally [((arguments at 0.0) = 2.0) ;, (log x) ;]]) [1.0])) ;]";
    let outcome = "value 2 | undefined undefined 1 undefined undefined";
    assert_eq!(twins.diff(program).unwrap().to_string(), outcome);
    assert!(twins.assert_agree(30).steps > 300);
}
