//! Keeps a campaign away from causes that it already knows, where sides give only results.
//!
//! There a program that meets one bug can show no other, and a run of the reference costs little
//! beside one of the side. So a program is drawn again if the reference says that it would meet one.

use super::Input;
use crate::engine::cause::{Core, Needs, Noting};
use crate::engine::policy::POLICY_BYTES;
use crate::engine::{Lockstep, Verdict};
use crate::{Error, Features, Outcome};
use fastrand::Rng;
use std::collections::BTreeSet;
use std::time::Duration;

const ATTEMPTS: usize = 12;

/// One case in this many is left as it was drawn, so that a cause that was misjudged shows.
const UNSTEERED: u32 = 12;

/// What the merging thread has learnt, for the workers.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Steering {
    /// For each right side, the causes of its failures.
    pub causes: Vec<Vec<Core>>,
    /// In a timed campaign, the signatures found between sides that are stepped.
    pub found: BTreeSet<String>,
    /// How long a side may take before its case is set aside as a likely hang.
    pub patience: Option<Duration>,
}

/// The chance that a program with these needs meets none of the causes.
pub(super) fn chance_of_passing<'a>(
    causes: impl IntoIterator<Item = &'a Core>,
    needs: &Needs,
) -> f64 {
    let met = causes.into_iter().filter(|cause| needs.includes(&cause.needs));
    met.map(|cause| 1.0 - cause.strike_rate).product()
}

/// `bytes`, or others whose program is less likely to meet one of `causes`.
pub(super) fn steer(
    lockstep: &mut Lockstep,
    features: &Features,
    causes: &[Core],
    mut bytes: Vec<u8>,
    rng: &mut Rng,
) -> Result<Vec<u8>, Error> {
    if causes.iter().all(|cause| cause.needs.is_empty()) || rng.u32(..UNSTEERED) == 0 {
        return Ok(bytes);
    }
    let (semantics, mut noting) = (lockstep.setup.semantics.clone(), Noting::default());
    let mut best = (-1.0, Vec::new());
    for _ in 0..ATTEMPTS {
        let Input { program, mut policy, used } =
            Input::decode(&semantics, features, &bytes, false)?;
        let led = lockstep.lead(&program, &mut policy, &mut noting);
        let ends = matches!(led, Verdict::Agree(outcome) if outcome.class() != Outcome::DEADLOCK);
        let chance =
            chance_of_passing(causes, &noting.take(&semantics, &program)) * f64::from(ends);
        if rng.f64() < chance {
            return Ok(bytes);
        }
        if chance > best.0 {
            best = (chance, bytes.clone());
        }
        // A shorter program meets fewer causes.
        bytes.truncate((used * 3 / 4).max(POLICY_BYTES + 16));
        rng.fill(&mut bytes);
    }
    Ok(best.1)
}
