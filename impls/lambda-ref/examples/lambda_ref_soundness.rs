//! Looks for a term that `check` accepts and that breaks an invariant, and panics with the first.
//!
//! `cargo run --release -p twinstep-lambda-ref --example lambda_ref_soundness`

#[path = "../tests/lambda_ref/soundness/search.rs"]
mod search;

fn main() {
    println!("{} small terms accepted", search::small_terms(5));
    println!("{} mutants accepted", search::mutants(10_000));
}
