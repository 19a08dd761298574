//! The directives of a case.

use twinstep_core::engine::{Directives, Pick, Schedule};
use twinstep_core::{Info, Outcome};

fn info() -> Info {
    let mut info = Info::new("any", "any");
    info.moves = vec!["step", "gc"];
    info
}

#[test]
fn version_1_reads_as_released() {
    let text = "body\n//@ case: 1\n//@ schedule: _*4 0.gc(2)\n//@ schedule: 1.step*3\n\
                //@ output: final A#0\n//@ check: ok\n//@ expect: error leak line 7\n";
    let directives = Directives::parse(text, &info()).unwrap();
    let runs = [(Pick::Default, 4), (Pick::Exact(0, 1, 2), 1), (Pick::Exact(1, 0, 0), 3)];
    assert_eq!(directives.schedule.runs, runs);
    assert_eq!(directives.outputs, ["final A#0"]);
    assert_eq!(
        (directives.check, directives.expect),
        (Some(None), Some(Outcome::error("leak", 7)))
    );
}

#[test]
fn awkward_text_survives_and_no_line_moves() {
    let outputs = vec![" two\nlines".to_owned(), "\"quoted\"".to_owned(), String::new()];
    let directives =
        Directives::expecting(Schedule::default(), &Outcome::value("a\n//@ b"), outputs);
    let text = directives.attach("//@ expect: value 1\nbody\n//@ note: kept\n", &info());
    assert_eq!(Directives::parse(&text, &info()).unwrap(), directives);
    assert_eq!(text.lines().nth(1), Some("body"));
    assert!(text.contains("//@ note: kept"));
}

#[test]
fn a_bad_directive_is_refused_at_its_line() {
    for (directive, cause) in [
        ("expct: value 1", "unknown directive"),
        ("expect: 1", "write `value TEXT`"),
        ("schedule: 0.fly", "is not a move"),
        ("case: 2", "newer Twinstep"),
    ] {
        let rejection = Directives::parse(&format!("body\n//@ {directive}"), &info()).unwrap_err();
        assert_eq!((rejection.line, rejection.column), (2, 5));
        assert!(rejection.message.contains(cause), "{rejection}");
    }
}
