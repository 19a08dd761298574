//! What the manual shows with Verona.

use crate::{list, text, twinstep};

#[test]
fn three_unrelated_faults_at_once_give_all_three() {
    let desk = tempfile::tempdir().unwrap();
    let faults = ["merge-aliases", "result-cown-counted-twice", "finalizer-result-leaks"];
    let fuzz = format!("fuzz verona --seed 1 --cases 200 --right fast+{}", faults.join("+"));
    let summary = twinstep(desk.path(), 1, &fuzz, &[]);
    for fault in faults {
        let shows_it = |finding| {
            let case = std::fs::read_to_string(desk.path().join(text(finding))).unwrap();
            let twins = twinstep_core::testing::Twins::new(twinstep_verona::Verona);
            twins.right(&format!("fast+{fault}")).diff(&case).is_err()
        };
        assert!(
            list(&summary["findings"]).iter().any(|f| shows_it(&f["path"])),
            "{fault}: {summary:#}"
        );
    }
}

#[test]
fn many_fields_that_differ_under_one_rule_are_one_finding() {
    let desk = tempfile::tempdir().unwrap();
    let fuzz = "fuzz verona --seed 1 --cases 600 --right fast+finalizer-result-leaks";
    let summary = twinstep(desk.path(), 1, fuzz, &[]);
    let [finding] = list(&summary["findings"]) else { panic!("{summary:#}") };
    assert!(list(&finding["variants"]).len() >= 2, "{finding:#}");
}

#[test]
fn a_field_that_differs_under_many_rules_is_one_finding_with_variants() {
    let desk = tempfile::tempdir().unwrap();
    let summary =
        twinstep(desk.path(), 1, "fuzz verona --seed 1 --cases 200 --right fast+dec-requeues", &[]);
    let [finding] = list(&summary["findings"]) else { panic!("{summary:#}") };
    assert!(list(&finding["variants"]).len() >= 2, "{finding:#}");
    for variant in list(&finding["variants"]) {
        let again =
            twinstep(desk.path(), 1, "diff --right fast+dec-requeues", &[text(&variant["path"])]);
        assert_eq!(again["divergence"]["signature"], variant["signature"]);
    }
}

#[test]
fn a_witness_shows_the_rule_as_written_going_wrong() {
    let (desk, witness) = (
        tempfile::tempdir().unwrap(),
        crate::repository("corpus/verona/errata/merge-aliases.vsem"),
    );
    let record =
        twinstep(desk.path(), 1, "diff --left naive+merge-aliases", &[witness.to_str().unwrap()]);
    let broken = list(&record["divergence"]["aftermath"][0]["broken"]);
    assert!(broken.iter().any(|broken| broken["invariant"] == "no_dangling"), "{record:#}");
}

#[test]
fn a_malformed_file_is_refused_with_line_and_column() {
    let desk = tempfile::tempdir().unwrap();
    std::fs::write(
        desk.path().join("a.vsem"),
        "func main(): i64 {\n  bind x (dup y)\n  return x\n}",
    )
    .unwrap();
    let refusal = twinstep(desk.path(), 2, "run a.vsem", &[]);
    assert!(text(&refusal["message"]).starts_with("a.vsem:2:"), "{refusal}");
    assert_eq!(refusal["outcome"]["line"], 2);
}

#[test]
fn the_debugger_steps_over_a_call_and_out_of_one() {
    let desk = tempfile::tempdir().unwrap();
    let case = desk.path().join("call.vsem");
    let program = "func same(a: Bool): Bool {\nreturn a\n}\n\
        func main(): Bool {\nbind x (new true)\nbind y (call same x)\nbind z (call same y)\nreturn z\n}";
    std::fs::write(&case, program).unwrap();
    let mut debugger = assert_cmd::Command::new(env!("CARGO_BIN_EXE_twinstep"));
    debugger.arg("debug").arg(&case).write_stdin("next\nnext\nnext\nstep\nfinish\n");
    let said = String::from_utf8(debugger.output().unwrap().stdout).unwrap();
    let lines = said.lines().filter_map(|line| Some(line.split_once('|')?.0.trim()));
    assert_eq!(lines.collect::<Vec<_>>(), ["5", "6", "7", "2", "8"], "{said}");
}
