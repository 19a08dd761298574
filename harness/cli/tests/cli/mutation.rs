//! Each language can put a part of a program into a call or a `try`.

use twinstep_core::Language;
use twinstep_core::arbitrary::Unstructured;
use twinstep_core::engine::Semantics;
use twinstep_core::engine::campaign::blind_input;
use twinstep_core::testing::Twins;

const PROGRAMS: u64 = 40;

fn assert_wraps(language: impl Language + Copy, mark: &str) {
    let features = Semantics::new(language).features(&[], &[]).unwrap();
    let twins = Twins::new(language);
    let wrapped = (0..PROGRAMS).filter_map(|seed| {
        let program = language.generate(&mut Unstructured::new(&blind_input(1, seed)), &features);
        let mutant = language.mutate(&program, &mut Unstructured::new(&blind_input(2, seed)))?;
        let [before, after] = [program, mutant].map(|program| language.print(&program));
        assert!(after.matches(mark).count() > before.matches(mark).count(), "{after}");
        language.check(&language.parse(&after).expect(&after)).ok()?;
        Some(twins.diff(&after).expect(&after))
    });
    assert!(wrapped.count() as u64 > PROGRAMS / 2);
}

#[test]
fn wrapped_programs_parse_and_the_sides_agree_on_them() {
    assert_wraps(twinstep_verona::Verona, "func ");
    assert_wraps(twinstep_verona::Verona0331, "func ");
    assert_wraps(twinstep_arete::Arete, "fun ");
    assert_wraps(twinstep_psamathe::Psamathe, "try");
    assert_wraps(twinstep_lambda_ref::LambdaRef, "_:");
}
