//! What the generator and the shrinker promise.

use twinstep_core::arbitrary::Unstructured;
use twinstep_core::{Candidates, Features, Language};
use twinstep_lambda_ref::LambdaRef;

type Program = <LambdaRef as Language>::Program;

fn programs(count: usize, ill_typed: bool) -> Vec<Program> {
    let features = Features::defaults(&LambdaRef.info()).set("ill-typed", ill_typed);
    let mut rng = fastrand::Rng::with_seed(1);
    let generate = |_| {
        let bytes: Vec<_> = (0..rng.usize(..400)).map(|_| rng.u8(..)).collect();
        LambdaRef.generate(&mut Unstructured::new(&bytes), &features)
    };
    (0..count).map(generate).collect()
}

#[test]
fn programs_are_well_typed_large_enough_and_read_back() {
    let programs = programs(1_500, false);
    for program in &programs {
        let text = LambdaRef.print(program);
        let read = LambdaRef.parse(&text).unwrap();
        assert_eq!(LambdaRef.check(&read), Ok(()), "{text}");
        assert_eq!(LambdaRef.print(&read), text);
    }
    assert!(programs.iter().map(|p| LambdaRef.size(p)).sum::<usize>() >= 25 * programs.len());
}

#[test]
fn the_ill_typed_mode_makes_both_kinds() {
    let rejected = programs(1_000, true).iter().filter(|p| LambdaRef.check(p).is_err()).count();
    assert!((200..900).contains(&rejected), "{rejected}");
}

#[test]
fn shrinking_keeps_types() {
    let mut offered = 0;
    for program in programs(60, false).into_iter().filter(|p| LambdaRef.size(p) < 150) {
        let mut attempt = |candidate: Option<Program>| {
            offered += candidate.inspect(|c| LambdaRef.check(c).unwrap()).iter().count();
            false
        };
        LambdaRef.shrink(&program, &mut Candidates::new(0, &mut attempt));
    }
    assert!(offered > 1_000);
}

/// Shrinks the first program that has `mark` far more often than a bug needs it, until it has at
/// most twice as many. Returns how many candidates that took.
fn candidates_to_shrink(programs: &[Program], mark: &str, needed: usize) -> usize {
    let marks = |program: &Program| LambdaRef.print(program).matches(mark).count();
    let measure = |program: &Program| (LambdaRef.size(program), LambdaRef.print(program).len());
    let mut best = programs.iter().find(|each| marks(each) > 12 * needed).expect(mark).clone();
    let (mut position, mut runs) = (0, 0);
    while marks(&best) > 2 * needed && runs < 1_000 {
        let (skip, mut better) = (position, None);
        let mut attempt = |candidate: Option<Program>| {
            runs += usize::from(candidate.is_some());
            better = candidate
                .filter(|each| marks(each) >= needed && measure(each) < measure(&best))
                .and_then(|each| LambdaRef.parse(&LambdaRef.print(&each)).ok());
            position += usize::from(better.is_none());
            better.is_some()
        };
        LambdaRef.shrink(&best, &mut Candidates::new(skip, &mut attempt));
        match better {
            Some(better) => best = better,
            None if skip == 0 => panic!("{mark} stays in\n{}", LambdaRef.print(&best)),
            None => position = 0,
        }
    }
    runs
}

#[test]
fn large_programs_shrink_in_few_steps() {
    let (features, mut rng) = (Features::defaults(&LambdaRef.info()), fastrand::Rng::with_seed(3));
    let large = |dimension| {
        let mut bytes: [u8; 100] = std::array::from_fn(|_| rng.u8(..));
        bytes[..6].copy_from_slice(&[255, dimension, 0, 0, 248, 0]);
        LambdaRef.generate(&mut Unstructured::new(&bytes), &features)
    };
    let programs: Vec<_> = (0..32).map(large).collect();
    for program in &programs {
        assert_eq!(LambdaRef.check(&LambdaRef.parse(&LambdaRef.print(program)).unwrap()), Ok(()));
    }
    for mark in ["λv", ";", "ref (ref"] {
        let candidates = candidates_to_shrink(&programs, mark, 5);
        assert!(candidates < 150, "{mark}: {candidates}");
    }
}

#[test]
fn a_spelling_changes_no_term() {
    let usual = Features::defaults(&LambdaRef.info()).set("spellings", false);
    let mut rng = fastrand::Rng::with_seed(2);
    for spelling in [240, 248].repeat(100) {
        let mut bytes: [u8; 200] = std::array::from_fn(|_| rng.u8(..));
        (bytes[0], bytes[5]) = (0, spelling);
        let [plain, spelt] =
            [usual.clone(), usual.clone().set("spellings", true)].map(|features| {
                LambdaRef.print(&LambdaRef.generate(&mut Unstructured::new(&bytes), &features))
            });
        let (heading, body) = spelt.split_once('\n').unwrap();
        assert!(heading.starts_with('#'), "{spelt}");
        assert_eq!(LambdaRef.print(&LambdaRef.parse(body).unwrap()), plain);
    }
}
