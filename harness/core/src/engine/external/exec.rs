//! `exec:`: a process that stays up and is stepped over the protocol.

use super::HANG;
use super::child::{self, Child, Silence};
use super::protocol::{Greeting, Reply, Request, VERSION, WireMove, read_reply};
use crate::engine::{Program, Setup};
use crate::{Ending, Error, Implementation, Limits, Machine, Move, Side, Snapshot, Step};
use std::time::Duration;

/// An interpreter may take much longer to load than to answer.
const LEAST_START_TIME: Duration = Duration::from_secs(30);

/// A child that speaks the protocol. After a failure it is started again for the next case.
pub struct ExecSide {
    setup: Setup,
    words: Vec<String>,
    child: Option<Child>,
    greeting: Greeting,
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
        Self::new(setup, words.into_iter().chain(setup.semantics.setting_flags()).collect())
    }

    fn new(setup: &Setup, words: Vec<String>) -> Result<Self, Error> {
        let (child, greeting) = connect(setup, &words).map_err(|failure| {
            Error::usage(format!("exec: `{}` did not start: {failure}", words.join(" ")))
        })?;
        Ok(Self { setup: setup.clone(), words, child: Some(child), greeting })
    }

    fn ask(&mut self, request: &Request) -> Result<Reply, String> {
        let mut child = match self.child.take() {
            Some(child) => child,
            None => connect(&self.setup, &self.words)?.0,
        };
        if matches!(request, Request::Start { .. }) {
            child.forget_stderr();
        }
        let read = |line: &[u8]| read_reply(line, &self.setup.semantics.info);
        let reply = exchange(&mut child, request, self.setup.timeout, read)?;
        self.child = Some(child);
        Ok(reply)
    }
}

fn connect(setup: &Setup, words: &[String]) -> Result<(Child, Greeting), String> {
    let mut child = Child::spawn(words).map_err(|cause| cause.to_string())?;
    let hello = Request::Hello { protocol: VERSION, language: setup.semantics.info.name.into() };
    let read = |line: &[u8]| match serde_json::from_slice::<Greeting>(line) {
        Ok(greeting) if greeting.protocol == VERSION => Ok(greeting),
        Ok(other) => Err(format!("it speaks protocol {}, and we speak {VERSION}", other.protocol)),
        Err(cause) => Err(cause.to_string()),
    };
    let greeting = exchange(&mut child, &hello, setup.timeout.max(LEAST_START_TIME), read)?;
    Ok((child, greeting))
}

/// One request and its reply. On failure the child has been ended.
fn exchange<T>(
    child: &mut Child,
    request: &Request,
    timeout: Duration,
    read: impl Fn(&[u8]) -> Result<T, String>,
) -> Result<T, String> {
    child.send(serde_json::json!(request).to_string());
    let (way, detail) = match child.line(timeout) {
        Ok(line) => match read(&line) {
            Ok(reply) => return Ok(reply),
            Err(cause) => {
                let start = String::from_utf8_lossy(&line[..line.len().min(200)]);
                ("malformed reply".to_owned(), format!("{cause}, in: {}", start.trim_end()))
            }
        },
        Err(Silence::TimedOut) => (HANG.to_owned(), format!("no reply in {timeout:?} (--timeout)")),
        Err(Silence::Flood) => ("flood of output".to_owned(), "a line is over 16 MiB".to_owned()),
        Err(Silence::Closed) => (child.fate(), String::new()),
    };
    Err(child.failure(&way, &detail))
}

impl Implementation<Program> for ExecSide {
    fn start<'a>(&'a mut self, program: &'a Program, limits: Limits) -> Box<dyn Machine + 'a> {
        let program = self.setup.semantics.source(program);
        let reply = self.ask(&Request::Start { program, limits }).unwrap_or_else(Reply::crash);
        Box::new(Remote { side: self, reply })
    }

    fn hidden(&self) -> Vec<String> {
        self.greeting.hidden.clone()
    }

    fn unsupported_features(&self) -> Vec<String> {
        self.greeting.unsupported.clone()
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
}
