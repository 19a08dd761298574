//! The side `verona-bc:DIR`, which compiles each case with `vbcc` and runs it with `vbci`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use tempfile::TempDir;
use twinstep_core::outside::{self, Answer, Transcript};
use twinstep_core::{Ending, Error, Implementation, Limits, Machine, Outcome};

use super::differences::{self, STATIC_TYPES};
use super::{LEFT_OUT, answer, print};
use crate::syntax::Program;

pub const NAME: &str = "verona-bc";

/// For AddressSanitizer: libffi reads past the end of each `dyn` argument, harmlessly.
const SUPPRESSIONS: &str = "interceptor_via_lib:libffi\n";
const SUPPRESSIONS_FILE: &str = "suppressions";

pub struct VeronaBc {
    compiler: PathBuf,
    interpreter: PathBuf,
    scratch: TempDir,
    timeout: Duration,
}

impl VeronaBc {
    /// # Errors
    /// If the folder lacks either program, or they cannot run the least of programs.
    pub fn new(folder: Option<&str>) -> Result<Self, Error> {
        let usage = "write `verona-bc:DIR`, where DIR is the folder that holds `vbcc` and `vbci`";
        let folder = Path::new(folder.ok_or_else(|| Error::usage(usage))?);
        let find = |name: &str| {
            let file = format!("{name}{}", std::env::consts::EXE_SUFFIX);
            // A build puts each in a folder of its own name.
            let places = [folder.join(&file), folder.join(name).join(&file)];
            let missing = || Error::usage(format!("{} has no `{name}`; {usage}", folder.display()));
            places.into_iter().find(|place| place.is_file()).ok_or_else(missing)
        };
        let (compiler, interpreter) = (find("vbcc")?, find("vbci")?);
        let scratch = tempfile::tempdir().map_err(Error::io(&std::env::temp_dir()))?;
        let suppressions = scratch.path().join(SUPPRESSIONS_FILE);
        std::fs::write(&suppressions, SUPPRESSIONS).map_err(Error::io(&suppressions))?;
        let side = Self { compiler, interpreter, scratch, timeout: Duration::from_secs(30) };
        side.greet().map(|()| side)
    }

    /// Another commit's input language differs, and would make every case a finding.
    fn greet(&self) -> Result<(), Error> {
        let least = crate::syntax::parse("func main(): Bool { bind b (new true); return b }");
        let vir = least.ok().and_then(|least| print(&least).ok()).unwrap_or_default();
        let (Ok(said) | Err(said)) = self.compile_and_run(&vir)?;
        if answer::read(&said.stdout, None).is_some_and(|(it, _)| it == Outcome::value("true")) {
            return Ok(());
        }
        Err(Error::usage(format!(
            "{} cannot run the least of programs; Twinstep writes the VIR of commit 0cc66f8b ({})\n{}{}",
            self.compiler.parent().unwrap_or(&self.compiler).display(),
            said.fate().unwrap_or_default(),
            said.stdout,
            said.stderr,
        )))
    }

    /// What the interpreter said, or else what the compiler did.
    fn compile_and_run(&self, vir: &str) -> Result<Result<Transcript, Transcript>, Error> {
        let [source, bytecode, tree] =
            ["case.vir", "case.vbc", "case.tree"].map(|name| self.scratch.path().join(name));
        std::fs::write(&source, vir).map_err(Error::io(&source))?;
        let text = |path: &Path| path.to_string_lossy().into_owned();
        let (source, bytecode, tree) = (text(&source), text(&bytecode), text(&tree));
        let compiled =
            self.run(&self.compiler, &["build", &source, "-b", &bytecode, "-o", &tree])?;
        if compiled.exit_code != Some(0) {
            return Ok(Err(compiled));
        }
        self.run(&self.interpreter, &["-t", "1", &bytecode]).map(Ok)
    }

