//! The manual's table maps every rule and helper of 04-08 to the function that cites its lines.

use std::collections::BTreeSet;
use std::path::Path;

use twinstep_core::testing::skip;

fn read(path: &str) -> std::io::Result<String> {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(path))
}

/// The name, the first and last line, and the function of each row.
fn rows() -> Vec<(String, (u32, u32), String)> {
    let page = read("../../docs/languages/verona-rules.md").unwrap();
    let rows = page.lines().filter(|line| line.starts_with("| `")).map(|row| {
        let cells: Vec<_> =
            row.split(" | ").map(|cell| cell.trim_matches(['|', ' ', '`'])).collect();
        let (first, last) = cells[1].split_once('–').unwrap_or((cells[1], cells[1]));
        (cells[0].to_owned(), (first.parse().unwrap(), last.parse().unwrap()), cells[2].to_owned())
    });
    rows.collect()
}

#[test]
fn the_table_lists_just_the_functions_that_cite_a_definition() {
    let functions = crate::source::functions("");
    let cited = functions.iter().filter_map(|function| {
        let place = format!("naive/{}: {}", function.file, function.name);
        Some((function.defines()?.to_owned(), function.lines()[0], place))
    });
    let (listed, others): (Vec<_>, Vec<_>) =
        rows().into_iter().partition(|row| row.2.starts_with("naive"));
    assert_eq!(BTreeSet::from_iter(listed), cited.collect());
    for (_, _, place) in others {
        let (file, function) = place.split_once(": ").unwrap();
        assert!(
            read(&format!("src/{file}")).unwrap().contains(&format!("fn {function}(")),
            "{place}"
        );
    }
}

#[test]
fn every_rule_and_helper_of_the_spec_has_its_row() {
    let Ok(spec) = read("../../../shared/specs/verona-2025-04-08.md") else {
        return skip("the text of Verona's rules is not beside the checkout");
    };
    let rows = rows();
    let is_name = |name: &&str| name.chars().all(|c| c.is_ascii_lowercase() || "_-".contains(c));
    let mut defined = 0;
    // The notation before line 244 has no names.
    for (number, line) in (1..).zip(spec.lines()).skip(243) {
        let helper = line.split_once('(').filter(|_| line.contains(") =")).map(|(name, _)| name);
        let is_definition =
            |name: &&str| !name.is_empty() && *name != "dom" && !is_premise(&spec, number);
        let helper = helper.filter(is_name).filter(is_definition);
        let Some(name) = line.strip_prefix("--- ").or(helper) else { continue };
        // The spec gives the rule at this line the label of another.
        let name = if number == 728 { "[new region bad-store]" } else { name };
        let has_row = rows.iter().any(|(listed, (first, last), _)| {
            listed.split('(').next() == Some(name) && (first..=last).contains(&&number)
        });
        assert!(has_row, "{name} at line {number}");
        defined += 1;
    }
    assert!(defined > 180, "{defined}");
}

/// Whether the paragraph of this line goes on to a rule's bar.
fn is_premise(spec: &str, number: u32) -> bool {
    let mut rest = spec.lines().skip(number as usize).take_while(|line| !line.is_empty());
    rest.any(|line| line.starts_with("--- "))
}
