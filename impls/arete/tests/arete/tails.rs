//! Large programs: that they are generated, run to their end, and shrink.

use twinstep_arete::Arete;
use twinstep_core::{Candidates, Ending, Language, arbitrary::Unstructured};

use crate::{all_features, bytes, twins};

/// A program that pushes one dimension. The first byte says how far.
fn pushed(reach: u8, dimension: u8, seed: u64) -> String {
    let input = [&[reach, dimension, 0, 0, 2], &bytes(seed)[..]].concat();
    let features = all_features().set("errors", false);
    Arete.print(&Arete.generate(&mut Unstructured::new(&input), &features))
}

#[test]
fn the_largest_programs_run_to_a_value_within_the_limits() {
    let (twins, limits) = (twins(), Arete.info().limits);
    let texts: Vec<_> =
        (0..=255).map(|dimension| pushed(255, dimension, dimension.into())).collect();
    let is_value = |text: &&String| matches!(twins.run("fast", text, limits).0, Ending::Done(outcome) if outcome.error.is_none());
    let values = texts.iter().filter(is_value).count();
    assert!(values > 220, "{values}");
    for mark in ["[257 of", "a256 = ", "let a256)", "(257", "i < 257", "e256", &"[0]".repeat(257)] {
        assert!(texts.iter().any(|text| text.contains(mark)), "{mark}");
    }
}

#[test]
fn without_the_feature_programs_stay_small() {
    let features = all_features().set("tails", false);
    for dimension in 0..=255 {
        let program = Arete.generate(&mut Unstructured::new(&[255, dimension, 0, 0, 2]), &features);
        assert!(Arete.print(&program).len() < 200);
    }
}

/// Shrinks while the program runs to a value and has at least `least` of `mark`.
fn shrunk(text: &str, mark: &str, least: usize) -> (String, usize) {
    let (twins, mut best, mut runs) = (twins(), Arete.print(&Arete.parse(text).unwrap()), 0);
    loop {
        let mut better = None;
        let mut attempt = |candidate: Option<_>| {
            let Some(text) = candidate.map(|candidate| Arete.print(&candidate)) else {
                return false;
            };
            runs += 1;
            let holds = text.len() < best.len()
                && text.matches(mark).count() >= least
                && Arete.parse(&text).is_ok()
                && matches!(twins.run("fast", &text, Arete.info().limits).0, Ending::Done(it) if it.error.is_none());
            better = holds.then_some(text);
            holds
        };
        Arete.shrink(&Arete.parse(&best).unwrap(), &mut Candidates::new(0, &mut attempt));
        match better {
            Some(text) => best = text,
            None => return (best, runs),
        }
    }
}

#[test]
fn what_is_large_shrinks_together_to_the_size_that_is_needed() {
    let each = |part: &str| -> String {
        let numbered =
            |at: usize| part.replace('#', &at.to_string()).replace('@', &(at + 1).to_string());
        (0..150).map(numbered).collect()
    };
    let main = |body: String| format!("fun main() {{ {body} }}");
    let call = main(format!("{} return f({});", each("var b# = #;"), each("b#,")));
    for (text, mark) in [
        (format!("fun f({}) {{ return a149; }} {call}", each("inout a#,")), "inout"),
        (main(format!("var a0 = 1; {} return a150;", each("ref a@ = a#;"))), "ref"),
        (main(format!("var u = ⟨{}⟩; return *u[149];", each("&#,"))), "&"),
        (main(format!("var u = {}1{}; return u{};", each("⟨"), each("⟩"), each("[0]"))), "["),
    ] {
        let (text, runs) = shrunk(&text, mark, 33);
        assert!(text.matches(mark).count() == 33 && runs < 1_000, "{runs} candidates:\n{text}");
    }
}

#[test]
fn no_star_falls_inside_a_type_that_names_itself() {
    // Two such annotations of one value could disagree, and the checker would refuse the program.
    let generate = |seed| Arete.generate(&mut Unstructured::new(&bytes(seed)), &all_features());
    let texts: Vec<_> = (0..3_000).map(|seed| Arete.print(&generate(seed))).collect();
    assert!(texts.iter().any(|text| text.contains("X*⟩")));
    assert_eq!(texts.iter().find(|text| text.contains("X*⟩*")), None);
}
