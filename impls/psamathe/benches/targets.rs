//! The speed targets: a token ledger whose transfers run inside `try`.

mod ledger;

use ledger::{DECLARATIONS, ledger};
use std::process::ExitCode;
use twinstep_core::testing::cpu_seconds;
use twinstep_core::{Ending, Language, Limits, Machine, Move, Side};
use twinstep_psamathe::Psamathe;

const ROUNDS: usize = 5;
const TRANSFERS: usize = 100_000;

/// Steps until a line past `last_line` has begun, or the program ends.
fn run_through(machine: &mut dyn Machine, last_line: u32) {
    while let Some(chosen) = machine.next_move(Move::NO_ACTOR) {
        if machine.step(chosen).line > last_line {
            return;
        }
    }
}

/// The least CPU time of a transfer over several runs, in nanoseconds.
fn per_transfer(side: &Side, accounts: usize, transfers: usize, spacing: usize) -> f64 {
    let program = Psamathe.parse(&ledger(accounts, transfers, spacing)).expect("the ledger parses");
    let mut implementation = Psamathe.implementation(side).ok().flatten().expect("the side exists");
    let run = |_| {
        let mut machine = implementation.start(&program, Limits::RUN);
        run_through(&mut *machine, DECLARATIONS.lines().count() as u32 + 1);
        let ((), seconds) = cpu_seconds(|| run_through(&mut *machine, u32::MAX));
        assert!(matches!(machine.ending(), Ending::Done(outcome) if outcome.error.is_none()));
        seconds * 1e9 / transfers as f64
    };
    let nanoseconds = (0..ROUNDS).map(run).fold(f64::INFINITY, f64::min);
    println!(
        "{side}, {accounts} accounts numbered {spacing} apart: {nanoseconds:.0} ns per transfer"
    );
    nanoseconds
}

fn report(what: &str, ratio: f64, target: &str, is_met: bool) -> bool {
    let verdict = if is_met { "met" } else { "MISSED" };
    println!("{what}: {ratio:.2} times (target: {target}) {verdict}");
    is_met
}

fn main() -> ExitCode {
    let mut is_met = true;
    // Consecutive numbers are looked up in an array, and scattered ones in a hash table.
    for spacing in [1, 1_000_003] {
        let small = per_transfer(&Side::fast(), 10_000, TRANSFERS, spacing);
        let growth = per_transfer(&Side::fast(), 100_000, TRANSFERS, spacing) / small;
        let lead = per_transfer(&Side::naive(), 10_000, 30, spacing) / small;
        is_met &=
            report("fast, 100,000 accounts against 10,000", growth, "under 1.5", growth < 1.5);
        is_met &=
            report("naive against fast, 10,000 accounts", lead, "at least 100", lead >= 100.0);
    }
    if is_met { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
