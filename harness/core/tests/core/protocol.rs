//! What a child may answer.

use twinstep_core::Info;
use twinstep_core::engine::read_reply;

fn read(line: &str) -> Result<String, String> {
    let reply = read_reply(line.as_bytes(), &Info::new("any", "any"))?;
    Ok(reply.into_state().view().to_string())
}

#[test]
fn version_1_reads_as_released() {
    let line = r#"{"rule": "r", "later": "keys are ignored", "state": {
        "root": {"attrs": {"all": {"set": [{"ref": 7}, {"ref": "a"}]}}, "slots": {"x": {"ref": "a"}}},
        "nodes": [{"id": 7, "kind": "cell", "age": 1, "attrs": {"value": [1, true, "unit", {"text": "1/2"}]}},
                  {"id": "a", "kind": "cell", "age": 0, "attrs": {"next": {"ref": "gone"}}}]}}"#;
    let state =
        "root: .x=c0 all={c0 c1}\ncell c0: next=(dangling)\ncell c1: value=[1 true unit 1/2]\n";
    assert_eq!(read(line).as_deref(), Ok(state));
}

#[test]
fn a_malformed_reply_is_explained() {
    for (line, cause) in [
        ("[]", "JSON object"),
        (r#"{"moves": []}"#, "or an ending"),
        (r#"{"outcome": {}}"#, "either `value` or `error`"),
        (r#"{"moves": [{"kind": "fly"}]}"#, "unknown kind of move"),
        (r#"{"state": {"root": {"attrs": {"x": 1.5}}}}"#, "not a value"),
        (r#"{"state": {"nodes": [{"id": 1, "kind": "a"}, {"id": 1, "kind": "b"}]}}"#, "two nodes"),
    ] {
        assert!(read(line).is_err_and(|said| said.contains(cause)), "{line}: {:?}", read(line));
    }
}
