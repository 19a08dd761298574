//! Lists the small terms and mutates large ones, and runs those that `check` accepts.

use fastrand::Rng;
use twinstep_core::arbitrary::Unstructured;
use twinstep_core::testing::Twins;
use twinstep_core::{Ending, Features, Language, Limits};
use twinstep_lambda_ref::LambdaRef;

const TYPES: [&str; 5] = ["Nat", "Bool", "Unit", "Ref Nat", "Nat → Nat"];

fn is_accepted(text: &str) -> bool {
    LambdaRef.parse(text).and_then(|program| LambdaRef.check(&program)).is_ok()
}

/// Whether it was accepted and ran to its end.
///
/// # Panics
/// If it then breaks an invariant, or the machines part.
fn survives(twins: &Twins, text: &str) -> bool {
    let ends = || !matches!(twins.run("fast", text, Limits::CAMPAIGN).0, Ending::Limit(_));
    let counts = is_accepted(text) && ends();
    if counts {
        let outcome = twins.diff(text).unwrap_or_else(|why| panic!("{why}\n{text}"));
        assert_eq!(outcome.error, None, "{text}");
    }
    counts
}

/// Runs every term of at most `largest` nodes over a number `x` and a cell `r`. Returns how many.
pub fn small_terms(largest: usize) -> usize {
    let atoms = ["x", "r", "0", "1", "true", "unit"];
    let mut sized: Vec<Vec<String>> = vec![Vec::new(), atoms.map(str::to_owned).to_vec()];
    for size in 2..=largest {
        let mut all = Vec::new();
        for a in &sized[size - 1] {
            all.extend(["ref", "!", "succ", "pred", "iszero"].map(|word| format!("({word} {a})")));
            all.extend(TYPES.map(|ty| format!("(λx:{ty}. {a})")));
        }
        let of_size = |size: usize| sized[size].iter();
        for first in 1..size - 1 {
            for a in of_size(first) {
                for b in of_size(size - 1 - first) {
                    all.extend([" ", " := ", "; "].map(|sign| format!("({a}{sign}{b})")));
                }
                for second in 1..size - 1 - first {
                    for b in of_size(second) {
                        let last = of_size(size - 1 - first - second);
                        all.extend(last.map(|c| format!("(if {a} then {b} else {c})")));
                    }
                }
            }
        }
        // A term that has no type under any binder is part of no accepted one.
        all.retain(|term| {
            TYPES.iter().any(|ty| is_accepted(&format!("λr:Ref Nat. λx:{ty}. {term}")))
        });
        sized.push(all);
    }
    let twins = Twins::new(LambdaRef);
    let programs =
        sized.iter().flatten().map(|term| format!("(λr:Ref Nat. λx:Nat. {term}) (ref 1) 2"));
    programs.filter(|text| survives(&twins, text)).count()
}

/// A word, or a part in parentheses.
fn any_part(text: &str, rng: &mut Rng) -> std::ops::Range<usize> {
    let start = text.floor_char_boundary(rng.usize(..text.len()));
    let start = text[..start]
        .rfind([' ', '('])
        .map_or(0, |at| at + usize::from(text[at..].starts_with(' ')));
    let mut depth = 0;
    let length = text[start..].find(|c: char| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        depth < 0 || depth == 0 && matches!(c, ' ' | '\n' | ';' | '.')
    });
    start..length.map_or(text.len(), |length| start + length)
}

/// Copies parts of generated programs over each other. Returns how many mutants were run.
pub fn mutants(programs: u64) -> usize {
    let (twins, features) =
        (Twins::new(LambdaRef), Features::defaults(&LambdaRef.info()).set("long-tails", false));
    let mut count = 0;
    for seed in 0..programs {
        let (mut rng, mut bytes) = (Rng::with_seed(seed), [0; 100]);
        rng.fill(&mut bytes);
        let mut text =
            LambdaRef.print(&LambdaRef.generate(&mut Unstructured::new(&bytes), &features));
        for _ in 0..20 {
            let mut mutant = text.clone();
            mutant.replace_range(any_part(&text, &mut rng), &text[any_part(&text, &mut rng)]);
            if mutant != text && survives(&twins, &mutant) {
                (text, count) = (mutant, count + 1);
            }
        }
    }
    count
}
