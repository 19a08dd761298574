//! For a side that runs someone else's program once for each case.
//!
//! Such an [`Implementation`](crate::Implementation) says that it gives
//! [`outcomes_only`](crate::Implementation::outcomes_only), calls [`run`], reads the
//! [`Transcript`], and returns an [`Answer`] as its machine.

pub(crate) mod child;
pub(crate) mod clock;
pub(crate) mod diagnosis;
mod stderr;
mod transcript;

pub use transcript::Transcript;

use crate::{Ending, Machine, Move, Snapshot, Step};
use child::{Child, MAX_LINE_BYTES, Silence};
use std::time::{Duration, Instant};

/// How a side that exceeds the timeout is said to have crashed.
pub(crate) const HANG: &str = "hang";
pub(crate) const FLOOD: &str = "flood of output";

/// Runs a program with its arguments, with no shell and no input. It is killed with all that it
/// started once it has ended, taken `timeout` or written 16 MiB.
///
/// # Errors
/// If it cannot be started, which is no evidence against it.
pub fn run(words: &[String], timeout: Duration) -> std::io::Result<Transcript> {
    let mut child = Child::spawn(words)?;
    child.close_input();
    let (start, mut stdout) = (Instant::now(), Vec::new());
    let abandoned = loop {
        let Some(left) = timeout.checked_sub(start.elapsed()) else { break Some(HANG) };
        match child.line(left.min(Duration::from_millis(50))) {
            Ok(line) if stdout.len() + line.len() <= MAX_LINE_BYTES => stdout.extend(line),
            Ok(_) | Err(Silence::Flood) => break Some(FLOOD),
            Err(Silence::Closed) => break child.exit(left).is_none().then_some(HANG),
            // It may have exited and left a process of its own holding the pipe open.
            Err(Silence::TimedOut) if child.exit(Duration::ZERO).is_some() => drop(child.finish()),
            Err(Silence::TimedOut) => {}
        }
    };
    let stdout = String::from_utf8_lossy(&stdout).into_owned();
    Ok(Transcript { stdout, abandoned: abandoned.map(str::to_owned), ..child.finish() })
}

/// The result of a whole run, as a machine: one step for each output, and then the ending.
pub struct Answer {
    ending: Ending,
    outputs: std::vec::IntoIter<String>,
    transcript: Option<Transcript>,
}

impl Answer {
    /// A run that ended so, with no outputs.
    pub fn new(ending: Ending) -> Self {
        Self { ending, outputs: Vec::new().into_iter(), transcript: None }
    }

    /// Sets the outputs.
    #[must_use]
    pub fn with_outputs(self, outputs: Vec<String>) -> Self {
        Self { outputs: outputs.into_iter(), ..self }
    }

    /// Sets what the process said. Reports show it, and crashes are told apart by it.
    #[must_use]
    pub fn with_transcript(self, transcript: Transcript) -> Self {
        Self { transcript: Some(transcript), ..self }
    }
}

impl Machine for Answer {
    fn moves(&self, moves: &mut Vec<Move>) {
        moves.extend((self.outputs.len() > 0).then_some(Move::STEP));
    }

    fn step(&mut self, _: Move) -> Step {
        Step { output: self.outputs.next(), ..Step::new("", 0) }
    }

    fn snapshot(&self, _: &mut Snapshot) {}

    fn ending(&self) -> Ending {
        self.ending.clone()
    }

    fn transcript(&self) -> Option<Transcript> {
        self.transcript.clone()
    }
}
