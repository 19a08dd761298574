//! Arete's speed targets, measured in CPU time as `twinstep run` and `twinstep fuzz` spend it.

use std::fs::read_to_string;
use std::path::Path;
use std::process::ExitCode;

use cpu_time::ProcessTime;
use twinstep_arete::Arete;
use twinstep_core::testing::{Twins, cpu_seconds, shared_suite};
use twinstep_core::{Ending, Limits, Outcome};

/// Each timing is the least of this many, taken by turns.
const ROUNDS: usize = 5;

fn report(what: &str, figure: f64, unit: &str, target: f64) -> bool {
    let verdict = if figure >= target { "met" } else { "MISSED" };
    println!("{what}: {figure:.1} {unit} (target: {target}) {verdict}");
    figure >= target
}

fn bench_programs(twins: &Twins, folder: &Path) -> bool {
    let read = |name: &str| read_to_string(folder.join(name)).expect("the file is readable");
    let entries: Vec<serde_json::Value> =
        serde_json::from_str(&read("expected.json")).expect("it lists the programs");
    let mut met = true;
    for entry in entries {
        let field = |name: &str| entry[name].as_str().expect("the field is text");
        let (file, result) = (field("file"), Ending::Done(Outcome::value(field("result"))));
        let (program, mut least) = (read(file), [f64::MAX; 2]);
        for _ in 0..ROUNDS {
            for (side, least) in ["naive", "fast"].into_iter().zip(&mut least) {
                let ((ending, _), seconds) = cpu_seconds(|| twins.run(side, &program, Limits::RUN));
                assert_eq!(ending, result, "{file} on {side}");
                *least = least.min(seconds);
            }
        }
        let ([naive, fast], author) =
            (least, entry["cpu_seconds"].as_f64().expect("it is a number"));
        println!(
            "{file}: fast {:.1} ms, naive {:.0} ms, the author's {author} s",
            fast * 1e3,
            naive * 1e3
        );
        met &= report("  fast against the author's interpreter", author / fast, "times", 100.0);
        met &= report("  fast against naive", naive / fast, "times", 10.0);
    }
    met
}

fn main() -> ExitCode {
    let twins = Twins::new(Arete);
    let mut met =
        shared_suite("arete").is_none_or(|suite| bench_programs(&twins, &suite.join("bench")));
    let start = ProcessTime::now();
    let rate = twins.assert_agree(5_000).steps as f64 / start.elapsed().as_secs_f64();
    met &= report("a campaign", rate, "compared steps per CPU second", 100_000.0);
    if met { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
