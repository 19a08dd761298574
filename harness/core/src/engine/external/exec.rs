//! `exec:`: a process that stays up, and is stepped or given whole programs over the protocol.

use super::protocol::{Greeting, Reply, Request, VERSION, WireMove, read_reply};
use crate::engine::{Program, Setup};
use crate::outside::child::{self, Child, Silence};
use crate::outside::{Answer, FLOOD, HANG, Transcript, diagnosis};
use crate::{Ending, Error, Implementation, Limits, Machine, Move, Side, Snapshot, Step};
use std::time::Duration;

/// An interpreter may take much longer to load than to answer.
const LEAST_START_TIME: Duration = Duration::from_secs(30);

pub(crate) const MALFORMED: &str = "malformed reply";
pub(crate) const CLOSED: &str = "closed its output";

/// A child that speaks the protocol. After a failure it is started again for the next case.
pub struct ExecSide {
    setup: Setup,
    words: Vec<String>,
    child: Option<Child>,
    greeting: Greeting,
    /// Its last line, and how it ended if it has.
    said: Transcript,
}

impl ExecSide {
    /// Starts a user's command.
    ///
    /// # Errors
    /// If it does not start or does not answer the greeting.
    pub fn of_command(setup: &Setup, command: &str) -> Result<Self, Error> {
        Self::new(setup, child::split(command)?)
    }

    /// Starts this executable as the server of one of its own sides.
    ///
    /// # Errors
    /// As [`of_command`](Self::of_command).
    pub fn of_built_in(setup: &Setup, side: &Side) -> Result<Self, Error> {
        let own = std::env::current_exe().map_err(Error::io("this executable".as_ref()))?;
        let (own, language) = (own.to_string_lossy(), setup.semantics.info.name);
        let words = [&own, "serve", language, "--impl", &side.to_string()].map(str::to_owned);
        let words = words.into_iter().chain(setup.semantics.setting_flags()).collect();
        Self::new(setup, words)
    }

    fn new(setup: &Setup, words: Vec<String>) -> Result<Self, Error> {
        let mut said = Transcript::default();
        let (child, greeting) = connect(setup, &words, &mut said).map_err(|failure| {
            Error::usage(format!("exec: `{}` did not start: {failure}", words.join(" ")))
        })?;
        Ok(Self { setup: setup.clone(), words, child: Some(child), greeting, said })
    }

    fn ask(&mut self, request: &Request) -> Result<Reply, String> {
        let mut child = match self.child.take() {
            Some(child) => child,
            None => connect(&self.setup, &self.words, &mut self.said)?.0,
        };
        if matches!(request, Request::Start { .. }) {
            child.forget_stderr();
        }
        let read = |line: &[u8]| match read_reply(line, &self.setup.semantics.info)? {
            reply if reply.ending.is_none() && self.greeting.outcomes_only => {
                Err("expected `outcome`, `limit` or `crash`".to_owned())
            }
            reply => Ok(reply),
        };
        let mut reply = exchange(&mut child, request, self.setup.timeout, &mut self.said, read)?;
        if let Some(Ending::Done(outcome)) = &reply.ending
            && let stderr = child.stderr()
            && diagnosis::is_always_a_crash(&stderr)
        {
            self.said.stderr = stderr;
            let way = format!("{} after a panic or a sanitizer's report", outcome.class());
            reply.ending = Some(Ending::Crash(self.said.failure(&way, "")));
        }
        self.child = Some(child);
        Ok(reply)
    }

    fn transcript(&self) -> Transcript {
        let stderr = self.child.as_ref().map_or_else(|| self.said.stderr.clone(), Child::stderr);
        Transcript { stderr, ..self.said.clone() }
    }
}