    fn run(&self, program: &Path, arguments: &[&str]) -> Result<Transcript, Error> {
        let mut words = Vec::new();
        if cfg!(unix) {
            let own = std::env::var("ASAN_OPTIONS").unwrap_or_default();
            let file = self.scratch.path().join(SUPPRESSIONS_FILE);
            // Cycles leak by design.
            let ours =
                format!("detect_leaks=0:print_suppressions=0:suppressions='{}'", file.display());
            words.extend(["env".to_owned(), format!("ASAN_OPTIONS={ours}:{own}")]);
        }
        words.push(program.to_string_lossy().into_owned());
        words.extend(arguments.iter().map(|&argument| argument.to_owned()));
        outside::run(&words, self.timeout).map_err(Error::io(program))
    }

    fn answer(&self, program: &Program, limits: Limits) -> Answer {
        let inconclusive = |why| Answer::new(Ending::Limit(why));
        let vir = match print(program) {
            Ok(vir) => vir,
            Err(unexpressed) => {
                return inconclusive(format!("VIR cannot express {}", unexpressed.what));
            }
        };
        match self.compile_and_run(&vir) {
            Ok(Ok(ran)) => of_interpreter(program, limits, &ran).with_transcript(ran),
            Ok(Err(refused)) => Answer::new(of_compiler(&refused)).with_transcript(refused),
            Err(error) => inconclusive(error.to_string()),
        }
    }
}

fn by_design(difference: &str) -> Ending {
    Ending::Limit(format!("a difference of design: {difference}"))
}

/// Only the compiler's type checker may refuse what the printer writes.
fn of_compiler(refused: &Transcript) -> Ending {
    match refused.crash() {
        Some(crash) => Ending::Crash(crash),
        None if refused.stdout.contains("Pass typecheck failed") => by_design(STATIC_TYPES),
        None => {
            let message = refused.stdout.lines().find(|line| *line != "Errors:");
            Ending::Crash(format!("vbcc refuses it: {}", message.unwrap_or_default()))
        }
    }
}

/// Another answer than that of the rules is inconclusive if their run meets a difference of design.
/// That excuses no crash, unless the VIR ran on past a type error, and so is another program.
fn of_interpreter(program: &Program, limits: Limits, ran: &Transcript) -> Answer {
    if let Some(crash) = ran.crash() {
        let has_run_on = differences::first(program, limits) == Some(STATIC_TYPES);
        return Answer::new(if has_run_on {
            by_design(STATIC_TYPES)
        } else {
            Ending::Crash(crash)
        });
    }
    let expected = match differences::expected(program, limits) {
        (Ending::Done(outcome), outputs) => answer::would_say(&outcome, &outputs),
        _ => None,
    };
    let error = expected.as_ref().and_then(|(outcome, _)| outcome.error.as_deref());
    let Some(said) = answer::read(&ran.stdout, error) else {
        return Answer::new(Ending::Crash("it ends without reporting a result".to_owned()));
    };
    let excuse = (expected.as_ref() != Some(&said)).then(|| differences::first(program, limits));
    match excuse.flatten() {
        Some(difference) => Answer::new(by_design(difference)),
        None => Answer::new(Ending::Done(said.0)).with_outputs(said.1),
    }
}

impl Implementation<Program> for VeronaBc {
    fn start<'a>(&'a mut self, program: &'a Program, limits: Limits) -> Box<dyn Machine + 'a> {
        Box::new(self.answer(program, limits))
    }

    fn hidden(&self) -> Vec<String> {
        vec!["line".to_owned()]
    }

    fn unsupported_features(&self) -> Vec<String> {
        LEFT_OUT.iter().map(|&feature| feature.to_owned()).collect()
    }

    fn outcomes_only(&self) -> bool {
        true
    }

    fn would_say(&self, outcome: &Outcome, outputs: &[String]) -> Option<(Outcome, Vec<String>)> {
        answer::would_say(outcome, outputs)
    }

    fn set_timeout(&mut self, timeout: Duration) {
        self.timeout = timeout;
    }
}
