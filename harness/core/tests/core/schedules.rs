//! The default schedule, written ones and random ones.

use std::collections::BTreeSet;
use twinstep_core::engine::{Pick, Policy, Replay, Schedule, Scheduler};
use twinstep_core::{Move, Urgency};

const MOVES: [Move; 5] = [
    Move::new(0, Urgency::Eager, 1, 4),
    Move::new(0, Urgency::Normal, 0, 0),
    Move::new(1, Urgency::Optional, 2, 0),
    Move::new(2, Urgency::Normal, 0, 0),
    Move::new(2, Urgency::Lazy, 1, 9),
];

#[test]
fn the_default_goes_round_and_takes_nothing_optional() {
    let after = |actor| Move::default_among(&MOVES, actor);
    assert_eq!([after(Move::NO_ACTOR), after(0), after(2)], [0, 3, 0].map(|at| Some(MOVES[at])));
    assert_eq!(Move::default_among(&MOVES[2..3], 0), None);
}

#[test]
fn a_written_move_that_is_not_enabled_is_skipped() {
    let schedule = Schedule { runs: vec![(Pick::Exact(7, 0, 0), 5), (Pick::of(MOVES[4]), 2)] };
    let mut replay = Replay::new(&schedule);
    let taken = [(); 3].map(|()| replay.choose(&MOVES, MOVES[0]));
    assert_eq!((taken, replay.skipped), ([MOVES[4], MOVES[4], MOVES[0]], 1));
}

#[test]
fn bytes_reach_every_move_and_repeat_exactly() {
    let run = |bytes: &[u8]| {
        let mut policy = Policy::split(bytes).0;
        [(); 40].map(|()| policy.choose(&MOVES, MOVES[0]))
    };
    assert_eq!(run(&[]), [MOVES[0]; 40]);
    assert_eq!(run(&[0x37, 1, 2, 3]), run(&[0x37, 1, 2, 3]));
    let reached: BTreeSet<_> = (0..64).flat_map(|style| run(&[style, 9])).collect();
    assert_eq!(reached, BTreeSet::from(MOVES));
}

#[test]
fn priorities_keep_one_actor_running_and_then_yield_to_the_default() {
    let mut policy = Policy::new(2, 5);
    let actors: Vec<_> = (0..1000).map(|_| policy.choose(&MOVES, MOVES[0]).actor).collect();
    let switches = actors.windows(2).filter(|pair| pair[0] != pair[1]).count();
    assert!((1..30).contains(&switches), "{switches} switches");
    assert_eq!(policy.choose(&MOVES, MOVES[4]), MOVES[4]);
}
