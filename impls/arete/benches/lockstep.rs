//! What lockstep costs on long runs and large heaps. With a number as its argument, it instead
//! checks on that many programs that comparing changes stops where comparing whole states does.

use std::process::ExitCode;

use twinstep_arete::Arete;
use twinstep_core::testing::{Twins, shared_suite};

const CORPUS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../corpus/arete");

/// Builds a list, and then pushes and pops at its head.
fn list(length: u32, rounds: u32) -> String {
    format!(
        "fun main() {{
          var head = null;
          var i = 0;
          while (i < {length}) {{ head = &⟨i, head⟩; i = i + 1; }}
          i = 0;
          while (i < {rounds}) {{ head = &⟨i, head⟩; head = (*head)[1]; i = i + 1; }}
          return i;
        }}"
    )
}

fn main() -> ExitCode {
    let twins = Twins::new(Arete);
    if let Some(programs) = std::env::args().find_map(|word| word.parse().ok()) {
        twins.report_exactness(CORPUS, programs);
        return ExitCode::SUCCESS;
    }
    let heaps = [1_000, 10_000].map(|length| [0, 30_000].map(|rounds| list(length, rounds)));
    let mut is_met = twins.report_growth("a list of 10,000 cells against 1,000", heaps);
    if let Some(suite) = shared_suite("arete") {
        for name in ["array_sort", "count_loop", "fib_recursive", "linked_list"] {
            let text = std::fs::read_to_string(suite.join(format!("bench/{name}.rte")));
            is_met &= twins.report_diff(name, &text.expect("the file is readable"));
        }
    }
    if is_met { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
