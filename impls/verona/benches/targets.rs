//! Verona's speed targets, measured in CPU time on ordinary programs.

mod programs;

use std::process::ExitCode;

use cpu_time::ProcessTime;
use twinstep_core::{Language, Limits, Machine, Move, Side, Urgency};
use twinstep_verona::Verona;

/// Each timing of `fast` is the least of this many, taken by turns with the one it is compared to.
const ROUNDS: usize = 5;

fn with_machine<T>(side: &Side, source: &str, measure: impl FnOnce(&mut dyn Machine) -> T) -> T {
    let program = Verona.parse(source).expect("the benchmark's program is valid");
    let mut implementation = Verona.implementation(side).ok().flatten().expect("the side exists");
    measure(&mut *implementation.start(&program, Limits::RUN))
}

fn seconds<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let start = ProcessTime::now();
    let result = work();
    (start.elapsed().as_secs_f64(), result)
}

/// Runs the oldest thread up to and including `rule`. Returns the number of steps.
fn run_through(machine: &mut dyn Machine, rule: &str) -> u64 {
    for steps in 1.. {
        let next = machine.next_move(Move::NO_ACTOR).expect("the program reaches the rule");
        if machine.step(next).rule == rule {
            return steps;
        }
    }
    unreachable!()
}

/// Seconds per step over this many visits to the ring, each with a gc of the cell's region.
fn time_visits(machine: &mut dyn Machine, visits: u32) -> f64 {
    let mut moves = Vec::new();
    let visit = |_| {
        let steps = run_through(machine, "catch");
        moves.clear();
        machine.moves(&mut moves);
        // The ring's own region is the second oldest, and the only other one that is held.
        let gc = moves.iter().find(|m| m.urgency == Urgency::Optional && m.subject != 1);
        machine.step(*gc.expect("the cell's region is held"));
        steps + 1
    };
    let (time, steps) = seconds(|| (0..visits).map(visit).sum::<u64>());
    time / steps as f64
}

fn time_per_step(side: &Side, cells_power: u32, visits: u32) -> f64 {
    with_machine(side, &programs::ring_of_regions(cells_power, 5), |machine| {
        run_through(machine, "typetest");
        time_visits(machine, visits)
    })
}

/// Seconds to queue, start, run and end one behaviour, when all are queued before any starts.
fn time_per_behaviour(power: u32) -> f64 {
    let source = programs::crowd_of_behaviours(power);
    let run = |machine: &mut dyn Machine| {
        run_through(machine, "end thread");
        let (mut last, mut ended) = (Move::NO_ACTOR, 0);
        while let Some(next) = machine.next_move(last) {
            ended += u32::from(machine.step(next).rule == "end thread");
            last = next.actor;
        }
        assert_eq!(ended, 10u32.pow(power) + 1);
    };
    let runs = 10u32.pow(5 - power);
    let time = |_| with_machine(&Side::fast(), &source, |machine| seconds(|| run(machine)).0);
    (0..runs).map(time).sum::<f64>() / 1e5
}

/// Seconds to read, compile and run a program whose type has this many fields and methods.
fn time_wide_type(width: u32) -> f64 {
    let source = programs::wide_type(width);
    let run = |machine: &mut dyn Machine| run_through(machine, "end thread");
    seconds(|| with_machine(&Side::fast(), &source, run)).0
}

fn least_of_each(mut measure: impl FnMut() -> (f64, f64)) -> (f64, f64) {
    let least = |(a, b): (f64, f64), (c, d)| (a.min(c), b.min(d));
    (0..ROUNDS).map(|_| measure()).fold((f64::MAX, f64::MAX), least)
}

fn report(what: &str, figure: &str, target: &str, met: bool) -> bool {
    println!("{what}: {figure} (target: {target}) {}", if met { "met" } else { "MISSED" });
    met
}

fn report_growth(what: &str, (small, large): (f64, f64)) -> bool {
    let figure =
        format!("{:.0} ns to {:.0} ns, {:.2} times", small * 1e9, large * 1e9, large / small);
    report(what, &figure, "under 1.5 times", large / small < 1.5)
}

fn main() -> ExitCode {
    let fast = Side::fast();
    let steps =
        least_of_each(|| (time_per_step(&fast, 3, 50_000), time_per_step(&fast, 4, 50_000)));
    let naive = time_per_step(&Side::naive(), 3, 50);
    let speedup = naive / steps.0;
    let figure =
        format!("{:.0} ns against {:.0} ns a step, {speedup:.0} times", steps.0 * 1e9, naive * 1e9);
    let mut met =
        report("fast against naive on 10,000 objects", &figure, "100 times", speedup >= 100.0);
    met &= report_growth("fast, a step, 10,000 to 100,000 objects", steps);

    let behaviours = least_of_each(|| (time_per_behaviour(3), time_per_behaviour(4)));
    met &= report_growth("fast, a behaviour, 1,000 to 10,000 waiting", behaviours);

    let (narrow, wide) = least_of_each(|| (time_wide_type(8_000), time_wide_type(32_000)));
    let figure = format!("{narrow:.3} s to {wide:.3} s, {:.2} times", wide / narrow);
    let what = "fast, a type of 8,000 to 32,000 fields";
    met &= report(what, &figure, "at most 6 times", wide <= 6.0 * narrow);

    let (time, steps) = with_machine(&fast, &programs::chain_of_objects(6), |machine| {
        run_through(machine, "typetest");
        seconds(|| run_through(machine, "catch"))
    });
    // The `drop`, a `finalize` and a `collect` for each object, and the `catch`.
    let figure = format!("{steps} steps in {time:.2} s");
    met &= report(
        "fast, freeing a chain of 1,000,000 objects",
        &figure,
        "no stack overflow",
        steps == 2_000_002,
    );
    if met { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
