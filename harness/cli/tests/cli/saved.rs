//! Files as people type them, from `tests/saved`.

use crate::{list, repository, text, twinstep};

#[test]
fn a_wrong_expectation_fails_however_it_is_spaced_and_so_does_a_stale_schedule() {
    let replayed = twinstep(&repository("harness/cli/tests/saved"), 1, "replay .", &[]);
    let reasons: Vec<_> =
        list(&replayed["failures"]).iter().map(|failure| text(&failure["reason"])).collect();
    let (stale, wrong) = (
        "the schedule is stale: its move 7.gc is never taken",
        "expected `value 1`, got `value 83`",
    );
    assert_eq!(reasons, ["expected `value 7`, got `value 1`", wrong, stale, wrong]);
}

#[test]
fn a_known_line_may_end_in_a_comment() {
    let replay = "replay merge.vsem --right fast+merge-aliases --known known-with-comment.txt";
    assert_eq!(twinstep(&repository("harness/cli/tests/saved"), 0, replay, &[])["known"], 1);
}
