//! Generated programs with a few words changed, which reach what the generator never writes.

use crate::{default_features, generated};
use fastrand::Rng;
use twinstep_core::testing::Twins;
use twinstep_core::{Ending, Language, Limits};
use twinstep_psamathe::Psamathe;

/// Words that can mostly stand for one another.
const FAMILIES: [&[&str]; 7] = [
    &["a", "b", "c", "d", "u", "v", "x", "r", "0", "1", "consume", "true"],
    &["any", "one", "nonempty", "empty", "every"],
    &["nat", "bool", "Coin", "Gold", "Seat", "Tag", "T", "list any nat"],
    &["fungible", "unique", "immutable", "consumable", "asset", ""],
    &["p", "q", "key", "value"],
    &["0", "1", "2", "a[1]", "x[0]", "[]", "[a, b]", "copy(a)", "a.p"],
    &["copy", "demote", ""],
];

fn mutated(text: &str, rng: &mut Rng) -> String {
    let is_word = |c: char| c.is_ascii_alphanumeric();
    let characters: Vec<_> = text.chars().collect();
    let runs = characters.chunk_by(|left, right| is_word(*left) && is_word(*right));
    let mut words: Vec<String> = runs.map(|run| run.iter().collect()).collect();
    for _ in 0..rng.usize(5..20) {
        let at = rng.usize(..words.len());
        let families: Vec<_> = FAMILIES.iter().filter(|all| all.contains(&&*words[at])).collect();
        match rng.choice(families) {
            Some(family) => words[at] = family[rng.usize(..family.len())].to_owned(),
            None if rng.u8(..60) == 0 => words[at].clear(),
            None => {}
        }
    }
    words.concat()
}

#[test]
fn whatever_parses_prints_stably_and_runs_alike_and_soundly() {
    let (twins, mut rng) = (Twins::new(Psamathe), Rng::with_seed(7));
    let mut well_typed = 0;
    for seed in 0..1_500 {
        let original = Psamathe.print(&generated(seed, &default_features()));
        let text = mutated(&original, &mut rng);
        let Ok(program) = Psamathe.parse(&text) else { continue };
        let printed = Psamathe.print(&program);
        assert_eq!(Psamathe.print(&Psamathe.parse(&printed).expect(&printed)), printed);
        well_typed += usize::from(text != original && Psamathe.check(&program).is_ok());
        if let (Ending::Done(_), _) = twins.run("fast", &text, Limits::CAMPAIGN) {
            twins.diff(&text).unwrap_or_else(|why| panic!("{why}\n{text}"));
        }
    }
    assert!(well_typed > 100, "only {well_typed} mutants are well typed");
}
