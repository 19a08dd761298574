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
    let programs = programs(3_000, false);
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
    for program in programs(100, false) {
        let mut attempt = |candidate: Option<Program>| {
            offered += candidate.inspect(|c| LambdaRef.check(c).unwrap()).iter().count();
            false
        };
        LambdaRef.shrink(&program, &mut Candidates::new(0, &mut attempt));
    }
    assert!(offered > 1_000);
}
