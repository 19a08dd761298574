//! Psamathe, through the harness.

mod campaigns;
mod check;
mod corpus;
mod generator;
mod large;
mod limits;
mod soundness;
mod suite;
mod texts;
mod tracking;

use arbitrary::Unstructured;
use twinstep_core::{Features, Language};
use twinstep_psamathe::Psamathe;

type Program = <Psamathe as Language>::Program;

fn generated(seed: u64, features: &Features) -> Program {
    let mut bytes = [0; 128];
    fastrand::Rng::with_seed(seed).fill(&mut bytes);
    Psamathe.generate(&mut Unstructured::new(&bytes), features)
}

fn default_features() -> Features {
    Features::defaults(&Psamathe.info())
}
