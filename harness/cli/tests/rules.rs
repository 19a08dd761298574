//! `twinstep rules`, and rule files in the other commands.

use serde_json::{Value, json};
use std::path::Path;
use std::process::{Command, Output};
use tempfile::TempDir;
use twinstep_core::testing::{shared_suite, skip};

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");

fn twinstep(folder: impl AsRef<Path>, arguments: &[&str]) -> Output {
    Command::new(env!("CARGO_BIN_EXE_twinstep"))
        .current_dir(folder)
        .args(arguments)
        .output()
        .unwrap()
}

fn with_json(folder: impl AsRef<Path>, arguments: &[&str]) -> (i32, Value) {
    let output = twinstep(folder, &[arguments, &["--json"]].concat());
    (output.status.code().unwrap(), serde_json::from_slice(&output.stdout).unwrap())
}

fn holding(text: &str) -> TempDir {
    let folder = TempDir::new().unwrap();
    std::fs::write(folder.path().join("r.md"), text).unwrap();
    folder
}

#[test]
fn a_files_queries_are_answered_and_drawn() {
    let (code, answer) = with_json(ROOT, &["rules", "examples/rules/maybe.md"]);
    assert_eq!(code, 0);
    assert_eq!(answer["queries"][0]["solutions"], json!(["((none Bool) or (not no)) : Bool"]));
    assert_eq!(answer["queries"][1]["trace"][3], "no");
    let text =
        String::from_utf8(twinstep(ROOT, &["rules", "examples/rules/maybe.md"]).stdout).unwrap();
    assert!(text.contains("─ Or\n") && text.contains("-> no   by Not-Yes"), "{text}");
}

#[test]
fn each_end_has_its_name_and_exit_code() {
    let folder = holding(
        "rule A { a -> b }\nrule B { a -> c }\nrule Spin { p\n---\n p }\nrule Same { $X = $X }\nprove { p }",
    );
    for (query, end, code) in [
        (&["--prove", "b -> a"][..], "exhausted", 0),
        (&["--prove", "a -> $X", "--max-solutions", "2"], "exhausted", 0),
        (&["--prove", "a -> $X", "--max-solutions", "1"], "more", 0),
        (&["--loop", "b", "--prove", "b"], "stuck", 0),
        (&["--loop", "a"], "ambiguous", 1),
        (&["--prove", "$Y = (f $Y)"], "cyclic", 2),
        (&[], "unknown", 3),
    ] {
        let (status, answer) = with_json(&folder, &[&["rules", "r.md"], query].concat());
        assert_eq!((status, &answer["queries"][0]["end"]), (code, &json!(end)), "{query:?}");
    }
    let text = |query| {
        String::from_utf8(twinstep(&folder, &["rules", "r.md", "--prove", query]).stdout).unwrap()
    };
    assert!(text("b").contains("FALSE"));
    assert!(text("p").contains("UNKNOWN") && !text("p").contains("FALSE"));
}

#[test]
fn problems_go_to_standard_error_with_their_place() {
    for (text, query, code, expected) in [
        ("\nrule Open { (a }", "a", 0, "warning: r.md:2: `rule Open` is read as prose"),
        ("import ./r", "a", 2, "the imports form a cycle"),
        ("import ./gone", "a", 2, "cannot find `./gone`"),
        ("", "(a", 2, "expected `)`"),
    ] {
        let folder = holding(text);
        let output = twinstep(&folder, &["rules", "r.md", "--prove", query]);
        let errors = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.code() == Some(code) && errors.contains(expected), "{errors}");
    }
}

#[test]
fn a_campaign_saves_a_case_that_the_repair_passes() {
    let out = TempDir::new().unwrap();
    let settings = ["--set", "step=->", "--set", "type=$t : $T", "--set", "value=v"];
    let fuzz = ["fuzz", "rules:examples/rules/maybe.md", "--cases", "100", "--seed", "1", "--out"];
    let (code, summary) =
        with_json(ROOT, &[&fuzz[..], &[out.path().to_str().unwrap()], &settings].concat());
    assert_eq!(
        (code, &summary["findings"][0]["signature"]),
        (1, &json!("invariant/Or-Some/preservation"))
    );
    let case = summary["findings"][0]["path"].as_str().unwrap();
    for (language, verdict) in [
        ("rules:examples/rules/maybe.md", "diverge"),
        ("rules:examples/rules/maybe-repaired.md", "agree"),
    ] {
        let diff = with_json(ROOT, &[&["diff", case, "--lang", language], &settings[..]].concat());
        assert_eq!(diff.1["verdict"], verdict);
    }
}