fn connect(
    setup: &Setup,
    words: &[String],
    said: &mut Transcript,
) -> Result<(Child, Greeting), String> {
    let mut child = Child::spawn(words).map_err(|cause| cause.to_string())?;
    let hello = Request::Hello { protocol: VERSION, language: setup.semantics.info.name.into() };
    let read = |line: &[u8]| match serde_json::from_slice::<Greeting>(line) {
        Ok(greeting) if greeting.protocol == VERSION => Ok(greeting),
        Ok(other) => Err(format!("it speaks protocol {}, and we speak {VERSION}", other.protocol)),
        Err(cause) => Err(cause.to_string()),
    };
    let greeting = exchange(&mut child, &hello, setup.timeout.max(LEAST_START_TIME), said, read)?;
    Ok((child, greeting))
}

/// One request and its reply. On failure the child has been ended.
fn exchange<T>(
    child: &mut Child,
    request: &Request,
    timeout: Duration,
    said: &mut Transcript,
    read: impl Fn(&[u8]) -> Result<T, String>,
) -> Result<T, String> {
    child.send(serde_json::json!(request).to_string());
    *said = Transcript::default();
    let (way, detail) = match child.line(timeout) {
        Ok(line) => {
            said.stdout = String::from_utf8_lossy(&line).into_owned();
            match read(&line) {
                Ok(reply) => return Ok(reply),
                Err(cause) => {
                    let start = &said.stdout[..said.stdout.floor_char_boundary(200)];
                    (Some(MALFORMED), format!("{cause}, in: {}", start.trim_end()))
                }
            }
        }
        Err(Silence::TimedOut) => (Some(HANG), format!("no reply in {timeout:?} (--timeout)")),
        Err(Silence::Flood) => (Some(FLOOD), "a line is over 16 MiB".to_owned()),
        Err(Silence::Closed) => {
            child.await_exit();
            (None, String::new())
        }
    };
    *said = Transcript { stdout: std::mem::take(&mut said.stdout), ..child.finish() };
    let way = way.map(str::to_owned).or_else(|| said.fate()).unwrap_or(CLOSED.to_owned());
    Err(said.failure(&way, &detail))
}

impl Implementation<Program> for ExecSide {
    fn start<'a>(&'a mut self, program: &'a Program, limits: Limits) -> Box<dyn Machine + 'a> {
        let semantics = &self.setup.semantics;
        let text = if self.greeting.own_syntax {
            Ok(semantics.source(program))
        } else {
            semantics.outside_source(program)
        };
        let reply = match text {
            Ok(program) => {
                self.ask(&Request::Start { program, limits }).unwrap_or_else(Reply::crash)
            }
            Err(why) => return Box::new(Answer::new(Ending::Limit(why))),
        };
        match reply.ending {
            Some(ending) if self.greeting.outcomes_only => Box::new(
                Answer::new(ending).with_outputs(reply.outputs).with_transcript(self.transcript()),
            ),
            _ => Box::new(Remote { side: self, reply }),
        }
    }

    fn hidden(&self) -> Vec<String> {
        self.greeting.hidden.clone()
    }

    fn unsupported_features(&self) -> Vec<String> {
        self.greeting.unsupported.clone()
    }

    fn outcomes_only(&self) -> bool {
        self.greeting.outcomes_only
    }

    fn set_timeout(&mut self, timeout: Duration) {
        self.setup.timeout = timeout;
    }
}

struct Remote<'a> {
    side: &'a mut ExecSide,
    reply: Reply,
}

impl Machine for Remote<'_> {
    fn moves(&self, moves: &mut Vec<Move>) {
        moves.extend(&self.reply.moves);
    }

    fn step(&mut self, chosen: Move) -> Step {
        let chosen = WireMove::of(chosen, &self.side.setup.semantics.info);
        self.reply = self.side.ask(&Request::Step { chosen }).unwrap_or_else(Reply::crash);
        self.reply.step.clone()
    }

    fn snapshot(&self, snapshot: &mut Snapshot) {
        snapshot.clone_from(&self.reply.state);
    }

    fn ending(&self) -> Ending {
        self.reply.ending.clone().expect("a reply with no move has an ending")
    }

    fn transcript(&self) -> Option<Transcript> {
        Some(self.side.transcript())
    }
}
