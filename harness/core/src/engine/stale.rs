//! Tells a schedule that no longer fits its program from one that skips a move on purpose.

use super::{Case, Lockstep, Pick, Replay, Scheduler, Setup};
use crate::{Limits, Move, Side};
use std::collections::BTreeSet;

/// A replay that notes every move that was offered.
struct Offers<'a> {
    replay: Replay<'a>,
    moves: BTreeSet<Move>,
}

impl Scheduler for Offers<'_> {
    fn choose(&mut self, moves: &[Move], default: Move) -> Move {
        self.moves.extend(moves);
        self.replay.choose(moves, default)
    }
}

impl<'a> Offers<'a> {
    fn of(setup: &Setup, side: &Side, case: &'a Case) -> Option<Self> {
        let schedule = &case.directives.schedule;
        let mut alone = Lockstep::new(&Setup { isolated: false, ..setup.alone(side) }).ok()?;
        // Only the schedule's own stretch matters, and an erratum may loop after it.
        let counts = schedule.runs.iter().map(|(_, count)| *count);
        let steps = &mut alone.setup.limits.steps;
        *steps = counts.fold(Limits::CAMPAIGN.steps, u64::saturating_add).min(*steps);
        alone.tolerant = true;
        let mut offers = Self { replay: Replay::new(schedule), moves: BTreeSet::new() };
        alone.run(&case.program, &mut offers, &mut ());
        Some(offers)
    }
}

/// Says so if the schedule has a move that the rules do not offer in its place.
///
/// Two such moves have a use. An erratum's witness needs one that a rule offers only as its spec
/// wrote it. And a case may show by its outputs that an actor never gets some move.
pub fn stale_schedule(setup: &Setup, case: &Case) -> Option<String> {
    let moves = Some(case.directives.schedule.deviations()).filter(|moves| *moves > 0)?;
    let offers = Offers::of(setup, &Side::naive(), case)?;
    let pick = offers.replay.first_missed()?;
    let has_actor =
        |offered: &Move| matches!(pick, Pick::Exact(actor, ..) if actor == offered.actor);
    let is_never_offered = offers.moves.iter().any(has_actor)
        && offers.moves.iter().all(|offered| Pick::of(*offered) != pick);
    let is_probe = moves == 1
        && offers.replay.skipped == 1
        && is_never_offered
        && !case.directives.outputs.is_empty();
    let info = &setup.semantics.info;
    let is_as_written = || {
        info.errata.iter().filter(|erratum| erratum.witness().is_some()).any(|erratum| {
            Offers::of(setup, &Side::naive().with(erratum.name), case)
                .is_some_and(|offers| offers.replay.first_missed().is_none())
        })
    };
    (!is_probe && !is_as_written())
        .then(|| format!("the schedule is stale: its move {} is never taken", pick.text(info)))
}
