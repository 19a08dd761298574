//! What is said of a file that does not mean what its author did.

use crate::{example, input, language_of, prove};
use twinstep_core::Language;
use twinstep_core::testing::Twins;
use twinstep_rules::{RuleFile, RuleLanguage, parse_without_imports};

fn wall(name: &str) -> RuleFile {
    RuleFile::load(input(&format!("walls/{name}")).as_ref()).unwrap()
}

#[track_caller]
fn assert_warns(warnings: &[String], expected: &str) {
    assert!(warnings.iter().any(|warning| warning.contains(expected)), "{expected}: {warnings:#?}");
}

#[test]
fn a_no_break_space_keeps_a_block_as_prose() {
    let file = wall("no-break-space.md");
    assert_eq!([prove(&file, "a holds").0.len(), prove(&file, "b holds").0.len()], [1, 0]);
    assert_warns(
        &file.warnings,
        "no-break-space.md:4: `rule\u{a0}B` is read as prose: a no-break space",
    );
}

#[test]
fn slips_are_pointed_out_with_their_line() {
    assert_warns(
        &wall("smart-quote.md").warnings,
        "smart-quote.md:21: a typographic quote (U+2019)",
    );
    assert_warns(&wall("typo.md").warnings, "typo.md:27: $t3 is used once in `And`, and so is $t2");
    assert_warns(
        &wall("only-values.md").warnings,
        "only-values.md:9: `Not` can never apply: no rule concludes `$t : Boolean`",
    );
    for (text, expected) in [
        ("rule A { a }\nrule A { b }", "3: `rule A` replaces the one of that name on line 2"),
        ("syntax { $t ::= a\n $t ::= b }", "3: `$t` replaces"),
        ("rule A { (f $t) -> $t1 }", "2: $t1 never gets a value in `A`"),
        ("rule A { a  where {$n < 1} / {$n > 0} }", "2: $n has no value where `A` uses it"),
        ("rule B { b 1 }\nrule A { a  where b $n }", "3: $n is used once in `A`; write _"),
        ("functions { f(_) = 1\n f(0) = 2 }", "3: this clause of `f` can never apply"),
        (
            "syntax { $t ::= 0 / if $t $t $t }\nrule A { (if 0 $t) -> $t }",
            "3: `if 0 $t` is outside the grammar",
        ),
        (
            "syntax { $t ::= a / f $t }\nprograms { $t ::= a / f f $t }",
            "3: `f f $t` is outside the grammar of $t",
        ),
        ("rule A { a is “b” }", "2: a typographic quote (U+201C)"),
    ] {
        let file = parse_without_imports(&format!("dialect twinstep 1\n{text}"), true).unwrap();
        assert_warns(&file.warnings, expected);
    }
}

#[test]
fn sound_files_get_no_warning() {
    let inputs = ["stlc/stlc.md", "sub/sub.md", "imp/imp.md", "released/lambda-ref.md"].map(input);
    for path in
        ["imp.md", "lambda-ref.md", "maybe-repaired.md"].map(example).into_iter().chain(inputs)
    {
        assert_eq!(RuleFile::load(path.as_ref()).unwrap().warnings, [""; 0]);
    }
}

#[test]
fn what_cannot_be_read_is_an_error_with_its_line() {
    for (text, expected) in [
        ("rule A { (a }", "r.md:2:13: syntax: expected `)`"),
        ("rule A <!> { a }", "take the place of cuts"),
        ("rule A { a is lenght([]) }", "r.md:2: unknown function `lenght`; the closest are length"),
        ("functions { f(1) = 1 }\nrule A { a is f(1, 2) }", "r.md:3: `f` takes 1 argument"),
        ("syntax { $n ::= <int> }", "r.md:2: there is no <int>"),
        ("syntax { $t ::= a $t {\"$u\"} }", "r.md:2: the form has no $u"),
        ("syntax { $t ::= λ $x $t {binds $y in $t} }", "has no $y"),
        ("syntax { $E ::= □ / $E $E }", "r.md:2: the context `$E $E` needs exactly one hole"),
        ("syntax { $a ::= $b  $b ::= $a }", "a sort includes itself"),
        ("settings {\n stpe = -> }", "r.md:3: stpe = ->: unknown setting `stpe`"),
    ] {
        let error = language_of(&format!("dialect twinstep 1\n{text}"), &[]).err().unwrap();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn a_program_outside_the_grammar_is_refused_at_its_smallest_wrong_part() {
    let language = RuleLanguage::new(&example("imp.md"), &[]).unwrap();
    let rejection = language.parse("skip ;\n(x := (1 + -5))").unwrap_err();
    assert!(
        rejection.line == 2 && rejection.message.starts_with("`-5` is outside the grammar"),
        "{rejection}"
    );
}

#[test]
fn a_stuck_term_says_which_premise_failed() {
    let edit = "rule Add { $V $H ⊢ ($a1 + $a2) ⇓ {$n1 / $n2}  where $V $H ⊢ $a1 ⇓ $n1 / $V $H ⊢ $a2 ⇓ $n2 }";
    let twins =
        Twins::new(language_of(&format!("import {}\n{edit}", example("imp.md")), &[]).unwrap());
    let report = twins.diff("(x := (1 + y)) ; skip").unwrap_err();
    for part in [
        "progress is broken",
        "First (",
        "where Assign (",
        "r.md:2) needs `{1 / 0}`, which has no value",
    ] {
        assert!(report.contains(part), "{part}: {report}");
    }
}
