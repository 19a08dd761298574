//! How the harness tells the revisions and their sides apart.

use twinstep_core::{Language, Side};
use twinstep_verona::{Verona, Verona0331};

const IN_BOTH: &str = "func main(): Bool { bind b (new true); return b }";

#[test]
fn the_header_selects_the_revision_even_if_the_rest_is_malformed() {
    let older = "// a comment\n\nrevision // another\n 2025-03-31\nfunc (";
    assert!(Verona0331.claims(older) && !Verona.claims(older));
    for newer in ["", IN_BOTH, "// revision 2025-03-31\nfunc ("] {
        assert!(Verona.claims(newer) && !Verona0331.claims(newer), "{newer}");
    }
}

#[test]
fn naming_the_language_overrides_the_header() {
    let program = Verona0331.parse(IN_BOTH).unwrap();
    assert!(Verona0331.claims(&Verona0331.print(&program)));

    let rejection =
        Verona0331.parse("func main(): Bool {\n bind n (new None); return n }").unwrap_err();
    assert_eq!((rejection.line, rejection.column), (2, 2));
}

#[test]
fn only_the_newer_revision_has_the_other_as_a_side() {
    let side = |text: &str| text.parse::<Side>().unwrap();
    assert!(Verona.implementation(&side("verona-0331:naive")).unwrap().is_some());
    assert!(Verona0331.implementation(&side("verona-0331:naive")).unwrap().is_none());
    assert!(Verona.implementation(&side("fast:naive")).unwrap().is_none());
}
