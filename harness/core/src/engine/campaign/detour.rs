//! Takes a program round a known finding, where sides are stepped and the first divergence ends a run.
//!
//! The divergence has a line. The bytes that wrote that line are drawn again, and the rest are kept.

use super::Input;
use crate::engine::policy::POLICY_BYTES;
use crate::engine::{Divergence, Lockstep, Program, Semantics, Verdict, Watcher};
use crate::{Error, Features};
use fastrand::Rng;

/// One case in this many that are cut short gets a detour. That costs as much as dozens of fresh
/// cases, and some of those get past a known finding too.
pub(super) const ODDS: u32 = 8;

/// The runs that one case may spend on it.
const ATTEMPTS: usize = 24;

/// After this many that get no further, the line is cut out with all that follows.
const STALLS: usize = 6;

/// A program that got past the known findings.
pub(super) struct Detour {
    pub bytes: Vec<u8>,
    pub program: Program,
    pub verdict: Verdict,
}

/// The fewest bytes that still write `line`.
fn bytes_to_write(
    semantics: &Semantics,
    features: &Features,
    bytes: &[u8],
    line: &str,
) -> Result<usize, Error> {
    let (mut too_few, mut enough) = (POLICY_BYTES, bytes.len());
    while too_few + 1 < enough {
        let middle = usize::midpoint(too_few, enough);
        let text =
            semantics.print(&Input::decode(semantics, features, &bytes[..middle], false)?.program);
        *if text.lines().any(|other| other.trim() == line) { &mut enough } else { &mut too_few } =
            middle;
    }
    Ok(enough)
}

/// The pair's progress is that of the detour, if there is one. `watcher` sees only that run.
pub(super) fn detour(
    pair: &mut Lockstep,
    features: &Features,
    mut bytes: Vec<u8>,
    is_known: &dyn Fn(&Divergence) -> bool,
    rng: &mut Rng,
    watcher: &mut dyn Watcher,
) -> Result<Option<Detour>, Error> {
    let semantics = pair.setup.semantics.clone();
    // The step at which `bytes` are cut short, and how many of them lead there.
    let (mut reached, mut cut, mut stalls) = (None, 0, 0);
    let mut candidate = bytes.clone();
    for _ in 0..ATTEMPTS {
        let Input { program, mut policy, used } =
            Input::decode(&semantics, features, &candidate, true)?;
        let fresh_policy = policy.clone();
        pair.is_hasty = true;
        let verdict = pair.run_once(&program, &mut policy, &mut ());
        pair.is_hasty = false;
        let Some(found) = verdict.divergence().filter(|found| is_known(found)) else {
            let verdict = pair.run_once(&program, &mut fresh_policy.clone(), watcher);
            return Ok(Some(Detour { bytes: candidate, program, verdict }));
        };
        if Some(found.step) > reached || stalls >= STALLS {
            let text = semantics.source(&program);
            let line = (found.line as usize).checked_sub(1).and_then(|at| text.lines().nth(at));
            cut = line.map_or(Ok(used), |line| {
                bytes_to_write(&semantics, features, &candidate[..used], line.trim())
            })?;
            (reached, bytes, stalls) = (Some(found.step), candidate, 0);
        } else {
            stalls += 1;
        }
        let start =
            cut.saturating_sub(rng.usize(1..=4 << stalls.min(3))).max(POLICY_BYTES).min(cut);
        candidate = bytes.clone();
        rng.fill(&mut candidate[start..cut]);
        candidate.truncate(if stalls >= STALLS { start } else { usize::MAX });
    }
    Ok(None)
}
