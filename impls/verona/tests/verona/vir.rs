//! The printer of VIR, and the reading of what verona-bc said of it. `recorded/` has, for each
//! case, the VIR that was run on commit 0cc66f8b and what its interpreter printed.

use std::path::{Path, PathBuf};

use twinstep_core::{Features, Language};
use twinstep_verona::{Verona, Verona0331};

const RECORDED: [&str; 5] = ["agrees", "asserts", "fails", "sends-early", "wrong-float"];

fn recorded(name: &str, extension: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/verona/recorded");
    folder.join(name).with_extension(extension)
}

fn read(name: &str, extension: &str) -> String {
    std::fs::read_to_string(recorded(name, extension)).unwrap().replace("\r\n", "\n")
}

fn vir(text: &str) -> Result<String, String> {
    Verona.export(&Verona.parse(text).unwrap(), "vir")
}

#[test]
fn the_printer_writes_what_was_run() {
    for name in RECORDED {
        let (printed, run) = (vir(&read(name, "vsem")).unwrap(), read(name, "vir"));
        assert_eq!(printed.trim_end(), run.trim_end(), "{name}");
    }
}

#[test]
fn what_vir_cannot_express_is_named_with_its_line() {
    for (statement, what) in [
        ("throw", "`throw`"),
        ("bind e (extract a)", "`extract`"),
        ("bind b (new A (f a))", "a `new` with the wrong fields"),
    ] {
        let text = format!(
            "type A\nfunc main(): Bool {{ bind a (new RegionRC A)\n{statement}\nbind r (new true); return r }}"
        );
        assert_eq!(vir(&text), Err(format!("VIR cannot express {what}, on line 3")));
    }
    assert!(Verona0331.info().formats.is_empty());
}

#[test]
fn a_programs_names_never_clash_with_the_printers() {
    let text = "type _spare { final: Bool }
        func _report(): Bool { bind _ (new true); bind a (new _spare (final _)); bind _ (new true); return _ }
        func main(): Bool { bind b (call _report); return b }";
    let printed = vir(text).unwrap();
    for once in
        ["func @_report(", "func @main(", "class @_u__spare\n  @_u_final: dyn", "$_ = const"]
    {
        assert_eq!(printed.matches(once).count(), 1, "{once}\n{printed}");
    }
}

#[test]
fn without_the_features_that_it_names_every_program_prints() {
    let info = Verona.info();
    let left_out = info.formats[0].unsupported_features.iter();
    let features =
        left_out.fold(Features::defaults(&info), |features, name| features.set(name, false));
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..300 {
        let bytes: Vec<u8> = std::iter::repeat_with(|| random.u8(..)).take(512).collect();
        let program = Verona.generate(&mut arbitrary::Unstructured::new(&bytes), &features);
        let text = Verona.print(&program);
        assert_eq!(vir(&text).err(), None, "{text}");
    }
}

#[test]
fn a_folder_without_the_programs_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let refusal =
        |side: String| Verona.implementation(&side.parse().unwrap()).err().unwrap().to_string();
    assert!(refusal(format!("verona-bc:{}", folder.path().display())).contains("has no `vbcc`"));
    assert!(refusal("verona-bc".to_owned()).contains("verona-bc:DIR"));
}

#[cfg(unix)]
mod replayed {
    use twinstep_core::Outcome;
    use twinstep_core::testing::Twins;

    use super::*;

    /// A folder whose programs answer the greeting, which has no class, and else run these scripts.
    fn stand_in(compile: &str, run: &str) -> (tempfile::TempDir, String) {
        let folder = tempfile::tempdir().unwrap();
        for (name, script) in [
            ("vbcc", format!("cp \"$2\" \"$4\"; grep -q ^class \"$2\" || exit 0; {compile}")),
            ("vbci", format!("grep -q ^class \"$3\" || exec printf '7777777777\\ntrue\\n'; {run}")),
        ] {
            let draft = folder.path().join("draft");
            std::fs::write(&draft, format!("#!/bin/sh\n{script}\n")).unwrap();
            // A file that this process wrote may still be open in another test's child, and busy.
            let mut install = std::process::Command::new("install");
            assert!(install.arg(draft).arg(folder.path().join(name)).status().unwrap().success());
        }
        let side = format!("verona-bc:{}", folder.path().display());
        (folder, side)
    }

    fn diff(name: &str, compile: &str, run: &str) -> Result<Outcome, String> {
        let (_folder, side) = stand_in(compile, run);
        Twins::new(Verona).right(&side).diff(&read(name, "vsem"))
    }

    fn replay(name: &str, filter: &str) -> Result<Outcome, String> {
        diff(name, "true", &format!("sed '{filter}' '{}'", recorded(name, "stdout").display()))
    }

    #[track_caller]
    fn assert_says(result: Result<Outcome, String>, words: &str) {
        let why = result.unwrap_err();
        assert!(why.contains(words), "{why}");
    }

    #[test]
    fn values_errors_and_finalizers_are_compared() {
        assert_eq!(replay("agrees", ""), Ok(Outcome::value("7")));
        assert_eq!(replay("fails", "").unwrap().error.as_deref(), Some("BadField"));
        assert_says(replay("wrong-float", ""), "on the right");
        assert_says(replay("fails", "s/bad field/bad store/"), "BadStore");
        assert_says(replay("fails", "/^@Leaf/d"), "final Leaf");
    }

    #[test]
    fn a_difference_of_design_is_inconclusive_under_its_name() {
        assert_says(replay("sends-early", ""), "a difference of design: sending does not wait");
    }

    #[test]
    fn a_crash_is_a_finding_whatever_the_design() {
        let abort = format!("cat '{}' >&2; kill -ABRT $$", recorded("asserts", "stderr").display());
        assert_says(diff("asserts", "true", &abort), "crashed: killed by signal 6");
        assert_says(diff("sends-early", "true", &abort), "crashed: killed by signal 6");
        assert_says(diff("agrees", "true", "true"), "without reporting a result");
    }

    #[test]
    fn only_the_type_checker_may_refuse_a_program() {
        let refuse = |pass: &str| {
            let say =
                format!("printf 'Errors:\\nno good\\nPass {pass} failed with 1 error!\\n'; exit 1");
            diff("agrees", &say, "true")
        };
        assert_says(refuse("typecheck"), "a difference of design: types are static");
        assert_says(refuse("liveness"), "vbcc refuses it: no good");
    }
}
