//! Arete's tests, in one binary.

mod campaigns;
mod check;
mod large;
mod limits;
mod soundness;
mod suite;
mod syntax;
mod tails;
mod tracking;

use twinstep_arete::Arete;
use twinstep_core::testing::Twins;
use twinstep_core::{Features, Language, arbitrary::Unstructured};

fn twins() -> Twins {
    Twins::new(Arete)
}

fn bytes(seed: u64) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..random.usize(..600)).map(|_| random.u8(..)).collect()
}

/// The text of the program that a seed generates.
fn generated(seed: u64, features: &Features) -> String {
    Arete.print(&Arete.generate(&mut Unstructured::new(&bytes(seed)), features))
}

fn all_features() -> Features {
    Features::defaults(&Arete.info())
}

/// What the static phases say: `ok`, or the error's kind and line.
fn verdict(text: &str) -> String {
    Arete.parse(text).map_or_else(|error| format!("{} {}", error.kind, error.line), |_| "ok".into())
}