/// Each row of the report's tables is a witness: a flag, a term, an end and a count.
#[test]
fn the_reports_witnesses_do_what_it_says() {
    let Some(suite) = shared_suite("rules") else { return };
    let report =
        std::fs::read_to_string(format!("{ROOT}/reports/lambda-ref-rule-file.md")).unwrap();
    let mut witnesses = 0;
    for row in report.lines().filter(|line| line.starts_with("| `--")) {
        let row = row.replace("\\|", "¦").replace('`', "");
        let cells: Vec<_> = row.split('|').map(|cell| cell.trim().replace('¦', "|")).collect();
        let [_, flag, term, end, result, _] = &cells[..] else { panic!("{row}") };
        let (_, answer) = with_json(&suite, &["rules", "2017/13-1-references.txt", flag, term]);
        let query = &answer["queries"][0];
        let list = |key: &str| query[key].as_array().unwrap().iter().map(|t| t.as_str().unwrap());
        let found = match flag.as_str() {
            "--loop" => list("trace").next_back().unwrap().to_owned(),
            _ if list("solutions").count() == 0 => "FALSE".to_owned(),
            _ => list("solutions").collect::<Vec<_>>().join("<br>"),
        };
        assert_eq!((query["end"].as_str().unwrap(), &found), (&**end, result), "{row}");
        witnesses += 1;
    }
    assert!(witnesses >= 8);
}

fn printed_by(python: &str, folder: &Path, arguments: &[&str]) -> Option<String> {
    let output = Command::new(python).current_dir(folder).args(arguments).output().ok()?;
    Some(String::from_utf8(output.stdout).unwrap())
}

#[test]
fn the_tutorials_interpreter_passes_a_distilled_suite_and_its_bug_is_found() {
    let (folder, out) = (Path::new(ROOT).join("examples/rules"), TempDir::new().unwrap());
    // `python3` may be a wrapper that is slow to start.
    let Some(python) =
        printed_by("python3", &folder, &["-c", "import sys; print(sys.executable, end='')"])
    else {
        return skip("python3");
    };
    let [run, suite] = ["run", "suite"].map(|name| out.path().join(name).display().to_string());
    let fuzz =
        ["fuzz", "rules:imp.md", "--seed", "1", "--jobs", "1", "--cases", "100", "--out", &run];
    assert_eq!(with_json(&folder, &fuzz).0, 0);
    let distil = ["distil", &run, "--out", &suite, "--format", "concrete", "--rules-only"];
    let (_, distilled) = with_json(&folder, &distil);
    assert_eq!(distilled["covered"], 16);
    for test in distilled["cases"].as_array().unwrap().iter().map(|path| path.as_str().unwrap()) {
        let expected = std::fs::read_to_string(Path::new(test).with_extension("expected")).unwrap();
        assert_eq!(
            printed_by(&python, &folder, &["-S", "imp.py", test]).unwrap(),
            expected,
            "{test}"
        );
    }

    // The bug can make a loop endless, and the interpreter has no fuel.
    let side = format!("cmd:{python} -S imp.py --bug {{}}");
    let buggy = ["--right", &side, "--first", "--timeout", "1"];
    let (code, summary) = with_json(&folder, &[&fuzz[..], &buggy].concat());
    let case = std::fs::read_to_string(summary["findings"][0]["path"].as_str().unwrap()).unwrap();
    assert!(code == 1 && case.contains("new") && case.matches(":=").count() <= 4, "{case}");
}

#[test]
fn a_stuck_loop_says_why() {
    let query = ["rules", "examples/rules/lambda-ref.md", "--loop", "(! @1) | [@0 ↦ unit]"];
    let why = with_json(ROOT, &query).1["queries"][0]["why_stuck"].to_string();
    assert!(why.contains("E-DerefLoc") && why.contains("lookup([@0 ↦ unit], @1)"), "{why}");
}

/// A child that describes its variables and cells, with ids of its own, for `p = q;`.
#[cfg(unix)]
#[test]
fn an_outside_heap_is_compared_at_every_step() {
    let state = |p: u32| {
        let cell = |id: u32| json!({"id": id, "kind": "cell", "attrs": {"value": 0}});
        let slots = json!({"x": 0, "y": 0, "p": {"ref": p}, "q": {"ref": 7}});
        let cells = if p == 7 { vec![cell(7)] } else { vec![cell(7), cell(p)] };
        json!({"root": {"slots": slots}, "nodes": cells})
    };
    for (p_at_the_end, verdict) in [(7, "agree"), (9, "diverge")] {
        let replies = [
            json!({"protocol": 1, "hidden": ["rule", "root.term"]}),
            json!({"state": state(9)}),
            json!({"state": state(p_at_the_end), "outcome": {"value": "0 0 0 0"}}),
        ];
        let [hello, start, step] = replies.map(|reply| format!("echo '{reply}'"));
        let script = format!(
            "while read -r line; do case $line in *hello*) {hello};; *'p = q;'*) {start};; *) {step};; esac; done"
        );
        let folder = TempDir::new().unwrap();
        std::fs::write(folder.path().join("child.sh"), script).unwrap();
        std::fs::write(folder.path().join("copy.term"), "p := q").unwrap();
        let language = format!("rules:{ROOT}/examples/rules/imp.md");
        let diff = ["diff", "copy.term", "--lang", &language, "--right", "exec:sh child.sh"];
        assert_eq!(with_json(&folder, &diff).1["verdict"], verdict);
    }
}
