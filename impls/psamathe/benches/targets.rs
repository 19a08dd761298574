//! The speed targets: a token ledger whose transfers run inside `try`.

use std::fmt::Write;
use std::process::ExitCode;
use twinstep_core::testing::cpu_seconds;
use twinstep_core::{Ending, Language, Limits, Machine, Move, Side};
use twinstep_psamathe::Psamathe;

const ROUNDS: usize = 5;
const TRANSFERS: usize = 100_000;

/// Every eighth transfer asks for more than there is, and reverts.
const DECLARATIONS: &str = "\
type Token is fungible asset nat
transformer open(id : nat) -> row : one { key : nat, value : Token } {
    new Token(1000) --> var funds : Token
    { key |-> id, value |-> funds } --> row
}
transformer pay(ledger : map nat => Token, from : nat, to : nat, sum : nat) -> paid : bool {
    try {
        ledger[from].value --[ 1 ]-> ledger[to].value
        ledger[from].value --[ sum ]-> ledger[to].value
        true --> paid
    } catch {
        false --> paid
    }
}
;
";

/// Opens the accounts and pays once, all on one line. Each line after that is one transfer between
/// accounts drawn from the whole ledger.
fn ledger(accounts: usize, transfers: usize, spacing: usize) -> String {
    let ids: Vec<_> = (0..accounts).map(|id| (id * spacing).to_string()).collect();
    let mut text = format!(
        "{DECLARATIONS}[{}] --> open() --> var ledger : map nat => Token \
         pay(ledger, 0, {spacing}, 1) --> var paid : bool\n",
        ids.join(", ")
    );
    let mut rng = fastrand::Rng::with_seed(1);
    for number in 0..transfers {
        let (from, to) = (rng.usize(..accounts) * spacing, rng.usize(..accounts) * spacing);
        let sum = if number % 8 == 7 { 1_000_000_000 } else { 3 };
        _ = writeln!(text, "pay(ledger, {from}, {to}, {sum}) --> paid");
    }
    text
}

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
