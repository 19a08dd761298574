//! Files that build on others.

use crate::{all, folder_of};
use twinstep_rules::RuleFile;

/// Loads the first of some files.
fn load(files: &[(&str, &str)]) -> Result<RuleFile, String> {
    RuleFile::load(&folder_of(files).path().join(files[0].0)).map_err(|error| error.to_string())
}

#[test]
fn a_namesake_replaces_a_rule_in_its_place() {
    let top = "rule A { n 3 }\nimport ./base";
    let file = load(&[("top.md", top), ("base.infer", "rule A { n 1 }\nrule B { n 2 }")]).unwrap();
    assert_eq!(all(&file, "n $X"), "n 3, n 2");
}

#[test]
fn the_dialects_disagree_on_which_import_wins() {
    let imported = [("one.txt", "rule A { n 1 }"), ("two.txt", "rule A { n 2 }")];
    let winner = |top| all(&load(&[top, imported[0], imported[1]]).unwrap(), "n $X");
    assert_eq!(winner(("top.txt", "extends one.txt\nextends two.txt")), "n 1");
    assert_eq!(winner(("top.md", "import one\nimport two")), "n 2");
}

#[test]
fn sibling_extensions_accumulate_without_duplicates() {
    let file = load(&[
        ("top.md", "import left\nimport right"),
        ("left.md", "import base\nsyntax { $c ::= ... / green }"),
        ("right.md", "import base\nsyntax { $c ::= ... / blue }"),
        ("base.md", "syntax { $c ::= red }\nrule Colour { is $c }\nprove { is red }"),
    ]);
    let file = file.unwrap();
    assert_eq!(all(&file, "is $X"), "is red, is green, is blue");
    assert!(file.queries.is_empty());
}

#[test]
fn a_rule_is_constrained_by_the_sorts_that_its_own_file_knows() {
    let top = "import base\nsyntax { $c ::= blue\n $d ::= one }";
    let file = load(&[("top.md", top), ("base.md", "syntax { $c ::= red }\nrule R { is $c $d }")]);
    assert_eq!(all(&file.unwrap(), "is $X two"), "is blue two");
}

#[test]
fn cycles_and_missing_files_are_named() {
    let cycle = load(&[("a.md", "import b"), ("b.md", "\nimport ./a")]).err().unwrap();
    assert!(cycle.contains("b.md:2:8: import: the imports form a cycle"), "{cycle}");
    assert_eq!(cycle.matches("a.md").count(), 2);
    let missing = load(&[("a.md", "import gone")]).err().unwrap();
    assert!(missing.contains("a.md:1:8") && missing.contains("gone.infer"), "{missing}");
}

#[test]
fn windows_files_are_read() {
    let file = load(&[("a.txt", "\u{feff}rule A {\r\n\tb\r\n\t---\r\n\ta\r\n}\r\nrule B { b }")]);
    assert_eq!(all(&file.unwrap(), "a"), "a");
}
