//! Other people's implementations, as the mocks of `tests/outside` play them.
#![cfg(unix)]

use crate::{list, needs, repository, text};
use serde_json::{Value, json};
use std::collections::BTreeSet;
use std::path::Path;
use twinstep_core::testing::Twins;

/// A folder with the mocks in it, and `twinstep` on the path.
struct Desk(tempfile::TempDir);

impl Desk {
    fn new() -> Self {
        let desk = tempfile::tempdir().unwrap();
        for mock in repository("harness/cli/tests/outside").read_dir().unwrap().map(Result::unwrap)
        {
            std::os::unix::fs::symlink(mock.path(), desk.path().join(mock.file_name())).unwrap();
        }
        Self(desk)
    }

    #[track_caller]
    fn json(&self, code: i32, words: &str, more: &[&str]) -> Value {
        let binary = Path::new(env!("CARGO_BIN_EXE_twinstep"));
        let path =
            format!("{}:{}", binary.parent().unwrap().display(), std::env::var("PATH").unwrap());
        let mut command = assert_cmd::Command::new(binary);
        command
            .current_dir(self.0.path())
            .env("PATH", path)
            .arg("--json")
            .args(words.split(' '))
            .args(more);
        serde_json::from_slice(&command.assert().code(code).get_output().stdout).unwrap()
    }

    #[track_caller]
    fn fuzz(&self, code: i32, options: &str, right: &str) -> Value {
        self.json(code, &format!("fuzz lambda-ref --seed 1 {options} --right"), &[right])
    }

    fn case(&self, finding: &Value) -> String {
        std::fs::read_to_string(self.0.path().join(text(&finding["path"]))).unwrap()
    }

    /// For each finding, the first of `faults` that alone gives its case another outcome.
    fn culprits<'a>(&self, summary: &Value, twins: &Twins, faults: &[&'a str]) -> Vec<&'a str> {
        let culprit = |finding: &Value| {
            let ending = |side: &str| {
                twins.run(side, &self.case(finding), twinstep_core::Limits::CAMPAIGN).0
            };
            faults.iter().copied().find(|fault| ending(&format!("fast+{fault}")) != ending("naive"))
        };
        list(&summary["findings"]).iter().filter_map(culprit).collect()
    }
}

fn signatures(summary: &Value) -> Vec<&str> {
    list(&summary["findings"]).iter().map(|finding| text(&finding["signature"])).collect()
}

fn serving(language: &str, faults: &[&str]) -> String {
    format!("exec:twinstep serve {language} --outcomes-only --impl fast+{}", faults.join("+"))
}

const FOUR: [&str; 4] = ["pred-wraps", "assign-hits-newest", "byte-naturals", "stale-load"];

#[test]
fn four_wrong_answers_are_four_causes_and_a_known_line_covers_its_own() {
    let (desk, right) = (Desk::new(), serving("lambda-ref", &FOUR));
    let summary = desk.fuzz(1, "--cases 300", &right);
    let culprits = desk.culprits(&summary, &Twins::new(twinstep_lambda_ref::LambdaRef), &FOUR);
    assert_eq!(BTreeSet::from_iter(&culprits), BTreeSet::from_iter(&FOUR), "{summary:#}");
    assert!(culprits.len() <= 2 * FOUR.len(), "{culprits:?}");

    let known = |line: &str, code| {
        std::fs::write(desk.0.path().join("known"), line).unwrap();
        desk.fuzz(code, "--cases 300 --known known --out again", &right)
    };
    let wraps =
        &summary["findings"][culprits.iter().position(|fault| *fault == "pred-wraps").unwrap()];
    let rest = known(text(&wraps["signature"]), 1);
    assert_eq!(rest["known_lines"], json!({text(&wraps["signature"]): 1}));
    for (finding, culprit) in list(&summary["findings"]).iter().zip(culprits) {
        desk.json(
            i32::from(culprit != "pred-wraps"),
            "replay --known known --right",
            &[&right, text(&finding["path"])],
        );
    }
    let released = known("outcome/-/value\noutcome/-/value or stuck", 0);
    assert!(released["known_lines"]["outcome/-/value"].as_u64() >= Some(3), "{released:#}");
}

#[test]
fn fourteen_faults_of_arete_at_once_give_twelve_causes() {
    let listed = Desk::new().json(0, "list arete", &[]);
    let faults: Vec<_> =
        list(&listed["faults"]).iter().take(14).map(|fault| text(&fault["name"])).collect();
    let desk = Desk::new();
    let summary =
        desk.json(1, "fuzz arete --seed 2 --cases 1000 --right", &[&serving("arete", &faults)]);
    let culprits = desk.culprits(&summary, &Twins::new(twinstep_arete::Arete), &faults);
    let causes = BTreeSet::from_iter(&culprits).len();
    assert!(causes >= 12 && signatures(&summary).len() <= 2 * causes, "{culprits:?}");
}

