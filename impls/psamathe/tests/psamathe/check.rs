//! The wording and the positions of errors. The corpus has a case for each kind.

use twinstep_core::Language;
use twinstep_psamathe::Psamathe;

fn error(statements: &str) -> String {
    let text = format!("type Gold is fungible asset nat ;\n{statements}");
    Psamathe.parse(&text).and_then(|program| Psamathe.check(&program)).unwrap_err().to_string()
}

#[test]
fn errors_name_the_asset_that_would_be_lost() {
    assert_eq!(
        error("new Gold(2) --> var hoard : Gold"),
        "2:17: lost: the `nonempty Gold` in `hoard` would be lost when the program ends"
    );
    assert_eq!(
        error("new Gold(1) --> var hoard : Gold\n  hoard --> consume"),
        "3:3: consume: `one Gold` is not consumable, so it would be lost"
    );
    assert_eq!(
        error("new Gold(1) --> var hoard : Gold\n0 --> var hoard : nat"),
        "3:7: lost: declaring `hoard` again would lose its `one Gold`"
    );
    assert_eq!(
        error("try {} catch { new Gold(1) --> var hoard : Gold }"),
        "2:1: lost: only one branch has `hoard`, so its `one Gold` would be lost"
    );
}

#[test]
fn syntax_errors_say_what_was_expected() {
    assert_eq!(error("1 --> "), "2:7: syntax: expected a locator, found the end of the file");
    assert_eq!(error("\t1 -> x"), "2:4: syntax: expected `-->`, found `->`");
    assert_eq!(error("/* é */ § "), "2:9: syntax: unexpected character '§'");
    assert_eq!(error("/* open"), "2:1: syntax: this comment is never closed");
}

#[test]
fn omitted_types_are_inferred() {
    let text = "transformer f(a : Id, b : Pair) -> c : Cash {}
        type Id is unique nat  type Pair is { on : bool }  type Cash is fungible bool ;
        [{ key |-> 1, value |-> [] }] --> var m : map nat => list bool";
    let printed = Psamathe.print(&Psamathe.parse(text).unwrap());
    assert!(printed.contains("f(a : any Id, b : one Pair) -> c : any Cash"), "{printed}");
    assert!(printed.contains("value : any list one bool |-> [one bool;]"), "{printed}");
}
