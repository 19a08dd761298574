//! Tells a side that has bugs from one that can run nothing.

use super::{Input, blind_input};
use crate::engine::{Kind, Lockstep, Verdict};
use crate::{Error, Features};

/// How many programs a side must fail, beside the smallest. A campaign of fewer is a look at just
/// those cases, and reports their crashes.
const PROGRAMS: u64 = 4;

/// Whether the verdict shows that the side ran the program, rightly or not.
fn has_run(verdict: &Verdict) -> bool {
    match verdict {
        Verdict::Agree(outcome) => outcome.error.is_none(),
        Verdict::Inconclusive(_) => false,
        Verdict::Diverge(found) if found.kind == Kind::Crash => found.is_hang(),
        Verdict::Diverge(found) => {
            !found.field.ends_with("or error") && !found.field.starts_with("error or")
        }
    }
}

/// Whether the side is now known to be able to run a program, given its latest verdict.
///
/// # Errors
/// As [`try_out`].
pub(super) fn can_run(
    pair: &mut Lockstep,
    latest: &Verdict,
    features: &Features,
    cases: Option<u64>,
) -> Result<bool, Error> {
    let Some(found) = latest.divergence().filter(|_| !has_run(latest)) else {
        return Ok(has_run(latest));
    };
    let is_a_look = found.kind == Kind::Crash && cases.is_some_and(|cases| cases < PROGRAMS);
    if pair.setup.is_external() && !pair.setup.isolated && !is_a_look {
        try_out(pair, features)?;
    }
    Ok(true)
}

/// # Errors
/// With the side's own words, if it fails to run the smallest program and several more.
pub(super) fn try_out(pair: &mut Lockstep, features: &Features) -> Result<(), Error> {
    let mut first = None;
    for bytes in [Vec::new()].into_iter().chain((0..PROGRAMS).map(|index| blind_input(0, index))) {
        let Input { program, mut policy, .. } =
            Input::decode(&pair.setup.semantics, features, &bytes, true)?;
        match pair.run_once(&program, &mut policy, &mut ()) {
            verdict if has_run(&verdict) => return Ok(()),
            Verdict::Diverge(found) if first.is_none() => {
                first = Some((found, pair.progress.transcripts.clone()))
            }
            _ => {}
        }
    }
    let Some((found, transcripts)) = first else { return Ok(()) };
    let is_left = found.field.starts_with("error or") || found.difference.starts_with("the left");
    let side = usize::from(!is_left);
    let words = match &transcripts[side] {
        Some(said) if found.kind != Kind::Crash => {
            said.failure(&said.fate().unwrap_or_default(), &said.for_report().stdout)
        }
        _ => found.difference,
    };
    Err(Error::usage(format!(
        "`{}` can run no program, not even the smallest: {words}",
        pair.setup.sides[side]
    )))
}
