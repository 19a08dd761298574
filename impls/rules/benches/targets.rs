//! Two of the format's author's slowest files, against the times of his own engine.

use std::path::Path;
use std::process::ExitCode;
use twinstep_core::testing::{cpu_seconds, shared_suite};
use twinstep_rules::{Bounds, Engine, RuleFile};

const ROUNDS: u32 = 20;
/// Each file, with the CPU seconds that jcoglan/infer at 1ef4d35 takes for it on Ruby 3.1.
const FILES: [(&str, f64); 2] = [("16-joins-meets.md", 19.5), ("11-13-lists.md", 16.8)];

/// Reads a file afresh, answers its queries and draws their derivations.
fn answer_all(path: &Path) -> usize {
    let file = RuleFile::load(path).expect("the suite's file loads");
    let mut engine = Engine::new(file.clone(), Bounds::QUERY);
    engine.keeps_conclusions = true;
    for query in &file.queries {
        let (solutions, end) = match &query.relation {
            Some(relation) => {
                let run = engine.run(&query.term, relation, 10_000);
                (run.first, run.end)
            }
            None => {
                let answers = engine.prove(&query.term, usize::MAX);
                (answers.solutions, answers.end)
            }
        };
        assert_eq!(end.obstacle(), None);
        std::hint::black_box(solutions.iter().map(|s| s.draw(&file, 1_000)).collect::<String>());
    }
    file.queries.len()
}

fn main() -> ExitCode {
    let Some(suite) = shared_suite("rules") else { return ExitCode::SUCCESS };
    let mut is_met = true;
    for (name, authors) in FILES {
        let path = suite.join("examples/tapl").join(name);
        let (queries, total) = cpu_seconds(|| (0..ROUNDS).fold(0, |_, _| answer_all(&path)));
        let seconds = total / f64::from(ROUNDS);
        let speedup = authors / seconds;
        is_met &= speedup >= 100.0;
        println!(
            "{name}: {queries} queries in {:.2} ms against the author's recorded {authors} s, \
             {speedup:.0} times (target: 100 times) {}",
            seconds * 1e3,
            if speedup >= 100.0 { "met" } else { "MISSED" }
        );
    }
    if is_met { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
