//! The speed of a campaign: generation, both machines, the comparison and the invariants.

use std::process::ExitCode;
use std::sync::atomic::AtomicBool;
use twinstep_core::engine::campaign::{Campaign, Input, blind_input};
use twinstep_core::engine::{Semantics, Setup};
use twinstep_core::{Features, Limits, Side};
use twinstep_lambda_ref::LambdaRef;

const PROGRAMS: u64 = 100_000;
const SEED: u64 = 1;

fn report(what: &str, figure: f64, target: f64) -> bool {
    println!("{what}: {figure:.0}");
    println!("  (target: at least {target}) {}", if figure >= target { "met" } else { "MISSED" });
    figure >= target
}

fn main() -> ExitCode {
    let semantics = Semantics::new(LambdaRef);
    let setup = Setup::new(semantics.clone(), Side::naive(), Side::fast(), Limits::CAMPAIGN);
    // Without feedback the campaign's programs can be made again, to measure their size.
    let campaign =
        Campaign { cases: Some(PROGRAMS), feedback: false, ..Campaign::new(setup, SEED) };
    let start = cpu_time::ProcessTime::now();
    let summary = campaign.run(None, &AtomicBool::new(false), &mut |_| {}).expect("it runs");
    let seconds = start.elapsed().as_secs_f64();
    assert!(summary.findings.is_empty());

    let features = Features::defaults(&semantics.info);
    let size = |case| {
        let input = Input::decode(&semantics, &features, &blind_input(SEED, case), false);
        semantics.size(&input.expect("the generator works").program)
    };
    let mean_size = (0..PROGRAMS).map(size).sum::<usize>() as f64 / PROGRAMS as f64;
    let is_met = report("checked steps per CPU second", summary.steps as f64 / seconds, 200_000.0)
        & report("mean term size", mean_size, 25.0);
    if is_met { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
