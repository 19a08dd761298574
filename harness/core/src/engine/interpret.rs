//! One machine as an interpreter, with no snapshots.

use super::guard::guarded;
use super::lockstep::step_limit;
use super::{Case, Program, Replay, Scheduler};
use crate::{Ending, Implementation, Limits, Move, Step};

/// Runs a case on one side, showing each step to `each`. Returns the ending and the step count.
pub fn interpret(
    implementation: &mut dyn Implementation<Program>,
    case: &Case,
    limits: Limits,
    mut each: impl FnMut(Move, &Step),
) -> (Ending, u64) {
    let mut steps = 0;
    let ending = guarded(|| {
        let mut machine = implementation.start(&case.program, limits);
        let mut replay = Replay::new(&case.directives.schedule);
        let (mut last_actor, mut moves) = (Move::NO_ACTOR, Vec::new());
        while let Some(Move { actor, urgency, kind, subject }) = machine.next_move(last_actor) {
            // Copying it whole would load across two byte stores, which stalls every step.
            let mut chosen = Move::new(actor, urgency, kind, subject);
            if steps == limits.steps {
                return Ending::Limit(step_limit(steps));
            }
            if !replay.is_spent() {
                moves.clear();
                machine.moves(&mut moves);
                chosen = replay.choose(&moves, chosen);
            }
            steps += 1;
            last_actor = chosen.actor;
            each(chosen, &machine.step(chosen));
        }
        machine.ending()
    });
    (ending.unwrap_or_else(Ending::Crash), steps)
}
