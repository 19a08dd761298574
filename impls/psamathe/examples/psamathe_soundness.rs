//! Looks for a program that `check` accepts and that breaks an invariant.
//!
//! `cargo run --release -p twinstep-psamathe --example psamathe_soundness -- [RANDOM [SIZE]]`

#[path = "../tests/psamathe/soundness/search.rs"]
mod search;

use search::{Search, small_programs};
use std::process::ExitCode;

fn main() -> ExitCode {
    let given: Result<Vec<u64>, _> = std::env::args().skip(1).map(|word| word.parse()).collect();
    let (wanted, size) = match given.as_deref() {
        Ok([]) => (350_000, 5),
        Ok(&[wanted]) => (wanted, 5),
        Ok(&[wanted, size]) => (wanted, size),
        _ => {
            eprintln!(
                "give the number of random programs, and the size up to which all are listed"
            );
            return ExitCode::from(2);
        }
    };
    let mut search = Search::new();
    small_programs(size as usize, &mut |text| search.offer_text(text));
    println!("{} small programs accepted", search.accepted);
    (0..wanted).for_each(|seed| search.offer_unguided(seed));
    println!("{} distinct programs accepted in all", search.accepted);
    for (invariant, programs) in &mut search.failures {
        programs.sort_by_key(String::len);
        println!("\n{} break `{invariant}`. The shortest:", programs.len());
        programs.iter().take(20).for_each(|program| println!("\n{program}"));
    }
    if search.failures.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