#[test]
fn refusals_of_one_construct_are_folded_if_their_messages_start_alike() {
    let findings = |complaint: &str| {
        let desk = Desk::new();
        // It refuses `pred` in some places only, whether or not that code would run.
        let script = format!(
            "if found=$(grep -Eo '(ref|succ) \\(pred' \"$1\"); then {complaint} exit 1; fi\n\
             ./interp.sh fast \"$1\"\n"
        );
        std::fs::write(desk.0.path().join("picky.sh"), script).unwrap();
        signatures(&desk.fuzz(1, "--cases 500", "cmd:sh picky.sh {}")).len()
    };
    let (told, silent) = (findings("echo \"this cannot be compiled: $found\" >&2;"), findings(""));
    assert!(told < silent, "{told} findings with a message, and {silent} without");
}

#[test]
fn two_assertions_are_two_findings_and_shrinking_keeps_the_first() {
    let (desk, right) = (Desk::new(), "cmd:./two-assertions.sh {}");
    let summary = desk.fuzz(1, "--cases 30", right);
    let sites = [
        "crash/-/eval.c:10: assertion is_nat(v) failed",
        "crash/-/store.c:99: assertion cell != NULL failed",
    ];
    assert_eq!(BTreeSet::from_iter(signatures(&summary)), sites.into());
    let shrunk = desk.json(1, "shrink slip.lam --right", &[right]);
    assert_eq!(shrunk["divergence"]["signature"], sites[0]);
    assert!(desk.case(&shrunk["others"][0]).contains("pred"), "{shrunk:#}");

    std::fs::write(desk.0.path().join("known"), "crash/-/killed by signal 6").unwrap();
    assert_eq!(
        desk.fuzz(0, "--cases 30 --known known", right)["known_lines"],
        json!({"crash/-/killed by signal 6": 2})
    );
}

#[test]
fn a_panic_is_a_crash_where_an_error_was_due() {
    let summary = Desk::new().fuzz(1, "--cases 30 --with ill-typed", "cmd:./panics.sh {}");
    assert_eq!(signatures(&summary), ["crash/-/panic: index out of bounds"]);
    assert_eq!(summary["findings"][0]["children"][0]["exit_code"], 101);
}

#[test]
fn a_flake_does_not_absorb_a_steady_bug() {
    let desk = Desk::new();
    let summary = desk.fuzz(1, "--cases 200 --jobs 1", "cmd:./hiccup-then-bug.sh mark {}");
    let (flakes, steady): (Vec<_>, Vec<_>) =
        list(&summary["findings"]).iter().partition(|finding| finding["flaky"] == true);
    assert_eq!(
        (flakes.len(), &flakes[0]["count"], &flakes[0]["reproduced"]["times"]),
        (1, &json!(1), &json!(0))
    );
    assert_eq!(steady.len(), 1, "{summary:#}");
    assert!(desk.case(steady[0]).starts_with("pred 0\n"));
}

#[test]
fn a_bug_that_shows_half_the_time_says_how_often() {
    let desk = Desk::new();
    // Every other run, so that the test does not depend on chance.
    let script = "if rm turn 2>/dev/null; then echo 0; else : > turn; echo 1; fi";
    std::fs::write(desk.0.path().join("a.lam"), "succ 0").unwrap();
    std::fs::write(desk.0.path().join("turn"), "").unwrap();
    let record = desk.json(1, "diff a.lam --right", &[&format!("cmd:sh -c '{script}'")]);
    assert_eq!(record["divergence"]["reproduced"], json!({"times": 4, "of": 8}));
}

#[test]
fn a_failure_that_needs_earlier_programs_says_so_and_replays_with_them() {
    if !needs("Perl with JSON::PP", "perl", &["-MJSON::PP", "-e1"]) {
        return;
    }
    let desk = Desk::new();
    let summary = desk.fuzz(1, "--cases 6 --jobs 1", "exec:./leaky-client.sh");
    assert!(
        list(&summary["findings"]).iter().all(|finding| finding["earlier_programs"] == 3),
        "{summary:#}"
    );
    let again = text(&summary["findings"][0]["reproduce"]).strip_prefix("twinstep ").unwrap();
    let replayed = desk.json(1, again, &[]);
    assert_eq!(json!([replayed["passed"], replayed["failed"]]), json!([3, 1]));
}

#[test]
fn running_out_of_fuel_can_be_called_inconclusive() {
    let summary =
        Desk::new().fuzz(0, "--cases 30 --skip-pattern out.of.fuel", "cmd:./little-fuel.sh {}");
    assert_eq!(summary["limits"]["`out of fuel` (--skip-pattern)"], summary["inconclusive"]);
    assert!(summary["inconclusive"].as_u64() > Some(0));
}

#[test]
fn a_command_that_can_run_nothing_stops_the_campaign() {
    let refusal = Desk::new().fuzz(2, "--time 600", "cmd:sh nosuch.sh {}");
    assert!(text(&refusal["message"]).contains("standard error:\nsh: "), "{refusal}");
}

