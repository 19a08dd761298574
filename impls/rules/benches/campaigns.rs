//! Campaigns on rule files: their rate against PLT Redex, and how soon they find planted bugs.

use std::process::{Command, ExitCode};
use twinstep_core::testing::Twins;
use twinstep_rules::RuleLanguage;

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");
const INPUTS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/inputs");
const STLC: [(&str, &str); 4] =
    [("step", "->"), ("type", "∅ ⊢ $t : $T"), ("state-type", "$s fits $T"), ("value", "r")];
const SEEDS: [u64; 3] = [1, 2, 3];

fn twins(path: &str, settings: &[(&str, &str)]) -> Twins {
    Twins::new(RuleLanguage::new(path, settings).expect("the file loads"))
}

/// Campaigns run on threads of their own, so this is the time of the whole process.
fn cpu_seconds<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = cpu_time::ProcessTime::now();
    (work(), start.elapsed().as_secs_f64())
}

fn verdict(is_met: bool) -> &'static str {
    if is_met { "met" } else { "MISSED" }
}

/// Redex's checked steps per CPU second, if Racket is installed.
fn redex() -> Option<f64> {
    let script = format!("{ROOT}/scripts/redex-benchmark.rkt");
    let output = Command::new("racket").args([&script, "4", "3", "1"]).output().ok()?;
    let last = String::from_utf8(output.stdout).ok()?.lines().last()?.to_owned();
    serde_json::from_str::<serde_json::Value>(&last).ok()?["checked_steps_per_s"].as_f64()
}

fn rates() -> bool {
    let theirs = redex();
    println!(
        "{}",
        theirs.map_or("Redex is not installed".to_owned(), |rate| format!(
            "Redex: {rate:.0} checked steps per CPU second"
        ))
    );
    let files = [
        ("lambda-ref.md", twins(&format!("{ROOT}/examples/rules/lambda-ref.md"), &[]), 50.0),
        ("stlc.md", twins(&format!("{INPUTS}/stlc/stlc.md"), &STLC), 10.0),
    ];
    let is_met = files.map(|(name, twins, target)| {
        let (coverage, seconds) = cpu_seconds(|| twins.seed(1).assert_agree(5_000));
        let rate = coverage.steps as f64 / seconds;
        let times = theirs.map(|theirs| rate / theirs);
        let is_met = times.is_none_or(|times| times >= target);
        let ratio = times.map(|times| {
            format!(", {times:.0} times Redex (target: {target}) {}", verdict(is_met))
        });
        println!("{name}: {rate:.0} checked steps per CPU second{}", ratio.unwrap_or_default());
        is_met
    });
    is_met == [true; 2]
}

/// The time includes reading the file, and shrinking.
fn planted_bug(name: &str) -> bool {
    let hunts = SEEDS.map(|seed| {
        let path = format!("{INPUTS}/{name}.md");
        let (found, seconds) = cpu_seconds(|| {
            // This one keeps types, so it shows only against the right rules.
            let sides = match name {
                "sub/bug4" => {
                    let settings = [&STLC[..], &[("binder", "λ $x : $T . $t")]].concat();
                    twins(&format!("{INPUTS}/sub/sub.md"), &settings)
                        .right(&format!("rules:{path}"))
                }
                _ => twins(&path, &STLC),
            };
            sides.seed(seed).find(10_000)
        });
        (seconds, found.map_or(usize::MAX, |found| found.size))
    });
    let is_met = hunts.iter().all(|(seconds, words)| *seconds <= 1.0 && *words <= 15);
    let hunts = hunts.map(|(seconds, words)| format!("{seconds:.2} s, {words} words"));
    println!("{name}: {} (target: 1 s, 15 words) {}", hunts.join("; "), verdict(is_met));
    is_met
}

fn main() -> ExitCode {
    let bugs = (1..=9)
        .map(|bug| format!("stlc/bug{bug}"))
        .chain((1..=5).map(|bug| format!("sub/bug{bug}")));
    let missed = bugs.filter(|name| !planted_bug(name)).count();
    if rates() && missed == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
