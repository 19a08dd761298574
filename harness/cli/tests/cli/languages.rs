//! What every language must do.

use crate::{list, text, twinstep};
use std::path::Path;

fn each_language(check: impl Fn(&Path, &str)) {
    let desk = tempfile::tempdir().unwrap();
    let listed = twinstep(desk.path(), 0, "list", &[]);
    assert!(!list(&listed["languages"]).is_empty());
    list(&listed["languages"])
        .iter()
        .for_each(|language| check(desk.path(), text(&language["name"])));
}

#[test]
fn campaigns_and_audits_run_from_an_empty_folder() {
    each_language(|desk, language| {
        assert_eq!(twinstep(desk, 0, "fuzz --cases 50 --seed 1", &[language])["programs"], 50);
        let audit = twinstep(desk, 0, "audit", &[language]);
        assert!(list(&audit["errata"]).iter().all(|erratum| erratum["reproduced"] == true));
    });
}

#[test]
fn the_protocol_carries_every_state_whole() {
    let own = twinstep_core::engine::shell_words([env!("CARGO_BIN_EXE_twinstep")]);
    each_language(|desk, language| {
        let served = format!("exec:{own} serve {language}");
        assert_eq!(
            twinstep(desk, 0, "fuzz --cases 6 --seed 1 --right", &[&served, language])["programs"],
            6
        );
    });
}

#[test]
fn files_as_people_save_them_give_the_same_result() {
    each_language(|desk, language| {
        let written = twinstep(desk, 0, "gen --seed 3 --out clean", &[language]);
        let file = text(&written["programs"][0]["path"]);
        let extension = Path::new(file).extension().unwrap().to_str().unwrap();
        let comment = if extension == "lam" { "#" } else { "//" };
        let clean = std::fs::read_to_string(desk.join(file)).unwrap();
        let saved =
            format!("\u{feff}{clean}\n{comment} café").replace("  ", "\t").replace('\n', "\r\n");
        let utf16: Vec<_> = saved.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let name = format!("my copy (é).{extension}");
        for bytes in [saved.as_bytes(), &utf16] {
            std::fs::write(desk.join(&name), bytes).unwrap();
            assert_eq!(twinstep(desk, 0, "run", &[&name]), twinstep(desk, 0, "run", &[file]));
        }
        std::fs::write(desk.join(&name), [comment.as_bytes(), b" caf\xe9\n"].concat()).unwrap();
        assert_eq!(twinstep(desk, 2, "run", &[&name])["outcome"]["error"], "encoding");
    });
}

#[test]
fn every_command_has_an_example_and_completions() {
    let output = |words: &[&str]| {
        let ran =
            assert_cmd::Command::new(env!("CARGO_BIN_EXE_twinstep")).args(words).assert().success();
        String::from_utf8(ran.get_output().stdout.clone()).unwrap()
    };
    let (help, completions) = (output(&["--help"]), output(&["completions", "bash"]));
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let commands =
        listed.map_while(|line| line.split_whitespace().next()).filter(|name| *name != "help");
    let checked = commands.map(|name| {
        assert!(
            output(&[name, "--help"]).contains(&format!("  twinstep {name}")),
            "{name} has no example"
        );
        assert!(completions.contains(name));
    });
    assert!(checked.count() > 15);
}
