//! The clients in `examples/clients`, and the protocol's schema.

use crate::{list, needs, repository, text, twinstep};
use serde_json::{Value, json};
use std::path::Path;
use twinstep_core::engine::shell_words;

fn client(runner: &str, file: &str) -> String {
    let file = repository("examples/clients").join(file);
    format!("{runner} {}", shell_words([file.to_str().unwrap()]))
}

/// `-S` halves Python's start-up, which is most of a `cmd:` run.
fn python() -> Option<String> {
    let check = ["-c", "import sys; sys.exit(sys.version_info < (3, 10))"];
    needs("Python 3.10", "python3", &check).then(|| client("python3 -S", "lambda_ref.py"))
}

fn fuzz(desk: &Path, code: i32, options: &str, right: &str) -> Value {
    twinstep(desk, code, &format!("fuzz lambda-ref --seed 1 {options} --right"), &[right])
}

fn assert_agrees(options: &str, right: &str) {
    let summary = fuzz(tempfile::tempdir().unwrap().path(), 0, options, right);
    assert!(
        summary["inconclusive"].as_u64().unwrap() * 20 <= summary["programs"].as_u64().unwrap()
    );
}

#[test]
fn python_agrees_at_every_step_and_on_outcomes() {
    let Some(python) = python() else { return };
    assert_agrees(
        "--cases 2000 --max-steps 300 --without long-tails",
        &format!("exec:{python} --serve"),
    );
    assert_agrees(
        "--cases 200 --max-steps 300 --with ill-typed --without long-tails",
        &format!("exec:{python} --serve"),
    );
    assert_agrees("--cases 40 --with ill-typed", &format!("cmd:{python} {{}}"));
}

#[test]
fn the_bug_planted_in_python_is_found_and_shrunk_both_ways() {
    let (Some(python), desk) = (python(), tempfile::tempdir().unwrap()) else { return };
    for right in [format!("exec:{python} --bug --serve"), format!("cmd:{python} --bug {{}}")] {
        let summary = fuzz(desk.path(), 1, "--cases 30", &right);
        let smallest =
            list(&summary["findings"]).iter().min_by_key(|f| f["size"].as_u64()).unwrap();
        assert!(smallest["size"].as_u64() <= Some(12), "{summary:#}");
        twinstep(
            desk.path(),
            0,
            "diff --right",
            &[&right.replace(" --bug", ""), text(&smallest["path"])],
        );
    }
}

#[test]
fn redex_agrees_at_every_step() {
    if needs("Racket with Redex", "racket", &["-n", "-l", "redex/reduction-semantics"]) {
        let redex = format!("exec:{}", client("racket", "lambda_ref.rkt"));
        assert_agrees("--cases 200 --max-steps 300 --jobs 1 --timeout 60", &redex);
    }
}

#[test]
fn real_conversations_fit_the_schema() {
    if !needs("Python's jsonschema", "python3", &["-c", "import jsonschema"]) {
        return;
    }
    let (desk, own) = (tempfile::tempdir().unwrap(), shell_words([env!("CARGO_BIN_EXE_twinstep")]));
    let python = format!("{} --serve", client("python3", "lambda_ref.py"));
    let (mut requests, mut replies) = (Vec::new(), Vec::new());
    for (case, server) in
        [("verona/causal-order.vsem", format!("{own} serve verona")), ("", python)]
    {
        let sample = desk.path().join("a.lam");
        std::fs::write(&sample, "(\\r:Ref Nat. r := 1; !r) (ref 0)").unwrap();
        let case = if case.is_empty() { sample } else { repository("corpus").join(case) };
        // The loop logs each line before passing it on, so none is lost when the child is ended.
        let log = |file| {
            format!(
                "while read -r l; do printf '%s\\n' \"$l\" >>{file}; printf '%s\\n' \"$l\"; done"
            )
        };
        let tapped = format!(": >in; : >out; {} | {server} | {}", log("in"), log("out"));
        let right = format!("exec:{}", shell_words(["sh", "-c", &tapped]));
        twinstep(desk.path(), 0, "diff --right", &[&right, case.to_str().unwrap()]);
        for (file, lines) in [("in", &mut requests), ("out", &mut replies)] {
            let logged = std::fs::read_to_string(desk.path().join(file)).unwrap();
            lines.extend(logged.lines().map(|line| line.parse::<Value>().unwrap()));
        }
    }
    let (greetings, replies): (Vec<_>, Vec<_>) =
        replies.into_iter().partition(|r| r["protocol"] == 1);
    let schema = std::fs::read_to_string(repository("docs/protocol.schema.json")).unwrap();
    let definitions = schema.parse::<Value>().unwrap()["$defs"].take();
    let fits = |name: &str, messages: Vec<Value>| {
        let schema = json!({"$defs": definitions, "items": {"$ref": format!("#/$defs/{name}")}, "minItems": 1});
        let script = "import json, sys, jsonschema; jsonschema.validate(*json.load(sys.stdin))";
        let mut command = assert_cmd::Command::new("python3");
        command.args(["-c", script]).write_stdin(json!([messages, schema]).to_string()).ok().is_ok()
    };
    assert!(fits("request", requests) && fits("greeting", greetings) && fits("reply", replies));
    assert!(!fits("reply", vec![json!({"state": {"nodes": [{"kind": "cell"}]}})]));
}
