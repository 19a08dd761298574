//! The bugs that PLT Redex's benchmark plants in two of its models.

use crate::{STLC, input};
use twinstep_core::testing::Twins;
use twinstep_rules::RuleLanguage;

#[test]
fn each_is_found_soon_and_shrinks_to_a_few_words() {
    let stlc = (1..=9).map(|bug| format!("stlc/bug{bug}.md"));
    for name in stlc.chain([1, 2, 3, 5].map(|bug| format!("sub/bug{bug}.md"))) {
        let found =
            Twins::new(RuleLanguage::new(&input(&name), STLC).unwrap()).find(600).expect(&name);
        assert!(found.signature.starts_with("invariant") && found.size <= 15, "{name}: {found:?}");
    }
}

#[test]
fn a_capture_that_keeps_types_shows_against_the_right_rules() {
    let settings = [STLC, &[("binder", "λ $x : $T . $t")]].concat();
    let twins = Twins::new(RuleLanguage::new(&input("sub/sub.md"), &settings).unwrap());
    let found = twins.right(&format!("rules:{}", input("sub/bug4.md"))).find(300).unwrap();
    assert!(found.signature.ends_with("root.state") && found.size <= 15, "{found:?}");
}
