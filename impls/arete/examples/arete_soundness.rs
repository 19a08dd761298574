//! Holds the small programs that the check accepts to the invariants, and `explore` to runs that
//! merge nothing. Panics with the first failure.
//!
//! `cargo run --release -p twinstep-arete --example arete_soundness -- [small] [merging]`

#[path = "../tests/arete/soundness/search.rs"]
mod search;

use twinstep_arete::Arete;
use twinstep_core::testing::Twins;

fn main() {
    let chosen: Vec<_> = std::env::args().skip(1).collect();
    let wants = |part: &str| chosen.is_empty() || chosen.iter().any(|word| word == part);
    assert!(wants("small") || wants("merging"), "name `small`, `merging` or neither");
    if wants("small") {
        let (accepted, mut mistyped) = search::small_programs(4);
        mistyped.retain(|step, _| !search::UNGUARDED.contains(step));
        assert!(mistyped.is_empty(), "{mistyped:#?}");
        println!("{accepted} small programs accepted");
    }
    if wants("merging") {
        let whole = Twins::new(Arete).assert_merging_is_sound(2_000, 1_000);
        println!(
            "merging lost nothing in 2,000 programs, of which {whole} were run under every schedule"
        );
    }
}
