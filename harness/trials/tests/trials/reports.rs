//! Users' text stays text in every format.

use crate::{Desk, STRUCK, assert_has, needs};
use std::process::Command;

const MARKUP: &str = "</script><script>alert(\"x\")</script> ]]> ``` ␛[31m & 'q'";

fn campaign_with_markup() -> Desk {
    let desk = Desk::new();
    desk.text(1, "fuzz unruly --right fast+output --seed 1 --cases 1000 --out run");
    desk
}

#[test]
fn junit_is_well_formed_and_keeps_the_text() {
    let desk = campaign_with_markup();
    desk.write("corpus/a <b>&.ops", STRUCK)
        .text(1, "replay --right fast+output --junit replay.xml");
    for file in ["run/junit.xml", "replay.xml"] {
        let xml = desk.read(file);
        let document = roxmltree::Document::parse(&xml).unwrap();
        let failure = document.descendants().find(|node| node.has_tag_name("failure")).unwrap();
        assert_has(failure.attribute("message").unwrap(), MARKUP);
        assert_has(failure.text().unwrap(), MARKUP);
    }
}

#[test]
fn a_page_has_only_its_own_scripts() {
    let desk = campaign_with_markup();
    desk.write("a.ops", &format!("{STRUCK}// {MARKUP} <!--")).text(0, "diff --html a.ops");
    for file in ["run/report.html", "reports/runs/diff/a.html"] {
        let page = desk.read(file);
        assert_eq!((page.matches("<script").count(), page.matches("</script").count()), (2, 2));
        assert_has(&page, "&lt;script&gt;alert");
        assert!(!page.contains("<!--") && !page.contains(" src="));
    }
}

#[test]
fn markdown_fences_the_text() {
    let summary = campaign_with_markup().read("run/summary.md");
    let fenced = summary.split("````\n").nth(1).unwrap();
    assert_has(fenced, MARKUP);
    assert!(!summary.replace(fenced, "").contains("<script"));
}

#[test]
fn graphviz_reads_the_text_back() {
    if !needs("dot") {
        return;
    }
    let desk = Desk::new();
    desk.write("a.ops", STRUCK).text(0, "diff a.ops --dot a.dot");
    let svg = Command::new("dot").arg("-Tsvg").arg(desk.path("a.dot")).output().unwrap().stdout;
    let svg = String::from_utf8(svg).unwrap();
    let document = roxmltree::Document::parse(&svg[svg.find("<svg").unwrap()..]).unwrap();
    assert_has(&document.descendants().filter_map(|node| node.text()).collect::<String>(), MARKUP);
}

#[test]
fn colour_is_for_terminals_and_never_comes_from_a_program() {
    let desk = Desk::new();
    let diff = || desk.write("a.ops", STRUCK).command("diff a.ops --right fast+output", &[]);
    let shown =
        |command: &mut Command| String::from_utf8(command.output().unwrap().stdout).unwrap();
    assert!(!shown(&mut diff()).contains('\u{1b}'));
    let coloured = shown(diff().env("CLICOLOR_FORCE", "1"));
    assert!(coloured.contains('\u{1b}') && coloured.contains(MARKUP));
    assert!(!shown(diff().env("CLICOLOR_FORCE", "1").env("NO_COLOR", "1")).contains('\u{1b}'));
}
