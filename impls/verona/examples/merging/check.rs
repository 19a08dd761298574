//! Checks on generated concurrent programs that `explore` loses no outcome by merging states.

use twinstep_core::engine::{Case, Lockstep, Semantics, Setup, check_merging};
use twinstep_core::{Features, Language, Limits, Side};
use twinstep_verona::Verona;

/// Most generated programs have millions of states, so only short ones are tried.
const MAX_STATEMENTS: usize = 14;
const MAX_STATES: usize = 2_000;

/// Checks this many distinct programs. Returns how many were searched whole without merging too;
/// the others get random schedules.
pub fn assert_merging_is_sound(programs: usize) -> usize {
    let features = Features::defaults(&Verona.info()).set("always-concurrent", true);
    let semantics = Semantics::new(Verona);
    let setup = Setup::new(semantics.clone(), Side::naive(), Side::fast(), Limits::CAMPAIGN);
    let mut lockstep = Lockstep::new(&setup).expect("both sides exist");
    let (mut random, mut seen) = (fastrand::Rng::with_seed(1), std::collections::HashSet::new());
    let (mut checked, mut whole) = (0, 0);
    while checked < programs {
        let length = random.usize(12..24);
        let bytes: Vec<u8> = std::iter::repeat_with(|| random.u8(..)).take(length).collect();
        let program = Verona.generate(&mut arbitrary::Unstructured::new(&bytes), &features);
        let text = Verona.print(&program);
        if Verona.size(&program) > MAX_STATEMENTS || !seen.insert(text.clone()) {
            continue;
        }
        let case = Case::parse(&semantics, text.clone()).expect("a generated program parses");
        match check_merging(&mut lockstep, &case.program, MAX_STATES) {
            Ok(None) => {}
            Ok(Some(is_whole)) => (checked, whole) = (checked + 1, whole + usize::from(is_whole)),
            Err(lost) => panic!("{lost}\n\n{text}"),
        }
    }
    whole
}
