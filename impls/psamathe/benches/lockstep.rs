//! What lockstep costs on long runs and large heaps. With a number as its argument, it instead
//! checks on that many programs that comparing changes stops where comparing whole states does.

mod ledger;

use ledger::ledger;
use std::process::ExitCode;
use twinstep_core::testing::Twins;
use twinstep_psamathe::Psamathe;

const CORPUS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../corpus/psamathe");

fn main() -> ExitCode {
    let twins = Twins::new(Psamathe);
    if let Some(programs) = std::env::args().find_map(|word| word.parse().ok()) {
        twins.report_exactness(CORPUS, programs);
        return ExitCode::SUCCESS;
    }
    let heaps = [200, 2_000].map(|accounts| [0, 20_000].map(|paid| ledger(accounts, paid, 1)));
    let is_met = twins.report_growth("a ledger of 2,000 accounts against 200", heaps)
        & twins.report_diff("2,000 accounts and 1,000 transfers", &ledger(2_000, 1_000, 1));
    if is_met { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
