//! A campaign folder of format 1, as it was stored. It must open whole in every later release,
//! so `tests/format-1` is never regenerated.

use crate::{list, repository, text, twinstep};
use serde_json::json;
use std::path::Path;

fn copy(from: &Path, to: &Path) {
    std::fs::create_dir_all(to).unwrap();
    for entry in from.read_dir().unwrap().map(Result::unwrap) {
        match entry.path() {
            folder if folder.is_dir() => copy(&folder, &to.join(entry.file_name())),
            file => _ = std::fs::copy(file, to.join(entry.file_name())).unwrap(),
        }
    }
}

#[test]
fn a_folder_of_format_1_reports_merges_distils_and_resumes() {
    let desk = tempfile::tempdir().unwrap();
    let desk = desk.path();
    copy(&repository("harness/cli/tests/format-1"), &desk.join("old"));
    for command in ["report old", "merge old --out merged"] {
        let summary = twinstep(desk, 1, command, &[]);
        let [finding] = list(&summary["findings"]) else { panic!("{summary:#}") };
        assert_eq!(json!([summary["programs"], finding["signature"]]), json!([1, SIGNATURE]));
        let again =
            twinstep(desk, 1, "diff --right fast+new-keeps-stack-count", &[text(&finding["path"])]);
        assert_eq!(again["divergence"]["signature"], SIGNATURE);
    }
    assert!(
        !list(&twinstep(desk, 0, "distil old --rules-only --out corpus", &[])["cases"]).is_empty()
    );
    let resumed = twinstep(
        desk,
        1,
        "fuzz verona --right fast+new-keeps-stack-count --cases 5 --out old",
        &[],
    );
    assert_eq!(json!([resumed["programs"], resumed["seed"]]), json!([5, 1]));
}

const SIGNATURE: &str = "state/new region/region.stack_rc";