#[test]
fn any_side_may_pick_any_legal_schedule() {
    let desk = Desk::new();
    let says = |code, left: u8, right: u8| {
        desk.json(
            code,
            "diff race.vsem --left",
            &[&format!("cmd:./says.sh {left}"), "--right", &format!("cmd:./says.sh {right}")],
        )
    };
    says(0, 1, 2);
    says(1, 1, 3);
    says(1, 3, 1);
    desk.json(0, "diff race.vsem --right naive --left", &["cmd:./says.sh 1"]);
    let own_schedule = "exec:twinstep serve arete --outcomes-only";
    for sides in ["--right", "--right naive --left", "--outcomes-only --right"] {
        desk.json(0, &format!("diff race.rte {sides}"), &[own_schedule]);
    }
    let outcome = |file| desk.json(0, "run", &[file])["outcome"].take();
    let unscheduled = std::fs::read_to_string(desk.0.path().join("race.rte"))
        .unwrap()
        .replace("//@ schedule", "// was");
    std::fs::write(desk.0.path().join("default.rte"), unscheduled).unwrap();
    assert_ne!(outcome("race.rte"), outcome("default.rte"), "the schedule matters");
}

#[test]
fn housekeeping_does_not_make_a_wrong_answer_inconclusive() {
    let fuzz =
        "fuzz verona --seed 1 --cases 40 --without errors,finalizers,reshaping,concurrency --right";
    let summary = Desk::new().json(1, fuzz, &["cmd:echo WRONG"]);
    let counts =
        list(&summary["findings"]).iter().map(|finding| finding["count"].as_u64().unwrap());
    // In about one program in 25 the timing of drops and collections does decide the outcome.
    let (wrong, inconclusive) = (counts.sum::<u64>(), summary["inconclusive"].as_u64().unwrap());
    assert!(wrong + inconclusive == 40 && inconclusive <= 4, "{wrong}, {inconclusive}");
}

#[test]
fn a_steady_bug_that_is_first_seen_in_a_race_is_no_flake() {
    let desk = Desk::new();
    let race =
        "fun main() { var x = &(&1); let t = spawn *(*x); return *(*x) + *(*x) + wait t; }\n";
    std::fs::write(desk.0.path().join("race.rte"), race).unwrap();
    let usual = &desk.json(0, "diff race.rte", &[])["outcome"];
    let explored = desk.json(0, "explore race.rte", &[]);
    let is_odd = |it: &&Value| it["outcome"]["error"] != usual["error"];
    let odd = list(&explored["outcomes"]).iter().find(is_odd).expect("the threads race");
    let case = format!("{race}//@ schedule: {}\n", text(&odd["schedule"]));
    std::fs::write(desk.0.path().join("race.rte"), case).unwrap();
    let fuzz = "fuzz arete --cases 1 --corpus race.rte --right";
    let summary = desk.json(1, fuzz, &["cmd:echo WRONG"]);
    assert!(signatures(&summary).iter().all(|it| !it.ends_with(']')), "{summary:#}");
}

#[test]
fn a_value_too_big_for_an_exit_code_is_inconclusive() {
    Desk::new().json(
        3,
        "diff too-big-for-an-exit-code.rte --outcome exit-code --right",
        &["cmd:sh -c 'exit 255'"],
    );
}

#[test]
fn the_manuals_ten_line_clients_run() {
    let page = std::fs::read_to_string(repository("docs/your-implementation.md")).unwrap();
    let desk = Desk::new();
    let python = "import subprocess\ndef evaluate(text):\n    open('p.lam', 'w').write(text)\n    return subprocess.check_output(['./interp.sh', 'fast+pred-wraps', 'p.lam'], text=True).strip()\nclass LangError(Exception): pass\n";
    let script = "exports.LangError = class extends Error {};\nexports.evaluate = (text) => {\n  require('fs').writeFileSync('p.lam', text);\n  return require('child_process').execFileSync('./interp.sh', ['fast+pred-wraps', 'p.lam']).toString().trim();\n};\n";
    for (fence, runner, extension, interpreter) in
        [("python", "python3", "py", python), ("js", "node", "js", script)]
    {
        if needs(runner, runner, &["--version"]) {
            let client =
                page.split(&format!("```{fence}\n")).nth(1).unwrap().split("```").next().unwrap();
            assert!(client.lines().count() <= 10);
            for (file, text) in [
                (format!("client.{extension}"), client),
                (format!("mylang.{extension}"), interpreter),
                ("right.lam".into(), "pred 1"),
                ("wrong.lam".into(), "pred 0"),
            ] {
                std::fs::write(desk.0.path().join(file), text).unwrap();
            }
            let right = format!("exec:{runner} client.{extension}");
            desk.json(0, "diff right.lam --right", &[&right]);
            assert_eq!(
                desk.json(1, "diff wrong.lam --right", &[&right])["divergence"]["kind"],
                "outcome"
            );
        }
    }
}
