//! Four times as many names may take at most six times as long to read, check and run.

#[path = "../tests/arete/large.rs"]
mod large;

use std::process::ExitCode;
use twinstep_arete::Arete;
use twinstep_core::testing::{Twins, cpu_seconds};
use twinstep_core::{Ending, Language, Limits};

const ROUNDS: usize = 3;

fn seconds(text: &str, side: &str) -> f64 {
    let once = |_| {
        let (ending, seconds) = cpu_seconds(|| {
            assert_eq!(Arete.parse(text).and_then(|program| Arete.check(&program)), Ok(()));
            Twins::new(Arete).run(side, text, Limits::RUN).0
        });
        assert!(matches!(ending, Ending::Done(outcome) if outcome.error.is_none()));
        seconds
    };
    (0..ROUNDS).map(once).fold(f64::INFINITY, f64::min)
}

fn main() -> ExitCode {
    let mut is_met = true;
    for ((shape, small), (_, large)) in large::shapes(8_000).into_iter().zip(large::shapes(32_000))
    {
        for side in ["naive", "fast"] {
            let (small, large) = (seconds(&small, side), seconds(&large, side));
            let verdict = if large <= 6.0 * small { "met" } else { "MISSED" };
            println!(
                "{shape}, {side}: 32,000 take {large:.3} s, {:.1} times as long as 8,000 (target: at most 6) {verdict}",
                large / small
            );
            is_met &= large <= 6.0 * small;
        }
    }
    if is_met { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
