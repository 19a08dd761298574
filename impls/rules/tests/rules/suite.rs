//! The files of the format's author, which are not part of this repository.

use serde_json::{Value, json};
use twinstep_core::testing::{Twins, shared_suite};
use twinstep_rules::{Bounds, Engine, Query, RuleFile, RuleLanguage, Solution};

const SPEC: &str = "2017/13-1-references.txt";

fn judgements(file: &RuleFile, solutions: &[Solution]) -> Value {
    solutions.iter().map(|solution| file.show(&solution.judgement)).collect()
}

#[test]
fn every_query_gives_the_recorded_answers_in_order() {
    let Some(suite) = shared_suite("rules") else { return };
    let text = std::fs::read_to_string(suite.join("expected.json")).unwrap();
    let cases: Vec<Value> = serde_json::from_str(&text).unwrap();
    assert!(!cases.is_empty());
    for case in cases {
        let file = RuleFile::load(&suite.join(case["file"].as_str().unwrap())).unwrap();
        assert_eq!(file.warnings, [""; 0]);
        let term = case["query"].as_str().unwrap().parse().unwrap();
        let given = Query::new(term, case["relation"].as_str().map(str::to_owned));
        let query = file.queries.get(case["index"].as_u64().unwrap() as usize).unwrap_or(&given);
        assert_eq!((&query.term, &query.relation), (&given.term, &given.relation));
        let mut engine = Engine::new(file.clone(), Bounds::QUERY);
        let (solutions, end) = if let Some(relation) = &query.relation {
            let run = engine.run(&query.term, relation, 1_000);
            assert_eq!(run.trace.iter().map(|t| file.show(t)).collect::<Value>(), case["trace"]);
            assert_eq!(json!(run.rules), case["step_rules"]);
            (run.first, run.end)
        } else {
            let answers = engine.prove(&query.term, 5);
            let rules: Vec<_> = answers.solutions.iter().map(Solution::rule).collect();
            assert_eq!(json!(rules), case["solution_rules"], "{case}");
            (answers.solutions, answers.end)
        };
        assert_eq!(judgements(&file, &solutions), case["solutions"], "{case}");
        assert_eq!(json!(solutions.first().and_then(Solution::rule)), case["rule"]);
        assert_eq!(end.name().replace("unknown", "timeout"), case["end"], "{case}");
        if let Some(unchecked) = case.get("solutions_without_syntax_checks") {
            engine.checks_syntax = false;
            assert_eq!(judgements(&file, &engine.prove(&query.term, 5).solutions), *unchecked);
        }
    }
}

#[test]
fn the_generic_checks_find_inert_substitution_and_ambiguous_locations() {
    let Some(suite) = shared_suite("rules") else { return };
    let settings =
        [("step", "->"), ("start", "$t | ∅"), ("type", "∅ | ∅ ⊢ $t : $T"), ("value", "v")];
    let spec =
        Twins::new(RuleLanguage::new(suite.join(SPEC).to_str().unwrap(), &settings).unwrap());
    let found: Vec<_> = (0..60).filter_map(|seed| spec.clone().seed(seed).find(100)).collect();
    let has =
        |signature: &str| found.iter().any(|f| f.signature.ends_with(signature) && f.size <= 15);
    assert!(has("E-AppAbs/preservation"), "{found:#?}");
    assert!(has("E-RefV/unique_derivation"), "{found:#?}");
}
