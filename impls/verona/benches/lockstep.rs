//! What lockstep costs on long runs and large heaps. With a number as its argument, it instead
//! checks on that many programs that comparing changes stops where comparing whole states does.

#[expect(dead_code, reason = "the other benchmark uses the rest")]
mod programs;

use std::process::ExitCode;

use programs::ring_of_regions;
use twinstep_core::testing::Twins;
use twinstep_verona::{Verona, Verona0331};

const CORPUS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../corpus/verona");

/// The ring as the result of `main`. Freeing it would offer a move for each object at every step.
fn kept_ring(cells: u32, visits: u32) -> String {
    let ring = ring_of_regions(cells, visits).replace("main(): None", "main(): Node");
    ring.replace("return old", "return done")
}

fn main() -> ExitCode {
    let twins = Twins::new(Verona);
    if let Some(programs) = std::env::args().find_map(|word| word.parse().ok()) {
        twins.report_exactness(CORPUS, programs);
        Twins::new(Verona0331).report_exactness(&format!("{CORPUS}-0331"), programs);
        return ExitCode::SUCCESS;
    }
    let heaps = [2, 3].map(|cells| [1, 4].map(|visits| kept_ring(cells, visits)));
    let is_met = twins.report_growth("a ring of 10,000 objects against 1,000", heaps)
        & twins.report_diff("a ring of 10,000 objects", &ring_of_regions(3, 2));
    if is_met { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
